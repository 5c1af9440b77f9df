"""From a table with a row for each site to `Sites`."""

import re
import warnings

import numpy as np

from gapso.problem.errors import InputError
from gapso.problem.formats.cells import decimal_mark, read_clock, read_number, text_of
from gapso.problem.formats.fleet import read_fleet
from gapso.problem.formats.grids import Grid, Row, at
from gapso.problem.formats.headers import NOT_MODELLED, folded, meaning, time_unit
from gapso.problem.formats.sites import Sites
from gapso.problem.instance import require_size

NUMBERS = {
    "x": "the x coordinate",
    "y": "the y coordinate",
    "demand": "the demand",
    "ready": "the ready time",
    "due": "the due time",
    "service": "the service time",
}
TIMES = ("ready", "due", "service")
KINDS = (
    r"|customers?|clients?|deliver(y|ies)|stop|depot|warehouse|hub|yes|no|true|false|x|[01](\.0)?"
)
Record = dict[str, object]


def read_table(grid: Grid) -> Sites:
    with at(grid.header):
        columns = _columns(grid)
        require_size(len(grid.rows) - 1)
    records = [_record(row, columns, grid) for row in grid.rows]
    cells = [record.get(field) for record in records for field in NUMBERS]
    mark = decimal_mark(cells, grid.decimal_mark)
    if mark == grid.decimal_mark == "." and not any("." in text_of(cell) for cell in cells):
        mark = None  # nothing shows whether "1,234" has decimals
    labels = _labels(grid.rows, records)
    depot = _depot(grid.rows, records)
    order = [depot, *(site for site in range(len(records)) if site != depot)]
    rows, records = [grid.rows[site] for site in order], [records[site] for site in order]
    clock = any(read_clock(record.get(end)) is not None for record in records for end in TIMES[:2])
    units = {time_unit(grid.header.cells[columns[time]]) for time in TIMES if time in columns}
    if len((units | {"m"} if clock else units) - {None}) > 1:
        raise InputError(f"{grid.header.origin}: the times are in different units; use minutes")
    values: list[list[float]] = []
    for row, record in zip(rows, records, strict=True):
        with at(row):
            values.append(_values(record, mark, clock, is_depot=not values))
    x, y, demand, ready, due, service = np.array(values).T
    twins = (demand == 0) & (service == 0) & (ready == ready[0]) & (due == due[0]) & (due < np.inf)
    if twins[0] and twins[1:].any() and demand.any():
        raise InputError(
            f"{rows[np.flatnonzero(twins)[1]].origin}: no demand and the depot's hours; "
            "several depots are not modelled"
        )
    fleet = read_fleet(grid, records, mark)
    return Sites(
        [labels[site] for site in order],
        {"demand": [row.origin for row in rows]},
        demand,
        ready,
        due,
        service,
        coordinates=np.column_stack([x, y]),
        capacity=fleet.get("capacity"),
        vehicles=int(fleet["vehicles"]) if "vehicles" in fleet else None,
        clock=clock,
    )


def _columns(grid: Grid) -> dict[str, int]:
    columns: dict[str, int] = {}
    ignored: dict[int, str] = {}
    for column, heading in enumerate(map(text_of, grid.header.cells)):
        field = meaning(heading)
        if field in NOT_MODELLED:
            raise InputError(f"column {heading!r}: gapso does not model {field}")
        if field == "id" and "id" in columns and "name" not in columns:
            field = "name"  # "No." and "Customer"
        if field in columns:
            first = text_of(grid.header.cells[columns[field]])
            raise InputError(f"the columns {first!r} and {heading!r} both give the {field}")
        if field:
            columns[field] = column
        elif heading:
            ignored[column] = repr(heading)
    # Windows and service may be left out, unless a column of numbers might be one of them.
    unread = [
        ignored.get(column, f"number {column + 1}")
        for column in range(min(columns.values()), len(grid.header.cells))
        if column not in columns.values() and _holds_numbers(grid.rows, column)
    ]
    needed = {"x", "y", "demand", *(TIMES if unread else ())}
    needed |= {"ready", "due"} if {"ready", "due"} & set(columns) else set()
    for field, what in NUMBERS.items():
        if field in needed and field not in columns:
            hint = f"; if it is column {' or '.join(unread)}, name it {field!r}" if unread else ""
            raise InputError(f"no column gives {what}{hint}")
    if ignored:
        warnings.warn(f"ignoring the columns {', '.join(ignored.values())}", stacklevel=2)
    return columns


def _holds_numbers(rows: list[Row], column: int) -> bool:
    cells = [text_of(cell) for row in rows for cell in row.cells[column : column + 1]]
    return any(re.fullmatch(r"\d[\d\s.,:apm–-]*", cell, re.I) for cell in cells)


def _record(row: Row, columns: dict[str, int], grid: Grid) -> Record:
    width = len(grid.header.cells)
    if any(map(text_of, row.cells[width:])):
        raise InputError(f"{row.origin}: more values than the {width} headings")
    # Without separators for empty cells, a missing value would shift its neighbours.
    needed = 1 + max(column for field, column in columns.items() if field in NUMBERS)
    if len(row.cells) < (width if grid.aligned else needed) and row.origin.startswith("line"):
        raise InputError(
            f"{row.origin}: only {len(row.cells)} of {width} values; is one missing, "
            "or the file cut off?"
        )
    cells = row.cells + [None] * width
    return {field: cells[column] for field, column in columns.items()}


def _identifier(cell: object) -> str:
    return re.sub(r"^(\d+)[.,]0{1,2}$", r"\1", text_of(cell))


def _labels(rows: list[Row], records: list[Record]) -> list[str]:
    seen: dict[str, str] = {}
    labels = []
    for site, (row, record) in enumerate(zip(rows, records, strict=True)):
        key = _identifier(record.get("id", record.get("name", site)))
        if not key:
            raise InputError(f"{row.origin}: the id is missing")
        if re.fullmatch("(sub|grand )?totals?:?|summe?:?", folded(key)):
            raise InputError(f"{row.origin}: {key!r} looks like a row of totals; remove it")
        if key in seen:
            raise InputError(f"{row.origin}: duplicate id {key!r}, first seen on {seen[key]}")
        seen[key] = row.origin
        labels.append(_identifier(record.get("name")) or key)
    return labels


def _depot(rows: list[Row], records: list[Record]) -> int:
    """Of the rows without demand: one called a depot, the first row, or one numbered 0 or 1."""
    called, numbered = [], {}
    for site, record in enumerate(records):
        if not re.fullmatch(KINDS, kind := folded(record.get("kind"))):
            raise InputError(
                f"{rows[site].origin}: gapso models a depot and deliveries, not pickups or "
                f"{kind!r}; if all are deliveries, remove that column"
            )
        if not text_of(record["demand"]).strip("0.,"):
            names = " ".join(folded(record.get(field)) for field in ("id", "name", "kind"))
            flagged = kind in ("true", "yes", "x", "1", "1.0")
            if flagged or re.search(r"(?<![a-z])(depot|warehouse|hub)(?![a-z])", names):
                called.append(site)
            numbered[_identifier(record.get("id"))] = site
    if len(called) > 1:
        raise InputError(f"{rows[called[1]].origin}: several depots are not modelled")
    if called:
        return called[0]
    return 0 if 0 in numbered.values() else numbered.get("0", numbered.get("1", 0))


def _values(record: Record, mark: str | None, clock: bool, is_depot: bool) -> list[float]:
    values = {"ready": 0.0, "due": np.inf, "service": 0.0}
    for field, what in NUMBERS.items():
        if field not in record:
            continue
        cell = record[field]
        minutes = read_clock(cell) if field in TIMES else None
        if is_depot and field in ("demand", "service") and not text_of(cell):
            values[field] = 0.0
        elif minutes is not None and clock:
            values[field] = minutes
        else:
            values[field] = read_number(cell, what, mark)
            if clock and field in ("ready", "due"):
                raise InputError(f"{what} {text_of(cell)} is a number among clock times")
    return [values[field] for field in NUMBERS]

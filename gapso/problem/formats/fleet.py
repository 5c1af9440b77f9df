"""The capacity and the number of vehicles, from above a table or from columns of it."""

import re
import warnings
from collections.abc import Iterator

from gapso.problem.errors import InputError
from gapso.problem.formats.cells import read_number, text_of
from gapso.problem.formats.grids import Grid, Row, at
from gapso.problem.formats.headers import NOT_MODELLED, folded, meaning

FLEET = ("capacity", "vehicles")
STATEMENT = re.compile(r"([^\W\d][^\d]*?)[\s:=]+(-?\d(?:[\d.,]| (?=\d{3}))*(?<=\d))")
Statement = tuple[Row, str, object]


def read_fleet(grid: Grid, records: list[dict[str, object]], mark: str | None) -> dict[str, float]:
    stated = list(_above(grid.preamble))
    for row, record in zip(grid.rows, records, strict=True):
        stated += [(row, field, record[field]) for field in FLEET if text_of(record.get(field))]
    fleet: dict[str, float] = {}
    for row, field, cell in stated:
        with at(row):
            value = read_number(cell, f"the {field}", mark)
            if value <= 0 or (field == "vehicles" and not value.is_integer()):
                raise InputError(f"the {field} cannot be {value:g}")
            if fleet.setdefault(field, value) != value:
                raise InputError(f"a second {field}; different kinds of vehicle are not modelled")
    return fleet


def _above(preamble: list[Row]) -> Iterator[Statement]:
    lines = [" ".join(map(folded, row.cells)).strip() for row in preamble]
    for place, (row, line) in enumerate(zip(preamble, lines, strict=True)):
        names = re.findall(r"number|vehicles|capacity", line)
        if len(names) == 2 and not re.search(r"\d", line):  # Solomon's: the values stand below
            below = "".join(lines[place + 1 : place + 2]).split()
            if len(below) != 2:
                raise InputError(f"{row.origin}: two numbers must follow on the next line")
            for name, cell in zip(names, below, strict=True):
                yield preamble[place + 1], name if name == "capacity" else "vehicles", cell
            continue
        unread = line
        for statement in STATEMENT.finditer(line):
            field = meaning(statement[1])
            if field in NOT_MODELLED:
                raise InputError(f"{row.origin}: gapso does not model {field}")
            if field in FLEET:
                yield row, field, statement[2]
                unread = unread.replace(statement[0], "")
        if re.search(r"\d", unread) and re.search("vehicle|truck|fleet|capacit", line):
            warnings.warn(
                f"{row.origin} is taken for a title, in whole or in part; to state the fleet, "
                "write 'vehicles: 3' and 'capacity: 200'",
                stacklevel=2,
            )

"""An audit of any table of results on Solomon's instances."""

import os
import warnings
from collections import defaultdict
from collections.abc import Iterable
from statistics import median_low

import pandas as pd

from gapso.auditing.columns import Column, best_of, doubt, name_of, objection, pair_vehicles
from gapso.auditing.entries import read_entries
from gapso.auditing.findings import judge, known, remarks
from gapso.auditing.grids import read_grids
from gapso.problem.errors import InputError, unknown

FIELDS = "instance column distance finding record gap vehicles grounds remarks".split()


def audit(
    table: str | os.PathLike[str] | pd.DataFrame, *, columns: str | Iterable[str] = ()
) -> pd.DataFrame:
    """Set each distance in a table of results on Solomon's instances against what is possible.

    Args:
        table: A file (CSV, xlsx, Markdown, LaTeX), such text itself, or a DataFrame.
        columns: Headings that hold distances on 100 customers, whatever the audit makes of them.

    Returns:
        A row for each distance, with its `instance`, `column`, `distance`, `finding`, the `record`
        by distance, the `gap` to it in per cent, its `vehicles`, the `grounds` and further
        `remarks`. A finding is "impossible", "below the record", "record" or "above the record".
        What was not audited is named in a warning, and in `attrs["not_audited"]` under each reason.
    """
    insisted = [columns] if isinstance(columns, str) else list(columns)
    skipped: dict[str, list[str]] = defaultdict(list)
    try:
        sheets = [_columns(grid, skipped) for grid in read_grids(table)]
    except InputError as error:
        is_file = isinstance(table, os.PathLike) or (isinstance(table, str) and "\n" not in table)
        raise InputError(f"{table}: {error}" if is_file else str(error)) from None
    names = [name_of(column) for sheet in sheets for column in sheet]
    if not names:
        raise InputError(
            "the table has no numbers beside names of Solomon's instances (R101) or classes (R1)"
        )
    for name in set(insisted) - set(names):
        raise unknown("column", name, dict.fromkeys(names))
    rows = [row for sheet in sheets for row in _audit_sheet(sheet, insisted, skipped)]
    report = pd.DataFrame(rows, columns=FIELDS).astype({"vehicles": float})
    left_out = {why: list(dict.fromkeys(filter(None, what))) for why, what in skipped.items()}
    report.attrs["not_audited"] = {why: what for why, what in left_out.items() if what}
    for why, what in report.attrs["not_audited"].items():
        warnings.warn(f"not audited ({why}): {', '.join(what)}", stacklevel=2)
    return report


def _columns(grid: list[list[str]], skipped: dict[str, list[str]]) -> list[Column]:
    columns = defaultdict(list)
    for entry in read_entries(grid, skipped):
        columns[entry.place, entry.headings, entry.customers].append(entry)
    # A spreadsheet drops the zeros of 830.00, but the other numbers show how many digits count.
    for column in columns.values():
        usual = median_low(entry.last_digit for entry in column)
        column[:] = [entry._replace(last_digit=min(entry.last_digit, usual)) for entry in column]
    return list(columns.values())


def _audit_sheet(
    columns: list[Column], insisted: list[str], skipped: dict[str, list[str]]
) -> Iterable[tuple[object, ...]]:
    distances, others = [], []
    for column in columns:
        if name_of(column) in insisted or not objection(column, columns):
            distances.append(column)
        else:
            others.append(column)
    fleets = pair_vehicles(distances, others)
    for column in (each for each in others if each not in fleets.values()):
        skipped[str(objection(column, columns))].append(name_of(column))
    for number, column in enumerate(distances):
        name = name_of(column)
        fleet = {entry.instance: entry for entry in fleets.get(number, [])}
        best = {entry.instance: entry for entry in best_of(column, distances)}
        for entry in column:
            instance, record = entry.instance, known()[entry.instance].best_distance
            if why := doubt(entry, column, name in insisted):
                skipped[why].append(f"{entry.value:.10g} ({instance}, {name})")
                continue
            finding, grounds = judge(entry)
            gap = 100 * (entry.value / record - 1)
            vehicles = fleet[instance].value if instance in fleet else None
            said = "; ".join(remarks(entry, fleet.get(instance), best.get(instance)))
            yield instance, name, entry.value, finding, record, gap, vehicles, grounds, said

"""`audit`, which checks a paper's table of results."""

import json
import sys
import warnings
from argparse import Namespace
from pathlib import Path
from typing import Any

import gapso
from gapso.cli.shared import NOT_FEASIBLE, command, json_option
from gapso.files.outputs import FINDINGS, require_writable
from gapso.problem.errors import InputError

CHECK_THE_ROUTES = "A table cannot show why a distance is impossible; its routes can, with `check`."


def add_commands(commands: Any) -> None:
    add = command(commands, audit, "check a table of results on Solomon's instances", json_option())
    add("table", help="a CSV, xlsx, Markdown or LaTeX file, or - for standard input")
    add(
        "--column",
        action="append",
        default=[],
        metavar="NAME",
        help="a heading that holds distances, though it was passed over; may be repeated",
    )
    add("--out", type=Path, metavar="FILE", help="write a CSV with a row for each distance")


def audit(arguments: Namespace) -> int:
    from gapso.auditing.findings import ABOVE, BELOW, IMPOSSIBLE, RECORD
    from gapso.files.export import to_csv
    from gapso.files.writing import write_text

    table = f"{sys.stdin.read()}\n" if arguments.table == "-" else Path(arguments.table)
    require_writable((arguments.out, FINDINGS), inputs=[arguments.table])
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "not audited")  # it is part of the report
        report = gapso.audit(table, columns=arguments.column)
    skipped = report.attrs["not_audited"]
    left_out = [f"Not audited ({why}): {', '.join(what)}" for why, what in skipped.items()]
    if report.empty:
        raise InputError("\n".join(["found no distance to audit; --column names one", *left_out]))
    if arguments.out:
        write_text(arguments.out, to_csv(report, index=False))
    counts = {f: int((report.finding == f).sum()) for f in (IMPOSSIBLE, BELOW, RECORD, ABOVE)}
    if arguments.json:
        rows = json.loads(report.to_json(orient="records"))
        print(json.dumps({"distances": rows, "not_audited": skipped}))
    else:
        for row in report.itertuples():
            notable = [row.grounds] if row.finding in (IMPOSSIBLE, BELOW) else []
            if notable or row.remarks:
                print(f"{row.instance}, {row.column}: {row.distance:.10g} is", end=" ")
                print("the record" if row.finding == RECORD else row.finding, end=" ")
                print(f"({row.gap:+z.2f} %)", *filter(None, [*notable, row.remarks]), sep="\n    ")
        print(f"Audited: {', '.join(report.column.unique())}", *left_out, sep="\n")
        if left_out:
            print("To audit a column that was passed over, name it with --column.")
        print("Distances:", ", ".join(f"{count} {finding}" for finding, count in counts.items()))
        if counts[IMPOSSIBLE]:
            print(CHECK_THE_ROUTES)
    return NOT_FEASIBLE if counts[IMPOSSIBLE] else 0

"""The option `--plan`, which `solve` and `check` share."""

from pathlib import Path

from gapso.cli.shared import Parser, say
from gapso.files.writing import write_bytes, write_text
from gapso.problem.solution import Solution


def plan_option() -> Parser:
    parser = Parser(add_help=False)
    parser.add_argument("--plan", metavar="FILE", help="save a row for each stop, as csv or xlsx")
    return parser


def write_plan(name: str, solution: Solution) -> None:
    """These imports bring in pandas, for which a command without `--plan` should not wait."""
    from gapso.files.export import to_csv
    from gapso.files.workbook import to_xlsx
    from gapso.problem.plan import rounded_for_files, units_of

    plan = rounded_for_files(solution.table(), solution.instance)
    if Path(name).suffix.lower() == ".xlsx":
        write_bytes(name, to_xlsx(plan, units_of(solution.instance)))
    else:
        write_text(name, to_csv(plan, index=False))
    say(f"the plan is in {name}")

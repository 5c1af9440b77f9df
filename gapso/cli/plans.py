"""The option `--plan`, which `solve` and `check` share."""

from pathlib import Path

from gapso.cli.shared import Parser, require_writable, say
from gapso.files.writing import write_bytes, write_text
from gapso.problem.errors import InputError
from gapso.problem.solution import Solution


def plan_option() -> Parser:
    parser = Parser(add_help=False)
    parser.add_argument("--plan", metavar="FILE", help="save a row for each stop, as csv or xlsx")
    return parser


def require_plan_writable(name: str, problem_files: list[str], *route_files: str | None) -> None:
    if Path(name).suffix.lower() not in (".csv", ".xlsx"):
        raise InputError(f"{name}: a plan's name must end in .csv or .xlsx")
    require_writable(name, problem_files)
    if any(other and Path(other).resolve() == Path(name).resolve() for other in route_files):
        raise InputError(f"{name}: writing the plan there would overwrite the routes")


def write_plan(name: str, solution: Solution) -> None:
    """These imports bring in pandas, for which a command without `--plan` should not wait."""
    from gapso.files.export import to_csv
    from gapso.files.workbook import to_xlsx
    from gapso.problem.plan import rounded_for_files, units_of

    path, plan = Path(name), rounded_for_files(solution.table())
    if path.suffix.lower() == ".xlsx":
        write_bytes(path, to_xlsx(plan, units_of(solution.instance)))
    else:
        write_text(path, to_csv(plan, index=False))
    say(f"the plan is in {name}; each vehicle leaves as late as it can")

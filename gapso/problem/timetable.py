"""A solution as text and as HTML."""

from collections.abc import Iterator
from html import escape

from gapso.problem.errors import counted
from gapso.problem.visits import Checked, as_shown


def headline(solution: Checked) -> str:
    verdict = "feasible" if solution.feasible else "INFEASIBLE"
    fleet = counted(solution.vehicles, "vehicle")
    return f"{solution.instance.name}: distance {solution.distance:.2f}, {fleet}, {verdict}"


def faults(solution: Checked) -> list[str]:
    """The violations, with the unserved customers, who come first, summed up in one line."""
    unserved = len(solution.unserved)
    if unserved < 2:
        return solution.violations
    names = solution.instance.describe_all(solution.unserved)
    return [f"{unserved:,} customers are not served: {names}", *solution.violations[unserved:]]


def as_text(solution: Checked) -> str:
    lines = [headline(solution), *faults(solution)]
    width = max(map(len, ["stop", *solution.instance.labels]))
    for heading, rows in _routes(solution):
        lines += ["", heading]
        for stop, *cells in rows:
            lines.append(f"  {stop:<{width}}" + "".join(f" {cell:>9}" for cell in cells))
    return "\n".join(lines)


def as_html(solution: Checked) -> str:
    remarks = faults(solution)
    if len(remarks) > 10:
        remarks = [*remarks[:10], f"… and {len(remarks) - 10} more"]
    parts = [f"<p><strong>{escape(headline(solution))}</strong></p>"]
    parts += [f"<p>{escape(remark)}</p>" for remark in remarks]
    for heading, rows in _routes(solution):
        body = "".join(
            "<tr>" + "".join(f"<td>{escape(cell)}</td>" for cell in row) + "</tr>" for row in rows
        )
        parts.append(f"<details><summary>{heading}</summary><table>{body}</table></details>")
    # The two classes keep MathJax away from a dollar sign in a name.
    return f'<div class="solution tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _routes(solution: Checked) -> Iterator[tuple[str, list[list[str]]]]:
    """The heading and the rows of each route."""
    instance, schedule = solution.instance, solution.schedule()
    for number, (route, visits) in enumerate(zip(solution.routes, schedule, strict=True), 1):
        rows = [["stop", "demand", "opens", "closes", "arrive", "start", "leave"]]
        leaves, visits = as_shown(instance, visits)
        if instance.clock:  # or nothing would say that the vehicle leaves late
            rows.append([instance.labels[0], *[""] * 5, instance.format_time(leaves)])
        for site, arrival, start, departure, _ in visits:
            times = instance.ready[site], instance.due[site], arrival, start, departure
            cells = [f"{instance.demand[site]:g}", *map(instance.format_time, times)]
            rows.append([instance.labels[site], *cells])
        rows[-1][-2:] = "", ""  # back at the depot, nothing starts and nobody leaves
        load = f"load {visits[-1].delivered:g} of {instance.capacity:g}"
        yield f"Route {number}: distance {solution.length_of(route):.2f}, {load}", rows

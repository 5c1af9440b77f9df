"""Prose, numbered figures and numbered tables in a notebook.

Each is shown as JupyterLab can render it, and carries its parts as metadata, from which the book
typesets it with a label that other pages link to.
"""

import base64
import inspect
import io
import math
import re
from collections.abc import Iterable
from html import escape
from typing import Any

import matplotlib.pyplot as plt
import pandas as pd
from IPython.display import publish_display_data
from matplotlib.figure import Figure

from gapso.files.export import to_csv
from gapso.problem.errors import counted as counted
from gapso.study.html_tables import STYLE, table_html, tabs_html
from gapso.study.latex_tables import latex as latex
from gapso.study.statistics import BETTER, UNDECIDED, WORSE

FINDINGS: dict[str, bool] = {}  # whether each claim on this page has held, for its summary
NO_NUMBER = re.compile(r"(?<![\w`])(inf|nan)(?![\w`])")  # as Python prints a mean over failed runs
FAILED_RUNS = "*Some runs found no feasible routes, so a mean that belongs here does not exist.*"


def _publish(mime_type: str, content: str, **parts: str) -> None:
    publish_display_data({mime_type: content}, {"gapso": parts})


def text(markdown: str, name: str = "") -> None:
    """Prose with computed numbers in it. Other pages can include it by its `name`."""
    _publish("text/markdown", _prose(markdown), kind="text", name=name)


def finding(
    condition: object, sentence: str, otherwise: str, name: str = "", *, claim: str = ""
) -> None:
    """A written conclusion, shown only while its condition on the runs holds.

    `otherwise` gives the numbers and concludes nothing. A build of the published study fails if it
    is needed. `claim` says in a few words, without numbers, what the page's summary calls it.
    """
    if NO_NUMBER.search(sentence):
        condition = False
    if NO_NUMBER.search(otherwise):
        otherwise = FAILED_RUNS
    if claim:
        FINDINGS[claim] = bool(condition)
    if condition:
        text(sentence, name)
    else:
        _publish(
            "text/markdown", _prose(otherwise), kind="text", name=name, failed=_prose(sentence)
        )


def _prose(markdown: str) -> str:
    prose = inspect.cleandoc(markdown)
    prose = re.sub(r"(?<![\w.])-(?=0(\.0+)? )", "", prose)  # a gap that rounds to zero from below
    prose = re.sub(r"(`[^`]*`)|(?<=[\s(])-(?=\d)", lambda found: found[1] or "−", prose)
    return re.sub(r"(?<=\d) %", "\N{NO-BREAK SPACE}%", prose)


def listed(items: Iterable[object], empty: str = "none") -> str:
    """ "a, b and c", safe to put into Markdown whatever the items are called."""
    return joined([re.sub(r"([$*_<>\[\]\\|&{}])", r"\\\1", str(item)) for item in items]) or empty


def joined(words: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def ranked(values: pd.Series, digits: int = 2, unit: str = " %") -> str:
    """ "a (1.20 %), b and c (tied at 1.50 %)", from the least value on."""
    failed, steps = values.index[values == math.inf], []
    shown = values.drop(failed).dropna().round(digits)
    for value, equals in shown.groupby(shown):
        tie = "tied at " if len(equals) > 1 else ""
        steps.append(f"{listed(equals.index)} ({tie}{value:z.{digits}f}{unit})")
    if not steps:
        return "unknown" + (", since every method has failed runs" if len(failed) else "")
    return ", ".join(steps) + (f"; failed runs leave out {listed(failed)}" if len(failed) else "")


def standing(subject: str, outcomes: pd.Series) -> str:
    """A sentence on how a method fares, from the `outcome` against each rival."""
    if too_few := next((each for each in outcomes if each.startswith("too few")), None):
        if (outcomes == too_few).all():
            return f"There are {too_few} how {subject[0].lower()}{subject[1:]} compares."
    verbs = {BETTER: "beats", WORSE: "loses to", UNDECIDED: "cannot be told from"}
    clauses = [
        f"{verb} {listed(outcomes.index[outcomes == outcome])}"
        for outcome, verb in (verbs | {too_few: "has too few results to be set against"}).items()
        if (outcomes == outcome).any()
    ]
    return f"{subject} {'; it '.join(clauses)}."


def figure(picture: Figure, number: str, caption: str, alt: str, *, folded: bool = False) -> None:
    """A numbered figure with its caption. `alt` describes it to a reader who cannot see it."""
    picture.savefig(png := io.BytesIO(), format="png")
    plt.close(picture)
    _image(png.getvalue(), "png", number, caption, alt, folded)


def gif(content: bytes, number: str, caption: str, alt: str) -> None:
    """A film, such as `gapso.film` writes, as a numbered figure."""
    _image(content, "gif", number, caption, alt)


def _image(
    data: bytes, suffix: str, number: str, caption: str, alt: str, folded: bool = False
) -> None:
    source = f"data:image/{suffix};base64,{base64.b64encode(data).decode()}"
    html = (
        f'<figure><img src="{source}" alt="{escape(alt)}" style="max-width:min(100%,50em)">'
        f"<figcaption><b>Figure {number}.</b> {escape(caption)}</figcaption></figure>"
    )
    about = {"number": number, "caption": caption, "alt": alt, "suffix": suffix}
    if folded:
        html = f"<details><summary>Show Figure {number}</summary>{html}</details>"
        about["folded"] = "yes"
    _publish("text/html", html, kind="Figure", **about)


def table(
    frame: pd.DataFrame | dict[str, pd.DataFrame],
    number: str,
    caption: str,
    *,
    digits: int | dict[Any, int] = 2,
    marked: pd.DataFrame | dict[str, pd.DataFrame] | None = None,
    folded: bool = False,
) -> None:
    """A table with a CSV download, or tabs for a dict of tables.

    `digits` may differ by column. `marked` cells are True, "bold" or "bold italic".
    """
    frames, panels = frame if isinstance(frame, dict) else {"": frame}, {}
    for title, each in frames.items():
        if title and each.dropna(how="all").empty:
            continue
        name = re.sub(r"[^\w.]+", "-", f"{number} {title}".strip().lower() if title else number)
        marks = marked.get(title) if isinstance(marked, dict) else marked
        link = _link(to_csv(each), f"table-{name}.csv", "Download as CSV")
        panels[title] = f'{table_html(each, name, digits, marks)}<p class="download">{link}</p>'
    body = tabs_html(panels) if isinstance(frame, dict) else panels[""]
    if folded:
        body = f'<details class="folded"><summary>Show the table</summary>{body}</details>'
    html = f"{STYLE}<p><b>Table {number}.</b> {escape(caption)}</p>{body}"
    _publish("text/html", html, kind="Table", number=number, caption=caption, body=body)


def downloads(frames: dict[str, pd.DataFrame]) -> None:
    """Tables that are too long to read, each as a link to its CSV."""
    links = [
        _link(to_csv(frame), re.sub(r"\W+", "-", title.lower()) + ".csv", title)
        for title, frame in frames.items()
    ]
    html = f'<p class="download">Download as CSV: {" · ".join(links)}</p>'
    _publish("text/html", html, kind="html", body=html)


def download(content: str | bytes, filename: str, label: str) -> None:
    html = f'<p class="download">{_link(content, filename, label)}</p>'
    _publish("text/html", html, kind="html", body=html)


def _link(content: str | bytes, filename: str, label: str) -> str:
    is_text = isinstance(content, str)
    data = base64.b64encode(content.encode() if isinstance(content, str) else content).decode()
    kind = "text/plain;charset=utf-8" if is_text else "application/octet-stream"
    address = f"data:{kind};base64,{data}"
    return f'<a download="{escape(filename)}" href="{address}">{escape(label)}</a>'

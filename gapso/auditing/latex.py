"""LaTeX as rows of text. Captions and prose become rows of one cell."""

import re
from collections.abc import Iterator
from typing import Any

from pylatexenc import latex2text, latexwalker
from pylatexenc.macrospec import EnvironmentSpec, MacroSpec

from gapso.auditing.cells import UNKNOWN, name_in, numerals
from gapso.problem.errors import InputError

# The arguments of what pylatexenc does not know: "[" is an optional one, and "{" a required one.
TABULARS = {"tabular": "[{", "tabular*": "{[{", "tabularx": "{[{", "longtable": "[{", "array": "[{"}
WRAPPERS = {  # these show their last argument
    **dict.fromkeys(["texttt", "textsf", "textup", "mbox", "fbox"], "{"),
    **{"multicolumn": "{{{", "multirow": "[{[{[{", "makecell": "[{", "shortstack": "[{"},
    **{"textcolor": "[{{", "rotatebox": "[{{", "parbox": "[{{", "caption": "*[{"},
    **{"resizebox": "*{{{", "scalebox": "{{", "num": "[{", "href": "{{", "hyperref": "[{"},
    **dict.fromkeys(["section", "subsection", "subsubsection"], "*[{"),
}
SILENT = {
    **dict.fromkeys(["hline", "endhead", "endfirsthead", "endfoot", "endlastfoot"], ""),
    **dict.fromkeys(["toprule", "midrule", "bottomrule", "addlinespace"], "["),
    **dict.fromkeys(["cline", "hhline", "noalign", "label", "phantom", "textsuperscript"], "{"),
    **dict.fromkeys(["cellcolor", "rowcolor", "color", "footnote", "tnote", "cite"], "[{"),
    **{"cmidrule": "[{", "specialrule": "{{{", "rule": "[{{"},
}
GRAMMAR = latexwalker.get_default_latex_context_db()
GRAMMAR.add_context_category(
    "tables",
    macros=[MacroSpec(name, arguments) for name, arguments in (WRAPPERS | SILENT).items()],
    environments=[EnvironmentSpec(name, arguments) for name, arguments in TABULARS.items()],
    prepend=True,
)
PLAIN = latex2text.LatexNodes2Text()
Nodes = list[Any]


def latex_rows(text: str) -> list[list[str]]:
    text = re.sub(r"(?<=\\cmidrule)\(\w*\)", "", text)  # no parser expects round brackets
    try:
        return list(_rows(latexwalker.LatexWalker(text, GRAMMAR).get_latex_nodes()[0]))
    except Exception:  # pylatexenc has no error of its own for a macro that lacks an argument
        raise InputError("this LaTeX cannot be parsed; give the table alone") from None


def _kind(node: Any) -> str:
    names = "macroname", "environmentname", "specials_chars"
    return next((getattr(node, name) for name in names if hasattr(node, name)), "")


def _inside(node: Any) -> Nodes:
    if _kind(node) in WRAPPERS:
        return list(filter(None, getattr(node.nodeargd, "argnlist", [])[-1:]))
    return getattr(node, "nodelist", None) or []


def _text(nodes: Nodes) -> str:
    shown = (node for node in nodes if _kind(node) not in SILENT)
    return "".join(_text(_inside(node)) or PLAIN.nodelist_to_text([node]) for node in shown)


def _rows(nodes: Nodes) -> Iterator[list[str]]:
    """A caption goes above its table, wherever it is written."""
    if "&" in map(_kind, nodes):
        yield from _tabular(nodes)
        return
    prose: Nodes = []
    for node in sorted(nodes, key=lambda node: _kind(node) != "caption"):
        if _inside(node) and "&" in node.latex_verbatim():
            yield from ([line] for line in _text(prose).splitlines())
            yield from _rows(_inside(node))
            prose = []
        else:
            prose.append(node)
    yield from ([line] for line in _text(prose).splitlines())


def _tabular(nodes: Nodes) -> list[list[str]]:
    """Text that spans cells is written into each of them."""
    parsed: list[list[Nodes]] = [[[]]]
    for node in nodes:
        if _kind(node) in ("\\", "tabularnewline"):
            parsed.append([[]])
        elif _kind(node) == "&":
            parsed[-1].append([])
        elif _kind(node) not in SILENT and not node.isNodeType(latexwalker.LatexCommentNode):
            parsed[-1][-1].append(node)
    rows: list[list[str]] = [[] for _ in parsed]
    spans = []
    for number, cells in enumerate(parsed):
        for cell in cells:
            is_blank = not any(node.latex_verbatim().strip("{}~ \n\t") for node in cell)
            text = "" if is_blank else " ".join(_text(cell).split()) or UNKNOWN
            if not re.search(r"\d{3}[.,]\d", text) or name_in(text):  # a result counts once
                spans.append((number, len(rows[number]), _span(cell, "multirow"), text))
            heads_columns = len(cells) > 1 and not numerals(text) and not name_in(text)
            rows[number] += [text] + [text * heads_columns] * (_span(cell, "multicolumn") - 1)
    for number, place, span, text in spans:  # a negative span reaches upwards
        start = max(0, min(number, number + span + 1))
        for row in rows[start : start + abs(span)]:
            if place < len(row) and not row[place]:
                row[place] = text
    return rows


def _span(cell: Nodes, macro: str) -> int:
    for node in cell:
        if _kind(node) == macro and _inside(node):
            count = _text([node.nodeargd.argnlist[WRAPPERS[macro].index("{")]])
            return int(count) if re.fullmatch(r"-?\d{1,3}", count) else 1
        if (span := _span(_inside(node), macro)) != 1:
            return span
    return 1

"""Links from the first use of each term on a page to its entry in the glossary."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path

# Headings, directives, code, formulas, links and HTML are left as they are.
PROTECTED = (
    r"^(?:#|:::|\(\S+\)=)[^\n]*|(`+).*?\1|\$\$.*?\$\$|\$[^$\n]*\$|\[[^\]]*\]\([^)]*\)"
    r"|<summary>.*?</summary>|<[^>\n]*>|\\."
)
# Where a term's word has its everyday sense.
EVERYDAY = (
    r"\bfor\s+instance\b|\b(?:further|worth|by|before|after|without)\s+reading\b"
    r"|\breading\s+(?:an?|the|this|it|your)\b"
)


def terms_in(glossary: Path) -> list[str]:
    """A term stands at the start of a line, above its indented meaning."""
    text = glossary.read_text(encoding="utf-8") if glossary.exists() else ""
    return re.findall(r"^(\w.*)\n  \S", text, re.M)


def with_links(page: Iterable[str], terms: list[str]) -> Iterator[str]:
    """Each piece of a page's Markdown, in order."""
    unlinked = {term.lower(): term for term in terms}
    longest_first = sorted(unlinked, key=len, reverse=True)
    words = "|".join(re.escape(term).replace(r"\ ", r"\s+") for term in longest_first)
    pattern = re.compile(
        rf"{PROTECTED}|{EVERYDAY}|(?<![\w-])(?P<term>{words})s?(?![\w-])",
        re.S | re.M | re.IGNORECASE,
    )

    def linked(match: re.Match[str]) -> str:
        term = unlinked.pop(" ".join((match["term"] or "").lower().split()), None)
        return f"{{term}}`{' '.join(match[0].split())} <{term}>`" if term else match[0]

    for piece in page:
        yield pattern.sub(linked, piece)

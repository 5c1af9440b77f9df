"""Numbers and clock times as people type them."""

import datetime
import math
import re
import unicodedata
from collections.abc import Iterable

from gapso.problem.errors import InputError

CLOCK = re.compile(r"(\d{1,2})(?:[:h]([0-5]\d)(?::([0-5]\d))?)?\s*(?:([ap])\.?m\.?)?", re.I)
PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.I)
EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")  # a thousand and more, or one and a bit?
GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([ '’.,])\d{3}(\1\d{3})*(?!\1)([.,]\d+)?")


def text_of(cell: object) -> str:
    """A cell as trimmed text; "" if it is empty."""
    if cell is None or (isinstance(cell, float) and math.isnan(cell)):
        return ""
    return " ".join(unicodedata.normalize("NFC", str(cell)).split())


def _numeral(cell: object) -> str:
    return unicodedata.normalize("NFKC", text_of(cell)).replace("−", "-").lstrip("'")


def decimal_mark(cells: Iterable[object], default: str | None) -> str | None:
    """The decimal mark that a table's numbers reveal; None if they disagree."""
    marks = set()
    for numeral in (_numeral(cell) for cell in cells if isinstance(cell, str)):
        decimals = re.fullmatch(r"[+-]?[\d '’.,]*([.,])\d+", numeral)
        if decimals and not EITHER_WAY.fullmatch(numeral) and numeral.count(decimals[1]) == 1:
            marks.add(decimals[1])
    return default if not marks else marks.pop() if len(marks) == 1 else None


def read_number(cell: object, what: str, mark: str | None = ".") -> float:
    numeral = _numeral(cell)
    if not numeral:
        raise InputError(f"{what} is missing")
    if isinstance(cell, str):
        if EITHER_WAY.fullmatch(numeral):
            if mark is None:
                raise InputError(
                    f"{what} {numeral} is ambiguous: write it without a thousands separator, "
                    "or with a fourth decimal"
                )
            if mark not in numeral:
                numeral = re.sub("[.,]", "", numeral)
        elif grouped := GROUPED.fullmatch(numeral):
            numeral = numeral.replace(grouped[1], "")
        numeral = numeral.replace(",", ".")
    if not PLAIN.fullmatch(numeral) or not math.isfinite(float(numeral)):
        raise InputError(f"{what} is {text_of(cell)[:40]!r}, not a finite number")
    return float(numeral)


def read_clock(cell: object) -> float | None:
    """Minutes since midnight, or None if the cell is no clock time."""
    if isinstance(cell, datetime.timedelta):
        return cell.total_seconds() / 60
    if isinstance(cell, datetime.datetime) and cell.date() == datetime.date(1900, 1, 1):
        return 1440.0 + cell.hour * 60 + cell.minute  # how a workbook stores 24:00 and later
    match = CLOCK.fullmatch(_numeral(cell))
    if not match or not (match[2] or match[4]):
        return None
    hours, minutes, seconds = (int(part or 0) for part in match.groups()[:3])
    if match[4]:
        if not 1 <= hours <= 12:
            return None
        hours = hours % 12 + 12 * (match[4].lower() == "p")
    return hours * 60 + minutes + seconds / 60

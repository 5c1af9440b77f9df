"""Numbers, angles and dates as people type them."""

import datetime
import math
import re
import unicodedata
from collections.abc import Iterable

from gapso.problem.errors import InputError

PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.I)
EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")  # a thousand and more, or one and a bit?
DEGREES = {"longitude": (360, "E", "W"), "latitude": (90, "N", "S")}
WITH_WORD = re.compile(r"[\d.]+ [^\W\d]+$")
GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([ '’.,])\d{3}(\1\d{3})*(?!\1)([.,]\d+)?")


def text_of(cell: object) -> str:
    """A cell as trimmed text; "" if it is empty."""
    if cell is None or (not isinstance(cell, str) and str(cell) in ("nan", "NaT", "<NA>")):
        return ""
    return " ".join(unicodedata.normalize("NFC", str(cell)).split())


def spelt_out(cell: object) -> str:
    """A workbook's 1.333 gets a fourth decimal, since as text it could mean a thousand and more."""
    is_doubtful = isinstance(cell, float) and EITHER_WAY.fullmatch(str(cell))
    return f"{cell}0" if is_doubtful else text_of(cell)


def printed_length(text: str) -> int:
    """A Chinese character is as wide as two letters."""
    return sum(2 if unicodedata.east_asian_width(letter) in ("W", "F") else 1 for letter in text)


def identifier(cell: object) -> str:
    """A label as text, in which 7.0 is 7."""
    text = text_of(cell)
    if re.fullmatch(r"\d\.\d{18}e\+\d\d", text):  # as NumPy's savetxt writes whole numbers too
        text = repr(float(text))
    return re.sub(r"^(\d+)[.,]0{1,2}$", r"\1", text)


def is_number(cell: object) -> bool:
    """Whether a cell looks like a number or a time, whatever its marks mean."""
    return bool(re.fullmatch(r"[+-]?[.,]?\d[\d\s.,:'’]*(e[+-]?\d+|[ap]m)?", numeral_of(cell), re.I))


def numeral_of(cell: object) -> str:
    return unicodedata.normalize("NFKC", text_of(cell)).replace("−", "-").lstrip("'")


def decimal_mark(cells: Iterable[object], default: str | None) -> str | None:
    """The decimal mark that a table's numbers reveal; None if they disagree."""
    marks, numerals = set(), [numeral_of(cell) for cell in cells if isinstance(cell, str)]
    if not any("." in numeral for numeral in numerals):
        default = None  # nothing shows whether "1,234" has decimals
    for numeral in numerals:
        decimals = re.fullmatch(r"[+-]?[\d '’.,]*([.,])\d+", numeral)
        if decimals and not EITHER_WAY.fullmatch(numeral) and numeral.count(decimals[1]) == 1:
            marks.add(decimals[1])
    if len(marks) > 1:
        return None
    return marks.pop() if marks else default


def read_number(cell: object, what: str, mark: str | None = ".") -> float:
    numeral = numeral_of(cell)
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
        hint = "; use one unit, and name it in the heading" if WITH_WORD.match(numeral) else ""
        raise InputError(f"{what} is {text_of(cell)[:40]!r}, not a finite number{hint}")
    return float(numeral)


def read_degrees(cell: object, axis: str) -> float:
    """No angle reaches a thousand, so any mark in it is a decimal one."""
    what, (limit, positive, negative) = f"the {axis}", DEGREES[axis]
    numeral = numeral_of(cell).removesuffix("°").replace(",", ".")
    if sided := re.fullmatch(rf"([\d.]+) ?°? ?([{positive}{negative}])", numeral):
        numeral = sided[1] if sided[2] == positive else f"-{sided[1]}"
    if re.search(r"\d ?(°|[NSEW]$)", numeral):
        raise InputError(f"{what} is {text_of(cell)[:40]!r}; write decimal degrees, like -50.77")
    value = read_number(numeral, what)
    if abs(value) > limit:
        raise InputError(f"{what} {value:g} is beyond {limit} degrees; is the column misnamed?")
    return value


def read_date(cell: object) -> datetime.datetime | None:
    """A time with its date. 04.05.2026 has the day first, but 04/05/2026 could be misread."""
    text = re.sub(r"^(\d\d?)\.(\d\d?)\.(\d{4})", r"\3-\2-\1", text_of(cell))
    if not re.match(r"\d{4}[-/]\d\d?[-/]\d\d?[ T]\d\d?:", text):
        return None
    padded = re.sub(r"(?<![\d.])(\d)(?!\d)", r"0\1", text.replace("/", "-"))
    try:
        return datetime.datetime.fromisoformat(padded)
    except ValueError:
        return None


def split_pair(cell: object, what: str) -> list[str]:
    """The two values in a cell such as "08:00-09:30", "[10, 40]" or "(12,5; -3)"."""
    text = numeral_of(cell).strip("[]()【】 ")
    # Among coordinates, a dash is a minus.
    dash = [r"[-–—~〜]+|to|bis|至|到"] if what == "window" else []
    for separator in (";", ", ", *dash, ",", " "):
        if len(parts := re.split(separator, text, flags=re.I)) == 2:
            return [part.strip() for part in parts]
    raise InputError(f"the {what} is {text[:40]!r}, not two values")

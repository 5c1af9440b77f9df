"""What the text of one cell says: numbers, the name of an instance, or a number of customers."""

import re
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from gapso.problem.catalogue import FULL_SIZE, SMALL_SIZES, class_of, groups

SIZES = (*SMALL_SIZES, FULL_SIZE)
SEVERAL_SIZES = -1
LARGEST_FLEET = 101  # a larger number could be a distance
DIGITS = r"(?:(?:1|5\d) \d{3}(?!\d)|\d+)(?:[.,]\d+)*"  # "1 650" is one number, "3 591" two
NUMBER = rf"(?:(?<!\d)[+-])?{DIGITS}(?:[eE][+-]?\d\d?)?"
UNITS = r"(?: ?(%|ms|s|sec|min)\b| ?(%)| ?km| ?[a-d]\b)?"  # a lone letter marks a footnote
NAME = re.compile(  # R101, r1-01.txt, 50/R101, R101.50, C101 (25), R101 (60 s), or a class
    r"(?P<folder>.*[/\\])?(?:solomon[ _-]?|class )?(?P<kind>RC|R|C)[ -]?(?P<series>[12])"
    r"(?:-?(?P<number>0\d|1[0-2]))?(?:[._ -](?:n ?= ?)?(?P<size>\d{2,4}))?"
    r"(?:\.(?:txt|vrp|sol|csv|json))?(?: ?\((?P<remark>[^()]*)\))?:?",
    re.I,
)
SIZE = re.compile(
    r"(?<!\d)((?:\d+(?:-?,? (?:and|or) |-?, ?|/))*\d+)(?: of (?:the )?100)?"
    r"[ _-]?(?:cust|client|node|个?客户)"
    r"|\b(?:n ?= ?|solomon[ _-]?|size |customers ?[:=] ?)(25|50|\d0?00)\b|^(25|50|100)$",
    re.I,
)
MEAN = re.compile(r"(?<![a-z])(avg|ave?|aver\w*|mean|median|平均\w*)(?![a-z])", re.I)


class Cell(str):
    """Text that remembers whether it was dealt with, so that no number is passed over unnamed."""

    is_read = False


Grid = list[list[Cell]]
EMPTY, UNKNOWN = Cell(""), Cell("?")


class Name(NamedTuple):
    instance: str  # or a class
    customers: int | None = None
    remark: str = ""


@lru_cache(maxsize=4096)
def name_in(cell: str) -> Name | None:
    if not (match := NAME.fullmatch(cell)):
        return None
    part = match.groupdict("")
    instance = f"{part['kind']}{part['series']}{part['number']}".upper()
    if instance not in groups() and class_of(instance) == "other":
        return None
    size = part["size"] or re.sub(r"(?i)^n ?= ?", "", part["remark"])
    if size.isdecimal():
        return Name(instance, customers_in([f"{size} customers"]))
    customers = customers_in([*re.split(r"[/\\]", part["folder"]), part["remark"]])
    return Name(instance, customers, "" if customers else part["remark"])


def customers_in(texts: list[str]) -> int | None:
    """By the last text that states a size. Some count the depot too."""
    for text in reversed(texts):
        in_digits = re.sub(r"(?i)twenty[ -]?five", "25", re.sub(r"(?i)fifty", "50", text))
        stated = " ".join(map("".join, SIZE.findall(in_digits)))
        counts = map(int, re.findall(r"\d{1,9}", stated))
        sizes = {count - 1 if count - 1 in SIZES else count for count in counts}
        if len(sizes) > 1:  # the numbers themselves tell 100 customers from fewer
            return FULL_SIZE if FULL_SIZE in sizes else SEVERAL_SIZES
        if sizes:
            return sizes.pop()
    return None


@lru_cache(maxsize=4096)
def numerals(cell: str) -> list[tuple[str, str]]:
    """The numbers in a cell such as "19/1650.80" or "830.1 ± 2 (5 s)", each with its unit."""
    if re.sub(f"{NUMBER}{UNITS}|[ /|;,()±]", "", cell):
        return []
    found = re.finditer(f"(±)? ?({NUMBER}){UNITS}", cell)
    return [(each[2], each[1] or each[3] or each[4] or "") for each in found]


def decimal_mark(grid: Grid) -> str:
    """Three digits after a mark reveal nothing: it may group thousands."""
    cells = " ".join(cell for row in grid for cell in row if numerals(cell))
    return max(".,", key=lambda mark: len(re.findall(rf"\d[{mark}]\d\d?(?!\d)", cells)))


def read_numeral(numeral: str, mark: str) -> tuple[float, float]:
    """The value, and one unit of its last digit."""
    *whole, last = re.split("[.,]", numeral.replace(" ", ""))
    groups_thousands = mark not in numeral and re.fullmatch(r"[1-9]\d?[.,]\d{3}", numeral)
    point = "." if whole and not groups_thousands else ""
    number = Decimal(f"{''.join(whole)}{point}{last}")
    return float(number), 10.0 ** int(number.as_tuple().exponent)


def possible_distances(cell: str, mark: str) -> list[str]:
    """In prose, a whole number is more likely a year or a size, unless a name begins the line."""
    found = [numeral for numeral, _ in numerals(cell)]
    if not found:
        found = re.findall(r"(?<![\w.-])\d+(?:[.,]\d+)*(?!\w)", cell)
        if not name_in(re.split(r"[^\w.-]", cell)[0]):
            found = [each for each in found if re.fullmatch(r"[\d,]{3,6}[.,]\d+", each)]
    return [each for each in found if read_numeral(each, mark)[0] > LARGEST_FLEET]

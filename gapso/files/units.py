"""Units of time, length and mass, by their size in minutes, kilometres and kilograms."""

import re
from typing import NamedTuple

from gapso.files.cells import text_of
from gapso.files.spellings import ANY_UNIT, UNITS, folded, meaning, unit_of
from gapso.problem.errors import InputError

SECOND, MINUTE, HOUR, DAY = 1 / 60, 1.0, 60.0, 1440.0
METRE = 0.001
Unit = float | str | None  # its size; its name, if we do not know it; None, if none is stated
UNIT = rf"(?:(?:[ /(每]|per)*(?:{ANY_UNIT})(?![a-z])\)?)*"  # after a number
MEASURE = re.compile(
    rf"(?P<number>-?\d[\d.,]*) ?(?P<unit>({ANY_UNIT})((/| per )({ANY_UNIT}))?)?", re.I
)
SYMBOL = r"(?!l$)[a-z](_?i)?|\W*"  # as in "demand (q)"; l is a litre


class Speed(NamedTuple):
    value: float
    length: float | None = None
    time: float | None = None


def stated_unit(label: str, dimension: str, partner: str | None = None) -> Unit:
    """The unit in a heading, or in its partner's, as y is x's. Brackets may hold other things."""
    if size := unit_of(label, dimension) or unit_of(partner, dimension):
        return size
    words = "".join(re.findall(r"[(\[] ?(.*?) ?[)\]]", folded(label))[:1])
    is_shared = partner is None or words in folded(partner)  # "x (east)" beside "y (north)" is not
    return words if is_shared and not re.fullmatch(SYMBOL, words) and not meaning(words) else None


def shared_unit(cells: list[object], label: str) -> str:
    """The one unit that follows the numbers in the cells, unless the label names another."""
    found = filter(None, (MEASURE.fullmatch(text_of(cell)) for cell in cells))
    units = {match["unit"] or "" for match in found if match["number"].strip("0.,")}
    unit = max(units, default="")
    sizes = [(unit_of(unit, dimension), unit_of(label, dimension)) for dimension in UNITS]
    named = [own == labelled for own, labelled in sizes if own and labelled]
    return unit if all(named) and units <= ({unit, ""} if named else {unit}) else ""


def size_of(unit: Unit) -> float | None:
    return unit if isinstance(unit, float) else None


def conversion(unit: Unit, target: Unit, cure: str = "write km, m or mi, and h, min or s") -> float:
    """The factor from one unit to another, or 1 if either is not stated."""
    if isinstance(unit, float) and isinstance(target, float):
        return unit / target
    if unit and target and str(unit).rstrip("es") != str(target).rstrip("es"):  # box, boxes
        unknown = unit if isinstance(unit, str) else target
        raise InputError(f"the unit {unknown!r} is not known, and stands beside another; {cure}")
    return 1.0


def read_speed(speed: object) -> Speed:
    """The user's option: a number, or a text such as "40 km/h"."""
    match = re.fullmatch(rf"(\d+\.?\d*(?:e-?\d+)?|\.\d+)({UNIT})", folded(speed))
    if not match or not 0 < float(match[1]) < float("inf"):
        raise InputError(f"speed must be a positive number, such as 40 or '40km/h', not {speed!r}")
    return Speed(float(match[1]), unit_of(match[2], "length"), unit_of(match[2], "time"))

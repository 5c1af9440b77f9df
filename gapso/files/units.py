"""Units of time, length and mass, by their size in minutes, kilometres and kilograms."""

import re
from typing import NamedTuple

from gapso.files.cells import text_of
from gapso.files.spellings import ANY_UNIT, UNIT_HEADING, UNITS, folded, meaning, unit_of
from gapso.problem.errors import InputError

SECOND, MINUTE, HOUR, DAY = 1 / 60, 1.0, 60.0, 1440.0
METRE, POUND, TONNE = 0.001, UNITS["mass"]["lbs?"], 1000.0
Unit = float | str | None  # its size; its name, if we do not know it; None, if none is stated
UNIT = rf"(?:(?:[ /(每]|per|in)*(?:{ANY_UNIT})(?![a-z])\)?)*"  # after a number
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


def holds_units(heading: object, cells: list[object]) -> bool:
    """Whether a column gives the units of another. "Unit 4B" is part of an address."""
    if not re.search(UNIT_HEADING, folded(heading)):
        return False
    texts = set(map(folded, cells)) - {""}
    known = {text for text in texts if MEASURE.fullmatch(f"1 {text}")}
    may_be_unknown = folded(heading) and not re.search(r"\d", "".join(texts))  # such as "box"
    return bool(known and (known == texts or may_be_unknown))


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
    return speed_in(float(match[1]), match[2])


def speed_in(value: float, unit: str) -> Speed:
    """A pace, such as 2 min/km, is turned round."""
    above, *below = re.split(r"/|per\b|每", folded(unit))
    is_pace = unit_of(above, "time") and unit_of(" ".join(below), "length")
    return Speed(1 / value if is_pace else value, unit_of(unit, "length"), unit_of(unit, "time"))

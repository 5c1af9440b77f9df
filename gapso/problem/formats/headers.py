"""What the headings of a table mean."""

import re
import unicodedata

from gapso.problem.formats.cells import text_of

# Patterns for a heading in lower case, without its unit, accents, spaces and punctuation.
_WHO = "(cust|customer|client|node|stop|site|location)"
_WINDOW = "(tw|window|timewindow)"
_MOMENT = "(time|date|arrival|start)"
_DEGREES = "(lat|lon|lng|long|latitude|longitude|latlo?ng?|deg|degrees)"
FIELDS = {
    "id": f"{_WHO}?(id|no|nr|num|number)|{_WHO}|index|i|#",
    "name": f"{_WHO}?(name|label)",
    "x": "(coord|coordinate|pos|position)?x(coord|coordinate|pos|position)?|easting",
    "y": "(coord|coordinate|pos|position)?y(coord|coordinate|pos|position)?|northing",
    "demand": "demands?|quantity|qty|load|weight|delivery|q",
    "ready": f"{_WINDOW}?(ready|earliest|early|opens?|opening|start|from|begin){_MOMENT}?",
    "due": f"{_WINDOW}?(due|latest|late|closes?|closing|end|to|until|deadline){_MOMENT}?",
    "service": "(service|unloading|stop)(time|duration|minutes|min)|service|duration",
    "capacity": "(vehicle|truck)?capacity",
    "vehicles": "(num|numberof)?(vehicles|trucks)(available)?|vehiclenumber|fleet(size)?",
    "kind": f"{_WHO}?(type|kind|role)|(is)?depot",
}
NOT_MODELLED = {
    "latitude and longitude (project them to x and y first)": f"(gps|geo)?{_DEGREES}+",
    "pickups": ".*(pickup|backhaul|collection).*",
    "release times": "release.*",
    "optional customers": "prizes?|profit|penalty|optional",
    "several depots": "depot(id|no|name)",
    "several windows for a customer": "(tw|window|ready|due|open|close|start|end)[a-z]*[2-9].*",
    "different kinds of vehicle": "skills?|vehicletype|allowedvehicles",
    "a second kind of load": "(demand|capacity)[2-9]",
    "limits on a route's length": "max(imum)?(route)?(duration|distance|length)",
    "heights": "z(coord|coordinate)?",
}
UNIT = re.compile(r"\((.*?)\)|\[(.*?)\]|[ _](min|minutes|h|hours|s|sec|seconds|kg|km|m)$")


def folded(cell: object) -> str:
    """Lower case, without accents."""
    letters = unicodedata.normalize("NFKD", text_of(cell).lower())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def meaning(heading: object) -> str | None:
    """The key in FIELDS or NOT_MODELLED that a heading stands for."""
    text = folded(heading)
    bare = "#" if text == "#" else re.sub(r"[\W_]", "", UNIT.sub("", text))
    if re.search(rf"[(\[ _]({_DEGREES}|°)[)\]]?$", text):
        bare = "latitude"
    patterns = NOT_MODELLED | FIELDS
    return next((key for key, pattern in patterns.items() if re.fullmatch(pattern, bare)), None)


def time_unit(heading: object) -> str | None:
    """The first letter of the unit of time that a heading names, if any."""
    for match in UNIT.finditer(folded(heading)):
        words = r"\b(h|hrs?|hours?|mins?|minutes?|s|secs?|seconds?|days?)\b(?!:)"
        if unit := re.search(words, "".join(filter(None, match.groups()))):
            return unit[0][0]
    return None


def is_header(cells: list[object]) -> bool:
    return len({meaning(cell) for cell in cells[:100]} - {None}) >= 3


def split_headings(line: str) -> list[object]:
    """Cut a line such as "CUST NO.  XCOORD.  READY TIME" into its headings."""
    words = line.split()[:100]
    headings: list[object] = []
    while words:
        size = 2 if len(words) > 1 and meaning(" ".join(words[:2])) in FIELDS else 1
        headings.append(" ".join(words[:size]))
        words = words[size:]
    return headings

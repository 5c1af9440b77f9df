"""Formats that we do not read, recognised so that the refusal can say what to do."""

import re
from itertools import islice

from gapso.files.cells import is_number
from gapso.problem.errors import InputError

AS_TABLE = (
    "save the sites as CSV, with the columns x, y, demand, ready time, due time, service time"
)
BINARY = {  # by their first bytes
    rb"\xd0\xcf\x11\xe0": "an old or encrypted Excel file; save it as plain xlsx or CSV",
    rb"PK.{28}mimetype.{0,80}opendocument": "an OpenDocument file (.ods); save it as xlsx or CSV",
    rb"\x1f\x8b|Rar!|7z\xbc\xaf": "a compressed archive; unpack it first",
    rb"%PDF": f"a PDF document; {AS_TABLE}",
    rb"MATLAB \d.\d MAT": f"a MATLAB file; {AS_TABLE}",
}
JSON = r"""\{\s*["'}]|\[\s*[\[{]"""
TEXT = {
    JSON: f"JSON; {AS_TABLE}, or make a DataFrame of it for gapso.load",
    r"<(!doctype )?html": "a web page (HTML); download the raw file instead",
    r"<\?xml|<!--|<\w[^>]*>\s*<": f"XML; {AS_TABLE}",
}


def refuse_foreign_bytes(data: bytes) -> None:
    for start, what in BINARY.items():
        if re.match(start, data, re.S):
            raise InputError(f"gapso does not read {what}")


def refuse_foreign_text(lines: list[str]) -> None:
    head = list(islice((line[:500].strip() for line in lines if line.strip()), 20))
    for start, what in TEXT.items():
        if re.match(start, "\n".join(head), re.I):
            raise InputError(f"gapso does not read {what}")
    # These two have no words, only a telling count of numbers on each line.
    counts = [len(words) if all(map(is_number, words)) else 0 for words in map(str.split, head)]
    if counts[:2] == [4, 2] and max(counts) >= 5:
        raise InputError(f"gapso does not read Cordeau's format; for one depot and day, {AS_TABLE}")
    if counts[:1] in ([2], [3]) and set(counts[1:]) == {9}:
        raise InputError(
            "gapso does not read Li and Lim's format, whose paired pickups and deliveries it "
            "does not model; use one of Solomon's instances, such as C101"
        )

"""Bytes to lines, and the formats that we recognise only to say what to do with them."""

import re
from itertools import islice
from pathlib import Path

import chardet

from gapso.files.cells import is_number
from gapso.problem.errors import InputError, note

LARGEST_FILE = 2**30  # room for the largest matrix with every digit spelt out
LONGEST_LINE = 250_000  # and for one of its rows
IN_USE = chardet.EncodingEra.ALL & ~chardet.EncodingEra.LEGACY_MAC  # mistaken for Windows-1252
AS_TABLE = "save the sites as CSV, with the columns x, y, demand, ready time and due time"
FOREIGN_BYTES = {
    rb"\xd0\xcf\x11\xe0": "an old or encrypted Excel file; save it as plain xlsx or CSV",
    rb"PK.{28}mimetype.{0,80}opendocument": "an OpenDocument file (.ods); save it as xlsx or CSV",
}
JSON = r"""\{\s*["'}]|\[\s*[\[{]"""
FOREIGN_TEXT = {
    JSON: f"JSON; {AS_TABLE}, or make a DataFrame of it for gapso.load",
    r"<(!doctype )?html": "a web page (HTML); download the raw file instead",
    r"<\?xml|<!--|<\w[^>]*>\s*<": f"XML; {AS_TABLE}",
}


def read_bytes(path: Path) -> bytes:
    try:
        if path.stat().st_size > LARGEST_FILE:
            raise InputError("the file is larger than the limit of 1 GB")
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror})") from None
    for start, what in FOREIGN_BYTES.items():
        if re.match(start, data, re.S):
            raise InputError(f"gapso does not read {what}")
    return data


def decode_lines(data: bytes, encoding: str | None = None) -> list[str]:
    """The lines of a text file, whatever its encoding and line ending."""
    body = data.rstrip(b"\x1a\r\n") if b"\x1a" in data[-3:] else data  # DOS ends a file by Ctrl-Z
    name = encoding or chardet.detect(body, encoding_era=IN_USE, max_bytes=LARGEST_FILE)["encoding"]
    if name is None:
        raise InputError("this is neither a text file nor an xlsx workbook")
    try:
        text = data.decode(name)
    except LookupError:
        raise InputError(f"unknown encoding {name!r}") from None
    except UnicodeDecodeError:
        raise InputError(f"the file is cut off or is not valid {name}") from None
    if not encoding and not name.lower().startswith(("utf", "ascii")):
        note(f"the text is read as {name}; --encoding names another code page")
    for invisible in "\ufeff\u200b\x1a":
        text = text.replace(invisible, "")
    if not text.strip():
        raise InputError("the file is empty")
    return re.split(r"\r*\n|\r", text) if "\r" in text else text.split("\n")


def require_short(lines: list[str]) -> None:
    for number, line in enumerate(lines, 1):
        if len(line) > LONGEST_LINE:
            raise InputError(f"line {number}: over the limit of {LONGEST_LINE:,} characters")


def refuse_foreign_text(lines: list[str]) -> None:
    head = list(islice((line[:500].strip() for line in lines if line.strip()), 20))
    for start, what in FOREIGN_TEXT.items():
        if re.match(start, "\n".join(head), re.I):
            raise InputError(f"gapso does not read {what}")
    # These two have no words, only a telling count of numbers on each line.
    counts = [len(words) if all(map(is_number, words)) else 0 for words in map(str.split, head)]
    if counts[:2] == [4, 2] and max(counts) >= 5:
        raise InputError(f"gapso does not read Cordeau's format; for one depot and day, {AS_TABLE}")
    if counts[:1] in ([2], [3]) and set(counts[1:]) == {9}:
        raise InputError("gapso does not read Li and Lim's format, and does not model pickups")

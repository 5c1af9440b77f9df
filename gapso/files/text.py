"""Bytes to lines."""

import codecs
import re
from pathlib import Path

from gapso.files.spellings import folded
from gapso.problem.errors import InputError, note

LARGEST_FILE = 2**30  # room for the largest matrix with every digit spelt out
MARKS = {  # UTF-32 first: its little-endian mark begins like UTF-16's
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
    "utf-8-sig": (codecs.BOM_UTF8,),
}


def read_bytes(path: Path) -> bytes:
    try:
        if path.stat().st_size > LARGEST_FILE:
            raise InputError("the file is larger than the limit of 1 GB")
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror})") from None


def decode_lines(data: bytes, encoding: str | None = None) -> list[str]:
    """The lines of a text file, whatever its encoding and line ending."""
    encoding = encoding or _marked_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"unknown encoding {encoding!r}") from None
    except UnicodeDecodeError:
        if encoding:
            raise InputError(f"the file is cut off or is not valid {encoding}") from None
        page = "GBK" if _is_chinese(data) else "Windows-1252"
        text = data.decode("gb18030" if page == "GBK" else page, errors="replace")
        if "\0" not in text:
            note(
                f"the file is not UTF-8, so names are read as {page}; "
                "if they look wrong, give the encoding (--encoding cp1250)"
            )
    if "\0" in text:
        raise InputError("this is neither a text file nor an xlsx workbook")
    if not text.strip():
        raise InputError("the file is empty")
    for invisible in "\ufeff\u200b\x1a":
        text = text.replace(invisible, "")
    return re.split(r"\r*\n|\r", text) if "\r" in text else text.split("\n")


def _is_chinese(data: bytes) -> bool:
    """Accented letters may happen to be valid GBK too, but then they make rare characters."""
    try:
        foreign = re.sub("[\0-\x7f]+", " ", data.decode("gb18030"))
    except UnicodeDecodeError:
        return False
    rare = folded(foreign).encode("gb2312", errors="replace").count(b"?")
    return bool(re.search("[一-鿿]{2}", foreign)) and rare <= 0.2 * len(foreign.replace(" ", ""))


def _marked_encoding(data: bytes) -> str | None:
    for encoding, marks in MARKS.items():
        if data.startswith(marks):
            return encoding
    start = data[:400]
    for encoding, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > 0.6 * len(high_bytes):
            return encoding
    return None

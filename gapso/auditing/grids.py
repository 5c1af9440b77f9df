"""A file, pasted text or a DataFrame as rows of plain text, and the numbers in a cell."""

import csv
import os
import re
import unicodedata
from pathlib import Path
from typing import Any

import pandas as pd

from gapso.files.sheets import from_workbook
from gapso.files.text import decode_lines, read_bytes
from gapso.problem.errors import InputError

Grid = list[list[str]]
MARKUP = re.compile(
    r"\]\([^)]*\)|<sup>.*?</sup>|</?[a-z]+ ?/?>"  # a link's address, and HTML
    r"|\\(multirow|cmidrule(\(\w*\))?|cline|begin|end|label|cite)(\{[^}]*\})+|\^\{[^}]*\}|\^\w"
    r"|\\[a-zA-Z]+|[\\*`${}\[\]†‡ᵃᵇᶜ¹²³]|^[_']+|_+$"
)
NUMBER = r"[+-]?(?:(?:1|5\d) \d{3}(?!\d)|\d+)(?:[.,]\d+)*"  # "1 650" is one number, "3 591" two
UNITS = r"(?: ?(%|ms|s|sec|min)\b| ?(%)| ?km| ?[a-d]\b)?"  # a lone letter marks a footnote


def read_grids(table: object) -> list[Grid]:
    """A grid for each sheet. A caption is a row of one cell."""
    sheets: list[list[list[object]]]
    if isinstance(table, pd.DataFrame | pd.Series):
        sheets = [_frame_rows(pd.DataFrame(table))]
    elif isinstance(table, str) and "\n" in table:
        sheets = [_text_rows(table.splitlines())]
    elif not isinstance(table, str | os.PathLike):
        raise InputError(f"expected a path, text or a DataFrame, not {type(table).__name__}")
    elif (data := read_bytes(Path(table))).startswith(b"PK\x03\x04"):
        sheets = [[[s.title], *(row.cells for row in s.rows)] for s in from_workbook(data)]
    else:
        sheets = [_text_rows(decode_lines(data))]
    grids = ([[_plain(cell) for cell in row] for row in rows] for rows in sheets)
    return [[row for row in grid if re.search(r"\w", "".join(row))] for grid in grids]


def _plain(cell: object) -> str:
    if pd.isna(cell) is True or str(cell).startswith("Unnamed: "):  # pandas' name for no heading
        return ""
    text = f"{cell:.12g}" if isinstance(cell, float) else str(cell)
    text = re.sub(r"<br ?/?>", " / ", text.strip()).replace(r"\pm", "±").replace("−", "-")
    return " ".join(unicodedata.normalize("NFKC", MARKUP.sub("", text)).split())


def _frame_rows(frame: pd.DataFrame) -> list[list[object]]:
    if not pd.api.types.is_integer_dtype(frame.index) or frame.index.name:
        frame = frame.reset_index(allow_duplicates=True)
    header = [list(frame.columns.get_level_values(n)) for n in range(frame.columns.nlevels)]
    return header + frame.to_numpy(object).tolist()


def _text_rows(lines: list[str]) -> list[list[Any]]:
    """Markdown, LaTeX, or else split at the delimiter that most lines with a digit have."""
    if any(re.search(r"\| *:?--|-:? *\|", line) for line in lines):
        return [re.sub(r"^\||\|$", "", line.strip()).split("|") for line in lines]
    if any(re.search(r"&.*\\\\", line) for line in lines):
        spanned = r"\\multicolumn\{(\d+)\}\{[^}]*\}([^&]*)"
        lines = [re.sub(spanned, lambda m: "&".join([m[2]] * int(m[1])), line) for line in lines]
        return [line.split("&") for line in lines]
    numeric = [line for line in lines if re.search(r"\d", line)]
    counts = {mark: sum(mark in line for line in numeric) for mark in "|\t;"}
    # Where spaces part the numbers, a comma is a decimal one.
    counts[","] = sum("," in line and not re.search(r"\d +\d", line) for line in numeric)
    delimiter = next((mark for mark in counts if 2 * counts[mark] >= len(numeric)), None)
    if delimiter:
        try:
            return list(csv.reader(lines, delimiter=delimiter, skipinitialspace=True))
        except csv.Error as error:
            raise InputError(f"this is no readable table ({error})") from None
    # Spaces cannot show an empty cell, so a line of another length is kept whole, like a caption.
    rows = [re.findall(r"\S+(?: ?[/±] ?\S+| \(\S+\))*", line) for line in lines]
    widths = [len(row) for row in rows if re.search(r"\d", "".join(row))]
    width = max(widths, key=lambda each: (widths.count(each), each), default=0)
    return [row if len(row) == width else [" ".join(row)] for row in rows]


def numerals(cell: str) -> list[tuple[str, str]]:
    """The numbers in a cell such as "19/1650.80" or "830.1 ± 2 (5 s)", each with its unit."""
    found = list(re.finditer(f"(±)? ?({NUMBER}){UNITS}", cell))
    if re.sub(f"{NUMBER}{UNITS}|[ /|;,()±]", "", cell):
        return []
    return [(each[2], each[1] or each[3] or each[4] or "") for each in found]


def decimal_mark(grid: Grid) -> str:
    """Three digits after a mark reveal nothing: it may group thousands."""
    cells = " ".join(cell for row in grid for cell in row if numerals(cell))
    return max(".,", key=lambda mark: len(re.findall(rf"\d[{mark}]\d\d?(?!\d)", cells)))


def read_numeral(numeral: str, mark: str) -> tuple[float, float]:
    """The value, and one unit of its last digit."""
    *whole, last = re.split("[.,]", numeral.replace(" ", ""))
    if not whole or (mark not in numeral and re.fullmatch(r"[1-9]\d?[.,]\d{3}", numeral)):
        return float("".join([*whole, last])), 1.0
    return float(f"{''.join(whole)}.{last}"), 10.0 ** -len(last)

"""A file, pasted text or a DataFrame as rows of plain text."""

import csv
import html
import os
import re
import unicodedata
import warnings
from collections import Counter
from pathlib import Path
from typing import Any

import pandas as pd

from gapso.auditing.cells import EMPTY, UNKNOWN, Cell, Grid, name_in
from gapso.auditing.latex import latex_rows
from gapso.files.sheets import from_workbook
from gapso.files.text import decode_lines, read_bytes
from gapso.problem.errors import InputError, at

MARKUP = re.compile(
    r"\]\([^)]*\)|<sup>.*?</sup>|</?[a-z]+ ?/?>"  # a link's address, and HTML
    r"|\^\{[^}]*\}|\^[\w,]*|\\(?![a-z\d])|(?i:\\(?:text|math)[a-z]+)|[*∗`${}\[\]†‡ᵃᵇᶜ¹²³]|^[_']+|_+$"
)
LONGEST_CELL = 5000  # characters. A longer one, such as a whole history, is cut short
Rows = list[list[Any]]


def read_grids(table: object) -> list[Grid]:
    """A grid for each sheet. A caption is a row of one cell."""
    if isinstance(table, pd.DataFrame | pd.Series):
        sheets = [_frame_rows(pd.DataFrame(table))]
    elif isinstance(table, str) and "\n" in table:
        sheets = [_text_rows(table.splitlines())]
    elif not isinstance(table, str | os.PathLike):
        raise InputError(f"expected a path, text or a DataFrame, not {type(table).__name__}")
    else:
        with at(os.fspath(table)):
            sheets = _file_sheets(read_bytes(Path(table).expanduser()))
    grids = ([[_plain(cell) for cell in row] for row in rows] for rows in sheets)
    return [[row for row in grid if re.search(r"\w", "".join(row))] for grid in grids]


def _plain(cell: object) -> Cell:
    """A cell that held anything never ends up empty, for then it would repeat the name above."""
    text = f"{cell:.12g}" if isinstance(cell, float) else str(cell).strip()
    if pd.isna(cell) is True or not text or text.startswith("Unnamed: "):  # pandas' word for none
        return EMPTY
    if len(text) > LONGEST_CELL:
        text = f"{text[:LONGEST_CELL]} etc."
    text = re.sub(r"<br ?/?>", " / ", html.unescape(text)).replace(r"\pm", "±").replace("−", "-")
    words = unicodedata.normalize("NFKC", MARKUP.sub("", text)).split()
    return Cell(" ".join(words)) or UNKNOWN


def _file_sheets(data: bytes) -> list[Rows]:
    if data.startswith(b"PK\x03\x04"):
        return [_sheet_rows(sheet) for sheet in from_workbook(data)]
    with warnings.catch_warnings(action="ignore"):  # the code page matters to no number
        return [_text_rows(decode_lines(data))]


def _frame_rows(frame: pd.DataFrame) -> Rows:
    if not pd.api.types.is_integer_dtype(frame.index) or frame.index.name:
        frame = frame.reset_index(allow_duplicates=True)
    header = [list(frame.columns.get_level_values(n)) for n in range(frame.columns.nlevels)]
    return header + frame.to_numpy(object).tolist()


def _sheet_rows(sheet: Any) -> Rows:
    """As wide as each other, like those of the same sheet saved as CSV."""
    rows = [row.cells for row in sheet.rows]
    width = max(map(len, rows), default=0)
    return [[sheet.title], *(row + [""] * (width - len(row)) for row in rows)]


def _text_rows(lines: list[str]) -> Rows:
    """LaTeX, Markdown, or else parted in the way that sets most names apart."""
    if any("&" in line for line in lines) and any(re.search(r"\\\\|\\tabular", n) for n in lines):
        as_latex = latex_rows("\n".join(lines))
        if _named(as_latex):
            return as_latex
    piped = [re.split("[|│┃]", re.sub(r"^[|│┃]|[|│┃]$", "", line.strip())) for line in lines]
    if any(re.search(r"\| *:?--|-:? *\|", line) for line in lines):
        return piped
    tabs, semicolons, commas = (_delimited_rows(lines, delimiter) for delimiter in "\t;,")
    lined_up_by_tabs = [re.split(r"\t+", line) for line in lines]
    candidates = [piped, tabs, lined_up_by_tabs, semicolons, commas]
    best = max(candidates, key=lambda rows: (_named(rows), _usual_width(rows)[1]))
    spaced = _spaced_rows(lines)
    return best if 2 * _named(best) > _named(spaced) else spaced


def _delimited_rows(lines: list[str], delimiter: str) -> Rows:
    ended = (f"{line}\n" for line in lines)  # a heading in quotes may have two lines
    try:
        return list(csv.reader(ended, delimiter=delimiter, skipinitialspace=True))
    except csv.Error as error:
        raise InputError(f"this is no readable table ({error})") from None


def _named(rows: Rows) -> int:
    return sum(any(name_in(_plain(cell)) for cell in row) for row in rows if len(row) > 1)


def _usual_width(rows: Rows) -> tuple[int, int]:
    """That of most rows with a digit, and how many rows have it."""
    widths = Counter(len(row) for row in rows if len(row) > 1 and re.search(r"\d", "".join(row)))
    width = max(widths, key=lambda each: (widths[each], each), default=0)
    return width, sum(len(row) == width for row in rows)


def _spaced_rows(lines: list[str]) -> Rows:
    """Spaces cannot show an empty cell, so a line of another width stays whole, like a caption."""
    words = [re.findall(r"\S+(?: ?[/±] ?\S+| \(\S+\))*", line) for line in lines]
    phrases = [re.split(r"\s{2,}|\t", line.strip()) for line in lines]
    width, _ = _usual_width(max(phrases, words, key=lambda rows: _usual_width(rows)[1]))
    return [
        next((row for row in ways if len(row) == width), [line])
        for line, *ways in zip(lines, phrases, words, strict=True)
    ]

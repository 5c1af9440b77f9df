"""Text, a workbook or a DataFrame as sheets of rows. Rows come on demand: a matrix may be huge."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import chain, islice, product
from typing import Any, NamedTuple

from gapso.files.cells import spelt_out, text_of
from gapso.files.spellings import ANY_UNIT, FOOTER, PER_LOAD, folded, site_fields, split_headings
from gapso.files.text import LARGEST_FILE, require_short
from gapso.problem.errors import InputError, note

HEAD = 50  # rows that are not empty; a header must be among them
DELIMITERS = ",;\t|"
RULE = re.compile(r"[-=:+]*|```\w*")  # a row of these is as good as empty
# In a worksheet's XML. A format that is given to whole columns leaves a million empty rows.
EMPTY_ROW = re.compile(rb"<row [^>]*+>(?:(?<=/>)|(?:<c [^>]*+>(?:(?<=/>)|</c>))*+</row>)")
FORMULA = rb"<(?:\w+:)?f\b[^>]*+>(?:(?<=/>)|[^<]*</[^>]*>)"
HIDDEN_ROW = re.compile(rb'row (?=[^>]*hidden="[1t])[^>]*\br="(\d+)"')


class Row(NamedTuple):
    origin: str
    cells: list[object]
    hidden: bool = False
    struck: bool = False

    def cell(self, column: int) -> object:
        """None if it is empty."""
        has_text = column < len(self.cells) and text_of(self.cells[column])
        return self.cells[column] if has_text else None

    def filled(self) -> list[object]:
        return [cell for cell in self.cells if text_of(cell)]

    def indent(self) -> int:
        return next(column for column, cell in enumerate(self.cells) if text_of(cell))

    def text(self) -> str:
        return " ".join(map(text_of, self.filled()))

    def is_comment(self) -> bool:
        return str(self.cells[0]).startswith("# ")

    def is_footer(self) -> bool:
        return len(self.filled()) == 1 and bool(re.match(FOOTER, folded(self.text())))


class Sheet:
    """The rows that are not empty. The first few can be looked at often; all of them, once."""

    def __init__(self, rows: Iterable[Row], title: str = "", delimiter: str | None = None) -> None:
        filled = (row for row in rows if not all(RULE.fullmatch(text_of(c)) for c in row.cells))
        self.head = list(islice(filled, HEAD))
        self.rows: Iterator[Row] = chain(self.head, filled)
        self.title, self.delimiter = title, delimiter
        self.decimal_mark = "." if delimiter in (",", " ") else None  # unless a number tells
        self.in_memory = False


def from_text(lines: list[str], title: str = "") -> Sheet:
    require_short(lines)
    delimiter = _delimiter([line[:2000] for line in islice(filter(str.strip, lines), 4 * HEAD)])
    rows = _aligned(lines) if delimiter == " " else _delimited(lines, delimiter)
    return Sheet(rows, title, delimiter)


def _delimiter(lines: list[str]) -> str:
    """The one that splits a line into a header; failing that, the one in most lines."""
    for delimiter, line in product(DELIMITERS, lines):
        # Tabs that merely line up Solomon's columns come in runs, which leave empty headings.
        is_lined_up = delimiter == "\t" and "\t\t" in line.strip()
        if site_fields(line.replace('"', "").split(delimiter)) and not is_lined_up:
            return delimiter
    if any(map(_spaced_header, lines[:HEAD])):
        return " "
    if sum(bool(re.search(r"\d +\d+[.,]?\d* +\d", line)) for line in lines) > len(lines) / 2:
        return " "
    common = (mark for mark in ";\t|," if sum(mark in line for line in lines) >= len(lines) / 2)
    return next(common, " ")  # the comma comes last, since it may be a decimal one


def _spaced_header(line: str) -> list[object]:
    """Its headings, if it is a header. Two might be a title, such as "Customer demand"."""
    headings = split_headings(line.lstrip("# ")[:2000])
    return headings if len(site_fields(headings)) > 2 else []


def _delimited(lines: list[str], delimiter: str) -> Iterator[Row]:
    reader = csv.reader((line + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in filter(any, reader):
            swallowed = [part for cell in cells if "\n" in cell for part in cell.split("\n")[1:]]
            if any(part.count(delimiter) >= max(2, len(cells) - 1) for part in swallowed):
                start = reader.line_num - len(swallowed) + cells[-1].endswith("\n")
                raise InputError(f"line {start}: a quotation mark is never closed")
            yield Row(f"line {reader.line_num}", list(cells))
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: {error}") from None


def _aligned(lines: list[str]) -> Iterator[Row]:
    in_table, widths = False, []
    for number, line in enumerate(map(str.rstrip, lines), 1):
        if not in_table and number <= 4 * HEAD and (headings := _spaced_header(line)):
            in_table = True
            yield Row(f"line {number}", headings)
        elif line.lstrip().startswith("#"):
            yield Row(f"line {number}", [f"# {line.lstrip('# ')}"])
        elif line.strip(" \t-="):
            if in_table:
                widths.append(len(line))
            yield Row(f"line {number}", re.findall(r"\[.*?\]|\(.*?\)|\S+", line))
    # A cut inside the very last number shows only as a line shorter than all the others.
    is_shorter = len(widths) > 3 and len(set(widths[:-1])) == 1 and widths[-1] < widths[0]
    if is_shorter and "  " in lines[-1]:
        raise InputError(f"line {len(lines)}: the last line is incomplete; is the file cut off?")


def from_workbook(data: bytes) -> list[Sheet]:
    import openpyxl

    with _reading_workbook():
        parts, lean = _parts(data), io.BytesIO()
        with zipfile.ZipFile(lean, "w") as archive:
            for name, part in parts.items():
                archive.writestr(name, part)
        sheets = openpyxl.load_workbook(lean, read_only=True).worksheets
    for sheet in (sheet for sheet in sheets if sheet.sheet_state != "visible"):
        note(f"the sheet {sheet.title!r} is hidden, and is not read")
    visible = (sheet for sheet in sheets if sheet.sheet_state == "visible")
    return [Sheet(_workbook_rows(sheet, parts), sheet.title) for sheet in visible]


def _parts(data: bytes) -> dict[str, bytes]:
    """The files in a workbook, without empty rows, and with a formula only if it has no result."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "[Content_Types].xml" not in archive.namelist():
            raise InputError("this zip archive is no xlsx workbook; unpack it, or export as xlsx")
        if sum(part.file_size for part in archive.infolist()) > 2 * LARGEST_FILE:
            raise InputError("unpacked, the workbook is larger than the limit of 2 GB")
        parts = {name: EMPTY_ROW.sub(b"", archive.read(name)) for name in archive.namelist()}
    # Programs that write formulas without calculating them store 0 and ask Excel to do it.
    is_stale = re.search(rb'fullCalcOnLoad="[1t]', parts.get("xl/workbook.xml", b""))
    result = rb"<(?:\w+:)?v>" + (rb"(?!0?<)" if is_stale else rb"(?!<)")
    calculated = re.compile(rb'(t="str"[^>]*>)%b|%b(?=\s*%b)' % (FORMULA, FORMULA, result))
    return {name: calculated.sub(rb"\1", part) for name, part in parts.items()}


def _workbook_rows(sheet: Any, parts: dict[str, bytes]) -> Iterator[Row]:
    hidden = set(map(int, HIDDEN_ROW.findall(parts[sheet._worksheet_path])))
    sheet.reset_dimensions()  # some programs write a wrong size
    rows = ((number, row) for number, row in enumerate(sheet.iter_rows(), 1) if row)
    while True:
        with _reading_workbook():
            number, row = next(rows, (0, ()))
            # By its id or its name; further on, it may be no more than an old phone number.
            is_struck = any(c.font.strike for c in islice((c for c in row if text_of(c.value)), 2))
        if not row:
            return
        for formula in (cell for cell in row if cell.data_type == "f"):
            raise InputError(
                f"the formula in {sheet.title}!{formula.coordinate} was never calculated; open the "
                "workbook in Excel, or recalculate it in LibreOffice (Ctrl+Shift+F9), and save it"
            )
        yield Row(f"row {number}", [_as_shown(cell) for cell in row], number in hidden, is_struck)


def _as_shown(cell: Any) -> Any:
    """The value; as text if its format adds a unit, or zeros as a postcode's 00000 does."""
    if isinstance(cell.value, str):  # _x000D_ is a line break
        return re.sub("_x(00[0-9A-F]{2})_", lambda code: chr(int(code[1], 16)), cell.value)
    if type(cell.value) not in (int, float) or cell.value < 0:
        return cell.value
    pattern = re.sub(r'\[.*?\]|;.*|[\\"]', "", cell.number_format or "")
    if unit := re.fullmatch(rf"[0#.,]+ ?(({ANY_UNIT})((/| per | ?{PER_LOAD}).*)?)\.?", pattern):
        return f"{spelt_out(cell.value)} {unit[1]}"
    if pattern == "00.00":
        return f"{cell.value:05.2f}"
    if cell.value % 1 or not re.fullmatch("0([-:]?0)+", pattern):
        return cell.value
    digits = list(f"{int(cell.value):0{pattern.count('0')}d}")
    shown = [digits.pop() if mark == "0" else mark for mark in reversed(pattern)]
    return "".join(digits + shown[::-1])


@contextmanager
def _reading_workbook() -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles, which we do not read
            yield
    except InputError:
        raise
    except Exception:  # openpyxl lets the errors of zip and XML parsers through
        raise InputError("this is not a readable xlsx workbook; is it cut off?") from None


def from_frame(frame: Any) -> Sheet:
    """An index or columns that merely count from 0 are pandas' doing, and are left out."""
    indexed, headed = (
        axis.name is not None or repr(axis) != f"RangeIndex(start=0, stop={len(axis)}, step=1)"
        for axis in frame.axes
    )
    indexed = indexed and list(frame.columns[:1]) != ["Unnamed: 0"]
    headings = [None if str(name).startswith("Unnamed: ") else name for name in frame.columns]
    header = Row("the columns", [None, *headings] if indexed else headings)
    body = (
        Row(f"row {label!r}", [label, *cells] if indexed else cells)
        for label, *cells in frame.itertuples(name=None)
    )
    return Sheet(chain([header], body) if headed else body)


def from_array(rows: Any, title: str = "") -> Sheet:
    """A matrix, in which None is no road and not an empty cell."""
    if not isinstance(rows, dict):
        with suppress(TypeError):
            spelt_out = (["null" if cell is None else cell for cell in row] for row in rows)
            return Sheet((Row(f"row {n}", cells) for n, cells in enumerate(spelt_out)), title)
    raise InputError("expected a path, a DataFrame or an array with a row for each site")

"""A plan as an xlsx workbook, which prints a page for each vehicle."""

import datetime
import io
import textwrap
from typing import Any

import openpyxl
import pandas as pd
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.page import PageMargins
from openpyxl.worksheet.pagebreak import Break

from gapso.files.cells import printed_length, read_date
from gapso.problem.plan import FIGURES, MOMENTS

# Widths are in characters.
PAGE = 160  # what fits across A4 or Letter, with the type shrunk to no less than about 7 points
WIDEST, NARROWEST = 40, 15  # longer text wraps
PADDING = 1.25
LINE, TALLEST = 15, 409  # points; the latter is Excel's limit for a row
COORDINATES = ("latitude", "longitude", "x", "y")
TYPE = Font(name="Calibri", size=11)  # the workbook's default, in which widths are counted
BOLD = Font(name="Calibri", size=10, bold=True)
RULE = Side(style="thin", color="999999")


def to_xlsx(plan: pd.DataFrame, units: dict[str, str]) -> bytes:
    """The workbook for a table from `Solution.table`, with these units in its headings."""
    book = openpyxl.Workbook()
    sheet = book.active
    sheet.title = "Plan"
    headings = [f"{name} ({units[name]})" if units.get(name) else name for name in plan]
    texts = [headings, *plan.astype(object).map(str).mask(plan.isna(), "").to_numpy().tolist()]
    widths = _widths(plan, texts)
    for column, (name, values) in enumerate(plan.items(), 1):
        _put(sheet.cell(1, column), headings[column - 1])
        for row, value in values.dropna().items():
            is_moment = name in MOMENTS and isinstance(value, str)
            (_put_moment if is_moment else _put)(sheet.cell(row + 2, column), value)
        _style_column(sheet, column, name, widths[column - 1])
    for row, cells in enumerate(texts, 1):  # LibreOffice does not fit rows to wrapped text
        lines = max(_lines(text, width) for text, width in zip(cells, widths, strict=True) if width)
        sheet.row_dimensions[row].height = min(TALLEST, LINE * lines + 6)
    for row in plan.index[plan["stop"].isin([0])][1:]:
        sheet.row_breaks.append(Break(id=row + 1))
    _set_up_pages(sheet, _total(widths))
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def _widths(plan: pd.DataFrame, texts: list[list[str]]) -> list[int]:
    """To fit the page, text wraps more tightly, and then the coordinates get no room."""
    wanted, least = {}, {}
    for name, (heading, *cells) in zip(plan, zip(*texts, strict=True), strict=True):
        lines = [line for cell in cells for line in cell.splitlines()]
        wanted[name] = max(map(printed_length, [*heading.split(), *lines]), default=1)
        wraps = name not in MOMENTS and all(isinstance(v, str) for v in plan[name].dropna())
        least[name] = 0 if wraps else min(wanted[name], 20)  # a number or a date would be ###
    for hidden in ((), COORDINATES):
        for limit in range(WIDEST, NARROWEST - 1, -1):
            widths = [0 if n in hidden else max(least[n], min(wanted[n], limit)) for n in plan]
            if _total(widths) <= PAGE:
                return widths
    return widths


def _total(widths: list[int]) -> float:
    return sum(width + PADDING for width in widths if width)


def _lines(text: str, width: int) -> int:
    stretched = "".join(character * printed_length(character) for character in text)
    return sum(len(textwrap.wrap(line, width)) or 1 for line in stretched.split("\n"))


def _style_column(sheet: Any, column: int, name: str, width: int) -> None:
    letter = get_column_letter(column)
    sheet.column_dimensions[letter].width = (width or NARROWEST) + PADDING
    sheet.column_dimensions[letter].hidden = not width
    side = "center" if name in ("vehicle", "stop", *FIGURES) else "left"
    alignment = Alignment(horizontal=side, vertical="center", wrap_text=True)
    border = Border(left=RULE, right=RULE, top=RULE, bottom=RULE)
    for (cell,) in sheet.iter_rows(min_col=column, max_col=column):
        cell.alignment, cell.border = alignment, border
        cell.font = BOLD if cell.row == 1 or name == "arrival" else TYPE
    sheet.cell(1, column).fill = PatternFill("solid", fgColor="E7E7E7")


def _set_up_pages(sheet: Any, width: float) -> None:
    """A plan that is far too wide goes on to a second page, which repeats the stops' numbers."""
    sheet.freeze_panes, sheet.print_title_rows = "A2", "1:1"
    sheet.page_margins = PageMargins(left=0.3, right=0.3, top=0.5, bottom=0.5)
    sheet.page_setup.orientation, sheet.page_setup.paperSize = "landscape", sheet.PAPERSIZE_A4
    if width <= 1.1 * PAGE:
        sheet.sheet_properties.pageSetUpPr.fitToPage = True
        sheet.page_setup.fitToHeight = 0
    else:
        sheet.page_setup.scale, sheet.page_setup.pageOrder = 80, "overThenDown"
        sheet.print_title_cols = "A:B"


def _put(cell: Any, value: Any) -> None:
    """Text stays text, though it look like a formula ("=Laden"), an error or a number."""
    is_time = isinstance(value, datetime.date | datetime.time | datetime.timedelta)
    if pd.api.types.is_number(value) or (is_time and not getattr(value, "tzinfo", None)):
        cell.value = value
        return
    cell.value = ILLEGAL_CHARACTERS_RE.sub(" ", str(value))
    cell.data_type, cell.number_format = "s", "@"


def _put_moment(cell: Any, text: str) -> None:
    """As a time that the spreadsheet can sort and subtract."""
    if moment := read_date(text):
        cell.value, cell.number_format = moment, "yyyy-mm-dd hh:mm"
    else:
        hours, minutes = map(int, text.split(":"))
        cell.value = (60 * hours + minutes) / 1440  # a spreadsheet counts in days
        cell.number_format = "hh:mm" if hours < 24 else "[hh]:mm"

"""The layout of a sheet: its tables, their headings, and which columns go with which names."""

import math
import re
from collections.abc import Iterator
from itertools import pairwise, zip_longest
from typing import NamedTuple

from gapso.auditing.cells import EMPTY, UNKNOWN, Cell, Grid, name_in, numerals
from gapso.problem.catalogue import CLASSES


class Strip(NamedTuple):
    """A column of cells, whatever they hold."""

    place: int
    headings: tuple[str, ...]
    cells: tuple[Cell, ...]


class Block(NamedTuple):
    """A column of names, and the columns that belong to it."""

    caption: tuple[str, ...]
    names: Strip
    strips: list[Strip]


def read_blocks(grid: Grid) -> Iterator[Block]:
    above: tuple[Grid, list[str]] = [], []
    for lines, section in _sections(grid):
        for number, part in enumerate(_side_by_side(section)):
            rows = _upright(part)
            first = next((n for n, row in enumerate(rows) if _is_body(row)), len(rows))
            header, caption = rows[:first], lines[-3:]
            if number == 0 and rows is part:
                # Without headings, or with one title across them all, the table above goes on.
                titles = {cell for row in header for cell in row if cell}
                if not titles or (len(titles) == 1 and above[0]):
                    header, caption = above[0], [*above[1], *lines, *titles]
                above = header, caption
            yield from _blocks(tuple(caption), _strips(header, rows[first:]))


def _width(row: list[Cell]) -> int:
    return max(place for place, cell in enumerate(row, 1) if cell or place == 1)


def _sections(grid: Grid) -> Iterator[tuple[list[str], Grid]]:
    """Rows, and the caption above them. A caption or a new header ends a section."""
    margin = min((row.index(next(filter(None, row))) for row in grid if row[1:]), default=0)
    lines: list[str] = []
    rows: Grid = []
    has_names = False
    for row in (row[margin:] or row for row in grid):
        is_caption = _width(row) == 1
        follows_results = has_names and any(map(numerals, rows[-1]))
        if rows and (is_caption or (follows_results and _is_header(row, rows[0]))):
            yield lines, rows
            lines, rows, has_names = [], [], False
        if is_caption:
            lines.append(row[0])
        else:
            rows.append(row)
            has_names = has_names or any(map(name_in, row))
    yield lines, rows


def _is_header(row: list[Cell], top: list[Cell]) -> bool:
    if row[0] and row[0] == top[0] and not _is_body(top):
        return True
    worded = [cell for cell in row[1:] if re.search(r"[^\W\d]", cell) and cell.lower() != "n/a"]
    is_words = 3 * len(worded) >= len(row) - 1 and not any(map(numerals, row))
    return is_words and not name_in(row[0])


def _is_body(row: list[Cell]) -> bool:
    """A heading may be a whole number, such as a size, but has no decimals."""
    return any(name_in(cell) or re.fullmatch(r"\d{3,}[.,]\d+", cell) for cell in row)


def _transposed(rows: Grid) -> Grid:
    return [list(column) for column in zip_longest(*rows, fillvalue=EMPTY)]


def _side_by_side(rows: Grid) -> list[Grid]:
    """An empty column parts two tables if their names stand in different rows. Else it is space."""
    columns = _transposed(rows)
    gaps = [place for place, column in enumerate(columns) if not any(column)]
    edges, on_the_left = [0], set[int]()
    for start, end in pairwise([0, *gaps, len(columns)]):
        named = {n for n, row in enumerate(rows) if any(map(name_in, row[start:end]))}
        if named and on_the_left and min(named) != min(on_the_left):
            edges.append(start)
        on_the_left = named or on_the_left
    parts = pairwise([*edges, len(columns)])
    return [[row[start:end] for row in rows if any(row[start:end])] for start, end in parts]


def _upright(rows: Grid) -> Grid:
    """Transposed, if the instances head the columns."""
    headers = [row for row in rows if not any(map(numerals, row))]
    across = sum(bool(name_in(cell)) for row in headers for cell in row[1:])
    down = sum(any(map(name_in, row)) for row in rows if any(map(numerals, row)))
    return _transposed(rows) if across > down else rows


def _strips(header: Grid, body: Grid) -> list[Strip]:
    """A heading that spans several columns stands in the first, and is empty in the others."""
    width = max(map(len, header), default=math.inf)
    body = [row if _width(row) <= width else [UNKNOWN] * int(width) for row in body]
    strips, left = [], list[Cell]()
    for place, column in enumerate(_transposed(header + body)):
        levels, cells = column[: len(header)], column[len(header) :]
        own = next((level for level, text in enumerate(levels) if text), 0)
        left = left[:own] + levels[own:] if left else levels
        strips.append(Strip(place, tuple(dict.fromkeys(filter(None, left))), tuple(cells)))
    return strips


def _blocks(caption: tuple[str, ...], strips: list[Strip]) -> Iterator[Block]:
    starts = [strip.place for strip in strips if _holds_names(strip, strips)]
    for start, (left, right) in zip(starts, pairwise([0, *starts[1:], len(strips)]), strict=False):
        others = [strip for strip in strips[left:right] if strip.place != start]
        yield Block((*caption, *strips[start].headings), strips[start], others)


def _holds_names(strip: Strip, strips: list[Strip]) -> bool:
    named = {row: name.instance for row, cell in enumerate(strip.cells) if (name := name_in(cell))}
    if not set(named.values()) <= set(CLASSES):
        return True
    return bool(named) and not any(_gives_classes(named, strip, other) for other in strips)


def _gives_classes(classes: dict[int, str], strip: Strip, names: Strip) -> bool:
    """Beside an instance, even one whose name is not understood, its class is only a label."""
    if strip.place > names.place and 2 * len(classes) <= sum(map(bool, names.cells)):
        return False  # a short summary beside the table
    agreeing = {
        row
        for row, group in classes.items()
        if re.search(rf"(?i)(?<![a-z]){group}[_-]?\d", names.cells[row])
    }
    return bool(agreeing) and not any(name_in(names.cells[row]) for row in set(classes) - agreeing)

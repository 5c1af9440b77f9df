"""Distances and times between the sites: a square from row to column, or a list of roads."""

import re
from array import array
from itertools import dropwhile, islice, takewhile
from typing import NamedTuple

import numpy as np

from gapso.files import spellings
from gapso.files.cells import (
    Formula,
    Measure,
    decimal_mark,
    identifier,
    is_number,
    read_number,
    text_of,
)
from gapso.files.sheets import Row, Sheet
from gapso.files.sites import Matrix, Sites
from gapso.files.spellings import MATRIX_DIMENSIONS, NO_ROAD, folded, matrix_kind, meaning, unit_of
from gapso.files.times import read_clock, unit_of_clocks
from gapso.files.units import HOUR, Unit
from gapso.problem.errors import InputError, at, note
from gapso.problem.instance import MAX_CUSTOMERS

BLANKS = ("", "-", "--", "–", "—", "/", "\\", "x", "m", "na", "n/a", "nan")
ONE_SQUARE = "a sheet must hold one square of plain numbers"
TOO_LARGE = f"the matrix exceeds the limit of {MAX_CUSTOMERS:,} customers"


class Grid(NamedTuple):
    """Its first row and its first column may be labels or entries. Both begin with the corner."""

    top: list[object]
    side: list[object]
    values: np.ndarray  # NaN in that row and that column


class Square(NamedTuple):
    values: np.ndarray
    down: list | None  # the labels, if there are any
    across: list | None


def announced(sheet: Sheet) -> str | None:
    """Whether a sheet's title, caption or columns say that it holds "distances" or "times"."""
    cells = [cell for row in sheet.head[:5] for cell in row.cells[:5]]
    if not matrix_kind(sheet.title) and any(meaning(cell) in spellings.FLEET for cell in cells):
        return None  # parameters, whose units are not those of a matrix
    links = _link_columns(sheet)
    kinds = [
        *map(matrix_kind, _captions(sheet)),
        *(kind for kind in MATRIX_DIMENSIONS if kind in links),
    ]
    return next(filter(None, kinds), None)


def read_matrices(sheet: Sheet, kind: str, sites: Sites) -> dict[str, Matrix]:
    """The sheet's matrix of this kind in the order of the sites. A list of roads may give both."""
    cells = [cell for row in sheet.head for cell in row.cells[:100]]
    mark, captions = decimal_mark(cells, sheet.decimal_mark), _captions(sheet)
    if columns := _link_columns(sheet):
        squares, headings = _read_links(sheet, columns, kind, mark)
    else:
        for caption in captions:
            _require_agreement(caption, kind)
        squares = {kind: split_labels(_read_grid(sheet, len(sites.ids), mark), sites, mark)}
        headings = {kind: captions[-1]}
    matrices = {}
    for name, square in squares.items():
        texts = [headings[name], *reversed(captions[:-1])]
        units: list[Unit] = [unit_of(text, MATRIX_DIMENSIONS[name]) for text in texts]
        units += [unit_of(c.unit, MATRIX_DIMENSIONS[name]) for c in cells if isinstance(c, Measure)]
        units += [m[0] for text in texts if (m := re.search(spellings.OTHER_UNIT, folded(text)))]
        if name == "times":
            cure = "write hh:mm or mm:ss in the matrix's corner"
            units.insert(0, unit_of_clocks(" ".join(texts), cells, 3 * HOUR, cure))
        unit = next((unit for unit in units if unit), None)
        values = _arranged(square, sites, sheet.in_memory)
        matrices[name] = Matrix(values, f"the sheet {sheet.title!r}", unit, sheet.in_memory)
    return matrices


def _require_agreement(caption: str, kind: str) -> None:
    kinds = spellings.matrix_kinds(caption) if len(caption) > 1 else []  # m.csv says nothing
    if kinds and kind not in kinds:
        raise InputError(f"the matrix is headed {caption!r}, but is given as {kind}; change one")
    if re.match(r"to\W+from", folded(caption)):
        raise InputError(f"'{caption}': a matrix must read from row to column, as 'from\\to'")


def _is_caption(row: Row) -> bool:
    return row.is_comment() or (len(row.filled()) == 1 and not is_number(row.filled()[0]))


def _captions(sheet: Sheet) -> list[str]:
    """The title, lines of text above the numbers, and the corner between the labels."""
    above = list(takewhile(_is_caption, sheet.head))
    captions = [sheet.title, *(" ".join(map(text_of, row.filled())) for row in above)]
    if square := sheet.head[len(above) :]:
        corner = text_of(square[0].cells[min(row.indent() for row in square)])
        captions.append("" if corner == "M" else corner)  # a big M on the diagonal is no unit
    return captions


def is_entry(cell: object) -> bool:
    """Formulas and "6.1 km" count: a matrix of them is to be refused, not passed over."""
    number = re.sub(f"({spellings.ANY_UNIT})$", "", folded(cell))
    return isinstance(cell, Formula) or is_number(number) or bool(re.fullmatch(NO_ROAD, number))


def _entry(cell: object, mark: str | None) -> float:
    """NaN stands for an empty cell, and infinity for no road."""
    if mark == "." or not isinstance(cell, str) or "." not in cell:
        try:  # nearly every cell of a large matrix
            return float(cell)  # type: ignore[arg-type]
        except (TypeError, ValueError):
            pass
    if folded(cell) in BLANKS:
        return np.nan
    if re.fullmatch(NO_ROAD, folded(cell)):
        return np.inf
    minutes = read_clock(cell)
    if minutes is None and not (is_number(cell) or isinstance(cell, Formula)):
        raise InputError(f"an entry is {text_of(cell)[:40]!r}; {ONE_SQUARE}")
    return read_number(cell, "an entry", mark) if minutes is None else minutes


def _read_grid(sheet: Sheet, sites: int, mark: str | None) -> Grid:
    head = list(dropwhile(_is_caption, sheet.head))
    if len(head) < 2:
        raise InputError("no matrix found: expected a row and a column for each site")
    indent = min(row.indent() for row in head)
    top = _trimmed(head[0].cells[indent:])
    side: list[object] = []
    rows: list[np.ndarray] = []
    for row in islice(sheet.rows, len(sheet.head) - len(head) + 1, None):
        cells = _trimmed(row.cells[indent:]) or [None]
        if max(len(top), len(cells), len(rows) + 2) > MAX_CUSTOMERS + 2:
            raise InputError(TOO_LARGE)
        with at(row.origin):
            rows.append(np.array([_entry(cell, mark) for cell in cells[1:]]))
        side.append(cells[0])
    height, width = 1 + len(rows), max(len(top), 1 + max(map(len, rows)))
    if height == width == len(top) + 1 and sites < height and len(rows[0]) == len(top):
        top.insert(0, None)  # where spaces part the cells, an empty corner leaves no trace
    if abs(height - width) > 1:
        raise InputError(f"the matrix has {height} rows and {width} columns; {ONE_SQUARE}")
    values = np.full((height, width), np.nan)
    for place, entries in enumerate(rows, 1):
        values[place, 1 : 1 + len(entries)] = entries
    return Grid(top, [top[0], *side], values)


def split_labels(grid: Grid, sites: Sites, mark: str | None) -> Square:
    """A spare row or a spare column holds labels. A square has both, or neither."""
    top, side, values = grid
    height, width = values.shape
    if height > width:
        values[1:, 0] = [_entry(cell, mark) for cell in side[1:]]
        return Square(values[1:], top, top)
    if width > height:
        values[0, 1 : len(top)] = [_entry(cell, mark) for cell in top[1:]]
        return Square(values[:, 1:], side, side)
    if height != len(sites.ids) or _has_labels(grid):
        return Square(values[1:, 1:], side[1:], top[1:])
    values[0, : len(top)] = [_entry(cell, mark) for cell in top]
    values[:, 0] = [_entry(cell, mark) for cell in side]
    return Square(values, None, None)


def _has_labels(grid: Grid) -> bool:
    """Words, or the same numbers along both edges, from a corner that is unlike the diagonal."""
    if not all(is_entry(cell) or folded(cell) in BLANKS for cell in grid.top + grid.side):
        return True
    is_mirrored = [*map(identifier, grid.top)] == [*map(identifier, grid.side)]
    return is_mirrored and not text_of(grid.top[0]) and not np.isnan(grid.values[1, 1])


def _trimmed(cells: list[object]) -> list[object]:
    while cells and not text_of(cells[-1]):
        cells.pop()
    return cells


def _link_columns(sheet: Sheet) -> dict[str, int]:
    """For a list of roads, where its ends and its values stand; otherwise nothing."""
    for row in islice(dropwhile(_is_caption, sheet.head), 1):
        names = [
            spellings.spelt(cell, spellings.LINK_ENDS) or matrix_kind(cell)
            for cell in row.cells[:20]
        ]
        of_sites = "demand" in map(meaning, row.cells[:20])  # then "from" and "to" are a window
        if {"from", "to"} <= set(names) and len(row.filled()) > 2 and not of_sites:
            return {name: names.index(name) for name in names if name}
    return {}


def _read_links(
    sheet: Sheet, columns: dict[str, int], kind: str, mark: str | None
) -> tuple[dict[str, Square], dict[str, str]]:
    """For each kind of value in a list of roads, its square and its heading."""
    header, *_ = dropwhile(_is_caption, sheet.head)
    spare = [c for c in range(len(header.cells)) if header.cell(c) and c not in columns.values()]
    kinds = {name: columns[name] for name in MATRIX_DIMENSIONS if name in columns}
    if not kinds and len(spare) == 1:
        kinds = {kind: spare.pop()}
    if spare:
        note(f"ignoring the columns {', '.join(repr(header.cell(c)) for c in spare)} of the roads")
    labels: dict[str, int] = {}
    ends, entries = array("q"), array("d")
    for row in islice(sheet.rows, sheet.head.index(header) + 1, None):
        for name in spellings.LINK_ENDS:
            ends.append(labels.setdefault(identifier(row.cell(columns[name])), len(labels)))
        if "" in labels:
            raise InputError(f"{row.origin}: a road needs both its ends")
        if len(labels) > MAX_CUSTOMERS + 1:
            raise InputError(TOO_LARGE)
        with at(row.origin):
            entries.extend(_entry(row.cell(column), mark) for column in kinds.values())
    if not labels:
        raise InputError("the list of roads is empty")
    start, end = np.reshape(ends, (-1, 2)).T.astype(int)
    squares, names = {}, list(labels)
    for place, name in enumerate(kinds):
        values, given = np.full((len(names),) * 2, np.nan), np.array(entries)[place :: len(kinds)]
        values[start, end] = given
        if not np.array_equal(values[start, end], given, equal_nan=True):
            raise InputError(f"a road is listed twice, with different {name}")
        has_directions = re.search(spellings.ONE_WAY, folded(header.text()))
        if not has_directions and np.isnan(values[end, start][start != end]).all():
            values[end, start] = given  # none is listed both ways, so each serves both
        for first, second in np.argwhere(np.isnan(values.T) & ~np.isnan(values))[:1]:
            raise InputError(
                f"only some roads go both ways, so list the way back from {names[second]!r} to "
                f"{names[first]!r} too, with inf if there is none"
            )
        squares[name] = Square(values, names, names)
    return squares, {name: text_of(header.cell(column)) for name, column in kinds.items()}


def _arranged(square: Square, sites: Sites, in_memory: bool) -> np.ndarray:
    """The entries between the sites, in their order, with a missing half mirrored."""
    values, down, across = square
    if down and across:
        rows, columns = _places(down, sites), _places(across, sites)
        if len(down) > len(rows):
            note(f"the matrix has {len(down)} sites; only the table's {len(rows)} are used")
    else:
        rows = columns = sites.places if in_memory else _by_rows(sites)
    upper = np.triu(np.ones(values.shape, bool), 1)
    if down == across and len(values) > 2:
        for half in (upper, upper.T):
            if not np.nan_to_num(values[half]).any():
                values[half] = values.T[half]
    values = values[np.ix_(rows, columns)]
    loops = np.nan_to_num(values.diagonal(), posinf=0)
    if np.ptp(loops):  # one huge number is a way to forbid loops; anything else is a shift
        site = sites.labels[loops.argmax()]
        raise InputError(
            f"from {site!r} to itself is {loops.max():g}, not 0; "
            "the diagonal must be 0, so are the rows in order?"
        )
    np.fill_diagonal(values, 0)
    for start, end in np.argwhere(~(values >= 0))[:1]:
        fault = "negative" if values[start, end] < 0 else "missing; for no road, write inf"
        raise InputError(
            f"the entry from {sites.labels[start]!r} to {sites.labels[end]!r} is {fault}"
        )
    return values


def _by_rows(sites: Sites) -> list[int]:
    """For a matrix that does not name the sites, unless their ids count them in another order."""
    ids = [key for _, key in sorted(zip(sites.places, sites.ids, strict=True))]
    numbers = [int(key) for key in ids if key.isdecimal()]
    if numbers != sorted(numbers) and max(numbers) - min(numbers) + 1 == len(numbers) == len(ids):
        raise InputError(
            "the matrix may follow the table's rows or their ids; label it, or sort the table by id"
        )
    return sites.places


def _places(cells: list[object], sites: Sites) -> list[int]:
    """Where each site stands among a matrix's labels: by name, by id, or else by their count."""
    labels = [identifier(cell) for cell in cells]
    missing = []
    for key in (str, _loose):
        keys = [key(label) for label in labels]
        places = {name: place for place, name in enumerate(keys)}
        depots = [
            place for place, name in enumerate(keys) if re.search(spellings.DEPOT, name.lower())
        ]
        for names in (sites.ids, sites.labels):
            found = [places.get(key(name), -1) for name in names]
            if found[0] < 0 and len(depots) == 1:
                found[0] = depots[0]
            if min(found) >= 0 and len(set(found)) == len(found) and len(places) == len(keys):
                return found
            missing.append([name for name, place in zip(names, found, strict=True) if place < 0])
    if len(set(labels)) < len(labels) and not all(map(is_number, labels)):
        raise InputError(f"the matrix has the label {max(labels, key=labels.count)!r} twice")
    if any(keys == [str(first + n) for n in range(len(sites.ids))] for first in (0, 1)):
        return _by_rows(sites)
    absent = min(missing, key=len) or sites.labels
    raise InputError(
        f"the matrix has no label for {absent[0]!r}; label it with the sites' names or ids, "
        f"or make it {len(sites.ids)} by {len(sites.ids)} without labels, beginning with 0"
    )


def _loose(label: str) -> str:
    return re.sub(r"^0+(?=\d)", "", re.sub(spellings.SITE_PREFIX, "", folded(label)))

"""Distances and times between the sites: a square from row to column, or a list of roads."""

import re
from array import array
from itertools import dropwhile, islice, takewhile
from typing import NamedTuple

import numpy as np

from gapso.files import spellings
from gapso.files.cells import decimal_mark, identifier, is_number, read_number, spelt_out, text_of
from gapso.files.sheets import Row, Sheet
from gapso.files.sites import Matrix, Sites
from gapso.files.spellings import MATRIX_DIMENSIONS, NO_ROAD, folded, matrix_kinds, meaning, unit_of
from gapso.files.times import read_clock, unit_of_clocks
from gapso.files.units import HOUR, Unit, holds_units, shared_unit
from gapso.problem.errors import InputError, at, note
from gapso.problem.instance import MAX_CUSTOMERS

BLANKS = ("", "-", "--", "–", "—", "/", "\\", "x", "na", "n/a", "nan")
NEARBY = 0.1  # as a share of a typical leg, or of the map
PADDING = r"^0+(?=\d)"  # 007 is 7
LAYOUTS = (
    "a matrix has words only in its first row and column, and a list of roads has the headings "
    "from, to and km"
)
TOO_LARGE = f"the matrix exceeds the limit of {MAX_CUSTOMERS:,} customers"


class Square(NamedTuple):
    values: np.ndarray
    down: list | None  # the labels, if there are any
    across: list | None
    heading: str = ""  # of its column in a list of roads


def announced(sheet: Sheet) -> list[str]:
    """Whether a sheet's name, or its columns as a list of roads, say "distances" or "times"."""
    if not any(re.search(r"\d", row.text()) for row in sheet.head):
        return []
    return matrix_kinds(sheet.title) + [k for k in MATRIX_DIMENSIONS if k in _link_columns(sheet)]


def read_matrices(sheet: Sheet, kind: str, sites: Sites) -> dict[str, Matrix]:
    """The sheet's matrix of this kind in the order of the sites. A list of roads may give both."""
    cells = [cell for row in sheet.head for cell in row.cells[:100]]
    mark, captions = decimal_mark(cells, sheet.decimal_mark), _captions(sheet)
    if columns := _link_columns(sheet):
        squares = _read_links(sheet, columns, mark)
    else:
        entries = [cell for row in sheet.head[1:] for cell in row.cells[1:100]]
        if suffix := shared_unit(entries, " ".join(captions)):
            sheet.rows = (_without(suffix, row) for row in sheet.rows)
            sheet.head = [_without(suffix, row) for row in sheet.head]
            cells = [cell for row in sheet.head for cell in row.cells[:100]]
            mark, captions = decimal_mark(cells, sheet.decimal_mark), [*captions, f"({suffix})"]
        for caption in captions:
            _require_agreement(caption, kind)
        squares = {kind: _read_square(sheet, len(sites.ids), mark)}
    matrices = {}
    for name, square in squares.items():
        texts = [square.heading, *reversed(captions)]  # the nearest to the numbers first
        units: list[Unit] = [unit_of(text, MATRIX_DIMENSIONS[name]) for text in texts]
        units += [m[0] for text in texts if (m := re.search(spellings.OTHER_UNIT, folded(text)))]
        if name == "times":
            cure = "write hh:mm or mm:ss in the matrix's corner"
            units.insert(0, unit_of_clocks(" ".join(texts), cells, 3 * HOUR, cure))
        unit = next((unit for unit in units if unit), None)
        values = _arranged(square, sites, sheet.in_memory)
        if not sheet.in_memory:
            _require_real_zeros(values, sites)
        matrices[name] = Matrix(values, f"the sheet {sheet.title!r}", unit, sheet.in_memory)
    return matrices


def _without(unit: str, row: Row) -> Row:
    cells = [re.sub(rf"(?<=\d) ?{unit}$", "", spelt_out(cell)) for cell in row.cells]
    return row._replace(cells=list(cells))


def _require_real_zeros(values: np.ndarray, sites: Sites) -> None:
    """Two sites with nothing between them lie together, and equally far from the others."""
    for start, row in enumerate(values):
        ends, roads = np.flatnonzero(row == 0), row[(row > 0) & (row < np.inf)]
        if len(ends) < 2 or not len(roads):
            continue
        end, typical = ends[ends != start][0], np.median(roads)
        both = np.isfinite(row + values[end])
        apart = np.median(abs(row[both] - values[end, both])) / typical
        if (places := sites.coordinates) is not None and np.ptp(places, axis=0).any():
            apart = max(
                apart, abs(places[start] - places[end]).max() / np.ptp(places, axis=0).max()
            )
        if apart > max(NEARBY, 0 if (roads % 1).any() else 1 / typical):  # which may be rounded
            raise InputError(
                f"the entry from {sites.labels[start]!r} to {sites.labels[end]!r} is 0, though "
                "they lie apart; write inf for no road, or 0.001 for a real one"
            )


def _require_agreement(caption: str, kind: str) -> None:
    kinds = matrix_kinds(caption) if len(caption) > 1 else []  # m.csv says nothing
    if kinds and kind not in kinds:
        raise InputError(f"the matrix is headed {caption!r}, but is given as {kind}; change one")
    if re.search(spellings.FROM_COLUMN_TO_ROW, folded(caption)):
        raise InputError(f"'{caption}': a matrix must read from row to column, as 'from\\to'")


def _is_caption(row: Row) -> bool:
    return row.is_comment() or (len(row.filled()) == 1 and not is_number(row.filled()[0]))


def _captions(sheet: Sheet) -> list[str]:
    """The title, lines of text above the numbers, and the corner between the labels."""
    above = list(takewhile(_is_caption, sheet.head))
    captions = [sheet.title, *(row.text() for row in above)]
    if square := sheet.head[len(above) :]:
        captions.append(text_of(square[0].cells[min(row.indent() for row in square)]))
    return captions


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
    return read_number(cell, "an entry", mark) if minutes is None else minutes


def _read_square(sheet: Sheet, sites: int, mark: str | None) -> Square:
    """The first row and the first column stay unread until we know whether they are labels."""
    head = list(dropwhile(_is_caption, sheet.head))
    if len(head) < 2:
        raise InputError("no matrix found: expected a row and a column for each site")
    indent = min(row.indent() for row in head)
    top = _trimmed(head[0].cells[indent:])
    side: list[object] = []
    rows: list[np.ndarray] = []
    for row in islice(sheet.rows, len(sheet.head) - len(head) + 1, None):
        if row.is_footer():
            continue
        cells = _trimmed(row.cells[indent:]) or [None]
        if max(len(top), len(cells), len(rows) + 2) > MAX_CUSTOMERS + 2:
            raise InputError(TOO_LARGE)
        try:
            rows.append(np.array([_entry(cell, mark) for cell in cells[1:]]))
        except InputError as error:
            raise InputError(f"{row.origin}: {error}; {LAYOUTS}") from None
        side.append(cells[0])
    height, width = 1 + len(rows), max(len(top), 1 + max(map(len, rows)))
    if height == width == len(top) + 1 and sites < height and len(rows[0]) == len(top):
        top.insert(0, None)  # where spaces part the cells, an empty corner leaves no trace
    if abs(height - width) > 1:
        raise InputError(f"{height} × {width} is no square, nor a list with from, to and km")
    values = np.full((height, width), np.nan)
    for place, entries in enumerate(rows, 1):
        values[place, 1 : 1 + len(entries)] = entries
    return _split_labels(top, [top[0], *side], values, sites, mark)


def _split_labels(
    top: list, side: list, values: np.ndarray, sites: int, mark: str | None
) -> Square:
    """A spare row or a spare column holds labels. A square has both, or neither."""
    height, width = values.shape
    if height > width:
        values[1:, 0] = [_entry(cell, mark) for cell in side[1:]]
        return Square(values[1:], top, top)
    if width > height:
        values[0, 1 : len(top)] = [_entry(cell, mark) for cell in top[1:]]
        return Square(values[:, 1:], side, side)
    corner_is_entry = is_number(top[0]) or re.fullmatch(NO_ROAD, folded(top[0]))
    if height != sites or not (corner_is_entry or np.isnan(values[1, 1])):
        return Square(values[1:, 1:], side[1:], top[1:])
    values[0, : len(top)] = [_entry(cell, mark) for cell in top]
    values[:, 0] = [_entry(cell, mark) for cell in side]
    return Square(values, None, None)


def _trimmed(cells: list[object]) -> list[object]:
    while cells and not text_of(cells[-1]):
        cells.pop()
    return cells


def _link_columns(sheet: Sheet) -> dict[str, int]:
    """For a list of roads, where its ends and its values stand; otherwise nothing."""
    cells = next(dropwhile(_is_caption, sheet.head), Row("", [])).cells[:20]
    names = [spellings.link_column(cell) for cell in cells]
    of_sites = "demand" in map(meaning, cells)  # then "from" and "to" are a window
    is_list = {"from", "to"} < set(names) - {None} and not of_sites
    return {name: names.index(name) for name in names if name and is_list}


def _read_links(sheet: Sheet, columns: dict[str, int], mark: str | None) -> dict[str, Square]:
    """A square for each kind of value in a list of roads."""
    rows = dropwhile(_is_caption, sheet.rows)
    header, kinds = next(rows), [kind for kind in MATRIX_DIMENSIONS if kind in columns]
    for place, heading in enumerate(header.cells):
        if holds_units(heading, [row.cell(place) for row in sheet.head[1:] if row != header]):
            raise InputError("a list of roads has its unit in the heading, as in 'distance (mi)'")
        if place not in columns.values() and re.search(spellings.OF_A_ROAD, folded(heading)):
            raise InputError(
                f"the roads' {heading!r} is not read; give each road's time, or inf for no road, "
                "and delete that column"
            )
    if spare := [c for place, c in enumerate(header.cells) if c and place not in columns.values()]:
        note(f"ignoring the columns {', '.join(map(repr, spare))} of the roads")
    labels: dict[str, int] = {}
    ends, entries = array("q"), array("d")
    for row in rows:
        for name in ("from", "to"):
            ends.append(labels.setdefault(identifier(row.cell(columns[name])), len(labels)))
        if len(labels) > MAX_CUSTOMERS + 1:
            raise InputError(TOO_LARGE)
        with at(row.origin):
            entries.extend(_entry(row.cell(columns[kind]), mark) for kind in kinds)
    start, end = np.reshape(ends, (-1, 2)).T.astype(int)
    squares, names = {}, list(labels)
    for kind, given in zip(kinds, np.reshape(entries, (-1, len(kinds))).T, strict=True):
        values = np.full((len(names), len(names)), np.nan)
        values[start, end] = given
        if not np.array_equal(values[start, end], given, equal_nan=True):
            raise InputError(f"a road is listed twice, with different {kind}")
        has_directions = re.search(spellings.ONE_WAY, folded(header.text()))
        if not has_directions and np.isnan(values[end, start][start != end]).all():
            values[end, start] = given  # none is listed both ways, so each serves both
        squares[kind] = Square(values, names, names, text_of(header.cells[columns[kind]]))
    return squares


def _arranged(square: Square, sites: Sites, in_memory: bool) -> np.ndarray:
    """The entries between the sites, in their order, with a missing half mirrored."""
    values, down, across, list_heading = square
    if down is not None and across is not None:
        rows, columns = _places(down, sites), _places(across, sites)
    else:
        rows = columns = sites.places if in_memory else _by_rows(sites)
    upper = np.triu(np.ones(values.shape, bool), 1)
    if down == across and len(values) > 2 and not list_heading:
        for half in (upper, upper.T):
            if not np.nan_to_num(values[half]).any():
                values[half] = values.T[half]
    values = values[np.ix_(rows, columns)]
    loops = np.nan_to_num(values.diagonal(), posinf=0)
    if np.ptp(loops):  # one huge number is a way to forbid loops; anything else is a shift
        site = sites.labels[loops.argmax()]
        raise InputError(f"the diagonal must be 0, but is not for {site!r}; are the rows in order?")
    np.fill_diagonal(values, 0)
    for start, end in np.argwhere(~(values >= 0))[:1]:
        fault = "negative" if values[start, end] < 0 else "missing; for no road, write inf"
        raise InputError(
            f"the entry from {sites.labels[start]!r} to {sites.labels[end]!r} is {fault}"
        )
    return values


def _by_rows(sites: Sites) -> list[int]:
    """For a matrix that does not name the sites, unless their ids count them in another order."""
    in_rows = sorted(zip(sites.places, sites.ids, strict=True))
    ids = [re.sub(spellings.SITE_PREFIX, "", folded(key)) for _, key in in_rows]
    numbers = [int(key) for key in ids if key.isdecimal()]
    if numbers != sorted(numbers) and max(numbers) - min(numbers) + 1 == len(numbers) == len(ids):
        raise InputError(
            "the matrix may follow the table's rows or their ids; label it, or sort the table by id"
        )
    return sites.places


def _places(cells: list[object], sites: Sites) -> list[int]:
    """Where each site stands among a matrix's labels: by id, by name, or else by their count."""
    labels = [re.sub(PADDING, "", identifier(cell).lower()) for cell in cells]
    places = {label: place for place, label in enumerate(labels)}
    missing = []
    for names in (sites.ids, sites.labels):
        keys = [re.sub(PADDING, "", name.lower()) for name in names]
        if keys[0] not in places:  # the depot need not go by its name
            keys[0] = next((label for label in labels if re.search(spellings.DEPOT, label)), "?")
        if len(places) == len(labels) and len(places.keys() & keys) == len(keys):
            return [places[key] for key in keys]
        missing.append([name for name in names if name.lower() not in places] or names)
    if any(labels == [str(first + n) for n in range(len(sites.ids))] for first in (0, 1)):
        return _by_rows(sites)
    raise InputError(
        f"the matrix has no label for {min(missing, key=len)[0]!r}; give it each site's "
        f"name or id once, or make it {len(sites.ids)} by {len(sites.ids)} without labels"
    )

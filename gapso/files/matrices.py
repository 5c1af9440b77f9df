"""Distances and times between the sites: a square from row to column, or a list of roads."""

import re
from array import array
from itertools import dropwhile, islice, takewhile

import numpy as np

from gapso.files.cells import (
    Formula,
    decimal_mark,
    identifier,
    is_number,
    read_clock,
    read_number,
    require_calculated,
    text_of,
)
from gapso.files.sheets import Row, Sheet
from gapso.files.sites import Matrix, Sites
from gapso.files.spellings import (
    ANY_UNIT,
    DEPOT,
    FLEET,
    LINK_ENDS,
    MATRIX_DIMENSIONS,
    NO_ROAD,
    SITE_PREFIX,
    SPEED,
    folded,
    matrix_kind,
    meaning,
    spelt,
    unit_of,
)
from gapso.problem.errors import InputError, at, note
from gapso.problem.instance import MAX_CUSTOMERS

BLANKS = ("", "-", "--", "–", "—", "/", "\\", "x", "m", "na", "n/a", "nan")
ONE_SQUARE = "a sheet must hold one square of plain numbers"
TOO_LARGE = f"the matrix exceeds the limit of {MAX_CUSTOMERS:,} customers"


def announced(sheet: Sheet) -> str | None:
    """Whether a sheet's title, caption or columns say that it holds "distances" or "times"."""
    cells = [cell for row in sheet.head[:5] for cell in row.cells[:5]]
    if not matrix_kind(sheet.title) and any(meaning(cell) in FLEET for cell in cells):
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
    mark = decimal_mark(cells, sheet.decimal_mark)
    if columns := _link_columns(sheet):
        return _read_links(sheet, columns, kind, sites, mark)
    captions = _captions(sheet)
    for caption in captions:
        says_otherwise = len(caption) > 1 and matrix_kind(caption) not in (None, kind)  # m.csv
        if says_otherwise or re.match(r"to\W+from", folded(caption)):
            note(f"the matrix headed '{caption}' is read as {kind}, from row to column")
        if kind == "distances" and re.search(SPEED, folded(caption)):
            note(f"the speed in {caption!r} is not read; state it above the sites")
    units = [unit_of(caption, MATRIX_DIMENSIONS[kind]) for caption in reversed(captions)]
    if kind == "times" and any(read_clock(cell) is not None for cell in cells):
        units = [1.0]
    return {kind: Matrix(_read_square(sheet, sites, mark), next(filter(None, units), None))}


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
    number = re.sub(f"({ANY_UNIT})$", "", folded(cell))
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


def _read_square(sheet: Sheet, sites: Sites, mark: str | None) -> np.ndarray:
    head = list(dropwhile(_is_caption, sheet.head))
    if len(head) < 2:
        raise InputError("no matrix found: expected a row and a column for each site")
    indent = min(row.indent() for row in head)
    top = _trimmed(head[0].cells[indent:])
    first_cells: list[object] = []
    rows: list[np.ndarray] = []
    for row in islice(sheet.rows, len(sheet.head) - len(head) + 1, None):
        cells = _trimmed(row.cells[indent:]) or [None]
        if max(len(top), len(cells), len(rows) + 2) > MAX_CUSTOMERS + 2:
            raise InputError(TOO_LARGE)
        with at(row.origin):
            rows.append(np.array([_entry(cell, mark) for cell in cells[1:]]))
        first_cells.append(cells[0])
    require_calculated(top + first_cells)
    height, width = 1 + len(rows), max(len(top), 1 + max(map(len, rows)))
    if height == width == len(top) + 1 and len(sites.ids) < height and len(rows[0]) == len(top):
        top.insert(0, None)  # where spaces part the cells, an empty corner leaves no trace
    if abs(height - width) > 1:
        raise InputError(f"the matrix has {height} rows and {width} columns; {ONE_SQUARE}")
    # A spare row or column holds labels. A square has both or neither.
    second_on_diagonal = [*head[1].cells, None, None][indent + 1]
    bare = height == len(sites.ids) and _are_entries(top + first_cells, second_on_diagonal)
    has_top = height > width or (height == width and not bare)
    has_side = width > height or (height == width and not bare)

    values = np.full((height, width), np.nan)
    for place, entries in enumerate(rows, 1):
        values[place, 1 : 1 + len(entries)] = entries
    if not has_top:
        values[0, has_side : len(top)] = [_entry(cell, mark) for cell in top[has_side:]]
    if not has_side:
        values[1:, 0] = [_entry(cell, mark) for cell in first_cells]
    across = top[has_side:] if has_top else None
    down = [top[0], *first_cells][has_top:] if has_side else None
    return _arranged(values[has_top:, has_side:], down or across, across or down, sites)


def _are_entries(edge: list[object], on_diagonal: object) -> bool:
    """Whether the first row and column are numbers that begin as the diagonal goes on."""
    numbers_only = all(is_entry(cell) or folded(cell) in BLANKS for cell in edge)
    loops = [folded(identifier(cell)) for cell in (edge[0], on_diagonal)]
    both_void = all(re.fullmatch(f"0|{NO_ROAD}", loop) for loop in loops)
    return numbers_only and (loops[0] == loops[1] or both_void)


def _trimmed(cells: list[object]) -> list[object]:
    while cells and not text_of(cells[-1]):
        cells.pop()
    return cells


def _link_columns(sheet: Sheet) -> dict[str, int]:
    """For a list of roads, where its ends and its values stand; otherwise nothing."""
    for row in islice(dropwhile(_is_caption, sheet.head), 1):
        names = [spelt(cell, LINK_ENDS) or matrix_kind(cell) for cell in row.cells[:20]]
        of_sites = "demand" in map(meaning, row.cells[:20])  # then "from" and "to" are a window
        if {"from", "to"} <= set(names) and len(row.filled()) > 2 and not of_sites:
            return {name: names.index(name) for name in names if name}
    return {}


def _read_links(
    sheet: Sheet, columns: dict[str, int], kind: str, sites: Sites, mark: str | None
) -> dict[str, Matrix]:
    header, *_ = dropwhile(_is_caption, sheet.head)
    spare = [
        c for c, cell in enumerate(header.cells) if text_of(cell) and c not in columns.values()
    ]
    kinds = {name: columns[name] for name in MATRIX_DIMENSIONS if name in columns}
    if not kinds and len(spare) == 1:
        kinds = {kind: spare.pop()}
    if spare:
        names = ", ".join(repr(header.cells[column]) for column in spare)
        note(f"ignoring the columns {names} of the roads")
    labels: dict[str, int] = {}
    ends, entries = array("q"), array("d")
    for row in islice(sheet.rows, sheet.head.index(header) + 1, None):
        cells = row.cells + [None] * len(header.cells)
        ends.extend(
            labels.setdefault(identifier(cells[columns[end]]), len(labels)) for end in LINK_ENDS
        )
        if len(labels) > MAX_CUSTOMERS + 1:
            raise InputError(TOO_LARGE)
        with at(row.origin):
            entries.extend(_entry(cells[column], mark) for column in kinds.values())
    start, end = np.reshape(ends, (-1, 2)).T.astype(int)
    matrices = {}
    for place, (name, column) in enumerate(kinds.items()):
        values, given = np.full((len(labels),) * 2, np.nan), np.array(entries)[place :: len(kinds)]
        values[end, start] = given  # a road serves both ways, unless the way back is listed too
        values[start, end] = given
        if not np.array_equal(values[start, end], given, equal_nan=True):
            raise InputError(f"a road is listed twice, with different {name}")
        texts = [header.cells[column], *_captions(sheet)[:-1]]
        unit = next(filter(None, (unit_of(text, MATRIX_DIMENSIONS[name]) for text in texts)), None)
        matrices[name] = Matrix(_arranged(values, list(labels), list(labels), sites), unit)
    return matrices


def _arranged(
    values: np.ndarray, down: list | None, across: list | None, sites: Sites
) -> np.ndarray:
    """The entries between the sites, in their order, with a missing half mirrored."""
    if down and across:
        rows, columns = _places(down, sites), _places(across, sites)
        if len(down) > len(rows):
            note(f"the matrix has {len(down)} sites; only the table's {len(rows)} are used")
    else:
        rows = columns = sites.places
        by_place = [key for _, key in sorted(zip(sites.places, sites.ids, strict=True))]
        if all(map(str.isdecimal, by_place)) and by_place != sorted(by_place, key=int):
            note("the matrix has no labels, so it follows the table's rows, not their ids")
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
            f"from {site!r} to itself is {loops.max():g}, not 0; are the rows in order?"
        )
    np.fill_diagonal(values, 0)
    for start, end in np.argwhere(~(values >= 0))[:1]:
        fault = "negative" if values[start, end] < 0 else "missing; for no road, write inf"
        raise InputError(
            f"the entry from {sites.labels[start]!r} to {sites.labels[end]!r} is {fault}"
        )
    return values


def _places(cells: list[object], sites: Sites) -> list[int]:
    """Where each site stands among a matrix's labels: by name, by id, or else by their count."""
    labels = [identifier(cell) for cell in cells]
    missing = []
    for key in (str, _loose):
        keys = [key(label) for label in labels]
        places = {name: place for place, name in enumerate(keys)}
        depots = [place for place, name in enumerate(keys) if re.search(DEPOT, name.lower())]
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
        note("the matrix's numbers are not the sites' ids, so it follows the table's rows")
        return sites.places
    absent = min(missing, key=len) or sites.labels
    raise InputError(
        f"the matrix has no label for {absent[0]!r}; label it with the sites' names or ids, "
        f"or make it {len(sites.ids)} by {len(sites.ids)} without labels, beginning with 0"
    )


def _loose(label: str) -> str:
    return re.sub(r"^0+(?=\d)", "", re.sub(SITE_PREFIX, "", folded(label)))

"""The layout of a table: which instance and which headings each number stands under."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from itertools import zip_longest
from typing import NamedTuple

from gapso.auditing.grids import Grid, decimal_mark, numerals, read_numeral
from gapso.problem.catalogue import class_of, groups

TOTAL = "ALL"
LARGEST_FLEET = 100
MISALIGNED = "the row does not line up with the others"
NOT_NAMED = "neither one of Solomon's instances nor a whole class"
NAME = re.compile(  # R101, r1-01.txt, R101.50, C101 (25), or a class
    r"(?:.*/|solomon[ _-]?|class )?(RC|R|C)[ -]?([12])(?:-?(0\d|1[0-2]))?"
    r"(?:[._ -]\(?(?:n ?= ?)?(\d{2,4})\)?)?(?:\.(?:txt|vrp|sol|csv|json))?",
    re.I,
)
SIZE_HEADING = re.compile(r"n|size|(no\.? |num\w*[ _](of )?|n_|# ?)?(cust|client)\w*\.?", re.I)
SIZE = re.compile(
    r"(\d+)(?: of (?:the )?100)?[ _-]?(?:cust|client|node|个?客户)"
    r"|\b(?:n ?= ?|solomon[ _-]|(?:of|problem|instance) size )(25|50|\d0?00)\b",
    re.I,
)
MEAN = re.compile(r"(?<![a-z])(avg|ave?|aver\w*|mean|median|平均\w*)(?![a-z])", re.I)
SUM = re.compile(r"\b(total|sum|all|ctd|cnv|cum\w*)\b", re.I)


class Entry(NamedTuple):
    """One number of a table."""

    instance: str  # or a class, or TOTAL
    value: float
    last_digit: float
    headings: tuple[str, ...]
    place: tuple[int, int, int]  # the table, the column, and which number of its cell
    caption: tuple[str, ...]
    customers: int
    repeated: bool  # its instance has several rows
    follows_another: bool  # as in "1650.8 (1200)", where the heading may mean only the first


def read_entries(grid: Grid, skipped: dict[str, list[str]]) -> Iterator[Entry]:
    """What cannot be read is added to `skipped`, under the reason."""
    header: Grid = []
    caption: list[str] = []
    mark = decimal_mark(grid)
    for number, (lines, rows) in enumerate(_sections(grid)):
        stray = [line.split()[0] for line in lines if re.match(r"(?i)r?[cr]\d+\W+\d+\W+\d", line)]
        skipped[MISALIGNED] += stray
        rows = _upright(rows)
        first = next((n for n, row in enumerate(rows) if _is_body(row)), len(rows))
        # A section without headings continues the table above it.
        header, caption = (rows[:first], lines[-3:]) if first else (header, caption + lines)
        width = max(map(len, header), default=math.inf)
        skipped[MISALIGNED] += [row[0] for row in rows[first:] if _width(row) > width]
        body = [row for row in rows[first:] if _width(row) <= width]
        columns = list(zip_longest(*header, *body, fillvalue=""))
        headings = _headings([column[: len(header)] for column in columns])
        cells = [column[len(header) :] for column in columns]
        if not (blocks := _blocks(cells)):
            skipped[NOT_NAMED] += [row[0] for row in body]
        for block in blocks:
            yield from _read_block(number, block, headings, cells, caption, mark, skipped)


def _name(cell: str) -> tuple[str, int] | None:
    """The instance or class, and its number of customers if the name states one."""
    match = NAME.fullmatch(cell)
    name = "".join(match.groups("")[:3]).upper() if match else ""
    known = name in groups() or class_of(name) != "other"
    return (name, int(match[4] or 0)) if match and known else None


def _width(row: list[str]) -> int:
    return max(place for place, cell in enumerate(row, 1) if cell or place == 1)


def _sections(grid: Grid) -> Iterator[tuple[list[str], Grid]]:
    """Rows, and the caption above them. A caption or a new header ends a section."""
    margin = min((row.index(next(filter(None, row))) for row in grid if row[1:]), default=0)
    lines: list[str] = []
    rows: Grid = []
    for row in (row[margin:] or row for row in grid):
        is_caption = _width(row) == 1
        if rows and (is_caption or (_is_header(row) and _has_results(rows))):
            yield lines, rows
            lines, rows = [], []
        if is_caption:
            lines.append(row[0])
        else:
            rows.append(row)
    yield lines, rows


def _is_header(row: list[str]) -> bool:
    worded = [cell for cell in row[1:] if re.search(r"[^\W\d]", cell) and cell.lower() != "n/a"]
    return 3 * len(worded) >= len(row) - 1 and not _name(row[0]) and not any(map(numerals, row))


def _is_body(row: list[str]) -> bool:
    """A heading may be a whole number, such as a size, but has no decimals."""
    return any(_name(cell) or re.fullmatch(r"\d{3,}[.,]\d\d?", cell) for cell in row)


def _has_results(rows: Grid) -> bool:
    return any(any(map(_name, row)) for row in rows) and any(map(numerals, rows[-1]))


def _upright(rows: Grid) -> Grid:
    """Transposed, if the instances head the columns."""
    across = sum(bool(_name(c)) for row in rows if not any(map(numerals, row)) for c in row[1:])
    down = sum(any(map(_name, row)) for row in rows if any(map(numerals, row)))
    return [list(column) for column in zip_longest(*rows, fillvalue="")] if across > down else rows


def _headings(columns: list[tuple[str, ...]]) -> list[tuple[str, ...]]:
    """A heading that spans several columns stands in the first, and is empty in the others."""
    filled: list[tuple[str, ...]] = []
    for column in columns:
        own = next((level for level, text in enumerate(column) if text), 0)
        filled.append((*filled[-1][:own], *column[own:]) if filled else column)
    return [tuple(dict.fromkeys(filter(None, column))) for column in filled]


def _blocks(cells: list[tuple[str, ...]]) -> list[tuple[int, range]]:
    """Each column of names, and the columns that belong to it: tables may stand side by side."""
    names = [[(_name(cell) or [""])[0] for cell in column] for column in cells]
    named = [place for place, column in enumerate(names) if any(column)]
    # A column that only gives the class of each row's instance starts no table.
    starts = [p for p in named if not any(_gives_classes(names[p], names[q]) for q in named)]
    edges = [0, *starts[1:], len(cells)]
    return [(start, range(edges[n], edges[n + 1])) for n, start in enumerate(starts)]


def _gives_classes(names: list[str], others: list[str]) -> bool:
    return all(name == class_of(other) for name, other in zip(names, others, strict=True) if name)


def _row_names(cells: tuple[str, ...]) -> list[tuple[str, int] | None]:
    """An empty cell repeats the name above. A mean is known only if it follows a whole class."""
    names: list[tuple[str, int] | None] = []
    above: set[str] = set()
    for cell in cells:
        name = _name(cell) if cell or not names else names[-1]
        if cell and name:
            above.add(name[0])
        elif cell:
            whole = [group for group, members in groups().items() if above == set(members)]
            if MEAN.search(cell) and whole not in ([], [TOTAL]):
                name = whole[0], 0
            elif SUM.search(cell):
                name = TOTAL, 0
            above = set()
        names.append(name)
    return names


def _read_block(
    table: int,
    block: tuple[int, range],
    headings: list[tuple[str, ...]],
    cells: list[tuple[str, ...]],
    caption: list[str],
    mark: str,
    skipped: dict[str, list[str]],
) -> Iterator[Entry]:
    start, places = block
    names = _row_names(cells[start])
    numeric = [p for p in places if p != start and any(map(numerals, cells[p]))]
    sizes = [p for p in numeric if headings[p] and SIZE_HEADING.fullmatch(headings[p][-1])][:1]
    rows_of = Counter(filter(None, names))
    # Text such as "GA" or "TD" tells the rows of one instance apart, and counts as a heading.
    # Further right, it would be a remark or a source.
    results = [p for p in numeric if p not in sizes and re.search(r"\d{3}", " ".join(cells[p]))]
    labelling = [p for p in places if p not in (start, *numeric) and p < min(results, default=0)]
    unread = [p for p in places if p not in (start, *numeric, *labelling)]
    skipped["not a number"] += [
        " ".join(headings[p]) for p in unread if re.search(r"\d", "".join(cells[p]))
    ]
    above: dict[int, str] = {}
    seen: Counter[object] = Counter()
    lines = (*caption, *headings[start])
    for row, name in enumerate(names):
        above |= {p: cells[p][row] for p in labelling + sizes if re.search(r"\w", cells[p][row])}
        if name is None:
            skipped[NOT_NAMED].append(cells[start][row])
            continue
        labels = tuple(above[p] for p in labelling if p in above and not _name(above[p]))
        stated = [f"{above[p]} customers" for p in sizes if p in above]
        seen[name, labels, *stated] += 1
        if (count := seen[name, labels, *stated]) > 1:
            labels += (f"line {count}",)
        for place in (p for p in numeric if p not in sizes):
            cell, heading = cells[place][row], headings[place] or (f"column {place + 1}",)
            if re.search(r"\d", cell) and not numerals(cell):
                skipped["not a number"].append(f"{cell!r} of {name[0]}")
            customers = name[1] or _customers([*lines, *heading, *labels, *stated])
            context = lines, customers, rows_of[name] > 1
            large: list[tuple[str, ...]] = []
            for part, (numeral, levels) in enumerate(_parts(cell, heading + labels)):
                value, digit = read_numeral(numeral, mark)
                where, follows = (table, place, part), levels in large
                large += [levels] if value > LARGEST_FLEET else []
                levels += (f"number {part + 1}",) if follows else ()
                yield Entry(name[0], value, digit, levels, where, *context, follows)


def _parts(cell: str, headings: tuple[str, ...]) -> Iterator[tuple[str, tuple[str, ...]]]:
    """Each number of a cell, under its own part of a heading such as "NV/TD"."""
    found = numerals(cell)
    pieces = re.findall(r"[^/(±) ][^/(±)]*", headings[-1])
    for part, (numeral, unit) in enumerate(found):
        levels = headings
        if len(found) > 1 and len(pieces) == len(found):
            levels = (*headings[:-1], pieces[part].strip())
        elif len(found) > 1 and len(pieces) == len(found) + 1:  # "GA (NV/TD)"
            levels = (*headings[:-1], pieces[0].strip(), pieces[part + 1].strip())
        yield numeral, (*levels, f"({unit})") if unit else levels


def _customers(texts: list[str]) -> int:
    """By the last text that states a size. Some count the depot too."""
    for text in reversed(texts):
        in_digits = re.sub(r"(?i)twenty[ -]?five", "25", re.sub(r"(?i)fifty", "50", text))
        sizes = [int("".join(each)) for each in SIZE.findall(in_digits)]
        sizes += [int(text)] if text in ("25", "50", "100") else []
        if sizes:
            return 100 if {100, 101} & set(sizes) else sizes[0]
    return 100

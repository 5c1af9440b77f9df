"""Each number of a sheet, with the instance and the headings that it stands under."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from gapso.auditing.blocks import Block, Strip, read_blocks
from gapso.auditing.cells import (
    LARGEST_FLEET,
    MEAN,
    Grid,
    Name,
    customers_in,
    decimal_mark,
    name_in,
    numerals,
    possible_distances,
    read_numeral,
)
from gapso.problem.catalogue import CLASSES, groups, sized

TOTAL = "ALL"
MISALIGNED = "not in a row that lines up with the headings"
NOT_NAMED = "beside neither one of Solomon's instances nor a whole class"
SIZE_HEADING = re.compile(
    r"n|(\w+[ _])?size|(no\.? (of )?|num\w*[ _](of )?|n_?|# ?)?(cust|client)\w*\.?", re.I
)
SUM = re.compile(r"\b(total|sum|all|ctd|cnv|cum\w*)\b", re.I)
LARGEST_CLASS = 12
MOST_LINES = 4  # so many like rows of an instance may be measures or sizes; more are runs
LeftOut = dict[str, list[str]]  # what was not audited, under each reason


class Place(NamedTuple):
    block: int
    strip: int
    part: int  # which of a cell's numbers


class Heading(NamedTuple):
    """What the numbers of one column have in common."""

    place: Place
    levels: tuple[str, ...]
    labels: tuple[str, ...]  # text such as "GA" or "TD" that tells an instance's rows apart
    caption: tuple[str, ...]
    customers: int
    follows_another: bool  # as in "1650.8 (1200)", where the heading may mean only the first


class Entry(NamedTuple):
    """One number of a table."""

    instance: str  # or a class, or TOTAL; with the size, as in R101.25
    value: float
    last_digit: float
    heading: Heading
    run: int  # which of the rows that have the same instance and heading
    repeated: bool  # its instance has several rows


def read_entries(grid: Grid, customers: int, left_out: LeftOut) -> Iterator[Entry]:
    """`customers` holds where the table is silent. Any number that gives no entry is named."""
    mark = decimal_mark(grid)
    for number, block in enumerate(read_blocks(grid)):
        yield from _Reader(block, number, mark, customers).entries(left_out)
    for row in grid:
        unread = (cell for cell in row if not cell.is_read)
        if numbers := [each for cell in unread for each in possible_distances(cell, mark)]:
            start = next(filter(None, row))
            is_named = name_in(start if row[1:] else re.split(r"[^\w.-]", start)[0])
            why = MISALIGNED if is_named else NOT_NAMED
            left_out[why].append(f"{' '.join(numbers)} ({start[:30]})")


class _Reader:
    """A block's columns hold sizes, labels, numbers or remarks."""

    def __init__(self, block: Block, number: int, mark: str, customers: int) -> None:
        self.block, self.number, self.mark, self.customers = block, number, mark, customers
        numeric = [strip for strip in block.strips if any(map(numerals, strip.cells))]
        self.sizes = [s for s in numeric if SIZE_HEADING.fullmatch("".join(s.headings[-1:]))][:1]
        self.numeric = [strip for strip in numeric if strip not in self.sizes]
        results = [s.place for s in self.numeric if re.search(r"\d{3}", " ".join(s.cells))]
        worded = [strip for strip in block.strips if strip not in numeric]
        # Right of the first results, text is a remark or a source.
        self.labelling = [strip for strip in worded if strip.place < min(results, default=0)]
        self.remarks = [strip for strip in worded if strip not in self.labelling]

    def entries(self, left_out: LeftOut) -> Iterator[Entry]:
        for strip in self.remarks:
            if any(re.search(r"\d{3}", cell) and not name_in(cell) for cell in strip.cells):
                left_out["not a number"].append(_title(strip))
            for cell in strip.cells:
                cell.is_read = True
        names, labels = self._names(), self._labels()
        rows_of = Counter(name[:2] for name in names if name)
        if max(rows_of.values()) == 1 and len(set(labels)) > 1:
            labels = [()] * len(labels)  # they tell no rows apart, so they are remarks
        like_rows = Counter(key for key in zip(names, labels, strict=True) if key[0])
        has_lines = max(like_rows.values()) <= MOST_LINES
        stated = {s.place: customers_in([*self.block.caption, *s.headings]) for s in self.numeric}
        seen: Counter[object] = Counter()
        for row, (name, own) in enumerate(zip(names, labels, strict=True)):
            if name is None:
                continue
            seen[name, own] += 1
            run, own = seen[name, own], (*own, name.remark) if name.remark else own
            if has_lines and run > 1:
                run, own = 1, (*own, f"line {run}")
            for strip in self.numeric:
                cell = strip.cells[row]
                cell.is_read = True
                if re.search(r"\d", cell) and not numerals(cell):
                    left_out["not a number"].append(f"{cell[:40]!r} of {name.instance}")
                size = name.customers or stated[strip.place] or self.customers
                instance, repeated = sized(name.instance, size), rows_of[name[:2]] > 1
                for numeral, heading in self._headed(cell, strip, own, size):
                    yield Entry(instance, *read_numeral(numeral, self.mark), heading, run, repeated)

    def _headed(
        self, cell: str, strip: Strip, labels: tuple[str, ...], size: int
    ) -> Iterator[tuple[str, Heading]]:
        """Each number of a cell, under its own part of a heading such as "NV/TD"."""
        found, levels, large = numerals(cell), strip.headings or (_title(strip),), set()
        for part, (numeral, unit) in enumerate(found):
            own, words = _part(levels, cell, part), _part(labels, cell, part)
            own += (f"({unit})",) if unit else ()
            follows = (own, words) in large
            if read_numeral(numeral, self.mark)[0] > LARGEST_FLEET:
                large.add((own, words))
            own += (f"number {part + 1}",) if follows else ()
            place = Place(self.number, strip.place, part)
            yield numeral, Heading(place, own, words, self.block.caption, size, follows)

    def _labels(self) -> list[tuple[str, ...]]:
        filled = [_filled_down(strip.cells) for strip in self.labelling]
        return [
            tuple(cells[row] for cells in filled if cells[row] and not name_in(cells[row]))
            for row in range(len(self.block.names.cells))
        ]

    def _row_sizes(self) -> list[int | None]:
        counts = [_filled_down(strip.cells) for strip in self.sizes]
        for strip in self.sizes:
            for cell in strip.cells:
                cell.is_read = True
        stated = [[re.sub(r"([.,]0+)?$", " customers", c, count=1) for c in s] for s in counts]
        return [
            customers_in([*labels, *(cells[row] for cells in stated)])
            for row, labels in enumerate(self._labels())
        ]

    def _names(self) -> list[Name | None]:
        names: list[Name | None] = []
        everything, since_summary = set[Name](), set[Name]()
        for cell, size, continues in zip(
            self.block.names.cells, self._row_sizes(), self._continuations(), strict=True
        ):
            if name := name_in(cell):
                name = _with_size(name, name.customers or size)
                everything.add(name)
                since_summary.add(name)
            elif cell:
                name, since_summary = _summary(cell, since_summary, everything), set()
            elif continues and (name := names[-1]):
                name = _with_size(name, size or name.customers)
            names.append(name)
        return names

    def _continuations(self) -> list[bool]:
        """Which rows without a name belong to the name above, and are no unlabelled summary."""
        names = self.block.names
        if not names.cells[0]:  # then a name may stand in the middle of its rows
            return [False] * len(names.cells)
        below = zip(names.cells, (*names.cells[1:], "the end"), strict=True)
        always = all(not following for cell, following in below if name_in(cell))
        marks = [s.cells for s in self.labelling + self.sizes if s.place > names.place]
        return [always or any(cells[row] for cells in marks) for row in range(len(names.cells))]


def _with_size(name: Name, size: int | None) -> Name:
    """Beside a class, "n = 12" counts its instances."""
    counts_members = name.instance in CLASSES and size in range(LARGEST_CLASS + 1)
    return name._replace(customers=None if counts_members else size)


def _summary(cell: str, recent: set[Name], everything: set[Name]) -> Name | None:
    """A mean is known only if it follows a whole class. Neither it nor a total may mix sizes."""
    listed = {name.instance for name in recent}
    whole = [group for group in CLASSES if listed == set(groups()[group])]
    if MEAN.search(cell) and whole:
        group, members = whole[0], recent
    elif SUM.search(cell):
        group, members = TOTAL, everything
    else:
        return None
    sizes = {name.customers for name in members}
    return Name(group, sizes.pop()) if len(sizes) == 1 else None


def _title(strip: Strip) -> str:
    return " ".join(strip.headings) or f"column {strip.place + 1}"


def _filled_down(cells: tuple[str, ...]) -> list[str]:
    filled = [""]
    for cell in cells:
        filled.append(cell if re.search(r"\w", cell) else filled[-1])
    return filled[1:]


def _part(levels: tuple[str, ...], cell: str, part: int) -> tuple[str, ...]:
    """The heading of one of a cell's numbers: "GA NV/TD" gives "GA", "TD" for the second."""
    last, parts = "".join(levels[-1:]), len(numerals(cell))
    pieces = [piece.strip() for piece in re.findall(r"[^/(±) ][^/(±)]*", last)]
    if len(pieces) == parts and " " not in "".join(pieces[1:]):
        pieces[:1] = pieces[0].rsplit(maxsplit=1) if pieces else []
    is_parted_alike = all(mark in last for mark in "/(±" if mark in cell)
    if parts > 1 and is_parted_alike and len(pieces) in (parts, parts + 1):
        return (*levels[:-1], *pieces[:-parts], pieces[part - parts])
    return levels

"""Which columns hold distances. Heading and numbers must both allow it; in doubt, none does."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Set
from functools import cached_property, lru_cache
from itertools import product
from statistics import median_low

from gapso.auditing.cells import LARGEST_FLEET, MEAN, SEVERAL_SIZES, SIZES
from gapso.auditing.entries import Entry, Heading
from gapso.auditing.findings import IMPOSSIBLE, equals, is_total, judge, known, record_for
from gapso.problem.catalogue import CLASSES, SMALL_SIZES, groups, sized, split_size

DISTANCE = r"dist\w*|[ct]?td|length|cost|obj\w*|km|\w*(距离|路程|里程)"
VEHICLES = r"c?nv|\w*veh\w*|routes|tours|trucks|fleet|\w*车辆\w*"
LETTER = r"k|m|v|nr"  # often vehicles, but not always
BEST = r"best|min|minimum|最[优好]\w*"
RESULT = rf"{BEST}|bks?|known|opt|optim(al|um)|record|ub|worst|max|results?|solutions?"
OTHER = (
    r"\w*times?|cpu\w*|ms|sec|secs|seconds?|minutes|hours?|duration|makespan|limit"
    r"|%|±|δ\w*|σ|gaps?|r?pd|err\w*|dev|deviation|sd|std\w*|var|variance|diff\w*|improv\w*|saved"
    r"|iter\w*|eval\w*|n?fes?|gen|generations?|seed|year|nodes|columns|cols|cuts|labels|memory"
    r"|wait\w*|late\w*|penalt\w*|load|demand|capacity|fitness|fuel|energy|emissions?|co2|fixed"
    r"|\w*(时间|耗时|偏差|误差|标准差)\w*|tiempo|tempo|temps|\w*zeit|время"
)
BRIEF = r"ct|rt|t|s|it"  # times and iterations, unless the heading speaks of distance
BOUND = r"lb\w*|lower|(?<!upper )bounds?|root|lp|lr|dual|relax\w*|下界"
FILLER = r"total|count|number|num|no|n|of|used|travel\w*"
BUDGET = r"\d ?(s|secs?|seconds?|min|minutes?|iter\w*|eval\w*|gen\w*)\b"  # as in "ALNS (60 s)"
SHORTEST = 0.85  # of the record. Good routes for half the customers measure up to 0.7 of it
TOO_SHORT = 0.75  # even where another column shows that the size is right
LONGEST = 2.2  # class means for 200 customers start above this


@lru_cache(maxsize=4096)
def _words(text: str) -> str:
    text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])|_", " ", text).lower().replace("(min)", "minutes")
    text = re.sub(rf"{BUDGET}|\b[st]-|[-'’][st]\b", " ", text)  # the s of "S-PSO" is no second
    return " ".join(re.findall(r"\w+|[%±]", text))


@lru_cache(maxsize=4096)
def _says(text: str, pattern: str) -> bool:
    return bool(re.search(rf"(?<!\S)({pattern})(?!\S)", _words(text)))


def _is_just(text: str, pattern: str) -> bool:
    harmless = f"{pattern}|{FILLER}|{RESULT}|{MEAN.pattern}"
    return _says(text, pattern) and all(_says(word, harmless) for word in _words(text).split())


@lru_cache(maxsize=4096)
def _subject(text: str, measure: str) -> frozenset[str]:
    """Whose numbers these are: {"ga", "best"} for "GA best TD"."""
    return frozenset(w for w in _words(text).split() if not re.fullmatch(f"{measure}|{FILLER}", w))


def _ratio(entry: Entry) -> float:
    return entry.value / record_for(entry)


class Column:
    """The numbers under one heading."""

    beside_records = False  # a column of this sheet and size follows the records
    beside_named = False  # a column of this sheet is plainly called a distance
    in_block: Set[str] = frozenset()  # the instances of all columns beside the same names

    def __init__(self, heading: Heading, entries: list[Entry]) -> None:
        # A spreadsheet drops the zeros of 830.00, but the others show how many digits count.
        usual = median_low(entry.last_digit for entry in entries)
        self.entries = [each._replace(last_digit=min(each.last_digit, usual)) for each in entries]
        self.heading = heading
        self.name = " ".join(dict.fromkeys(heading.levels + heading.labels))
        self.by_row = {(entry.instance, entry.run): entry for entry in self.entries}
        self.listed = {entry.instance for entry in entries}

    def most(self, test: Callable[[Entry], object]) -> bool:
        return 2 * sum(bool(test(entry)) for entry in self.entries) >= len(self.entries)

    def names_another(self, measure: str) -> bool:
        """Beside a plain "TD", a word such as "savings" is part of a method's name."""
        levels, labels = self.heading.levels, self.heading.labels
        if any(_says(each, BOUND) for each in levels + labels):
            return True
        texts = levels if any(_is_just(each, measure) for each in levels) else levels + labels
        names = _is_just if any(_is_just(each, measure) for each in texts) else _says
        return any(
            names(each, OTHER if _says(each, measure) else f"{OTHER}|{BRIEF}") for each in texts
        )

    @cached_property
    def topic(self) -> str:
        """The last line of the caption that names a measure."""
        lines = reversed(self.heading.caption)
        return next((each for each in lines if _says(each, f"{OTHER}|{BOUND}|{DISTANCE}")), "")

    @cached_property
    def follows_records(self) -> bool:
        """Whether the numbers are closer to the records than another measure would be by chance."""
        near = [entry for entry in self.entries if 0.97 <= _ratio(entry) <= 1.1]
        records = [(e, record_for(e, rounding)) for e in near for rounding in ("none", "dimacs")]
        if any(entry.last_digit < 1 and equals(entry, record) for entry, record in records):
            return True
        return len({entry.value for entry in near}) >= 3 and len(near) >= 0.75 * len(self.entries)

    @cached_property
    def is_evident(self) -> bool:
        is_headed = _says(self.name, DISTANCE) and not self.heading.follows_another
        return is_headed or self.follows_records

    @cached_property
    def suits_fleets(self) -> bool:
        return self.most(lambda entry: 0 <= entry.value - known()[entry.instance].needed <= 20)

    @cached_property
    def short(self) -> int:
        """How many numbers would suit fewer customers."""
        return sum(0 < _ratio(e) < TOO_SHORT and not is_total(e) for e in self.entries)


def read_columns(entries: Iterable[Entry]) -> list[Column]:
    grouped, in_block = defaultdict(list), defaultdict(set)
    for entry in entries:
        grouped[entry.heading].append(entry)
        in_block[entry.heading.place.block].add(entry.instance)
    columns = [Column(heading, members) for heading, members in grouped.items()]
    sure_sizes = {column.heading.customers for column in columns if column.follows_records}
    has_named = any(_is_just(column.name, DISTANCE) for column in columns)
    for column in columns:
        column.beside_records = column.heading.customers in sure_sizes
        column.beside_named = has_named
        column.in_block = in_block[column.heading.place.block]
    return columns


def _is_far_from_records(column: Column) -> bool:
    size_is_clear = column.beside_records and _says(column.name, DISTANCE)
    shortest = TOO_SHORT if size_is_clear else SHORTEST
    return not column.most(lambda entry: shortest <= _ratio(entry) <= LONGEST)


def _suits_full_size(column: Column) -> bool:
    """A 25 or 50 in a heading may be a population, or a number of runs."""
    return column.heading.customers in SMALL_SIZES and column.most(
        lambda entry: 0.99 <= entry.value / known()[split_size(entry.instance)[0]].none <= 1.1
    )


def _is_unsure(column: Column) -> bool:
    """The less the words say, the more the numbers must."""
    if column.is_evident:
        return False
    entries, name, topic = column.entries, column.name, column.topic
    accuses = any(judge(entry)[0] == IMPOSSIBLE for entry in entries)
    scattered = sum(not SHORTEST <= _ratio(entry) <= 1.3 for entry in entries) > len(entries) / 4
    if column.beside_named:  # the table names its distances, and these are not named so
        return accuses or scattered
    hints = _says(name, RESULT) or MEAN.search(name) or (topic and not _says(topic, OTHER))
    if hints and not column.heading.follows_another:
        return accuses and scattered
    return accuses or scattered or all(entry.value.is_integer() for entry in entries)


OBJECTIONS: dict[str, Callable[[Column], object]] = {
    "the heading names another measure": lambda column: column.names_another(DISTANCE),
    "the numbers are too small for distances": lambda column: column.most(
        lambda entry: entry.value < LARGEST_FLEET
    ),
    "the table names several sizes, and does not say which this is": lambda column: (
        column.heading.customers == SEVERAL_SIZES
    ),
    "for {customers} customers; the records are for 25, 50 and 100": lambda column: (
        column.heading.customers not in SIZES
    ),
    "said to be for {customers} customers, but the numbers suit 100": _suits_full_size,
    "the numbers are far from distances on {customers} customers: another size, or measure?": (
        _is_far_from_records
    ),
    "the caption speaks of lower bounds": lambda column: (  # which follow the records closely
        _says(column.topic, BOUND) and not _says(column.name, f"{DISTANCE}|{RESULT}")
    ),
    "the caption names another measure": lambda column: (
        column.topic and not _says(column.topic, DISTANCE) and not column.is_evident
    ),
    "neither the heading nor the numbers show that these are distances": _is_unsure,
}


def objection(column: Column) -> str | None:
    """The first reason not to take a column for distances, if there is one."""
    reasons = (reason for reason, applies in OBJECTIONS.items() if applies(column))
    return next((reason.format(customers=column.heading.customers) for reason in reasons), None)


def doubt(entry: Entry, column: Column, insisted: bool) -> str | None:
    """Why one number in a column of distances is not judged, if it is not."""
    if entry.value <= 0:
        return "a placeholder"
    if entry.instance in groups():
        members = set(groups()[entry.instance])
        if is_total(entry) and not members & column.listed:
            members = {sized(group, column.heading.customers) for group in CLASSES}
        listed = members & column.listed or members & column.in_block
        if listed != members and (listed or is_total(entry)):
            return "a summary of only some of the instances"
        if (is_total(entry) and _ratio(entry) < SHORTEST) or _ratio(entry) > LONGEST:
            return "neither the mean of a class nor the total of all instances"
    # One such number among good ones is a slip. Several are more likely another size.
    is_lone = column.short == 1 and len(column.entries) >= 3 and not entry.repeated
    if _ratio(entry) < TOO_SHORT and not is_lone and not insisted:
        return f"too short for {column.heading.customers} customers: another size, or a slip?"
    return None


def _families(columns: Iterable[Column]) -> dict[object, list[Column]]:
    """Only columns of one block, size and method can belong together."""
    families: dict[object, list[Column]] = defaultdict(list)
    measures = f"{DISTANCE}|{VEHICLES}|{LETTER}|{RESULT}|{MEAN.pattern}|line|[2-4]"
    for column in columns:
        method = _subject(" ".join(column.heading.labels), measures)
        families[column.heading.place.block, column.heading.customers, method].append(column)
    return families


def _fit(fleet: Column, column: Column) -> tuple[object, ...] | None:
    """How well these vehicles go with these distances, if at all. The least is the best."""
    measures = f"{DISTANCE}|{VEHICLES}|{LETTER}"
    subject, theirs = _subject(fleet.name, measures), _subject(column.name, measures)
    named = _says(fleet.name, VEHICLES) or (fleet.suits_fleets and _says(fleet.name, LETTER))
    apart = abs(column.heading.place.strip - fleet.heading.place.strip)
    shares_cells = not apart and column.heading.labels == fleet.heading.labels
    if (named and subject <= theirs) or (shares_cells and (named or fleet.suits_fleets)):
        return not shares_cells, subject != theirs, fleet.heading.place, apart
    return None


def pair_vehicles(distances: list[Column], others: list[Column]) -> dict[Column, Column]:
    """For each column of distances, that of its vehicles: by the same subject, then the nearest."""
    small = [column for column in others if column.most(lambda e: e.value <= LARGEST_FLEET)]
    fleets = _families(column for column in small if not column.names_another(VEHICLES))
    candidates = [
        (fit, column, fleet)
        for family, columns in _families(distances).items()
        for column, fleet in product(columns, fleets[family])
        if (fit := _fit(fleet, column))
    ]
    pairs, taken = dict[Column, Column](), set()
    for _, column, fleet in sorted(candidates, key=lambda each: each[0]):
        if column not in pairs and fleet not in taken:
            pairs[column] = fleet
            taken.add(fleet)
    return pairs


def pair_bests(distances: list[Column]) -> dict[Column, Column]:
    """For each column of averages, that of its best runs."""

    def subject(column: Column) -> object:
        words = _subject(column.name, f"{DISTANCE}|{BEST}|{MEAN.pattern}")
        return column.heading.place.block, column.heading.customers, words

    bests = defaultdict(list)
    for column in distances:
        if _says(column.name, BEST) and not MEAN.search(column.name):
            bests[subject(column)].append(column)
    pairs = {}
    for average in distances:
        if MEAN.search(average.name) and (candidates := bests[subject(average)]):
            # Where headings repeat, the best usually stands to the left of its average.
            middle = average.heading.place.strip - 0.5
            pairs[average] = min(
                candidates, key=lambda best: abs(best.heading.place.strip - middle)
            )
    return pairs

"""Which columns hold distances. Heading and numbers must both allow it; in doubt, none does."""

import re
from collections.abc import Callable

from gapso.auditing.entries import LARGEST_FLEET, MEAN, TOTAL, Entry
from gapso.auditing.findings import IMPOSSIBLE, equals, judge, known
from gapso.problem.catalogue import CLASSES, groups

Column = list[Entry]
DISTANCE = r"dist\w*|[ct]?td|length|cost|obj\w*|km|\w*(距离|路程|里程)"
VEHICLES = r"c?nv|\w*veh\w*|routes|tours|trucks|fleet|\w*车辆\w*"
LETTER = r"k|m|v|nr"  # often vehicles, but not always
BEST = r"best|min|minimum|最[优好]\w*"
RESULT = rf"{BEST}|bks?|known|opt|optim(al|um)|record|ub|worst|max|results?|solutions?"
OTHER = (
    r"\w*times?|cpu\w*|ct|rt|t|s|ms|sec|secs|seconds?|minutes|hours?|duration|makespan|limit"
    r"|%|±|δ\w*|σ|gaps?|r?pd|err\w*|dev|deviation|sd|std\w*|var|variance|diff\w*|improv\w*|saved"
    r"|it|iter\w*|eval\w*|n?fes?|gen|generations?|seed|year|nodes|columns|cols|cuts|labels|memory"
    r"|wait\w*|late\w*|penalt\w*|load|demand|capacity|fitness|fuel|energy|emissions?|co2|fixed"
    r"|\w*(时间|耗时|偏差|误差|标准差)\w*|tiempo|tempo|temps|\w*zeit|время"
)
BOUND = r"lb\w*|lower|(?<!upper )bounds?|root|lp|lr|dual|relax\w*|下界"
FILLER = r"total|number|num|no|n|of|used|travel\w*"
BUDGET = r"\d ?(s|secs?|seconds?|min|minutes?|iter\w*|eval\w*|gen\w*)\b"  # as in "ALNS (60 s)"
SHORTEST = 0.85  # of the record. Good routes for 50 customers measure up to about 0.7 of it
SHORTEST_BESIDE_RECORDS = 0.75  # where another column shows that there are 100
LONGEST = 2.2  # class means for 200 customers start above this


def name_of(column: Column) -> str:
    return " ".join(column[0].headings)


def _words(text: str) -> str:
    text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])|_", " ", text).lower().replace("(min)", "minutes")
    text = re.sub(rf"{BUDGET}|\b[st]-|[-'’][st]\b", " ", text)  # the s of "S-PSO" is no second
    return " ".join(re.findall(r"\w+|[%±]", text))


def _says(text: str, pattern: str) -> bool:
    return bool(re.search(rf"(?<!\S)({pattern})(?!\S)", _words(text)))


def _is_just(text: str, pattern: str) -> bool:
    harmless = f"{pattern}|{FILLER}|{RESULT}|{MEAN.pattern}"
    return _says(text, pattern) and all(_says(word, harmless) for word in _words(text).split())


def _names_another(column: Column, measure: str) -> bool:
    """Beside a plain "TD", a word such as "savings" is part of a method's name."""
    headings = column[0].headings
    names = _is_just if any(_is_just(each, measure) for each in headings) else _says
    return any(names(each, OTHER) or _says(each, BOUND) for each in headings)


def _ratio(entry: Entry) -> float:
    return float(entry.value / known()[entry.instance].best_distance)


def _most(column: Column, test: Callable[[Entry], object]) -> bool:
    return 2 * sum(bool(test(entry)) for entry in column) >= len(column)


def objection(column: Column, sheet: list[Column]) -> str | None:
    """Why a column is not taken for distances on 100 customers, if it is not."""
    name = name_of(column)
    if column[0].customers != 100:
        return f"for {column[0].customers} customers; the records are for 100"
    if _names_another(column, DISTANCE):
        return "the heading names another measure"
    if _most(column, lambda entry: entry.value < LARGEST_FLEET):
        return "the numbers are too small for distances"
    others = [other for other in sheet if other is not column and other[0].customers == 100]
    size_is_clear = _says(name, DISTANCE) and any(map(_follows_records, others))
    shortest = SHORTEST_BESIDE_RECORDS if size_is_clear else SHORTEST
    if not _most(column, lambda entry: shortest <= _ratio(entry) <= LONGEST):
        return "the numbers are far from distances on 100 customers: another size, or measure?"
    measures = f"{OTHER}|{BOUND}|{DISTANCE}"
    topic = next((each for each in reversed(column[0].caption) if _says(each, measures)), "")
    if _says(topic, BOUND) and not _says(name, f"{DISTANCE}|{RESULT}"):
        return "the caption speaks of lower bounds"  # which follow the records closely
    headed = not _most(column, lambda entry: entry.follows_another)
    if _follows_records(column) or (headed and _says(name, DISTANCE)):
        return None
    if topic and not _says(topic, DISTANCE):
        return "the caption names another measure"
    # The less the words say, the more the numbers must.
    accuses = any(judge(entry)[0] == IMPOSSIBLE for entry in column)
    scattered = sum(not SHORTEST <= _ratio(entry) <= 1.3 for entry in column) > len(column) / 4
    if any(_is_just(name_of(other), DISTANCE) for other in others):
        unsure = accuses or scattered  # the table names its distances, and these are not named so
    elif headed and (
        _says(name, RESULT) or MEAN.search(name) or (topic and not _says(topic, OTHER))
    ):
        unsure = accuses and scattered
    else:
        unsure = accuses or scattered or all(entry.value.is_integer() for entry in column)
    return "neither the heading nor the numbers show that these are distances" if unsure else None


def _follows_records(column: Column) -> bool:
    """Whether the numbers are closer to the records than another measure would be by chance."""
    near = [entry for entry in column if 0.97 <= _ratio(entry) <= 1.1]
    if any(e.last_digit < 1 and equals(e, known()[e.instance].best_distance) for e in near):
        return True
    return len({entry.value for entry in near}) >= max(3, 0.75 * len(column))


def doubt(entry: Entry, column: Column, insisted: bool) -> str | None:
    """Why one number in a column of distances is not judged, if it is not."""
    if entry.value <= 0:
        return "a placeholder"
    if entry.instance in groups():
        listed, members = {each.instance for each in column}, set(groups()[entry.instance])
        if entry.instance == TOTAL and not members & listed:
            members = set(CLASSES)
        if not members <= listed and (members & listed or entry.instance == TOTAL):
            return "a summary of only some of the instances"
        if (entry.instance == TOTAL and _ratio(entry) < SHORTEST) or _ratio(entry) > LONGEST:
            return "neither the mean of a class nor the total of all instances"
    # One such number among good ones is a slip. Several are more likely another size.
    short = [e for e in column if 0 < _ratio(e) < 0.75 and e.instance != TOTAL]
    if entry in short and not insisted and (len(short) > 1 or len(column) < 3 or entry.repeated):
        return "too short for 100 customers: another size, or a slip?"
    return None


def _subject(column: Column, measure: str) -> set[str]:
    """Whose numbers these are: {"ga", "best"} for "GA best TD"."""
    words = _words(name_of(column)).split()
    return {word for word in words if not re.fullmatch(f"{measure}|{FILLER}", word)}


def pair_vehicles(distances: list[Column], others: list[Column]) -> dict[int, Column]:
    """For each column of distances, by its place in the list, that of its vehicles."""
    pairs: dict[int, Column] = {}
    for column in others:
        name, (table, place, _) = name_of(column), column[0].place
        if _names_another(column, VEHICLES) or _most(column, lambda e: e.value > LARGEST_FLEET):
            continue
        if column[0].customers != 100:
            continue
        plausible = _most(column, lambda e: 0 <= e.value - known()[e.instance].needed <= 20)
        named = _says(name, VEHICLES) or (plausible and _says(name, LETTER))
        subject, candidates = _subject(column, f"{DISTANCE}|{VEHICLES}|{LETTER}"), []
        for number, other in enumerate(distances):
            theirs = _subject(other, f"{DISTANCE}|{VEHICLES}|{LETTER}")
            apart = abs(other[0].place[1] - place)
            if number not in pairs and other[0].place[0] == table and subject <= theirs:
                if named or (plausible and not apart and other[0].headings == column[0].headings):
                    candidates.append((subject != theirs, apart, number))
        if candidates:
            pairs[min(candidates)[2]] = column
    return pairs


def best_of(average: Column, distances: list[Column]) -> Column:
    """The best runs that belong to a column of averages, or none."""
    statistic = f"{DISTANCE}|{BEST}|{MEAN.pattern}"
    candidates = [
        other
        for other in distances
        if MEAN.search(name_of(average)) and not MEAN.search(name_of(other))
        if _says(name_of(other), BEST) and other[0].place[0] == average[0].place[0]
        if _subject(other, statistic) == _subject(average, statistic)
    ]
    # Where headings repeat, the best usually stands to the left of its average.
    place = average[0].place[1]
    return min(candidates, key=lambda other: abs(other[0].place[1] + 0.5 - place), default=[])

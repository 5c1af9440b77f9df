"""Which site each word of a route stands for. A number may be a place in the table, or an id."""

import re
from collections import Counter
from itertools import groupby

from gapso.files.spellings import COST, DEPOT, SITE_PREFIX, folded
from gapso.problem.errors import InputError, note
from gapso.problem.instance import Instance
from gapso.problem.solution import Solution

REMARK = rf"(?:total\s)?(?:{COST}|load|demand|time|载重量?|装载量)\W*\d.*"
ASIDE = r"(?<=\w)\s*(?:load|time)?\([^)]*\)"  # "7 Load(20)"
WORD = r"""(?<=[\s,])-\d+$|[^-–—=>→⇒⟶➔➜➝\s,;.'"\[\]()]+(?:\.\w+)*"""  # "1 2 -1" has a minus
PLACES, LABELS = "places in the table", "the sites' ids"
Words = dict[str, int]
Routes = list[tuple[int, list[str]]]  # the line number and the stops of each


def names_of(instance: Instance) -> Words:
    """The site that has each name or id, unless that is a number or is shared."""
    words = _words(instance.details.ids) | _words(instance.labels)
    return {word: site for word, site in words.items() if not word.isdecimal()}


def split_stops(route: str, names: Words) -> list[str]:
    """A name is one stop, whatever spaces, dashes or commas it holds."""
    text = folded(route)
    present = sorted((name for name in names if name in text), key=len, reverse=True)
    name = "|".join([*map(re.escape, present), "depot"])
    stop = rf"(?<!\w)(?P<name>{name})(?!\w)|(?:{SITE_PREFIX})?(?P<word>{WORD})"
    skipped = rf"{ASIDE}|[\s,;|(]+(?!(?:{name})(?!\w)){REMARK}"
    found = (match["name"] or match["word"] for match in re.finditer(f"{skipped}|{stop}", text))
    return [_plain(word) for word in found if word]


def solution_of(written: Routes, instance: Instance) -> Solution:
    """By the first reading that fits the routes."""
    routes = [stops for _, stops in written]
    readings = _readings(written, instance)
    solutions = {how: Solution(instance, _trips(routes, words)) for how, words in readings.items()}
    chosen = next(iter(readings))
    # Our own files never name the depot, and must not be taken for anything else.
    if names_depot := 0 in map(readings[chosen].get, routes[0]):
        chosen = next((how for how in readings if solutions[how].feasible), chosen)
    solution = solutions[chosen]
    if chosen != PLACES and any(stop.isdecimal() for route in routes for stop in route):
        note(f"the numbers in the routes are read as {chosen}")
    _require_one_solution(written, readings[chosen], instance.customers)
    for how, other in solutions.items():
        if other.feasible and other.routes != solution.routes:
            if names_depot:
                raise InputError(
                    f"the numbers may be {chosen} or {how}, and both are feasible; write names, "
                    "or places without the depot, as in 'Route #1: 5 3 7'"
                )
            note(f"the stops are read as {chosen}; as {how}, they would give {other!r}")
    if solution.vehicles > len(routes):
        note("each return to the depot ends a route and begins another vehicle's")
    return solution


def _require_one_solution(written: Routes, words: Words, customers: int) -> None:
    """Routes that visit most customers again, after all are served, are another solution."""
    served: set[int] = set()
    for place, (number, route) in enumerate(written):
        if len(served) == customers:
            again = {words[stop] for _, later in written[place:] for stop in later} - {0}
            if len(again) > max(1, customers / 2):
                raise InputError(f"line {number}: the file holds two solutions; keep one")
            return
        served |= {words[stop] for stop in route} - {0}


def _readings(written: Routes, instance: Instance) -> dict[str, Words]:
    """The ways to read numbers that make every stop a site, and a round trip's end the depot."""
    size = instance.customers + 1
    stops = {stop for _, route in written for stop in route}
    ends = {route[end] if len(route) > 2 else "" for _, route in written for end in (0, -1)}
    numberings = {
        PLACES: {str(site): site for site in range(size)},
        LABELS: _words(instance.labels),
        "the ids beside the names": _words(instance.details.ids),
    }
    depot_id = folded(instance.labels[0])
    return_to_depot_id = depot_id != "0" and ends == {depot_id}
    count_from_one = ends == {"1"} and "0" not in stops
    return_to_a_copy = ends == {"0", str(size)}  # as in models that give the depot one
    if return_to_depot_id:
        numberings = {LABELS: numberings[LABELS]} | numberings
    if count_from_one:
        numberings["places counted from the depot's 1"] = {str(s + 1): s for s in range(size)}
    if return_to_a_copy:
        numberings[PLACES][str(size)] = 0
    common = {stop: 0 for stop in stops if re.fullmatch(f"0|{DEPOT}", stop)} | names_of(instance)
    readings = {how: common | words for how, words in numberings.items()}
    if len(ends) == 1:
        readings = {how: w for how, w in readings.items() if w.get(min(ends)) == 0} or readings
    closest = max(readings.values(), key=lambda words: len(stops & words.keys()))
    for number, route in written:
        for stop in (stop for stop in route if stop not in closest):
            shown = stop if stop.isdecimal() else repr(stop[:40])
            raise InputError(
                f"line {number}: {shown} is not one of the customers 1 to {instance.customers}, "
                "nor the name or id of exactly one"
            )
    return {how: words for how, words in readings.items() if stops <= words.keys()}


def _words(labels: tuple[str, ...]) -> Words:
    words = [_plain(folded(label)) for label in labels]
    uses = Counter(words)
    return {word: site for site, word in enumerate(words) if word and uses[word] == 1}


def _plain(word: str) -> str:
    return str(int(word)) if word.isdecimal() else word


def _trips(routes: list[list[str]], words: Words) -> list[list[int]]:
    runs = (run for route in routes for run in groupby(map(words.__getitem__, route), bool))
    return [list(trip) for is_customer, trip in runs if is_customer]

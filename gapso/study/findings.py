"""The verdict in words. Each sentence is chosen by the outcomes that it reports."""

from collections.abc import Iterable
from itertools import product

import pandas as pd

from gapso.study import tables
from gapso.study.claims import BOTH_WAYS, CLAIMS, HOLDS, OPEN, OPPOSITE, UNTESTED
from gapso.study.experiments import Evidence, label
from gapso.study.readings import DECODERS, MEANINGS, RANDOM, READINGS
from gapso.study.show import joined, listed
from gapso.study.statistics import per_instance

RIVAL_NAMES = {"ga": "the genetic algorithm", "pso": "the other swarm", "aco": "the ant colony"}


def which(names: Iterable[str]) -> str:
    """Some readings in few words, such as "all with local search and points-weight"."""
    left, parts = set(names), []
    helps = {"with local search": {True}, "without local search": {False}, "": {True, False}}
    groups = {
        ", ".join(filter(None, (kind, help_))): {
            name
            for name, each in READINGS.items()
            if each.local_search in helps[help_] and kind in ("", each.decoder, each.p_c_means)
        }
        for kind, help_ in product(("", *DECODERS, *MEANINGS), helps)
    }
    for words, members in sorted(groups.items(), key=lambda group: -len(group[1])):
        if members <= left:
            left -= members
            kind, comma, help_ = words.partition(", ")
            if kind in MEANINGS:
                parts.append(f"all with p_c as a {kind}{' and ' * bool(comma)}{help_}")
            else:
                parts.append(
                    f"{kind} {help_}".strip() if kind in DECODERS else f"all {words}".strip()
                )
    return "; ".join([*parts, *(name for name in READINGS if name in left)])


def verdict(outcomes: pd.Series) -> str:
    """Under which readings one claim holds, and what became of it under the others."""
    count = outcomes.value_counts()
    if count.get(UNTESTED) == len(outcomes):
        return "Too few instances to tell."
    if count.get(HOLDS) == len(outcomes):
        return "Holds under all readings."
    held = which(outcomes.index[outcomes == HOLDS])
    parts = [f"Holds under some ({count[HOLDS]}): {held}." if held else "Holds under none."]
    rest = {
        OPPOSITE: "The opposite is true under {}.",
        BOTH_WAYS: "It goes both ways under {}.",
        OPEN: "We could not tell under {}.",
        UNTESTED: "Too few instances under {}.",
    }
    for outcome in (outcome for outcome in rest if outcome in count):
        parts.append(
            rest[outcome].format("all" if count[outcome] == len(outcomes) else count[outcome])
        )
    return " ".join(parts)


def claims_table(outcomes: pd.DataFrame) -> pd.DataFrame:
    claims = [f"{CLAIMS[key].words} ({CLAIMS[key].section})" for key in outcomes.index]
    verdicts = [verdict(row) for _, row in outcomes.iterrows()]
    return pd.DataFrame({"verdict": verdicts}, pd.Index(claims, name="claim (section)"))


def mean_gaps(grid: pd.DataFrame) -> pd.Series:
    """For each label. One that leaves an instance unsolved has no mean."""
    return per_instance(grid).mean(skipna=False)


def best_reading(gaps: pd.Series, local_search: bool) -> str:
    names = [name for name, each in READINGS.items() if each.local_search == local_search]
    return min(names, key=gaps.fillna(float("inf")).rename(lambda n: n.split(": complete")[0]).get)


def tally(outcomes: pd.Series, holds: str, opposite: str) -> str:
    """ "helps under 3 of the 16 readings (each with a local search) and hurts under 5"."""
    count, total = outcomes.value_counts(), len(outcomes)
    if count.get(UNTESTED) == total:
        return "cannot be judged on so few instances"
    sides = {holds: HOLDS, opposite: OPPOSITE, "goes both ways": BOTH_WAYS}
    clauses: list[str] = []
    for verb, side in sides.items():
        if names := list(outcomes.index[outcomes == side]):
            share = f"{len(names)}" + f" of the {total} readings" * (not clauses)
            share = f"all {total} readings" if len(names) == total else share + _in_common(names)
            clauses.append(f"{verb} under {share}")
    if not clauses:
        return f"makes no clear difference under any of the {total} readings"
    return joined(clauses)


def _in_common(names: list[str]) -> str:
    traits = []
    if len(helps := {READINGS[name].local_search for name in names}) == 1:
        traits.append(f"{'a' if helps.pop() else 'no'} local search")
    if len(meanings := {READINGS[name].p_c_means for name in names}) == 1 and len(names) > 2:
        traits.append(f"p_c as a {meanings.pop()}")
    return f" ({'each ' * (len(names) > 1)}with {' and '.join(traits)})" if traits else ""


def headlines(evidence: Evidence, outcomes: pd.DataFrame) -> str:
    """What the landing page and the README lead with, as a Markdown list."""
    gaps, printed = mean_gaps(evidence.grid), tables.printed_for(evidence.grid)
    bare, helped = (best_reading(gaps, local_search) for local_search in (False, True))
    quality = outcomes.loc["quality"]
    level = tables.printed_gaps().loc[printed.index, "gapso"].mean()
    searching = pd.Series({name: each.local_search for name, each in READINGS.items()})
    reached = {on: (quality[searching == on] == HOLDS).any() for on in (False, True)}
    if (quality == UNTESTED).all():
        title = "These instances are too few to test the printed results."
    elif reached[False]:
        title = "The printed steps can reach the printed results."
    elif reached[True]:
        title = "The printed results are within reach, but we needed a local search."
    else:
        title = "No reading reaches the printed results."
    beside = f"; by the same records, the article's are {level:.2f} % longer" * bool(len(printed))
    budget, longer = evidence.grid["evaluations"].max(), mean_gaps(evidence.long).get(label(bare))
    patience = ""
    if longer is not None:
        times = evidence.long["evaluations"].max() / budget
        patience = f" With {times:.0f} times that budget, ours end at {longer:.0f} % on a subset."
    inertia = pd.concat([outcomes.loc["inertia"], outcomes.loc["schedule"]])
    points = [
        f"**{title}** In their best reading, after {budget:,} evaluations, the steps as printed "
        f"give routes **{gaps[label(bare)]:.0f} %** longer than the best known{beside}.{patience} "
        "The article mentions no local search, but an earlier encoding of the same name has one. "
        f"With ours, the best reading has **{gaps[label(helped)]:.2f} %**, and random guesses have "
        f"{gaps[label(helped, RANDOM)]:.2f} %.",
        _rivals(outcomes, gaps, bare, helped),
        _part(
            "Crossover",
            outcomes.loc["crossover"],
            f"At equal effort it {tally(outcomes.loc['crossover'], 'helps', 'hurts')}. If its "
            f"children cost nothing, it {tally(outcomes.loc['iterations'], 'helps', 'hurts')}. It "
            "is meant to keep the swarm's routes diverse, and "
            f"{tally(outcomes.loc['routes'], 'does so', 'does the opposite')}.",
        ),
        _part(
            "Falling inertia",
            inertia,
            "Against none, in short runs or long ones, it "
            f"{tally(outcomes.loc['inertia'], 'helps', 'hurts')}. Against a "
            f"constant one, it {tally(outcomes.loc['schedule'], 'helps', 'hurts')}."
            + " Under the other readings, we could not tell."
            * (OPEN in inertia.to_numpy()),
        ),
    ]
    return "\n".join(f"- {point}" for point in points)


def _rivals(outcomes: pd.DataFrame, gaps: pd.Series, bare: str, helped: str) -> str:
    contests = outcomes.loc[list(RIVAL_NAMES)]
    if (contests == UNTESTED).all(axis=None):
        return "**These instances are too few to rank the methods.**"
    sweeps = (contests == HOLDS).all()
    if sweeps.any():
        title = f"It beats all three rivals under {sweeps.sum()} of the {len(sweeps)} readings."
    else:
        title = "Under no reading does it beat all three rivals."

    def record(name: str) -> str:
        verbs = {HOLDS: "beats", OPPOSITE: "loses to", BOTH_WAYS: "trades places with"}
        words = contests[name].map(verbs).fillna("cannot be told from").rename(RIVAL_NAMES)
        return ", and ".join(f"{verb} {listed(each.index)}" for verb, each in words.groupby(words))

    behind = [RIVAL_NAMES[name] for name in RIVAL_NAMES if gaps[name] > gaps[label(bare, RANDOM)]]
    luck = f" But mere guessing with its decoder is also ahead of {listed(behind)}." * bool(behind)
    return (
        f"**{title}** Without local search, its best reading {record(bare)}.{luck} "
        f"With local search for everyone, the best {record(helped)}."
    )


def _part(name: str, outcomes: pd.Series, details: str) -> str:
    found = set(outcomes)
    if found == {UNTESTED}:
        return f"**{name} cannot be judged on so few instances.**"
    if HOLDS in found:
        title = "helps" if found == {HOLDS} else "helps under some readings only"
    else:
        title = "hurts where it matters at all" if OPPOSITE in found else "shows no clear effect"
    return f"**{name} {title}.** {details}"

"""What can be said of one printed distance, and on what grounds."""

from functools import cache
from typing import Any

import pandas as pd

from gapso.auditing.entries import MEAN, TOTAL, Entry
from gapso.files.loading import load
from gapso.problem.catalogue import DATA, class_of, groups
from gapso.study import tables

IMPOSSIBLE, BELOW, RECORD, ABOVE = "impossible", "below the record", "record", "above the record"
TOTAL_DIGIT = 0.3  # the rounding errors of 56 distances


@cache
def known() -> dict[str, Any]:
    """Records and bounds for each instance, their means for each class, and their total."""
    table = tables.reference().join(pd.read_csv(DATA / "lower-bounds.csv", index_col="instance"))
    table = table.join(tables.fewest_vehicles().add_prefix("fewest_")).select_dtypes("number")
    table["needed"] = [-(-each.demand.sum() // each.capacity) for each in map(load, table.index)]
    table = pd.concat([table, tables.by_class(table, "sum").rename({"All": TOTAL})])
    return {row.Index: row for row in table.itertuples()}


def equals(entry: Entry, exact: float) -> bool:
    """Whether the printed number is `exact`, rounded or cut off."""
    least = TOTAL_DIGIT if entry.instance == TOTAL else tables.LAST_DIGIT
    difference = round(entry.value - exact, 6)
    return -max(entry.last_digit, least) < difference <= max(entry.last_digit / 2, least)


def is_mean(entry: Entry) -> bool:
    return entry.instance in groups() or any(map(MEAN.search, entry.headings + entry.caption))


def judge(entry: Entry) -> tuple[str, str]:
    """The finding and its grounds."""
    facts = known()[entry.instance]
    if equals(entry, facts.best_distance):
        return RECORD, "equals the shortest distance known, to the printed digits"
    if entry.value > facts.best_distance:
        return ABOVE, "longer than the shortest distance known"
    optimum = f"{facts.truncated_optimum:.1f}, the optimum with legs truncated to one decimal"
    if equals(entry, facts.truncated_optimum):
        return BELOW, f"equals {optimum}"
    if entry.value > facts.truncated_optimum:
        return BELOW, f"above {optimum}, so such legs or a new record could explain it"
    # Whole legs add up to a whole number, so only a mean could owe its decimals to them.
    if entry.value.is_integer() or is_mean(entry):
        limit, coarse = facts.whole_legs, "legs"
    else:
        limit, coarse = facts.whole_times, "travel times"
    if entry.value + max(entry.last_digit, tables.LAST_DIGIT) > limit:
        return BELOW, f"below {optimum}, but above our bound for {coarse} truncated to integers"
    grounds = f"below {optimum}, and below {limit:.2f}, a bound with {coarse} truncated to integers"
    if entry.value >= facts.whole_legs:
        grounds += "; whole legs would give a whole number, unless this is a mean of runs"
    return IMPOSSIBLE, grounds


def remarks(entry: Entry, vehicles: Entry | None, best: Entry | None) -> list[str]:
    """What else a reader should know. `best` is the best run, if `entry` is their average."""
    facts, said = known()[entry.instance], []
    if judge(entry)[0] == IMPOSSIBLE:
        said.append("a slip, a lower bound, soft windows or fewer customers would explain it")
    if equals(entry, facts.fewest_distance) and not equals(entry, facts.best_distance):
        said.append(f"equals the record with vehicles first ({facts.fewest_vehicles:.4g} vehicles)")
    if vehicles and entry.instance != TOTAL:  # beside a total there may stand a mean
        slack = vehicles.last_digit if entry.instance in groups() else 0
        if vehicles.value + slack < facts.needed:
            said.append(
                f"{vehicles.value:g} vehicles cannot carry the demand, which needs "
                f"{facts.needed:.4g}; a slip or another capacity would explain it"
            )
        elif vehicles.value < facts.fewest_vehicles and class_of(entry.instance) != "other":
            said.append(
                f"{vehicles.value:g} vehicles are fewer than the record, {facts.fewest_vehicles:g}"
                "; truncated travel times or a new record could explain it"
            )
    if best and best.value - entry.value > max(entry.last_digit, best.last_digit) + 1e-6:
        said.append(
            f"this average is below its best, {best.value:.10g}; a slip would explain it, "
            "and so would a best run that is chosen for its fewer vehicles"
        )
    return said

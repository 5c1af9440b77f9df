"""From the timings of the races to what appendix C shows."""

from pathlib import Path

import pandas as pd

from gapso.files.loading import load_all
from gapso.runs.stamps import holds, stamp
from gapso.runs.store import Record
from gapso.study.benchmark import races
from gapso.study.show import listed
from gapso.study.statistics import compare, per_instance, with_gaps


def by_race(path: Path, instances: object, seeds: range) -> tuple[Record, dict[str, pd.DataFrame]]:
    """As `races.read`. On Solomon's instances, only these and these seeds, if any were raced."""
    about, timings = races.read(path)
    timings.attrs.clear()
    timings["seconds"] = (timings["seconds"] / about["time_scale"]).round(6)
    names = [instance.name for instance in load_all(instances)]
    chosen = timings["instance"].isin(names) & timings["seed"].isin(seeds)
    parts = {}
    for race in races.PROGRAMME:
        rows = timings["race"] == race
        if race in ("solomon", "vehicles", "ingredients") and (rows & chosen).any():
            rows &= chosen
        parts[race] = timings[rows] if race == "vehicles" else with_gaps(timings[rows])
    sittings = about, *about["later"]
    is_current = all(holds(each | {"method": "memetic"}, stamp("memetic")) for each in sittings)
    return about | {"is current": is_current}, parts


def description(about: Record, contest: pd.DataFrame, just_measured: bool) -> str:
    """Where and how the timings were taken."""
    when = "Measured just now" if just_measured else "These timings are stored. They were measured"
    sentences = [
        f"{when} on {about['date']}: {about['hardware']}; {about['versions']}; {about['jobs']} "
        f"races at a time. The curves cover {contest['instance'].nunique()} instances with the "
        f"seeds {listed(sorted(contest['seed'].unique()))}."
    ]
    for each in about.get("later", ()):
        if "memetic" not in each["solvers"]:
            names = listed([f"`{solver}`" for solver in each["solvers"]])
            sentences.append(
                f"The runs of {names} were measured by themselves, on {each['date']}, on "
                f"{each['hardware']}; a machine's speed can drift between such sittings."
            )
        elif (each["date"], each["hardware"]) != (about["date"], about["hardware"]):
            names = listed([f"`{race}`" for race in each["races"]])
            sentences.append(f"Measured on {each['date']}, on {each['hardware']}: {names}.")
    if about["time_scale"] != 1:
        sentences.append(f"**All time limits were multiplied by {about['time_scale']}.**")
    if not about["is current"]:
        sentences.append("**The code of `memetic` has changed since, so they may not be its own.**")
    if not just_measured:
        sentences.append("Other parameters only select among them; `measure` runs the races again.")
    return " ".join(sentences)


def fleets(rows: pd.DataFrame) -> pd.DataFrame:
    """For each solver with vehicles first, its total fleet, and its gap where that is the record's.

    A solver that ever fails has no mean fleet.
    """
    vehicles = rows["vehicles"].where(rows["feasible"])
    by_instance = vehicles.groupby([rows["method"], rows["instance"]])
    record = (vehicles - rows["extra_vehicles"]).groupby(rows["instance"]).first()
    means = by_instance.agg(lambda each: each.mean(skipna=False))
    return pd.DataFrame(
        {
            "mean": means.groupby("method").agg(lambda each: each.sum(skipna=False)),
            "best seed": by_instance.min().groupby("method").sum(),
            "records": record.sum(),
            "gap": rows.groupby("method")["gap"].mean(),
        }
    )


def head_to_head(rows: pd.DataFrame) -> pd.DataFrame:
    """The rivals' mean distances on each instance."""
    table = per_instance(rows, "distance")[list(races.RIVALS)]
    table["difference (%)"] = 100 * (table["memetic"] / table["pyvrp"] - 1)
    return table.rename(lambda name: name if len(name) < 25 else name[:22] + "…")


def variants(rows: pd.DataFrame) -> pd.DataFrame:
    """Each variant of `memetic` against the default, on the seeds that they share."""
    raced = rows[rows["method"].isin(races.VARIANTS)]
    pairs = [(variant, "memetic") for variant in raced["method"].unique()]
    return compare(rows[rows["seed"].isin(raced["seed"])], pairs).droplevel("rival")

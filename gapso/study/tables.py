"""The article's Tables 2 to 5. The same code serves the printed numbers and ours."""

import numpy as np
import pandas as pd

from gapso.methods.result import Result
from gapso.problem import catalogue
from gapso.problem.catalogue import CLASSES, DATA, class_of
from gapso.problem.errors import require_choice
from gapso.problem.records import record
from gapso.study.statistics import costs, objective_of, objectives, with_gaps
from gapso.study.terms import require_one_machine, require_true_names

COMPARED = ("ga", "pso", "aco", "gapso")
KNOWN = "best known"
COST = "cost: "  # before the name of an objective
PRINTED_MATCHES = {"ga": 27, "pso": 28, "aco": 26, "gapso": 31}  # in the text of section 5.3.1
LAST_DIGIT = 0.015  # sources round or truncate their distances to two decimals


def reference() -> pd.DataFrame:
    return _by_instance(catalogue.reference_values())


def fewest_vehicles() -> pd.DataFrame:
    return _by_instance(catalogue.fewest_vehicles())


def _by_instance(rows: dict[str, dict]) -> pd.DataFrame:
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("instance")


def cited() -> pd.Series:
    """The works that the article's Table 1 cites for each approach."""
    return pd.read_csv(DATA / "paper" / "table1.csv", index_col=0)["cites"]


def printed(number: int) -> pd.DataFrame:
    """One of the article's tables as printed, labelled like ours."""
    table = pd.read_csv(
        DATA / "paper" / f"table{number}.csv", index_col=[0, 1] if number == 3 else 0
    )
    if number in (2, 3):
        names = table.columns.str.replace("bks", f"{KNOWN}_best").str.replace("avg", "average")
        table.columns = pd.MultiIndex.from_tuples(tuple(name.split("_")) for name in names)
        table = table.rename(columns={"td": "TD", "nv": "NV"}, index={"td": "TD", "nv": "NV"})
    return table


def table2(runs: pd.DataFrame) -> pd.DataFrame:
    """Distance (TD) and vehicles (NV) of each method's best run, and their means over its runs.

    The best run is the best under its objective. Any other objective than the distance gets a
    column under its own name. A failed run makes the means infinite, and a further column counts
    those runs.
    """
    require_true_names(runs)
    columns: dict[tuple, pd.Series] = {}
    instances = runs["instance"].unique()
    runs = runs.assign(cost=costs(runs), objective=objectives(runs))
    for method, own in runs.groupby("method", sort=False):
        measures = {"TD": own["distance"], "NV": own["vehicles"]}
        if (objective := objective_of(own)) != "distance":
            measures[f"{COST}{objective}"] = own["cost"]
        values = pd.DataFrame(measures).astype(float).where(own["feasible"], np.inf, axis=0)
        best_first = np.lexsort(
            [own["vehicles"], own["cost"].round(9 if objective != "distance" else 6)]
        )
        best = values.iloc[best_first].groupby(own["instance"].to_numpy()[best_first]).first()
        failed = (~own["feasible"]).groupby(own["instance"].to_numpy()).sum()
        average = values.groupby(own["instance"].to_numpy()).mean().mask(failed > 0, np.inf, axis=0)
        for statistic, cells in (("best", best), ("average", average)):
            columns |= {(method, statistic, measure): cells[measure] for measure in measures}
        if not runs["feasible"].all():
            columns[method, "runs", "failed"] = failed
    return _with_groups(pd.DataFrame(columns).reindex(instances).rename_axis("instance"), runs)


def _with_groups(table: pd.DataFrame, runs: pd.DataFrame) -> pd.DataFrame:
    """A row's name does not tell its class, so the table remembers what the runs say."""
    if "group" in runs:
        table.attrs["groups"] = dict(zip(runs["instance"], runs["group"], strict=True))
    return table


def with_known(table_2: pd.DataFrame) -> pd.DataFrame:
    """In the article's layout: after its own best-known column, which stays as it reports it."""
    is_listed = np.isin(_groups(table_2), CLASSES)
    known = printed(2)[[KNOWN]].reindex(table_2.index[is_listed]).reindex(table_2.index)
    return _after(known, table_2)


def with_records(table_2: pd.DataFrame, runs: pd.DataFrame) -> pd.DataFrame:
    """Table 2, with a first column of the best-known solutions under the runs' objective.

    Where none is known, the best of these runs stands in.
    """
    objective, runs = objective_of(runs), with_gaps(runs)
    if objective == "vehicles":
        best = runs.assign(cost=costs(runs)).sort_values("cost").drop_duplicates("instance")
        known = pd.DataFrame(map(_fewest_known, best["result"]), best["instance"], ["TD", "NV"])
    else:
        measure = "TD" if objective == "distance" else f"{COST}{objective}"
        known = runs.groupby("instance")["reference"].first().to_frame(measure)
    return _after(pd.concat({(KNOWN, "best"): known.reindex(table_2.index)}, axis=1), table_2)


def _fewest_known(best: Result) -> tuple[float, float | None]:
    found = best.solution
    own = (found.distance, found.vehicles) if found.feasible else (np.nan, np.nan)
    return record(found.instance, "vehicles") or own


def _after(known: pd.DataFrame, table_2: pd.DataFrame) -> pd.DataFrame:
    table = pd.concat([known, table_2], axis=1)
    table.attrs = table_2.attrs
    return table


def _deciding(table_2: pd.DataFrame, method: str) -> list[str]:
    """The measures by which a method's objective ranks solutions, the weightier first."""
    own = [name for name in table_2[method]["best"] if name.startswith(COST)]
    return ["NV", "TD"] if own == [f"{COST}vehicles"] else own or ["TD"]


def above_known(table_2: pd.DataFrame) -> pd.DataFrame:
    """Instances × methods: −1, 0 or 1 as the best run is below, at or above the best known."""
    sides = {}
    for method in table_2.columns.unique(0).drop(KNOWN):
        side = pd.Series(0.0, table_2.index)
        for measure in _deciding(table_2, method):
            excess = table_2[method, "best", measure] - table_2[KNOWN, "best", measure]
            noise = LAST_DIGIT if measure == "TD" else 1e-6
            side = side.mask(side == 0, np.sign(excess.mask(excess.abs() <= noise, 0)))
        sides[method] = side
    return pd.DataFrame(sides)


def marks(table_2: pd.DataFrame, method: str | None = None) -> pd.DataFrame:
    """For `marked=` of `show.table`: bold for a new best, bold italic for a best known missed.

    These are the marks of section 5.3.1 of the article. They are for one method: by default
    `gapso`, or else the first.
    """
    sides = above_known(table_2)
    method = method or ("gapso" if "gapso" in sides else sides.columns[0])
    require_choice("method", method, list(sides))
    types = pd.DataFrame("", table_2.index, table_2.columns)
    for measure in _deciding(table_2, method):
        types.loc[sides[method] < 0, (method, "best", measure)] = "bold"
        types.loc[sides[method] > 0, (KNOWN, "best", measure)] = "bold italic"
    return types


def table4(runs: pd.DataFrame) -> pd.DataFrame:
    """Mean CPU milliseconds of a run, by class. The runs must be from one machine."""
    require_one_machine(runs)
    require_true_names(runs)
    seconds = runs.pivot_table("cpu_seconds", "instance", "method", sort=False)
    return 1000 * by_class(_with_groups(seconds, runs)).drop("All")


def _groups(table: pd.DataFrame) -> list[str]:
    """Of each row. Only a table that is not from runs, like the article's, goes by its names."""
    known = table.attrs.get("groups", {})
    return [known.get(name) or class_of(name) for name in table.index]


def by_class(table: pd.DataFrame, overall: str = "mean") -> pd.DataFrame:
    """Means for each class of instances, and a row "All" with the `overall` mean or sum."""
    groups = np.array(_groups(table))
    order = sorted(set(groups), key=lambda name: (name == "other", name.partition(".")[2], name))
    rows = {str(group): table[groups == group].mean(skipna=False) for group in order}
    rows["All"] = table.agg(overall, skipna=False) if len(table) else table.mean()  # and not 0
    return pd.DataFrame(rows).T.rename_axis("group")


def table3(table_2: pd.DataFrame) -> pd.DataFrame:
    """Class means of Table 2, and totals over all instances."""
    means = by_class(table_2, "sum")
    measures = dict.fromkeys(["NV", "TD", *means.columns.unique(2)])
    rows = {
        (group, measure): means.loc[group].xs(measure, level=2)
        for group in means.index
        for measure in measures
    }
    columns = means.columns.droplevel(2).unique()
    return pd.DataFrame(rows).T.reindex(columns=columns).rename_axis(["group", "measure"])


def distances(table_2: pd.DataFrame, statistic: str) -> pd.DataFrame:
    """Instances × methods: the "best" or the "average" distance."""
    chosen = table_2.xs((statistic, "TD"), axis=1, level=[1, 2])
    return chosen.drop(columns=KNOWN, errors="ignore")


def deviation(z: pd.DataFrame, z_best: pd.Series) -> pd.DataFrame:
    """Eq. 17, in per cent."""
    z_best = z_best.reindex(z.index)
    return 100 * z.sub(z_best, axis=0).div(z_best, axis=0)


def table5(table_2: pd.DataFrame, z_best: pd.Series) -> pd.DataFrame:
    """Eq. 17 for each instance's average distance, then the mean by class."""
    deviations = deviation(distances(table_2, "average"), z_best)
    deviations.attrs = table_2.attrs
    return by_class(deviations)


def printed_gaps() -> pd.DataFrame:
    """Instances × methods: the printed averages, as gaps to the best distances known today."""
    return deviation(distances(printed(2), "average"), reference()["best_distance"])


def printed_for(runs: pd.DataFrame) -> pd.DataFrame:
    """The rows of the printed Table 2 whose instances these runs solved."""
    table, solved = printed(2), runs.loc[runs["group"].isin(CLASSES), "instance"].unique()
    return table.loc[[name for name in solved if name in table.index]]


def mean_printed_gap(runs: pd.DataFrame) -> float:
    """The printed hybrid's gap on the instances of these runs; NaN if the article has none."""
    return float(printed_gaps()["gapso"].reindex(printed_for(runs).index).mean())


def stated_seconds(runs: pd.DataFrame) -> pd.Series:
    """For each run, the time that the printed Table 4 gives its method on its class."""
    seconds = printed(4).stack().to_dict()
    cells = zip(runs["group"], runs["method"], strict=True)
    return pd.Series([seconds.get(cell) for cell in cells], index=runs.index, dtype=float) / 1000

"""The grids of runs behind the verdict. Several notebooks ask for the same ones."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import pandas as pd

from gapso.files.loading import load_all
from gapso.problem.instance import Instance
from gapso.study.notebook import Study, named_by_their_numbers
from gapso.study.readings import (
    CLOSEST_HELPED,
    READINGS,
    REMOVALS,
    SHORT,
    Settings,
    best_form,
    best_in_tuning,
    best_of_each_method,
    contest,
    for_short_runs,
    label,
    rivals,
    stronger_half,
    tuned,
    with_other_operators,
)
from gapso.study.statistics import per_instance

# Times the budget, without and with local search, which makes an evaluation dearer.
LONG = {False: 50, True: 10}
INTEGER = "integer keys"
SMALLER_SET = "C104 C204 R101 R104 R109 R201 R205 R210 RC101 RC105 RC202 RC207".split()


class Evidence(NamedTuple):
    """Runs labelled as `label` and `rival_label` do."""

    grid: pd.DataFrame  # every reading and variant, and the rivals
    long: pd.DataFrame  # the stronger half and the rivals, at the long budgets, on fewer instances
    integer_controls: pd.DataFrame  # each reading beside the same swarm on integer keys
    extra_seeds: pd.DataFrame | None = None  # for the two contests of chapter 5

    @property
    def contests(self) -> pd.DataFrame:
        """All that there is at the usual budget, to set a reading against its rivals."""
        return pd.concat([self.grid, self.extra_seeds], ignore_index=True)


def rival_label(reading: str, rival: str) -> str:
    """The form of a rival that a reading must beat."""
    return best_form(rival, READINGS[reading].local_search, READINGS[reading].decoder)


def mean_gaps(grid: pd.DataFrame) -> pd.Series:
    """For each label; infinite if one of its runs failed."""
    return per_instance(grid).mean(skipna=False)


def smaller_set(study: Study, chosen: object = None) -> list[Instance]:
    """The instances for the dear experiments: those `chosen`, or at most twelve of the study's."""
    if chosen is not None:
        return named_by_their_numbers(load_all(chosen))
    by_name = {instance.name: instance for instance in study.instances}
    if by_name.keys() >= set(SMALLER_SET):
        return [by_name[name] for name in SMALLER_SET]
    return study.instances[:: math.ceil(len(by_name) / len(SMALLER_SET))]


def gather(study: Study, long_instances: list[Instance], replications: int = 0) -> Evidence:
    """With more `replications` than the study has, two contests get the rest as well."""
    parts = grid(study), long(study, long_instances), integer_controls(study, long_instances)
    more = replications - study.replications
    return Evidence(*parts, extra_seeds(study, more) if more > 0 else None)


def grid(study: Study) -> pd.DataFrame:
    """Every reading, variant and rival, in one grid so that their times can be compared."""
    methods = {
        label(name, variant): settings
        for name, reading in READINGS.items()
        for variant, settings in reading.variants(study.evaluations).items()
    }
    return study.run(methods | _own_forms() | _rivals(READINGS))


def long(study: Study, instances: object) -> pd.DataFrame:
    """The stronger readings and the rivals on long budgets.

    A long run does not continue a short one, since the inertia falls over the whole budget.
    """
    methods = _own_forms() | _rivals(stronger_half())
    for name in stronger_half():
        methods |= {label(name, v): READINGS[name].settings | REMOVALS[v] for v in REMOVALS}
    for settings in methods.values():
        settings["evaluations"] = LONG[settings["local_search"]] * study.evaluations
    return study.run(methods, instances=instances, replications=1)


def integer_controls(study: Study, instances: object) -> pd.DataFrame:
    """Each reading, and the same swarm on integer keys, to compare their times.

    They have a seed of their own, so that both are run now. The grid's runs may be hours older.
    """
    methods = {}
    for name, reading in READINGS.items():
        methods[label(name)] = settings = reading.settings
        swarm = {
            key: settings[key] for key in settings.keys() - {"span", "spare_vehicles", "v_max"}
        }
        methods[label(name, INTEGER)] = dict(sorted(swarm.items())) | {"decoder": "integer"}
    return study.run(methods, instances=instances, replications=1, seed=study.seed + 100)


def extra_seeds(study: Study, replications: int) -> pd.DataFrame:
    """Further seeds for the closest reading with a local search, and the best without."""
    names = CLOSEST_HELPED.name, best_in_tuning()
    methods = {label(name): READINGS[name].settings for name in names} | _rivals(names)
    return study.run(methods, seed=study.seed + study.replications, replications=replications)


def other_operators(study: Study, replications: int, tuned_again: bool) -> pd.DataFrame:
    """The hybrid and the genetic algorithm, and each of them with other operators."""
    usual = contest(CLOSEST_HELPED.name)
    methods = {"gapso": usual["gapso"], "ga": usual["ga"]}
    for name, fixed in with_other_operators().items():
        settings = tuned()[name]["settings"] if tuned_again else usual[fixed["method"]]
        methods[label(fixed["method"], name.partition(": ")[2])] = settings | fixed
    return study.run(methods, replications=replications)


def short_contest(study: Study, replications: int) -> pd.DataFrame:
    """The four methods on a budget like the article's, each in its best form for that budget."""
    methods = best_of_each_method(for_short_runs())
    budget = max(1, study.evaluations // SHORT)
    return study.run(methods, replications=replications, evaluations=budget)


def _rivals(names: Iterable[str]) -> dict[str, Settings]:
    return {
        rival_label(name, rival): settings
        for name in names
        for rival, settings in rivals(READINGS[name].local_search, READINGS[name].decoder).items()
    }


def _own_forms() -> dict[str, Settings]:
    """The rivals with their own decoders, even where no reading has to beat those."""
    return {
        best_form(rival, local_search): settings
        for local_search in (False, True)
        for rival, settings in rivals(local_search).items()
    }

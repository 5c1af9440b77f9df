"""Every reasonable reading of the article, its tuned settings, and what it is compared with."""

import json
from functools import cache
from itertools import product
from typing import Any, NamedTuple

from gapso.methods import with_defaults
from gapso.problem.catalogue import DATA
from gapso.problem.errors import unknown

Settings = dict[str, Any]

TUNED = DATA / "tuned.json"
DECODERS = ("vehicle", "split", "insertion", "points")
MEANINGS = ("weight", "probability")
RIVAL_NAMES = {"ga": "the genetic algorithm", "pso": "the other swarm", "aco": "the ant colony"}
RIVALS = tuple(RIVAL_NAMES)
STUDIED = (*RIVALS, "gapso", "random")
COMPLETE, NO_CROSSOVER, SAME_ITERATIONS = (
    "complete",
    "no crossover",
    "no crossover, same iterations",
)
CONSTANT, NO_INERTIA, RANDOM = "constant inertia", "no inertia", "random"
VARIANTS = (COMPLETE, NO_CROSSOVER, SAME_ITERATIONS, CONSTANT, NO_INERTIA, RANDOM)
REMOVALS: dict[str, Settings] = {
    COMPLETE: {},
    NO_CROSSOVER: {"crossover": False},
    CONSTANT: {"inertia": 0.65},  # halfway between the ends of eq. 12
    NO_INERTIA: {"inertia": 1.0},  # eq. 10
}


class Reading(NamedTuple):
    decoder: str
    p_c_means: str
    local_search: bool | str

    @property
    def name(self) -> str:
        return f"{self.decoder}-{self.p_c_means}{suffix(self.local_search)}"

    @property
    def fixed(self) -> Settings:
        """What makes the reading. Only `vehicle` gives the span a meaning beyond v_max's unit."""
        scale = {} if self.decoder == "vehicle" else {"span": 1}
        return self._asdict() | scale | ({} if self.local_search else {"write_back": False})

    @property
    def settings(self) -> Settings:
        """Arguments for `solve`, or settings for `run`."""
        return self.fixed | tuned()[self.name]["settings"]

    @property
    def control(self) -> Settings:
        """Random keys, with the reading's decoder and help."""
        shared = {
            name: value for name, value in self.settings.items() if name in defaults("random")
        }
        return {"method": "random"} | shared

    def variants(self, evaluations: int) -> dict[str, Settings]:
        """The complete algorithm, each contribution taken out, and the control."""
        complete = self.settings
        variants = {label: complete | change for label, change in REMOVALS.items()}
        moves = complete["swarm_size"] * (1 + iterations(complete, evaluations))
        fewer = {"evaluations": min(evaluations, round(moves))}
        return variants | {
            SAME_ITERATIONS: variants[NO_CROSSOVER] | fewer,
            RANDOM: self.control,
        }


def defaults(method: str) -> Settings:
    return with_defaults(method, {})


def label(reading: str, variant: str = COMPLETE) -> str:
    return f"{reading}: {variant}"


def suffix(local_search: bool | str) -> str:
    if isinstance(local_search, str):
        return f"-{local_search}"
    return "-ls" if local_search else ""


READINGS = {
    reading.name: reading
    for local_search, decoder, meaning in product((False, True), DECODERS, MEANINGS)
    for reading in [Reading(decoder, meaning, local_search)]
}
# The decoder that bears the article's name, and the p_c under which all that it says of p_c holds.
CLOSEST = Reading("vehicle", "probability", False)
CLOSEST_HELPED = CLOSEST._replace(local_search=True)
# Two trials of `CLOSEST` beside the sixteen: with the move that Wu et al. name, and with no repair.
OR_OPT = CLOSEST._replace(local_search="or-opt")
PENALISED = f"{CLOSEST.name}-penalty"
# Settings that suit the whole may bring a swarm without crossover to a halt, which would flatter
# the crossover. So the variants that the verdict quotes are tuned anew:
# in the closest reading, and in two that favour the authors: a weaker search, and shorter routes.
RETUNED = (NO_CROSSOVER, NO_INERTIA)
RETUNED_READINGS = (CLOSEST_HELPED, OR_OPT, Reading("vehicle", "weight", True))


# Why does the genetic algorithm lead? Each of these changes one thing about it, or several.
GENERATIONAL, ROULETTE = {"elites": 1}, {"selection": "roulette"}
GA_VARIANTS: dict[str, Settings] = {
    "blend crossover": {"crossover": "blend"},
    "roulette": ROULETTE,
    "generational": GENERATIONAL,
    "generational, roulette": GENERATIONAL | ROULETTE,
    "textbook": GENERATIONAL | ROULETTE | {"crossover": "one-point"},
}
UNIFORM = "uniform crossover"
SHORT = 20  # a short run has the budget divided by this, which is about what Table 4's times buy


def reading(name: object) -> Reading:
    known = READINGS | {OR_OPT.name: OR_OPT}
    if (key := str(name).strip().lower()) not in known:
        raise unknown("reading", name, known)
    return known[key]


def stronger_half() -> list[str]:
    """Of each two readings that differ only in p_c, the one that did better in the tuning."""
    pairs: dict[tuple[str, bool | str], list[str]] = {}
    for name, each in READINGS.items():
        pairs.setdefault((each.decoder, each.local_search), []).append(name)
    return [min(pair, key=lambda name: tuned()[name]["gap"]) for pair in pairs.values()]


def best_in_tuning() -> str:
    """The steps as printed, in the reading that did best on other seeds than the study's."""
    unaided = [name for name, each in READINGS.items() if not each.local_search]
    return min(unaided, key=lambda name: tuned()[name]["gap"])


def fixed_for_rival(method: str, local_search: bool | str) -> Settings:
    nothing_added = {} if local_search or method == "aco" else {"write_back": False}
    return {"method": method, "local_search": local_search} | nothing_added


def forms(method: str, local_search: bool | str, decoder: str | None = None) -> dict[str, Settings]:
    """What is fixed about a rival as it comes, and with the decoder, if it takes one."""
    own = fixed_for_rival(method, local_search)
    found = {method + suffix(local_search): own}
    if decoder and defaults(method).get("decoder", decoder) != decoder:
        found[f"{method}-{decoder}{suffix(local_search)}"] = own | {"decoder": decoder}
    return found


def without_write_back() -> dict[str, Settings]:
    """What is fixed about `CLOSEST_HELPED` and each form of `ga`, if neither keeps the polish."""
    fixed = {CLOSEST_HELPED.name: CLOSEST_HELPED.fixed} | forms("ga", True, CLOSEST.decoder)
    return {
        label(name, "no write-back"): each | {"write_back": False} for name, each in fixed.items()
    }


def with_other_operators() -> dict[str, Settings]:
    """What is fixed about each of `GA_VARIANTS`, and about the hybrid with the GA's crossover."""
    name, on_keys = [*forms("ga", True, CLOSEST.decoder).items()][-1]
    variants = {label(name, variant): on_keys | change for variant, change in GA_VARIANTS.items()}
    hybrid = {"method": "gapso"} | CLOSEST_HELPED.fixed | {"crossover": "uniform"}
    return variants | {label(CLOSEST_HELPED.name, UNIFORM): hybrid}


def for_short_runs() -> dict[str, Settings]:
    """What is fixed about each form of the four methods, with a local search."""
    hybrids = (CLOSEST_HELPED._replace(p_c_means=meaning) for meaning in MEANINGS)
    fixed = {each.name: {"method": "gapso"} | each.fixed for each in hybrids}
    for method in RIVALS:
        fixed |= forms(method, True, CLOSEST.decoder)
    return {label(name, "short runs"): settings for name, settings in fixed.items()}


def best_of_each_method(entrants: dict[str, Settings]) -> dict[str, Settings]:
    """By method, the one of these entrants that did best in the tuning, with its settings."""
    best: dict[str, Settings] = {}
    for name in sorted(entrants, key=lambda name: tuned()[name]["gap"]):
        settings = entrants[name] | tuned()[name]["settings"]
        best.setdefault(settings.get("method", "gapso"), settings)
    return best


def best_form(method: str, local_search: bool | str, decoder: str | None = None) -> str:
    """The name of the form that did better in the tuning."""
    return min(forms(method, local_search, decoder), key=lambda name: tuned()[name]["gap"])


def rivals(local_search: bool | str, decoder: str | None = None) -> dict[str, Settings]:
    """The article's three rivals with the help and the tuning that a reading has.

    Each also gets the reading's `decoder`, if that served it better than its own.
    """
    chosen = {}
    for method in RIVALS:
        name = best_form(method, local_search, decoder)
        chosen[method] = forms(method, local_search, decoder)[name] | tuned()[name]["settings"]
    return chosen


def contest(name: object = None) -> dict[str, Settings]:
    """The settings of the article's four methods and the control, by name, for `run`.

    Under a reading they are the tuned ones: "vehicle-probability-ls" gives those of Table 2, and
    "vehicle-probability" those without a local search. Without a reading they are the defaults.
    """
    if name is None:
        return {method: {"method": method} for method in STUDIED}
    chosen = reading(name)
    ours = {"gapso": chosen.settings, RANDOM: chosen.control}
    return rivals(chosen.local_search, chosen.decoder) | ours


def iterations(settings: Settings, evaluations: int) -> float:
    """How many iterations a budget buys, on average, when children cost evaluations too."""
    given = with_defaults("gapso", settings)
    size, chance = given["swarm_size"], given["p_c"] if given["p_c_means"] == "probability" else 1
    if given["mate"] == "best":
        children = 2 * chance * (size - 1)
    else:  # an odd one out does not breed
        children = chance * size - (1 - (1 - 2 * chance) ** size) / 2
    per_iteration = size + children if given["crossover"] else size
    return float(max(0, evaluations - size) / per_iteration)


@cache
def tuned() -> dict[str, Settings]:
    """The winners of appendix E: their `settings`, and their `gap` in the tuning."""
    return dict(json.loads(TUNED.read_bytes()))

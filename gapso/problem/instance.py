"""The problem of the article's section 2, validated once on construction."""

import hashlib
import math
from dataclasses import dataclass, field
from functools import cached_property
from html import escape
from typing import Any

import numpy as np

from gapso.problem.details import MASS_SYMBOLS, TIME_SYMBOLS, Details
from gapso.problem.errors import (
    InputError,
    OutOfReachError,
    SiteError,
    counted,
    require_choice,
    require_number,
)

MAX_CUSTOMERS = 5000
ROUNDINGS = ("none", "dimacs", "round")
MATRICES = ("distance", "travel_time")
LONGEST_ROAD = 1e300  # the largest float is a way to write infinity, and cannot be added up


def require_size(customers: int) -> None:
    if customers > MAX_CUSTOMERS:
        raise InputError(f"{customers:,} customers exceed the limit of {MAX_CUSTOMERS:,}")
    if customers < 1:
        raise InputError("a problem needs a depot and at least one customer")


def tolerance(limit: Any) -> Any:
    """How far floating-point noise may carry a time or a load past a limit, or each of many."""
    return 1e-7 + 1e-13 * abs(limit)


def euclidean(coordinates: np.ndarray) -> np.ndarray:
    """Straight-line distances, by operations that give the same bits on every machine."""
    x, y = coordinates.T
    distance = np.empty((len(x), len(x)))
    with np.errstate(over="ignore"):  # the instance names a site that is infinitely far
        for site, row in enumerate(distance):
            np.sqrt((x - x[site]) ** 2 + (y - y[site]) ** 2, out=row)
    return distance


def rounded(matrix: np.ndarray, rounding: str) -> np.ndarray:
    """`dimacs` truncates to one decimal; `round` takes the nearest integer, halves up."""
    require_choice("rounding", rounding, ROUNDINGS)
    if rounding == "dimacs":
        return np.floor(matrix * 10 + 1e-9) / 10
    return np.floor(matrix + 0.5) if rounding == "round" else matrix


def _in_order(values: Any, orders: list[Any]) -> Any:
    """A Series or DataFrame, sorted on each axis that is labelled with the sites."""
    for axis, index in enumerate(getattr(values, "axes", ())):
        if type(index).__name__ != "RangeIndex" and index.is_unique:  # that one only counts
            places = {str(label): place for place, label in enumerate(index)}
            for order in ([*map(str, order)] for order in orders):
                if sorted(order) == sorted(places):
                    values = values.take([places[label] for label in order], axis=axis)
                    break
    return values


def _frozen(name: str, values: Any) -> np.ndarray:
    """An array that nobody can edit, since that would outdate the instance's fingerprint."""
    is_frozen = isinstance(values, np.ndarray) and not values.flags.writeable
    try:
        if getattr(getattr(values, "dtype", None), "kind", "") in ("m", "M"):
            raise TypeError  # or times would become nanoseconds
        array = np.array(values, np.float64, order="C", copy=None if is_frozen else True)
    except (TypeError, ValueError):
        raise InputError(f"{name} must hold plain numbers; gapso.load reads clock times") from None
    if name in MATRICES and np.isnan(array).any():  # NumPy has made NaN of None
        array = np.where(np.equal(np.array(values, object), np.array(None)), np.inf, array)
    array.flags.writeable = False
    return array


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """A vehicle routing problem with time windows. Site 0 is the depot; 1…n are customers.

    Args:
        name: What tables and plots call it.
        distance: cᵢⱼ, from row to column. It need not be symmetric or obey the triangle inequality.
        travel_time: tᵢⱼ, in the unit of the windows. Where either matrix has `inf` or None, there
            is no road, and the instance holds `inf` in both.
        demand: dᵢ for each site.
        ready: bᵢ, the earliest start of service. Vehicles leave at the depot's.
        due: eᵢ, the latest start of service. Vehicles are back by the depot's.
        service: sᵢ, how long a visit takes.
        capacity: Q, the load of one vehicle.
        vehicles: K, or None for an unlimited fleet.
        coordinates: An (x, y) row for each site, for maps and the `pso` method.
        labels: What the user calls each site.
        clock: Whether times are minutes since midnight, to be shown as 08:30.
        degrees: Whether the coordinates are longitude and latitude, for the shape of maps.
        details: The ids and the other columns of a table, which `load` keeps for the plan.
        windows: "hard", or "soft" if a customer may be served late. The depot's hours stay hard.

    Lists, arrays, Series and DataFrames all serve. If `demand` is a Series, or `labels` are given,
    those that carry the same labels in another order are put in that order.
    """

    name: str
    distance: np.ndarray
    travel_time: np.ndarray
    demand: np.ndarray
    ready: np.ndarray
    due: np.ndarray
    service: np.ndarray
    capacity: float
    vehicles: int | None = None
    coordinates: np.ndarray | None = None
    labels: tuple[str, ...] = field(default=())
    clock: bool = False
    degrees: bool = False
    details: Details = Details()
    windows: str = "hard"

    def __post_init__(self) -> None:
        sites = len(self.demand)
        require_size(sites - 1)
        shapes: dict[str, tuple[int, ...]] = dict.fromkeys(
            ("demand", "ready", "due", "service"), (sites,)
        )
        shapes |= {"distance": (sites, sites), "travel_time": (sites, sites)}
        if self.coordinates is not None:
            shapes["coordinates"] = (sites, 2)
        given = {name: getattr(self, name) for name in shapes}
        labels = [] if self.labels is None else list(self.labels)
        orders = [labels, *getattr(self.demand, "axes", ())]
        frozen: dict[int, np.ndarray] = {}
        for name, shape in shapes.items():
            if id(given[name]) not in frozen:  # one matrix given twice is kept once
                frozen[id(given[name])] = _frozen(name, _in_order(given[name], orders))
            array = frozen[id(given[name])]
            if array.shape != shape:
                raise InputError(f"{name} has shape {array.shape}, expected {shape}")
            object.__setattr__(self, name, array)
        object.__setattr__(self, "labels", tuple(map(str, labels or range(sites))))
        if len(self.labels) != sites:
            raise InputError(f"{len(self.labels)} labels for {sites} sites")
        self._require_sound_values()
        self._close_missing_roads()
        self._require_reachable()
        self._require_servable()

    @property
    def customers(self) -> int:
        """n, the number of customers."""
        return len(self.demand) - 1

    @property
    def fleet(self) -> int:
        """How many vehicles could be used, which is K but never more than one per customer."""
        return min(self.vehicles or self.customers, self.customers)

    @property
    def deadline(self) -> np.ndarray:
        """The latest lawful start at each site: `due`, but infinity where a window is soft."""
        if self.windows == "hard":
            return self.due
        return np.append(self.due[0], np.full(self.customers, np.inf))

    @cached_property
    def fingerprint(self) -> str:
        """A hash of everything that a solver can see. Names are left out."""
        digest = hashlib.sha256(f"{float(self.capacity)} {self.vehicles}".encode())
        arrays = self.distance, self.travel_time, self.demand, self.ready, self.due, self.service
        for array in (*arrays, self.coordinates):
            if array is not None:
                digest.update(array.astype("<f8", copy=False).data)
        if self.degrees:  # the decoder "points" measures otherwise then
            digest.update(b"degrees")
        if self.windows == "soft":
            digest.update(b"soft")
        return digest.hexdigest()[:16]

    def require_hard_windows(self, what: str) -> None:
        if self.windows == "soft":
            raise InputError(f"{what} is for hard windows, and {self.name} has soft ones")

    def describe(self, site: int) -> str:
        if site == 0:
            return "the depot"
        label = self.labels[site]
        return f"customer {site}" + ("" if label == str(site) else f" (id {label!r})")

    def describe_all(self, sites: list[int]) -> str:
        """The first ten of these sites, and how many more there are."""
        named = ", ".join(map(self.describe, sites[:10]))
        return named if len(sites) <= 10 else f"{named} and {len(sites) - 10:,} more"

    def format_time(self, time: float) -> str:
        if self.clock and math.isfinite(time):
            return "{:02d}:{:02d}".format(*divmod(round(time), 60))
        return f"{time:.2f}".rstrip("0").rstrip(".")

    def _refuse(self, faulty: np.ndarray, field: str, cause: str, **values: Any) -> None:
        for site in np.flatnonzero(faulty)[:1]:
            details = cause.format(**{name: array[site] for name, array in values.items()})
            raise SiteError(f"{self.describe(site)}: {details}", int(site), field)

    def _refuse_late(self, late: np.ndarray, task: str) -> None:
        for site in np.flatnonzero(late)[:1].tolist():
            message = f"{self.describe(site)}: no vehicle can {task}"
            raise OutOfReachError(message, site, "time_window")

    def _require_sound_values(self) -> None:
        require_choice("windows", self.windows, ("hard", "soft"))
        require_number("capacity", self.capacity, 1e-9)
        if self.vehicles is not None:
            require_number("vehicles", self.vehicles, 1, whole=True)
        vrplib_names = {"demand": "demand", "ready": "time_window", "service": "service_time"}
        for name, field_name in vrplib_names.items():
            values = getattr(self, name)
            self._refuse(~np.isfinite(values), field_name, f"{name} is not a finite number")
            self._refuse(values < 0, field_name, f"{name} is negative")
        for name in MATRICES:
            least = getattr(self, name).min(axis=1)
            self._refuse(np.isnan(least), "node_coord", f"{name} is NaN; for no road, write inf")
            self._refuse(least < 0, "node_coord", f"{name} is negative")
        self._refuse(
            ~(self.due >= self.ready),
            "time_window",
            "the window closes ({due}) before it opens ({ready})",
            due=[self.format_time(time) for time in self.due],
            ready=[self.format_time(time) for time in self.ready],
        )
        loops = (self.distance.diagonal() != 0) | (self.travel_time.diagonal() != 0)
        self._refuse(loops, "node_coord", "the distance and time to itself must be 0")
        self._refuse(self.demand[:1] != 0, "demand", "its demand must be 0 (the depot comes first)")
        self._refuse(
            self.service[:1] != 0, "service_time", "a service time at the depot is not modelled"
        )

    def _close_missing_roads(self) -> None:
        """Put infinity in both matrices, so that a solver need only look at one."""
        missing = (self.distance > LONGEST_ROAD) | (self.travel_time > LONGEST_ROAD)
        for name in MATRICES:
            if np.isfinite(getattr(self, name)[missing]).any():
                closed = np.where(missing, np.inf, getattr(self, name))
                object.__setattr__(self, name, _frozen(name, closed))

    def _require_reachable(self) -> None:
        self._refuse_cut_off(self.travel_time, "from the depot to")
        self._refuse_cut_off(self.travel_time.T, "back to the depot from")

    def _refuse_cut_off(self, travel_time: np.ndarray, direction: str) -> None:
        if np.isfinite(travel_time[0]).all():
            return
        cut_off = np.flatnonzero(np.isinf(self._quickest(travel_time))).tolist()
        if cut_off:
            sites = self.describe_all(cut_off)
            raise InputError(f"no road leads {direction} {sites}, even by way of other customers")

    def _require_servable(self) -> None:
        self._refuse(
            self.demand > self.capacity,
            "demand",
            f"demand {{demand:g}} exceeds the capacity {self.capacity:g}",
            demand=self.demand,
        )
        outward, homeward = self.travel_time[0], self.travel_time[:, 0]
        if any(late.any() for late in self._lateness(outward, homeward)):
            # Without the triangle inequality a detour can be quicker than the direct leg.
            outward = self._quickest(self.travel_time)
            homeward = self._quickest(self.travel_time.T)
        arrives_late, returns_late = self._lateness(outward, homeward)
        self._refuse_late(arrives_late, "arrive before its window closes")
        self._refuse_late(returns_late, "serve it and be back before the depot closes")
        total = self.demand.sum()
        if total > self.fleet * (self.capacity + tolerance(self.capacity)):
            raise InputError(
                f"the fleet is too small: {self.vehicles} × capacity {self.capacity:g} "
                f"cannot carry the total demand of {total:g}"
            )

    def _lateness(self, outward: np.ndarray, homeward: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        start = np.maximum(self.ready[0] + outward, self.ready)
        due = self.deadline + tolerance(self.deadline)
        return start > due, start + self.service + homeward > due[0]

    def _quickest(self, travel_time: np.ndarray) -> np.ndarray:
        """Dijkstra's times from the depot, serving the customers on the way."""
        time, settled = travel_time[0].copy(), np.zeros(len(travel_time), bool)
        for _ in time:
            site = np.where(settled, np.inf, time).argmin()
            settled[site] = True
            np.minimum(time, time[site] + self.service[site] + travel_time[site], out=time)
        return time

    def __repr__(self) -> str:
        return f"{self.name}: {_summary(self)}"

    def _repr_html_(self) -> str:
        return f"<p><strong>{escape(self.name)}</strong>: {escape(_summary(self))}</p>"


def _summary(instance: Instance) -> str:
    """One line in which a misread column or unit would show."""
    time, mass, _ = instance.details.units
    time_symbol, mass_symbol = TIME_SYMBOLS.get(time or 0, ""), MASS_SYMBOLS.get(mass or 0, "")
    fleet = counted(instance.vehicles, "vehicle") if instance.vehicles else "any number of vehicles"
    parts = [
        f"{counted(instance.customers, 'customer')}, total demand {instance.demand.sum():,.10g}, "
        f"{fleet} of capacity {instance.capacity:,.10g} {mass_symbol}",
        _say_windows(instance, "" if instance.clock else time_symbol),
        _say_service(instance.service[1:], time_symbol),
        *instance.details.legs,
    ]
    return "; ".join(map(str.rstrip, parts))


def _say_windows(instance: Instance, symbol: str) -> str:
    def span(sites: slice) -> str:
        opens, closes = instance.ready[sites].min(), instance.due[sites].max()
        if closes == np.inf:
            return f"from {instance.format_time(opens)} {symbol}".rstrip() + " on"
        return f"{instance.format_time(opens)} to {instance.format_time(closes)} {symbol}".rstrip()

    if not instance.ready.any() and np.isinf(instance.due).all():
        return "no windows"
    kind = "soft windows" if instance.windows == "soft" else "windows"
    return f"{kind} {span(slice(1, None))}, depot open {span(slice(1))}"


def _say_service(times: np.ndarray, symbol: str) -> str:
    if not times.any():
        return "no service time"
    shortest, longest = (f"{round(time, 2):g}" for time in (times.min(), times.max()))
    return f"service {longest if shortest == longest else f'{shortest} to {longest}'} {symbol}"

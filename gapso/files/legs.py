"""From `Sites` to an instance, with the distance and the travel time of every leg."""

import re

import numpy as np

from gapso.files.sites import Matrix, Sites, column_option
from gapso.files.times import bring_to_one_unit
from gapso.files.units import (
    DAY,
    HOUR,
    METRE,
    MINUTE,
    POUND,
    TONNE,
    Speed,
    Unit,
    conversion,
    size_of,
)
from gapso.problem.details import LENGTH_SYMBOLS, TIME_SYMBOLS, Details
from gapso.problem.errors import InputError, OutOfReachError, SiteError, note, require_number
from gapso.problem.instance import Instance, euclidean, rounded

EARTH_RADIUS = 6371.0  # km
FAR_AWAY = 1000.0  # km
NO_ROAD_FROM = 1e8
NINES = re.compile(r"9{4,}(\.9+)?")
SHORTEST_LEG = 5  # minutes; a typical leg below this may be in hours
FASTEST = 5  # km in a minute; a higher speed is likely to be per hour
ROUNDED = {
    "none": "unrounded",
    "dimacs": "truncated to one decimal",
    "round": "rounded to integers",
}


def build_instance(
    name: str, sites: Sites, size: int | None, rounding: str, windows: str
) -> Instance:
    cure = "give the capacity in the unit of the demands, with --capacity or capacity="
    if sites.capacity is None:
        raise InputError(f"the vehicles' capacity is not stated; {cure}")
    if "capacity" in sites.units:  # from the file
        own, mass = sites.units["capacity"], sites.units["mass"]
        if bool(own) != bool(mass) and 0 < 1000 * sites.demand.max() <= sites.capacity:
            options = f"--capacity {sites.capacity / 1000:g} or --capacity {sites.capacity:g}"
            raise InputError(f"the capacity and the demands may differ in unit; {cure}: {options}")
        if {own, mass} == {POUND, TONNE}:
            raise InputError(f"beside pounds, a ton may be 2,000 lb or 1,000 kg; {cure}")
        sites.capacity *= conversion(own, mass, cure)
    if size is not None:
        require_number("customers", size, 1, len(sites.labels) - 1, whole=True)
    kept = slice(size and size + 1)
    for roads in sites.matrices.values():
        close_missing_roads(roads)
    distance = distances(sites, kept, rounding)
    travel_time = travel_times(sites, kept, distance)
    for matrix in (distance, travel_time):
        matrix.values.flags.writeable = False  # or the instance would make itself a copy
    details = Details(
        ids=tuple(sites.ids[kept]),
        columns=tuple((title, tuple(cells[kept])) for title, cells in sites.other_columns.items()),
        first_day=sites.first_day,
        units=tuple(map(size_of, (sites.units["time"], sites.units.get("mass"), distance.unit))),
        legs=(distance.source, travel_time.source),
    )
    try:
        return Instance(
            name,
            distance.values,
            travel_time.values,
            sites.demand[kept],
            sites.ready[kept],
            sites.due[kept],
            sites.service[kept],
            sites.capacity,
            sites.vehicles,
            None if sites.coordinates is None else sites.coordinates[kept],
            tuple(sites.labels[kept]),
            sites.clock,
            sites.degrees,
            details,
            windows,
        )
    except SiteError as error:
        origins = sites.origins.get(error.field, sites.origins["demand"])
        error.args = (f"{origins[error.site]}: {error}{_hint(error, sites)}",)
        raise


def _hint(error: SiteError, sites: Sites) -> str:
    """What may lie behind a window that cannot be met."""
    in_hours = sites.clock or sites.units.get("time") == HOUR
    is_overnight = sites.due[error.site] < max(sites.ready[0], sites.ready[error.site])
    if error.field == "time_window" and is_overnight and in_hours and not sites.first_day:
        return (
            "; if that is in the afternoon, write 14:00 for 2:00; if after midnight, count on "
            "(06:00 is 30:00) or give every time its date"
        )
    is_far = isinstance(error, OutOfReachError)
    return (
        "; is the speed (--speed), or the unit of the distances or times, right?" if is_far else ""
    )


def great_circle(starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """Kilometres between (longitude, latitude) rows, by the haversine formula."""
    (from_lon, from_lat), (lon, lat) = np.radians(starts).T, np.radians(ends).T
    distance = np.empty((len(starts), len(ends)))
    cosines, from_cosines = np.cos(lat), np.cos(from_lat)
    for site, row in enumerate(distance):
        north, east = np.sin((lat - from_lat[site]) / 2), np.sin((lon - from_lon[site]) / 2)
        haversine = north**2 + cosines * from_cosines[site] * east**2
        row[:] = 2 * EARTH_RADIUS * np.arcsin(np.sqrt(haversine.clip(max=1)))
    return distance.round(6, out=distance)  # the last bits of a sine differ between machines


def _require_no_stray(places: np.ndarray, labels: list[str]) -> None:
    """A failed search for an address gives 0, 0, and a row that is typed in may be swapped."""
    middle = np.median(places, axis=0, keepdims=True)
    away, if_swapped = (great_circle(middle, each)[0] for each in (places, places[:, ::-1]))
    is_stray = (away > FAR_AWAY) & (~places.any(axis=1) | (if_swapped < FAR_AWAY / 5))
    if is_stray.any() and np.median(away) < FAR_AWAY / 5:
        site = is_stray.argmax()
        raise InputError(
            f"{labels[site]!r} lies {away[site]:,.0f} km from the other sites; its latitude and "
            f"longitude seem to be {'swapped' if places[site].any() else 'missing'}"
        )


def close_missing_roads(matrix: Matrix) -> None:
    """Put infinity for the numbers that people type where there is no road."""
    values = matrix.values

    def longest(below: float = np.inf) -> float:
        return float(values.max(where=values < below, initial=0))

    values[values >= NO_ROAD_FROM] = np.inf
    while NINES.fullmatch(f"{(top := longest()):.12g}") and longest(top) <= top / 2:
        values[values == top] = np.inf
    factor = 2 if top == 999 else 3 if (values == top).sum() > 2 else 10
    is_far_above = (top == 999 or top % 1000 == 0) and 0 < longest(top) <= top / factor
    if is_far_above or NINES.fullmatch(f"{top:.12g}"):
        raise InputError(
            f"{top:.0f} in {matrix.source} may be a road or mean that there is none, as the next "
            f"entry is {longest(top):g}; write inf for no road, or {top:.0f}.001 for a real one"
        )


def distances(sites: Sites, kept: slice, rounding: str) -> Matrix:
    if "distances" in sites.matrices:
        given = sites.matrices["distances"]
        values, source, unit = given.values[kept, kept].copy(), f"from {given.source}", given.unit
    elif sites.coordinates is not None and sites.degrees:
        places = sites.coordinates[kept]
        _require_no_stray(places, sites.labels)
        values, source, unit = great_circle(places, places), "along great circles", 1.0
    elif sites.coordinates is not None:
        values, source = euclidean(sites.coordinates[kept]), "along straight lines"
        unit = sites.units.get("length")
        if unit is None and "x" in sites.columns and _look_like_degrees(sites.coordinates):
            _doubt_plane(sites)
    elif "times" in sites.matrices:
        values = sites.matrices["times"].values[kept, kept].copy()
        source, unit = "equal to the travel times", None
    else:
        raise InputError(
            "no column gives the x coordinate; give x and y, latitude and longitude, or a matrix "
            f"(--distances); to name a column, give {column_option('HEADING', 'x')}"
        )
    how = ROUNDED[rounding]
    if sites.round_distances:
        values = sites.round_distances(values)
        how = "rounded as the file says" + ("" if rounding == "none" else f", then {how}")
    source += _in(unit, LENGTH_SYMBOLS)
    return Matrix(rounded(values, rounding), f"distances {source}, {how}", unit)


def _in(unit: Unit, symbols: dict[float, str]) -> str:
    return f" in {symbols[unit]}" if isinstance(unit, float) else ""


def _look_like_degrees(points: np.ndarray) -> bool:
    """Within the globe's range, and huddled far from the origin: the fewer decimals, the closer."""
    smaller, larger = np.sort(abs(points).max(axis=0))
    widest = larger / 2 if (points.round(1) != points).any() else larger / 10
    is_huddled = (points % 1).any() and np.ptp(points, axis=0).max() < widest
    return bool(smaller <= 90 and 1 < larger <= 180 and is_huddled)


def _doubt_plane(sites: Sites) -> None:
    """With real times or a speed, the scale of the map decides the routes."""
    x, y = sites.columns["x"], sites.columns["y"]
    cure = f"{column_option(x.heading, 'longitude')} {column_option(y.heading, 'latitude')}"
    if x.heading == y.heading:
        cure = column_option(x.heading, "longitude, latitude")
    if sites.speed or sites.units.get("time") or sites.matrices:
        raise InputError(
            f"x and y look like degrees; if they are, give {cure} (or the other way round), "
            f"and if they are not, their unit: {x.cure('km')}"
        )
    note(f"x and y look like degrees, but are read as points on a plane; for degrees, give {cure}")


def travel_times(sites: Sites, kept: slice, distance: Matrix) -> Matrix:
    """In the unit of the windows, which is settled here, since it may follow from theirs."""
    if "times" in sites.matrices:
        times = sites.matrices["times"]
        bring_to_one_unit(sites, size_of(times.unit))
        unit = sites.units["time"]
        if sites.has_windows and size_of(unit) and not (times.unit or times.in_memory):
            times = times._replace(unit=_only_minutes(times, sites))
        values = times.values[kept, kept] * conversion(times.unit, unit)
        source = times.source + _in(times.unit or unit, TIME_SYMBOLS)
        return Matrix(values, f"travel times from {source}")
    if sites.speed:
        return _at_speed(sites, sites.speed, distance)
    bring_to_one_unit(sites, None)
    on_roads = size_of(distance.unit) or (sites.clock and "distances" in sites.matrices)
    if sites.has_windows and (sites.degrees or (on_roads and size_of(sites.units["time"]))):
        raise InputError("real distances and times need a speed: give --speed 40km/h, or --times")
    return Matrix(distance.values, "travel times equal to the distances")


def _only_minutes(times: Matrix, sites: Sites) -> float:
    """The unit of legs that would be too long in hours and too short in seconds."""
    legs = times.values[(times.values > 0) & (times.values < np.inf)]
    is_one_day = sites.clock and sites.due[np.isfinite(sites.due)].max() <= 1.5 * DAY
    if is_one_day and len(legs) and SHORTEST_LEG <= np.median(legs) <= HOUR:
        return MINUTE
    options = " or ".join(column_option("times", unit) for unit in ("min", "h", "s"))
    raise InputError(
        f"the travel times in {times.source} name no unit; write it in the matrix's corner, "
        f"or give {options}"
    )


def _at_speed(sites: Sites, speed: Speed, distance: Matrix) -> Matrix:
    length = size_of(distance.unit)
    seems_hourly = speed.value * (length or 1) >= FASTEST
    period = speed.time or (HOUR if sites.clock else None)
    bring_to_one_unit(sites, period or (HOUR if length and seems_hourly else None))
    unit = sites.units["time"]
    if not period and seems_hourly and sites.has_windows and size_of(unit) not in (None, HOUR):
        symbol = TIME_SYMBOLS[float(unit or 0)]
        raise InputError(
            f"the speed {speed.value:g} may be per hour or per {symbol}; "
            f"give --speed {speed.value:g}km/h or --speed {speed.value:g}/{symbol}"
        )
    if speed.length == METRE and not length and distance.values[0].max() < 200:
        raise InputError("the distances name no unit, and need not be metres; write (km) or (m)")
    pace = speed.value * conversion(speed.length, distance.unit)
    values = distance.values * conversion(period, unit) / pace
    of = LENGTH_SYMBOLS.get(speed.length or length or 0, "")
    per = TIME_SYMBOLS.get(period or size_of(unit) or 0, "unit of time")
    rate = f"{of}/{per}" if of else f"per {per}"
    return Matrix(values, f"travel times at a speed of {speed.value:g} {rate}")

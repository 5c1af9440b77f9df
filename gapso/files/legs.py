"""The distance and the travel time of every leg, from coordinates, matrices and a speed."""

import re

import numpy as np

from gapso.files.sites import Matrix, Sites, Speed, conversion
from gapso.problem.errors import InputError, note
from gapso.problem.instance import euclidean, rounded

EARTH_RADIUS = 6371.0  # km
HOUR = 60.0
NO_ROAD_FROM = 1e8
NINES = re.compile(r"9{4,}(\.9+)?")
TIME_UNITS = {1 / 60: "seconds", 1.0: "minutes", HOUR: "hours", 24 * HOUR: "days"}


def great_circle(coordinates: np.ndarray) -> np.ndarray:
    """Kilometres between (longitude, latitude) rows, by the haversine formula."""
    lon, lat = np.radians(coordinates).T
    distance, cosines = np.empty((len(lon), len(lon))), np.cos(lat)
    for site, row in enumerate(distance):
        north, east = np.sin((lat - lat[site]) / 2), np.sin((lon - lon[site]) / 2)
        haversine = north**2 + cosines * cosines[site] * east**2
        row[:] = 2 * EARTH_RADIUS * np.arcsin(np.sqrt(haversine.clip(max=1)))
    return distance.round(6, out=distance)  # the last bits of a sine differ between machines


def close_missing_roads(values: np.ndarray) -> None:
    """Put infinity for the numbers that people type where there is no road."""
    values[values >= NO_ROAD_FROM] = np.inf
    while NINES.fullmatch(f"{(longest := _longest(values)):.12g}"):
        values[values == longest] = np.inf


def _longest(values: np.ndarray, below: float = np.inf) -> float:
    return float(values.max(where=values < below, initial=0))


def distances(sites: Sites, kept: slice, rounding: str) -> Matrix:
    if "distances" in sites.matrices:
        values, unit = sites.matrices["distances"]
        values = values[kept, kept].copy()
    elif sites.coordinates is not None and sites.degrees:
        values, unit = great_circle(sites.coordinates[kept]), 1.0
    elif sites.coordinates is not None:
        values, unit = euclidean(sites.coordinates[kept]), sites.units.get("length")
        if unit is None and _look_like_degrees(sites.coordinates):
            note(
                "x and y look like degrees, but are read as points on a plane; for kilometres, "
                "call the columns of a table 'longitude' and 'latitude' and give --speed"
            )
    elif "times" in sites.matrices:
        values, unit = sites.matrices["times"].values[kept, kept].copy(), None
        note("with neither coordinates nor distances, the travel times serve as distances too")
    else:
        raise InputError(
            "no column gives the x coordinate; give x and y, latitude and longitude, "
            "or a matrix (--distances)"
        )
    values = sites.round_distances(values) if sites.round_distances else values
    return Matrix(rounded(values, rounding), unit)


def travel_times(sites: Sites, kept: slice, distance: Matrix) -> np.ndarray:
    """In the unit of the windows. Without times or a speed, these are the distances themselves."""
    timed, unit = np.isfinite(sites.due).any(), sites.units.get("time")
    if "times" in sites.matrices:
        times = sites.matrices["times"]
        if sites.speed:
            note("the speed is not used, since the travel times are given")
        factor = conversion(times.unit, unit)
        if timed and times.unit is None:
            _note_unit_taken(unit)
        elif timed and times.unit and not unit:
            note(
                "the windows name no unit, so they are taken to be in that of the travel times, "
                + TIME_UNITS[times.unit]
            )
        elif times.unit and unit and factor != 1:
            note(
                f"the travel times are taken to be in {TIME_UNITS[times.unit]}, and are "
                f"converted to {TIME_UNITS[unit]}, the unit of the windows"
            )
        return times.values[kept, kept] * factor
    if sites.speed:
        speed = sites.speed.value * conversion(sites.speed.length, distance.unit)
        return distance.values * _period(sites.speed, sites, distance.unit) / speed
    if timed and sites.degrees:
        per = "km/h" if sites.clock else "km per unit of the windows' time"
        raise InputError(f"latitude and longitude need a speed: give --speed in {per}, or --times")
    if timed and (distance.unit or (sites.clock and "distances" in sites.matrices)):
        taken = "a minute" if unit == 1 else "one unit of time"
        note(f"no speed is given (--speed), so one unit of distance takes {taken}")
    return distance.values


def _note_unit_taken(unit: float | None) -> None:
    taken = f"{TIME_UNITS[unit]}, the unit of the windows" if unit else "the unit of the windows"
    cure = "write their unit in the matrix's corner or in the file's name (times_seconds.csv)"
    if not unit:
        cure += ", and head the windows like 'due time (min)'"
    note(
        f"the travel times name no unit, so they are taken to be in {taken}; "
        f"if not (OSRM gives seconds), {cure}"
    )


def _period(speed: Speed, sites: Sites, length: float | None) -> float:
    """The time in which `speed.value` is covered, in the unit of the windows."""
    unit, closes = sites.units.get("time"), sites.due[np.isfinite(sites.due)]
    if not speed.time:
        seems_hourly = length and speed.value * length >= 5  # 5 km a minute is no van's speed
        if seems_hourly and closes.size and not sites.clock and unit != HOUR:
            note(
                f"the speed {speed.value:g} is per unit of the windows' time; "
                f"if it is per hour, write {speed.value:g}km/h"
            )
        return HOUR if sites.clock else 1.0
    if closes.size and not unit:
        if speed.time == HOUR and closes.max() > 24:
            raise InputError(
                "the speed is per hour, but the windows name no unit; head them like "
                "'due time (min)', or give --speed as a bare number per unit of their time"
            )
        note("the windows name no unit, so they are taken to be in that of the speed")
    return conversion(speed.time, unit)


def _look_like_degrees(points: np.ndarray) -> bool:
    """Within the globe's range, huddled far from the origin, and given to several decimals."""
    smaller, larger = np.sort(abs(points).max(axis=0))
    huddled = np.ptp(points, axis=0).max() < larger / 2
    return bool(
        smaller <= 90 and 1 < larger <= 180 and huddled and (points.round(1) != points).any()
    )

"""Matrices in JSON, as routing services such as OSRM and openrouteservice answer."""

import json
from typing import Any

import numpy as np

from gapso.files.legs import great_circle
from gapso.files.sheets import Sheet, from_array
from gapso.files.sites import Sites
from gapso.files.spellings import meaning
from gapso.problem.errors import InputError

FARTHEST_ROAD = 5.0  # km, from a site to its waypoint
FAULTS = ("message", "error", "error_message")
SLACK = 0.02  # km, for coordinates that were rounded


def from_json(text: str, sites: Sites) -> list[Sheet]:
    """Each list of rows, under the name of its key."""
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"this is not valid JSON ({error}); is it cut off, or is a comma left over?"
        ) from None
    answer = document if isinstance(document, dict) else {"": document}
    matrices = {key: rows for key, rows in answer.items() if _is_matrix(rows)}
    if not matrices and (fault := next(filter(None, map(answer.get, FAULTS)), None)):
        raise InputError(f"the routing service answered with an error: {str(fault)[:200]}")
    metadata = answer.get("metadata")
    query = metadata.get("query") if isinstance(metadata, dict) else None
    if query is None and not answer.keys() & {"code", "sources"}:
        unit = "".join(f" ({answer[key]})" for key in ("unit", "units") if key in answer)
        names: list = next((each for key, each in answer.items() if _are_names(key, each)), [])
        return [from_array(_labelled(m, names, names), key + unit) for key, m in matrices.items()]
    try:
        length = (query or answer).get("units", "m")
        down, across = (_labels(answer.get(end), sites) for end in ("sources", "destinations"))
    except (AttributeError, IndexError, KeyError, TypeError):
        raise InputError("this is not a whole answer of OSRM or openrouteservice") from None
    titles = {"durations": "durations (s)", "distances": f"distances ({length})"}
    return [
        from_array(_labelled(rows, down, across or down), titles.get(key, key))
        for key, rows in matrices.items()
    ]


def _are_names(key: str, values: Any) -> bool:
    """A plain count of the customers says nothing about the order of the rows."""
    if meaning(key.removesuffix("s")) not in ("id", "name") or not isinstance(values, list):
        return False
    is_count = values == list(range(1, len(values) + 1))
    return not is_count and all(isinstance(value, str | int) for value in values)


def _labelled(rows: list[list], down: list, across: list) -> list[list]:
    body = ([label, *row] for label, row in zip(down, rows, strict=False))
    return [["", *across], *body] if down else rows


def _is_matrix(rows: Any) -> bool:
    return isinstance(rows, list) and bool(rows) and all(isinstance(row, list) for row in rows)


def _labels(waypoints: Any, sites: Sites) -> list[str]:
    """The id of the site at each waypoint, if both have places. Otherwise their order decides."""
    if not waypoints or not sites.degrees or sites.coordinates is None:
        return []
    places = np.array([[float(part) for part in point["location"][:2]] for point in waypoints])
    moved = [point.get("distance", point.get("snapped_distance", 0)) / 1000 for point in waypoints]
    apart = great_circle(sites.coordinates, places)
    # A site lies as far from its waypoint as the service says that it has moved it.
    is_out_of_order = np.not_equal.outer(sites.places, range(len(places)))
    misfit = abs(apart - moved) + SLACK * is_out_of_order
    labels: dict[int, str] = {}
    for site, own in enumerate(misfit.argmin(axis=1)):
        if own in labels or max(apart[site, own], 10 * misfit[site, own]) > FARTHEST_ROAD:
            raise InputError(
                f"the waypoints are far from the sites: {sites.labels[site]!r} has none of its "
                "own; ask the service for these sites, with the longitude first"
            )
        labels[own] = sites.ids[site]
    return [labels.get(number, f"waypoint {number}") for number in range(len(places))]

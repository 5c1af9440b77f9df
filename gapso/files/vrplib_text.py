"""VRPLIB instances. Rows go by their ids, and whatever is not understood is named."""

import re
from typing import Any

import numpy as np

from gapso.files.cells import read_number
from gapso.files.sites import Matrix, Sites
from gapso.files.spellings import ABOUT_TIME, FLEET, NOT_MODELLED, SETTING, meaning
from gapso.files.units import Speed
from gapso.problem.errors import InputError, at, note
from gapso.problem.instance import require_size

NUMERIC = ("DIMENSION", "CAPACITY", "VEHICLES", "SPEED", "SERVICE_TIME", "SCALE")
TRIANGLES = ("LOWER_ROW", "UPPER_ROW", "LOWER_DIAG_ROW", "UPPER_DIAG_ROW")
CHOICES = {
    "TYPE": ("CVRP", "ACVRP", "VRP", "VRPTW", "CVRPTW", "ACVRPTW"),
    "EDGE_WEIGHT_TYPE": ("EUC_2D", "EXACT_2D", "FLOOR_2D", "CEIL_2D", "EXPLICIT"),
    "EDGE_WEIGHT_FORMAT": ("FULL_MATRIX", *TRIANGLES, "FUNCTION"),
}
IGNORED = ("NAME", "COMMENT", "DISPLAY_DATA_TYPE", "NODE_COORD_TYPE")
NODE_SECTIONS = {"NODE_COORD": 2, "DEMAND": 1, "TIME_WINDOW": 2, "SERVICE_TIME": 1}
MATRICES = {"EDGE_WEIGHT": "distances", "TRAVEL_TIME": "times"}
SECTIONS = (*NODE_SECTIONS, *MATRICES, "DEPOT", "DISPLAY_DATA")
Lines = list[tuple[int, str]]


def is_vrplib(lines: list[str]) -> bool:
    marker = re.compile(r"\s*(DIMENSION\s*:|[A-Z_]+_SECTION\s*:?\s*$)", re.I)
    return any(marker.match(line[:200]) for line in lines[:100])


def read_vrplib(lines: list[str]) -> Sites:
    settings, sections = _outline(lines)
    kind = "EXPLICIT" if "EDGE_WEIGHT" in sections else settings.get("EDGE_WEIGHT_TYPE")
    needed = ["DIMENSION", "DEMAND", "EDGE_WEIGHT" if kind == "EXPLICIT" else "NODE_COORD"]
    needed += ["TIME_WINDOW"] if settings.get("TYPE", "").endswith("TW") else []
    for name in (name for name in needed if name not in settings | sections):
        raise InputError(f"the file has no {name}{'_SECTION' if name in SECTIONS else ''}")
    size, scale = int(settings["DIMENSION"]), settings.get("SCALE", 1)
    nodes = {name: _nodes(name, sections[name]) for name in NODE_SECTIONS if name in sections}
    ids = sorted(nodes["DEMAND"])
    for name, rows in sorted(nodes.items()):  # the demands first
        if sorted(rows) != ids or not len(sections[name]) - 1 == len(rows) == size:
            line = sections[name][0][0]
            raise InputError(f"line {line}: {name}_SECTION must list each of the {size} nodes once")
    depot = _depot(sections.get("DEPOT", []), ids)
    order = [depot, *(node for node in ids if node != depot)]
    values = {name: np.array([rows[node][1] for node in order]) for name, rows in nodes.items()}
    ready, due = values.get("TIME_WINDOW", np.tile([0.0, np.inf], (size, 1))).T
    common_service = np.r_[0.0, np.full(size - 1, settings.get("SERVICE_TIME", 0.0))]
    service = values["SERVICE_TIME"].ravel() if "SERVICE_TIME" in values else common_service
    labels, places = [str(node) for node in order], np.searchsorted(ids, order).tolist()
    origins = {name.lower(): [f"line {nodes[name][node][0]}" for node in order] for name in nodes}
    sites = Sites(labels, labels, places, origins, values["DEMAND"].ravel(), ready, due, service)
    sites.coordinates, sites.capacity = values.get("NODE_COORD"), settings.get("CAPACITY")
    sites.vehicles = int(settings["VEHICLES"]) if "VEHICLES" in settings else None
    sites.speed = Speed(settings["SPEED"]) if "SPEED" in settings else None
    for name in MATRICES.keys() & sections.keys():
        if scale != 1:
            raise InputError("SCALE with an explicit matrix is ambiguous; scale the matrix itself")
        matrix = _matrix(sections[name], settings.get("EDGE_WEIGHT_FORMAT", ""), size)
        sites.matrices[MATRICES[name]] = Matrix(matrix[np.ix_(places, places)], f"{name}_SECTION")
    if kind == "FLOOR_2D":
        sites.round_distances = lambda distance: np.floor(distance * scale + 1e-9) / scale
    elif kind == "CEIL_2D":
        sites.round_distances = lambda distance: np.ceil(distance * scale - 1e-9).clip(0) / scale
    elif "SCALE" in settings and kind != "EXPLICIT":
        sites.round_distances = lambda distance: np.floor(distance * scale + 0.5) / scale
    return sites


def _outline(lines: list[str]) -> tuple[dict[str, Any], dict[str, Lines]]:
    """The settings, and the numbered lines of each section, its title first."""
    settings: dict[str, Any] = {}
    sections: dict[str, Lines] = {}
    section: Lines | None = None
    for number, line in enumerate(map(str.strip, lines), 1):
        name, colon, value = (part.strip().upper() for part in line[:200].partition(":"))
        if name == "EOF":
            return settings | {name: True}, sections
        is_title = name.endswith("_SECTION")
        name = _standard(name) if colon or is_title else name
        with at(f"line {number}"):
            if not line or line.startswith("#") or name in IGNORED:
                continue
            if name in settings or name in sections:
                raise InputError(f"a second {name}")
            if is_title and name == "DURATION":
                raise InputError("if DURATION_SECTION holds the legs, call it TRAVEL_TIME_SECTION")
            if is_title and name not in SECTIONS:
                raise InputError(f"gapso does not model {name}_SECTION")
            if is_title:
                section = sections[name] = [(number, line)]
            elif colon and re.fullmatch(r"\w+", name):
                settings[name], section = _setting(name, value), None
            elif section is not None:
                section.append((number, line))
            elif settings:  # anything earlier is a title
                raise InputError(f"{line[:40]!r} is neither a setting nor part of a section")
    if lines[-1].strip() not in ("", "-1"):
        raise InputError(f"line {len(lines)}: the file ends in mid-line; is it cut off?")
    return settings, sections


def _standard(name: str) -> str:
    """VEHICLE_CAPACITY is CAPACITY, and DEMANDS_SECTION is DEMAND."""
    field = meaning(name) or ""
    if field in FLEET and re.fullmatch("[A-Z_ ]+", name):  # a unit would be lost
        return field.upper()
    return re.sub("S?_SECTION$", "", name)


def _setting(name: str, value: str) -> str | float:
    if value in CHOICES.get(name, ()):
        return value
    if name in (*CHOICES, *SECTIONS[:3], "DISTANCE") or meaning(name) in NOT_MODELLED:
        cure = "; give latitude and longitude in a table" if value in ("GEO", "GEOM") else ""
        raise InputError(f"gapso does not model {name} {value}{cure}")
    if name not in NUMERIC:
        words = name.replace("_", " ").lower()
        if re.match(r"\d", value) and re.search(f"{SETTING}|{ABOUT_TIME}", words):
            known = ", ".join(NUMERIC[1:])
            raise InputError(
                f"{name} is not understood; call it one of {known}, or put # before it"
            )
        note(f"ignoring the unknown setting {name} {value}")
        return value
    number = read_number(value, name, None if "," in value else ".")
    is_count = name in ("DIMENSION", "VEHICLES")
    if number < 0 or (number == 0 and name != "SERVICE_TIME") or (is_count and number % 1):
        raise InputError(f"{name} cannot be {number:g}")
    if name == "DIMENSION":
        require_size(int(number) - 1)
    return number


def _numbers(number: int, line: str) -> list[float]:
    """The format has decimal points, so "1,234" could mean either thing."""
    words, mark = line[:2000].split(), None if "," in line else "."
    return [read_number(word, f"line {number}: a value", mark) for word in words]


def _nodes(name: str, section: Lines) -> dict[int, tuple[int, list[float]]]:
    """The line number and the values of each node."""
    rows: dict[int, tuple[int, list[float]]] = {}
    for number, line in section[1:]:
        node, *values = _numbers(number, line)
        if len(values) != NODE_SECTIONS[name] or node % 1:
            raise InputError(f"line {number}: expected a node and {NODE_SECTIONS[name]} value(s)")
        rows[int(node)] = number, values
    return rows


def _depot(section: Lines, ids: list[int]) -> int:
    depots = [(n, node) for n, line in section[1:] for node in _numbers(n, line) if node != -1]
    if len(depots) > 1:
        raise InputError(f"line {depots[1][0]}: several depots are not modelled")
    if depots and depots[0][1] not in ids:
        raise InputError(f"line {depots[0][0]}: the depot {depots[0][1]:g} is not a node")
    return int(depots[0][1]) if depots else ids[0]


def _matrix(section: Lines, layout: str, size: int) -> np.ndarray:
    cells = np.ones((size, size), bool)
    if layout in TRIANGLES:
        cells = np.tril(cells, 0 if "DIAG" in layout else -1)
        cells = cells.T if layout.startswith("UPPER") else cells
    rows = [np.empty(0)]
    for number, line in section[1:]:
        if len(line) > 100 * size**2:
            raise InputError(f"line {number}: far more than the matrix's {cells.sum()} entries")
        try:
            rows.append(np.array(re.sub("null|none|∞", "inf", line.lower()).split(), float))
        except ValueError as error:
            raise InputError(f"line {number}: {str(error)[:80]}") from None
    weights, matrix = np.concatenate(rows), np.zeros((size, size))
    if len(weights) != cells.sum():
        raise InputError(f"line {section[0][0]}: {len(weights)} entries instead of {cells.sum()}")
    matrix[cells] = weights
    if layout in TRIANGLES:
        matrix.T[cells] = weights
    np.fill_diagonal(matrix, 0)  # some files forbid loops by a huge number
    return matrix

"""VRPLIB instances. Rows go by their ids, and whatever is not understood is named."""

import re
from typing import Any

import numpy as np

from gapso.files.cells import read_number
from gapso.files.sites import Matrix, Sites, Speed
from gapso.files.spellings import FLEET, NO_ROAD, NOT_MODELLED, meaning
from gapso.problem.errors import InputError, at, note
from gapso.problem.instance import require_size

NUMERIC = ("DIMENSION", "CAPACITY", "VEHICLES", "SPEED", "SERVICE_TIME", "SCALE")
TRIANGLES = ("LOWER_ROW", "UPPER_ROW", "LOWER_DIAG_ROW", "UPPER_DIAG_ROW")
CHOICES = {
    "TYPE": ("CVRP", "ACVRP", "VRP", "VRPTW", "CVRPTW", "ACVRPTW"),
    "EDGE_WEIGHT_TYPE": ("EUC_2D", "EXACT_2D", "FLOOR_2D", "CEIL_2D", "EXPLICIT"),
    "EDGE_WEIGHT_FORMAT": ("FULL_MATRIX", *TRIANGLES, "FUNCTION"),
    "NODE_COORD_TYPE": ("TWOD_COORDS", "NO_COORDS"),
}
IGNORED = ("NAME", "COMMENT", "DISPLAY_DATA_TYPE", "DISPLAY_DATA_SECTION")
NODE_SECTIONS = {"NODE_COORD": 2, "DEMAND": 1, "TIME_WINDOW": 2, "SERVICE_TIME": 1}
MATRICES = {"EDGE_WEIGHT": "distances", "TRAVEL_TIME": "times"}
SECTIONS = [f"{name}_SECTION" for name in (*NODE_SECTIONS, *MATRICES, "DEPOT")]
Lines = list[tuple[int, str]]


def is_vrplib(lines: list[str]) -> bool:
    marker = re.compile(r"\s*(DIMENSION\s*:|[A-Z_]+_SECTION\s*:?\s*$)", re.I)
    return any(marker.match(line) for line in lines[:100])


def read_vrplib(lines: list[str]) -> Sites:
    settings, sections = _outline(lines)
    explicit = settings.get("EDGE_WEIGHT_TYPE") == "EXPLICIT" or "EDGE_WEIGHT" in sections
    needed = ["DIMENSION", "DEMAND_SECTION"]
    needed.append("EDGE_WEIGHT_SECTION" if explicit else "NODE_COORD_SECTION")
    if settings.get("TYPE", "").endswith("TW"):
        needed.append("TIME_WINDOW_SECTION")
    for name in needed:
        if name not in settings and name.removesuffix("_SECTION") not in sections:
            if "DEPOT" in sections or any(line.strip().upper() == "EOF" for line in lines):
                raise InputError(f"the file has no {name}")
            raise InputError(f"line {len(lines)}: the file ends without {name}; is it cut off?")
    if "SERVICE_TIME" in settings and "SERVICE_TIME" in sections:
        raise InputError(f"line {sections['SERVICE_TIME'][0][0]}: a second SERVICE_TIME")
    size = int(settings["DIMENSION"])
    nodes = {
        name: _node_rows(name, sections[name], size) for name in NODE_SECTIONS if name in sections
    }
    ids = sorted(nodes["DEMAND"])
    for name, rows in nodes.items():
        for node in rows.keys() - set(ids):
            raise InputError(f"line {rows[node][0]}: node {node} of {name}_SECTION has no demand")
    depot = _depot(sections.get("DEPOT", []), ids)
    order = [depot, *(node for node in ids if node != depot)]
    values = {name: np.array([rows[node][1] for node in order]) for name, rows in nodes.items()}
    ready, due = values.get("TIME_WINDOW", np.tile([0.0, np.inf], (size, 1))).T
    service = np.r_[0.0, np.full(size - 1, settings.get("SERVICE_TIME", 0.0))]
    labels, places = [str(node) for node in order], np.searchsorted(ids, order).tolist()
    sites = Sites(
        labels,
        labels,
        places,
        {name.lower(): [f"line {rows[node][0]}" for node in order] for name, rows in nodes.items()},
        values["DEMAND"].ravel(),
        ready,
        due,
        values["SERVICE_TIME"].ravel() if "SERVICE_TIME" in values else service,
        coordinates=values.get("NODE_COORD"),
        capacity=settings.get("CAPACITY"),
        vehicles=int(settings["VEHICLES"]) if "VEHICLES" in settings else None,
        speed=Speed(settings["SPEED"]) if "SPEED" in settings else None,
    )
    scale = settings.get("SCALE", 1)
    kind = "EXPLICIT" if explicit else settings.get("EDGE_WEIGHT_TYPE")
    for name in MATRICES.keys() & sections.keys():
        if scale != 1:
            raise InputError("SCALE with an explicit matrix is ambiguous; scale the matrix itself")
        matrix = _matrix(sections[name], settings.get("EDGE_WEIGHT_FORMAT", ""), size)
        in_order = matrix[np.ix_(places, places)] if places[0] else matrix
        sites.matrices[MATRICES[name]] = Matrix(in_order, unit=0)
    if kind == "FLOOR_2D":
        sites.round_distances = lambda distance: np.floor(distance * scale + 1e-9) / scale
    elif kind == "CEIL_2D":
        sites.round_distances = lambda distance: np.ceil(distance * scale - 1e-9).clip(0) / scale
    elif "SCALE" in settings and not explicit:
        sites.round_distances = lambda distance: np.floor(distance * scale + 0.5) / scale
    return sites


def _outline(lines: list[str]) -> tuple[dict[str, Any], dict[str, Lines]]:
    """The settings, and the numbered lines of each section, its title first."""
    settings: dict[str, Any] = {}
    sections: dict[str, Lines] = {}
    section: Lines | None = None
    for number, line in enumerate(map(str.strip, lines), 1):
        name, colon, value = (part.strip().upper() for part in line[:200].partition(":"))
        name = _standard(name) if colon or name.endswith("_SECTION") else name
        with at(f"line {number}"):
            if name == "EOF":
                return settings, sections
            if not line or line.startswith("#"):
                continue
            if name in settings or (name in SECTIONS and name.removesuffix("_SECTION") in sections):
                raise InputError(f"a second {name}")
            if name in SECTIONS:
                section = sections[name.removesuffix("_SECTION")] = [(number, line)]
            elif name in IGNORED:
                section = [] if name.endswith("_SECTION") else None
            elif (colon and re.fullmatch(r"\w+", name)) or name.endswith("_SECTION"):
                settings[name], section = _setting(name, value), None
            elif section is not None:
                section.append((number, line))
            elif settings:  # anything earlier is a title
                raise InputError(f"{line[:40]!r} is neither a setting nor part of a section")
    if lines[-1].strip() not in ("", "-1"):
        raise InputError(
            f"line {len(lines)}: the file ends in mid-line without EOF; is it cut off?"
        )
    return settings, sections


def _standard(name: str) -> str:
    """VEHICLE_CAPACITY is CAPACITY, and DEMANDS_SECTION is DEMAND_SECTION."""
    field = meaning(name) or ""
    plain = field in FLEET and re.fullmatch("[A-Z_ ]+", name)  # a unit would be lost
    name = re.sub("^((EDGE_|TRAVEL_)?(DURATION|TIME))S?_SECTION$", "TRAVEL_TIME_SECTION", name)
    return field.upper() if plain else re.sub("S_SECTION$", "_SECTION", name)


def _setting(name: str, value: str) -> str | float:
    if name in CHOICES and value in CHOICES[name]:
        return value
    feature = f"{name} {value}".strip()
    is_rule = name == "DISTANCE" or meaning(name) in NOT_MODELLED  # DISTANCE limits a route
    if name in CHOICES or is_rule or name.endswith("_SECTION"):
        cure = "; give latitude and longitude in a table" if value in ("GEO", "GEOM") else ""
        raise InputError(f"gapso does not model {feature}{cure}")
    if name not in NUMERIC:
        note(f"ignoring the unknown setting {feature}; if it is a rule, the routes may break it")
        return value
    number = _number(value, name)
    whole = name in ("DIMENSION", "VEHICLES")
    if number < 0 or (number == 0 and name != "SERVICE_TIME") or (whole and number % 1):
        raise InputError(f"{name} cannot be {number:g}")
    if name == "DIMENSION":
        require_size(int(number) - 1)
    return number


def _number(word: str, what: str) -> float:
    """The format has decimal points, so "1,234" could mean either thing."""
    return read_number(word, what, None if "," in word else ".")


def _numbers(number: int, line: str) -> list[float]:
    return [_number(word, f"line {number}: a value") for word in line.split()]


def _weight(word: str, number: int) -> float:
    return np.inf if re.fullmatch(NO_ROAD, word, re.I) else _numbers(number, word)[0]


def _node_rows(name: str, section: Lines, size: int) -> dict[int, tuple[int, list[float]]]:
    rows: dict[int, tuple[int, list[float]]] = {}
    for number, line in section[1:]:
        node, *values = _numbers(number, line)
        if len(values) != NODE_SECTIONS[name] or node % 1:
            raise InputError(
                f"line {number}: {name}_SECTION needs a node and {NODE_SECTIONS[name]} value(s)"
            )
        if int(node) in rows:
            raise InputError(f"line {number}: duplicate id {int(node)}")
        rows[int(node)] = number, values
    if len(rows) != size:
        raise InputError(
            f"line {section[-1][0]}: {name}_SECTION has {len(rows)} nodes, but DIMENSION is {size}"
        )
    return rows


def _depot(section: Lines, ids: list[int]) -> int:
    depots = [(n, node) for n, line in section[1:] for node in _numbers(n, line) if node != -1]
    if len(depots) > 1:
        raise InputError(f"line {depots[1][0]}: several depots are not modelled")
    if depots and depots[0][1] not in ids:
        raise InputError(f"line {depots[0][0]}: the depot {depots[0][1]:g} is not a node")
    return int(depots[0][1]) if depots else ids[0]


def _matrix(section: Lines, layout: str, size: int) -> np.ndarray:
    """Read line by line into one array, with no Python object for each entry."""
    cells = np.ones((size, size), bool)
    if layout in TRIANGLES:
        cells = np.tril(cells, 0 if "DIAG" in layout else -1)
        cells = cells.T if layout.startswith("UPPER") else cells
    weights, filled = np.empty(np.count_nonzero(cells)), 0
    for number, line in section[1:]:
        try:
            row = np.array(line.split(), float)
        except ValueError:
            row = np.array([_weight(word, number) for word in line.split()])
        if not (row >= 0).all():
            raise InputError(f"line {number}: a distance is negative or NaN")
        if filled + len(row) <= len(weights):
            weights[filled : filled + len(row)] = row
        filled += len(row)
    if filled != len(weights):
        raise InputError(
            f"line {section[-1][0]}: the matrix has {filled} entries instead of {len(weights)}"
        )
    matrix = np.zeros((size, size))
    matrix[cells] = weights
    if layout in TRIANGLES:
        matrix.T[cells] = weights
    np.fill_diagonal(matrix, 0)  # some files forbid loops by a huge number
    return matrix

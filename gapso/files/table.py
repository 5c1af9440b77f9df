"""From the columns of a table to `Sites`."""

import re
from functools import partial

import numpy as np

from gapso.files import spellings
from gapso.files.cells import identifier, read_degrees, read_number, text_of
from gapso.files.sites import Column, Sites, column_option
from gapso.files.spellings import folded, unit_of
from gapso.files.times import read_service, read_windows
from gapso.files.units import conversion, size_of, stated_unit
from gapso.problem.errors import InputError, note


def make_sites(columns: dict[str, Column], mark: str | None) -> Sites:
    ids, labels = _names(columns)
    depot, size = _depot(columns, ids, labels), len(ids)
    places = [depot, *(place for place in range(size) if place != depot)]
    origins = [columns["demand"].origins[place] for place in places]
    for field, column in columns.items():
        cells = [column.cells[place] for place in places]
        if field in ("demand", "service") and _is_nothing(cells[0]):
            cells[0] = 0
        columns[field] = column._replace(cells=cells, origins=origins)
    demand = np.array(columns["demand"].read(partial(read_number, what="the demand", mark=mark)))
    ids, labels = ([names[place] for place in places] for names in (ids, labels))
    ready, due, service = np.zeros(size), np.full(size, np.inf), np.zeros(size)
    sites = Sites(labels, ids, places, {"demand": origins}, demand, ready, due, service)
    sites.columns, sites.units["mass"] = columns, stated_unit(columns["demand"].label, "mass")
    _read_coordinates(sites, mark)
    if "due" in columns:
        read_windows(sites, mark)
    if "service" in columns:
        read_service(sites, mark)
    return sites


def _is_nothing(cell: object) -> bool:
    bare = re.sub(rf"(?<=0) ?({spellings.ANY_UNIT})$", "", folded(cell))
    return bare in ("n/a", "na") or not bare.strip("0.,e+-—/")


def _texts(columns: dict[str, Column], field: str) -> list[str]:
    cells = columns[field].cells if field in columns else [None] * len(columns["demand"].cells)
    return list(map(identifier, cells))


def _names(columns: dict[str, Column]) -> tuple[list[str], list[str]]:
    """The id of each row, and what to call it."""
    origins, names = columns["demand"].origins, _texts(columns, "name")
    ids = _texts(columns, "id") if "id" in columns else names
    if not columns.keys() & {"id", "name"}:
        ids = list(map(str, range(len(origins))))
    seen: dict[str, str] = {}
    for origin, key in zip(origins, ids, strict=True):
        if not key:
            raise InputError(f"{origin}: the {'id' if 'id' in columns else 'name'} is missing")
        if re.fullmatch(spellings.TOTALS, folded(key)):
            raise InputError(
                f"{origin}: {key!r} looks like a row of totals or means, but is not a last row "
                "with the sums of the others; see that no site is missing, and remove it"
            )
        if seen.setdefault(key, origin) is not origin:
            option = column_option(columns["id" if "id" in columns else "name"].heading, "none")
            cure = f"if they are two sites, give {option}"
            if re.search(spellings.DEPOT, folded(key)):
                cure = "list the depot once, since every route returns to it"
            raise InputError(f"{origin}: duplicate id {key!r}, first seen on {seen[key]}; {cure}")
    return ids, [name or key for name, key in zip(names, ids, strict=True)]


def _depot(columns: dict[str, Column], ids: list[str], labels: list[str]) -> int:
    """Of the rows without demand: one called a depot, the first row, or one numbered 0 or 1."""
    origins, kinds = columns["demand"].origins, list(map(folded, _texts(columns, "kind")))
    for origin, kind in zip(origins, kinds, strict=True):
        if not re.fullmatch(f"|{spellings.DELIVERY}|{spellings.DEPOT}|{spellings.YES}", kind):
            raise InputError(
                f"{origin}: gapso models a depot and deliveries, not pickups or {kind!r}; "
                f"if all are deliveries, give {column_option(columns['kind'].heading, 'none')}"
            )
    idle = [place for place, cell in enumerate(columns["demand"].cells) if _is_nothing(cell)]
    called = [
        place
        for place in idle
        if re.fullmatch(spellings.YES, kinds[place])
        or re.search(spellings.DEPOT, folded(f"{ids[place]}|{labels[place]}|{kinds[place]}"))
    ]
    if len(called) > 1:
        raise InputError(f"{origins[called[1]]}: several depots are not modelled")
    if called:
        return called[0]
    numbers = {p: int(ids[p]) for p in idle if "id" in columns and re.fullmatch("0*[01]", ids[p])}
    if 0 in idle:  # the first row yields only if it is numbered 1 and another 0
        numbers.setdefault(0, -1)
    if numbers:
        depot = min(numbers, key=numbers.__getitem__)
        if len(idle) > 1 and numbers.get(0) != 0:
            note(f"of the sites without demand, {labels[depot]!r} is taken for the depot")
        return depot
    cure = "it needs a row in this table, at the top, with a demand of 0"
    if idle:
        cure = f"if it is {labels[idle[0]]!r}, move that row to the top, or call it 'depot'"
    raise InputError(
        f"{origins[0]}: the first row has demand {text_of(columns['demand'].cells[0])[:40]!r}, "
        f"so there is no depot; {cure}"
    )


def _read_coordinates(sites: Sites, mark: str | None) -> None:
    columns, axes = sites.columns, []
    if "latitude" in columns:
        sites.degrees = True
        for axis in ("longitude", "latitude"):
            axes.append(columns[axis].read(partial(read_degrees, axis=axis)))
    elif "x" in columns:
        unit = sites.units["length"] = stated_unit(columns["x"].label, "length", columns["y"].label)
        for axis in "xy":
            factor = conversion(unit_of(columns[axis].label, "length"), size_of(unit))
            read = partial(read_number, what=f"the {axis} coordinate", mark=mark)
            axes.append([factor * value for value in columns[axis].read(read)])
    sites.coordinates = np.column_stack(axes) if axes else None

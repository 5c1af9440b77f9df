"""The explorer: a reader picks an instance and a method, and sees the routes of its best run."""

import base64
import json
from collections.abc import Mapping
from html import escape
from importlib.metadata import distribution
from pathlib import Path
from string import Template
from typing import Any
from urllib.parse import quote

import pandas as pd
from IPython.display import publish_display_data

from gapso.study import maps
from gapso.study.explorer.scenes import best_runs, scenes
from gapso.study.notebook import Study
from gapso.study.style import INK, RED, ROUTE_COLOURS

LIBRARY = "bokeh.min.js"
# Not among the book's own static files, since every page loads those.
LIBRARY_TAG = f'<script defer src="../_static/{LIBRARY}"></script>'


def library() -> str:
    """Bokeh's script, which is all that we use of that package. Plotly's is far slower to start."""
    folder = Path(str(distribution("bokeh").locate_file("bokeh/server/static/js")))
    return "\n".join((folder / name).read_text("utf-8") for name in (LIBRARY, "bokeh-api.min.js"))


def gather(study: Study, methods: Mapping[str, Any]) -> pd.DataFrame:
    """As `study.run`, but a method that needs coordinates skips the instances that have none."""
    mapped = [each for each in study.instances if each.coordinates is not None]
    unmapped = [each for each in study.instances if each.coordinates is None]
    mapless = {label: given for label, given in methods.items() if not _needs_coordinates(given)}
    # With no method left, the run says what is missing.
    grids = (mapped, methods), (unmapped, mapless or methods)
    runs = [study.run(chosen, instances=instances) for instances, chosen in grids if instances]
    return pd.concat(runs, ignore_index=True)


def _needs_coordinates(given: Any) -> bool:
    settings = given if isinstance(given, Mapping) else {"method": given}
    own_decoder = "points" if settings.get("method") == "pso" else None
    return settings.get("decoder", own_decoder) == "points"


def display(runs: pd.DataFrame, instance: str = "RC101", method: str = "gapso") -> None:
    """Show the explorer. It opens on this instance and method, if they are among the runs."""
    body = _html(best_runs(runs), instance, method)
    inline = f"<script>{library()}</script>"  # a notebook has no folder to load it from
    about = {"kind": "html", "body": LIBRARY_TAG + body}
    publish_display_data({"text/html": inline + body}, {"gapso": about})


def _html(best: pd.DataFrame, instance: str, method: str) -> str:
    opening = best
    for column, wanted in (("instance", instance), ("method", method)):
        if (matching := opening[column] == wanted).any():
            opening = opening[matching]
    first, instances = opening.iloc[0], scenes(best)
    (scene,) = (each for each in instances if each["name"] == first["instance"])
    (shown,) = (each for each in scene["runs"] if each["method"] == str(first["method"]))
    data = {
        "instances": instances,
        "opening": [instances.index(scene), shown["method"]],
        "colours": {"routes": ROUTE_COLOURS, "ink": INK, "red": RED},
    }
    still = maps.plot(first["solution"])._repr_png_()  # type: ignore[attr-defined]
    return Template(_part("explorer.html")).substitute(
        style=_part("explorer.css"),
        script=_part("explorer.js"),
        # No name can end the script element.
        data=json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c"),
        title=escape(" ".join(f"{shown['method']} on {scene['name']}".split())),
        still=base64.b64encode(still).decode(),
        numbers=shown["numbers"],
        filename=shown["filename"],
        solution=quote(shown["sol"]),
        hidden="" if shown["sol"] else "hidden",
    )


def _part(name: str) -> str:
    return Path(__file__).with_name(name).read_text(encoding="utf-8")

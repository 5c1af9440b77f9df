"""Users' names in a picture: fonts that have their characters, and places where they fit."""

from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache
from typing import Any

import matplotlib as mpl
import numpy as np
import textalloc
from matplotlib import font_manager
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.patheffects import withStroke
from matplotlib.transforms import Bbox

from gapso.study.style import GREY, fixed_figure

ADJACENT = 9  # points; from further away, a line leads to the site


def font_for(text: str) -> dict[str, Any]:
    """Arguments for Matplotlib that show every character of a text, or none if nothing does."""
    usual = list(mpl.rcParams["font.family"])
    fallbacks = _fallbacks(frozenset(text), font_manager.findfont(font_manager.FontProperties()))
    # A dollar sign stays text.
    return {} if fallbacks is None else {"family": usual + fallbacks, "parse_math": False}


@lru_cache(maxsize=32)
def _fallbacks(characters: frozenset[str], usual_font: str) -> list[str] | None:
    """The installed families that have what the usual font lacks."""

    def lacking(font: str, wanted: Iterable[str]) -> set[str]:
        return {c for c in wanted if not font_manager.get_font(font).get_char_index(ord(c))}

    missing = lacking(usual_font, characters)
    families: list[str] = []
    regular = [
        f for f in font_manager.fontManager.ttflist if (f.style, f.weight) == ("normal", 400)
    ]
    for font in sorted(regular, key=lambda font: ("Sans" not in font.name, font.name)):
        if missing and "LastResort" not in font.name.replace(" ", ""):  # it has only boxes
            with suppress(OSError, RuntimeError):  # removed since Matplotlib listed it
                if (left := lacking(font.fname, missing)) != missing:
                    missing, families = left, [*families, font.name]
    return None if missing else families


def room_of(axes: Axes) -> Bbox:
    """Before the aspect ratio narrowed them: sites along one street leave a map no height."""
    return axes.get_position(original=True).transformed(axes.figure.transSubfigure)


class SiteNames(Artist):
    """A name beside each point of a map, clear of the other names and points.

    Only the final layout tells how much room there is, so this artist, which shows nothing itself,
    moves the names just before they are drawn.
    """

    zorder = -1

    def __init__(
        self, axes: Axes, points: np.ndarray, names: list[str], size: int, **font: Any
    ) -> None:
        super().__init__()
        self._map, self._points, self._size, self._font = axes, points, size, font
        self._names = [
            axes.annotate(
                name,
                point,
                (0, 0),
                textcoords="offset points",
                ha="center",
                va="center",
                path_effects=[withStroke(linewidth=2, foreground="white")],
                arrowprops={"arrowstyle": "-", "color": GREY, "lw": 0.5, "shrinkA": 0},
                bbox={"pad": 0.5, "visible": False},  # where the line ends
                in_layout=False,
                size=size,
                **font,
            )
            for name, point in zip(names, points, strict=True)
        ]
        self.set_in_layout(False)

    def draw(self, renderer: RendererBase) -> None:
        """textalloc draws the figure that it is given, so it gets a blank one of the map's size."""
        axes, pixels = self._map, np.asarray(renderer.points_to_pixels(1))
        room = room_of(axes)
        width, height = room.size / pixels
        blank = fixed_figure(width / 72, height / 72).add_axes((0, 0, 1, 1))
        blank.set(xlim=(0, width), ylim=(0, height))
        sites = (axes.transData.transform(self._points) - room.p0) / pixels
        x, y = sites.T
        placed: Any = textalloc.allocate(
            blank,
            x,
            y,
            [name.get_text() for name in self._names],
            x_scatter=x,
            y_scatter=y,
            textsize=self._size,
            margin=2 / width,
            min_distance=3.5 / width,
            max_distance=0.9,
            nbr_candidates=3000,
            draw_lines=False,
            va="bottom",
            **self._font,
        )[2]  # the texts
        for name, site, text in zip(self._names, sites, placed, strict=True):
            box = text.get_window_extent().transformed(blank.transData.inverted())
            name.xyann = tuple(box.get_points().mean(axis=0) - site)
            assert name.arrow_patch
            name.arrow_patch.set_visible(not box.padded(ADJACENT).contains(*site))

import io
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from helpers import random_instance, rectangle, refusal
from matplotlib.figure import Figure
from matplotlib.text import Annotation, Text
from samples import noted

import gapso
from gapso.study.maps import matched_colours
from gapso.study.style import ROUTE_COLOURS

SHOPS = [f"{firm} {n}" for firm in ("Bäckerei Müller", "Mill & Son", "$5 or $6") for n in range(10)]
ADDRESSES = [
    f"The Old Bakery and Tea Rooms,\nUpper Market Street, Kingsbridge, no. {n}" for n in range(30)
]
SPREAD = np.random.default_rng(1).uniform(0, 50, (31, 2))
TOWNS = {
    "spread out": SPREAD,
    "a village and a far depot": np.r_[[[400, 300]], SPREAD[1:]],
    "three addresses": SPREAD[np.arange(31) % 3],
    "one street": SPREAD * (1, 0),
    "no coordinates": None,
}


def drawn(instance):
    """Matplotlib warns of each character that it has to draw as a box."""
    figure = gapso.plot(gapso.Solution(instance, [range(1, instance.customers + 1)]))
    figure.savefig(io.BytesIO(), format="png")
    return figure, {text.get_text() for text in figure.findobj(Text)}


def test_a_kilometre_is_as_long_eastward_as_northward():
    instance, _ = noted("lat,lon,demand\n59.9,10,0\n60.1,11,1", capacity=1)
    assert drawn(instance)[0].axes[0].get_aspect() == pytest.approx(2)
    assert drawn(rectangle())[0].axes[0].get_aspect() == 1


@pytest.mark.filterwarnings("error")
def test_another_font_supplies_what_the_usual_one_lacks():
    circled = "Ⓐ"  # not in DejaVu Sans, but in STIX, which also comes with Matplotlib
    assert circled in drawn(rectangle(labels=("d", circled, "b", "c")))[1]


def test_names_that_no_font_has_become_numbers_with_one_note():
    unassigned = "\U000e0fff"
    with pytest.warns(UserWarning) as notes:
        _, texts = drawn(rectangle(name=unassigned, labels=("d", unassigned, "b", "c")))
    assert len(notes) == 1 and {"1", "2", "3"} <= texts and unassigned not in "".join(texts)


def thirty_stops(names, points):
    instance = replace(random_instance(2, 30), labels=["Yard", *names], coordinates=points)
    by_opening = (1 + np.argsort(instance.ready[1:])).tolist()
    return gapso.Solution(instance, [by_opening[first:-1:3] for first in range(3)])


def laid_out(solution):
    figure = gapso.plot(solution)
    figure.draw_without_rendering()
    return figure


def lettering(axes):
    """The box of each name and heading, without the line that may lead to it."""
    texts = [*axes.texts, *(axes.get_yticklabels() if axes.axison else [])]
    return [Text.get_window_extent(text) for text in texts]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("names", [SHOPS, ADDRESSES, range(1, 31)], ids=["shops", "long", "ids"])
@pytest.mark.parametrize("town", TOWNS)
def test_thirty_names_are_in_the_picture_and_clear_of_each_other(town, names):
    figure = laid_out(thirty_stops(names, TOWNS[town]))
    assert all(len(lettering(axes)) >= 30 for axes in figure.axes)
    boxes = [box for axes in figure.axes for box in lettering(axes)]
    assert not [pair for pair in combinations(boxes, 2) if pair[0].overlaps(pair[1])]
    assert all(figure.bbox.count_contains(box.corners()) == 4 for box in boxes)
    if TOWNS[town] is not None:
        sites = figure.axes[0].transData.transform(TOWNS[town])
        assert not any(box.count_contains(sites) for box in boxes)


def test_a_name_that_had_to_move_away_has_a_line_to_its_site():
    area = laid_out(thirty_stops(SHOPS, TOWNS["three addresses"])).axes[0]
    far = [name for name in area.findobj(Annotation) if abs(name.xyann[1]) > 20]
    assert far and all(name.arrow_patch.get_visible() for name in far)


def test_long_names_are_numbers_on_the_map_and_the_timeline_is_their_key():
    solution = thirty_stops(ADDRESSES, SPREAD)
    area, timeline = laid_out(solution).axes
    on_map = [name.get_text() for name in area.texts]
    for stop in solution.table().query("stop > 0 and name != 'Yard'").itertuples():
        assert on_map[1 + ADDRESSES.index(stop.name)] == f"{stop.vehicle}.{stop.stop}"
    assert on_map[0] == "depot" and on_map[solution.unserved[0]] == "x.1"
    sites = [*sum(solution.routes, []), *solution.unserved]
    for site, label in zip(sites, timeline.get_yticklabels(), strict=True):
        assert label.get_text().startswith("The Old Bakery")
        assert label.get_text().endswith(f"no. {site - 1}  ({on_map[site]})")


def test_each_service_is_drawn_on_its_own_row_at_its_time():
    solution = gapso.Solution(rectangle(labels="Dabc"), [[3], [1, 2]])
    timeline = laid_out(solution).axes[1]
    names = {label.get_position()[1]: label.get_text() for label in timeline.get_yticklabels()}
    bars = [path.get_extents() for each in timeline.collections for path in each.get_paths()]
    services = [bar for bar in bars if bar.width == 1 and bar.height > 0]
    starts = {names[round(bar.intervaly.mean())]: bar.x0 for bar in services}
    assert starts == {"a": 3, "b": 10, "c": 4}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("leg", "notes"), [((0, 2), 0), ((0, 1), 1), ((1, 2), 1), ((3, 0), 1)])
def test_a_route_is_drawn_up_to_a_missing_road(leg, notes):
    instance, matrix = rectangle(clock=True), rectangle().distance.copy()
    matrix[leg] = np.inf
    for field in ("distance", "travel_time"):  # whether or not every site can still be served
        object.__setattr__(instance, field, matrix)
    timeline = drawn(instance)[0].axes[1]
    assert [text.get_text() for text in timeline.texts].count("no road") == notes


@pytest.mark.parametrize(("clock", "leaves"), [(True, 7), (False, 0)])
def test_a_timeline_on_the_clock_leaves_when_the_plan_does(clock, leaves):
    instance = rectangle(clock=clock, ready=[0, 10, 0, 0], due=[99] * 4)
    assert drawn(instance)[0].axes[1].lines[0].get_xdata()[0] == leaves


def test_axes_of_ones_own_get_the_map_alone():
    figure = Figure()
    left, right = figure.subplots(1, 2)
    assert gapso.plot(gapso.Solution(rectangle(), [[1, 2, 3]]), ax=right) is figure
    assert figure.axes == [left, right] and not left.lines
    assert right.lines[0].get_xydata().tolist() == [[0, 3], [4, 3], [4, 0]]
    nowhere = gapso.Solution(rectangle(coordinates=None), [[1, 2, 3]])
    assert "needs coordinates" in refusal(gapso.plot, nowhere, ax=left)


def test_whoever_is_late_has_a_ring_and_the_amount():
    figure = laid_out(gapso.Solution(rectangle(windows="soft"), [[2, 1], [3]]))
    (rings,) = figure.axes[0].collections
    assert rings.get_offsets().tolist() == [[0, 3]]
    assert "+10.00" in [text.get_text() for text in figure.axes[1].texts]
    assert figure.get_suptitle().endswith("feasible, 1 late by 10.00 in all")


def test_a_route_keeps_its_colour_when_it_changes_place_and_customers():
    earlier, colours = [[1, 2, 3], [4, 5, 6]], ROUTE_COLOURS[:2]
    matched = matched_colours([[7], [6, 5, 1], [2, 3]], earlier, colours)
    assert matched == [ROUTE_COLOURS[2], colours[1], colours[0]]

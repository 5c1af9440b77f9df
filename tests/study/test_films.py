from dataclasses import replace
from pathlib import Path

import pytest
from helpers import random_instance, rectangle, refusal
from PIL import Image

import gapso
from gapso.cli import main
from gapso.study import films, maps


@pytest.fixture
def frames(monkeypatch):
    """Each solution that is drawn, with its colours, in the order of the film."""
    drawn, draw_map = [], maps.draw_map

    def noted(axes, solution, colours, **options):
        drawn.insert(0, (solution, colours))
        draw_map(axes, solution, colours, **options)

    monkeypatch.setattr(maps, "draw_map", noted)
    monkeypatch.setattr(films, "MOST_FRAMES", 4)
    return drawn


@pytest.mark.parametrize("method", ["gapso", "ga", "memetic"])
def test_a_film_shows_the_search_that_solve_makes(method, frames):
    instance = gapso.load("RC101.25")
    options = {"evaluations": 3000 if method == "memetic" else 100}
    result = gapso.film("a.gif", instance, method, **options)
    assert result.solution.routes == gapso.solve(instance, method, **options).solution.routes
    distances = [solution.distance for solution, _ in frames]
    assert distances == sorted(set(distances), reverse=True)
    assert 1 < len(frames) == Image.open("a.gif").n_frames <= 4
    last, colours = frames[-1]
    assert (last.routes, colours) == (result.solution.routes, maps.colours_of(last))


def test_a_route_that_stays_keeps_its_colour(frames):
    instance = replace(random_instance(0, 4), capacity=99)

    def scripted(search):
        search.try_routes([[1], [2], [3, 4]])
        search.try_routes([[3, 4], [1, 2]])

    gapso.film("a.gif", instance, scripted, evaluations=2)
    before, after = (colours[solution.routes.index([3, 4])] for solution, colours in frames)
    assert before == after


def test_the_command_saves_a_film(frames):
    assert main("solve RC101.25 --evaluations 500 --plot a.GIF".split()) == 0
    assert Image.open("a.GIF").n_frames == len(frames) > 1


def test_what_could_not_be_filmed_or_saved_is_refused_before_the_search():
    def never(search):
        raise AssertionError

    Path("notes.gif").write_text("mine")
    assert "another kind" in refusal(gapso.film, "notes.gif", rectangle(), never)
    assert "must end in .gif" in refusal(gapso.film, "a.png", rectangle(), never)
    assert "needs coordinates" in refusal(gapso.film, "a.gif", rectangle(coordinates=None), never)

"""The explorer's numbers, and the page in Chromium: in a small book of its own, and in the book."""

import json
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from helpers import FIXTURES, ROOT, rectangle

import gapso
from gapso.book import build
from gapso.cli import main
from gapso.solving import Result
from gapso.study import explorer, notebook, readings, tables
from gapso.study.explorer.scenes import best_runs, numbered_alike, scenes

BOOK = ROOT / "book" / "_build" / "html"
PHONE = {"viewport": {"width": 390, "height": 800}, "has_touch": True, "is_mobile": True}
ODD = ("Yard", "Mill & <b>Son</b>", "$5 or $6 %{x}", 'Café "</script>"')


def runs_of(instance, *solutions, method="gapso"):
    """A table of runs that found these routes, with the seeds 1, 2 and so on."""
    checked = [gapso.Solution(instance, routes) for routes in solutions]
    return pd.DataFrame(
        {
            "instance": instance.name,
            "method": method,
            "seed": seed,
            "distance": solution.distance,
            "vehicles": solution.vehicles,
            "result": Result(solution, method, seed, 1, 0.0, [], []),
        }
        for seed, solution in enumerate(checked, 1)
    )


def shown(runs):
    return [run for scene in scenes(best_runs(runs)) for run in scene["runs"]]


def numbers(run):
    return re.findall("<b>(.*?)</b>", run["numbers"])


def test_the_best_feasible_run_is_shown_with_its_arrivals():
    (scene,) = scenes(best_runs(runs_of(rectangle(), [[1], [2, 3]], [[1]], [[1, 2, 3]])))
    (run,) = scene["runs"]
    assert scene["windows"] == ["0 to 30", "0 to 5", "10 to 12", "0 to 20"]
    assert run["routes"] == [[[1, "3", False], [2, "8", True], [3, "14", False], [0, "19", False]]]
    assert numbers(run) == ["14.00", "–", "–"] and "best of 3 runs: seed\xa03" in run["numbers"]


def test_like_routes_get_one_number_even_where_the_first_solution_lacks_them():
    given = (
        [[9], [4, 5, 6], [7, 8], [3, 2, 1]],
        [[1, 2, 3, 9], [4, 5, 6, 7, 8]],
        [[8, 7], [6, 5, 4], [1, 2, 3, 9]],
        [],
    )
    solutions = numbered_alike(gapso.Solution(gapso.load("R101"), routes) for routes in given)
    assert [solution.routes for solution in solutions] == [
        [[3, 2, 1], [4, 5, 6], [7, 8], [9]],
        [[1, 2, 3, 9], [4, 5, 6, 7, 8]],
        [[1, 2, 3, 9], [6, 5, 4], [8, 7]],
        [],
    ]


def test_without_a_feasible_run_there_is_no_distance_and_no_download():
    (run,) = shown(runs_of(rectangle(), [[1]], [[1, 2]]))
    assert numbers(run)[0] == "Not feasible" and "customer 3 is not served" in run["numbers"]
    assert run["unserved"] == [3] and not run["sol"]


def test_the_numbers_are_those_of_table_2_and_every_download_passes_the_check(capsys):
    runs = gapso.run("RC101", readings.contest(readings.CLOSEST_HELPED.name), evaluations=2000)
    ours, printed = (
        tables.distances(table, "best").loc["RC101"]
        for table in (tables.table2(runs), tables.printed(2))
    )
    assert [run["method"] for run in shown(runs)] == list(readings.STUDIED)
    for run in shown(runs):
        method = run["method"]
        theirs = "–" if method == "random" else f"{printed[method]:.2f}"
        assert numbers(run) == [f"{ours[method]:.2f}", theirs, "1623.58"]
        Path(run["filename"]).write_text(run["sol"])
        assert main(["check", "RC101", run["filename"]]) == 0
        assert f"distance {ours[method]:.2f}" in capsys.readouterr().out


def test_printed_numbers_go_by_what_was_run_and_not_by_names():
    r101 = gapso.load("R101")
    routes = gapso.run(r101, replications=1).result[0].solution.routes
    (renamed,) = shown(runs_of(replace(r101, name="mine"), routes).assign(method="a reading"))
    assert numbers(renamed)[1] == f"{tables.printed(2).loc['R101', ('gapso', 'best', 'TD')]:.2f}"
    (namesake,) = shown(runs_of(rectangle(name="R101"), [[1, 2, 3]]))
    assert numbers(namesake)[1:] == ["–", "–"]
    (rounded,) = shown(runs_of(gapso.load("R101", rounding="dimacs"), routes))
    assert numbers(rounded)[1:] == ["–", "1637.70"]


def test_a_map_in_degrees_keeps_its_shape_and_a_window_may_stay_open():
    north = np.array([[0, 59.9], [0, 60.1], [1, 60.1], [1, 59.9]])
    instance = rectangle(coordinates=north, degrees=True, clock=True, due=[np.inf] * 4)
    (scene,) = scenes(best_runs(runs_of(instance, [[1, 2, 3]])))
    assert np.ptp(scene["points"], axis=0) == pytest.approx([0.5, 0.2])
    assert scene["windows"][2] == "from 00:10 on"


def test_a_method_that_needs_coordinates_skips_only_the_instances_without():
    study = notebook.Study([rectangle(), rectangle(name="roads", coordinates=None)], 1, 5, 1, 1)
    runs = explorer.gather(study, {"pso": "pso", "points": {"decoder": "points"}, "gapso": {}})
    methods = runs.groupby("instance")["method"].agg(list).to_dict()
    assert methods == {"rectangle": ["pso", "points", "gapso"], "roads": ["gapso"]}


def small_book(folder, chapters, **parameters):
    """A copy of the study with its own contents, and settings that know nothing of the explorer."""
    config = yaml.safe_load((ROOT / "book" / "_config.yml").read_bytes())
    config["sphinx"]["config"]["suppress_warnings"] = [
        "myst.xref_missing",
        "ref.term",
    ]  # other pages
    toc = {"format": "jb-book", "root": "index", "chapters": [{"file": c} for c in chapters]}
    (folder / "book").mkdir()
    (folder / "book" / "index.md").write_text("# A small book\n")
    (folder / "book" / "VERSION").write_text(gapso.__version__)
    for name, content in (("_config.yml", config), ("_toc.yml", toc)):
        (folder / "book" / name).write_text(yaml.safe_dump(content))
    return build.build(folder, "paper", False, parameters).parent


@pytest.mark.slow
def test_a_copy_that_leaves_the_page_out_builds_without_the_library(tmp_path):
    html = small_book(tmp_path, ["manual/install"])
    assert (html / "index.html").exists() and (tmp_path / "notebooks" / "explorer.ipynb").exists()
    assert not [*html.rglob("explorer.html"), *html.rglob(explorer.LIBRARY)]


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    html = small_book(
        tmp_path_factory.mktemp("study"),
        ["chapters/explorer"],
        instances=json.dumps(["R201", "RC101", "RC205", str(FIXTURES / "bakery.txt")]),
        replications="1",
        jobs="1",
    )
    return (html / "chapters" / "explorer.html").as_uri()


@pytest.fixture
def visit(open_page):
    def once_drawn(address, **device):
        page = open_page(address, **device)
        if device.get("java_script_enabled", True):
            page.locator(".explorer .still").wait_for(state="hidden")
        return page

    return once_drawn


def first_run(instance, method):
    """As the page shows it, whose methods together decide on the order of the routes."""
    bare = {"bare": readings.reading(readings.best_in_tuning()).settings}
    methods = readings.contest(readings.CLOSEST_HELPED.name) | bare
    runs = gapso.run(instance, methods, replications=1, evaluations=2000)
    return best_runs(runs).set_index("method").solution[method]


def timing(solution, route, stop):
    instance, visit = solution.instance, solution.schedule()[route][stop]
    times = instance.ready[visit.site], instance.due[visit.site], visit.arrival
    return "Window {} to {}. Arrives at {}".format(*map(instance.format_time, times))


def markers(page):
    """Where on the screen the plot has drawn each marker, once it is the only plot and at rest."""
    page.locator(".map").evaluate(
        "map => map.scrollIntoView({block: 'center', behavior: 'instant'})"
    )
    page.wait_for_function("Bokeh.index.roots.filter(view => view.frame).length == 1")
    return page.evaluate("""async () => {
        // Playwright would wait for ever here, as for a view that has been replaced.
        const patience = new Promise(done => setTimeout(done, 5000));
        const drawn = new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)));
        await Promise.race([drawn, patience]);
        await Promise.race([Bokeh.index.roots.find(view => view.frame).ready, patience]);
        const view = Bokeh.index.roots.find(view => view.frame);
        const {x, y} = view.model.renderers[1].data_source.data, {x_scale, y_scale} = view.frame;
        const {left, top} = view.el.getBoundingClientRect();
        return x.map((_, i) => [left + x_scale.compute(x[i]), top + y_scale.compute(y[i])]);
    }""")


def hover_on_first_marker(page):
    page.mouse.move(*markers(page)[0])
    return page.locator(".bk-tooltip-content").inner_text().replace("\n", ". ")


@pytest.mark.browser
def test_a_reader_chooses_hovers_and_downloads(visit, address):
    page, solution = visit(address), first_run("R201", "aco")
    page.select_option("[name=method]", "aco")
    page.select_option("[name=instance]", "R201")
    assert page.locator(".numbers b").first.inner_text() == f"{solution.distance:.2f}"
    assert len(markers(page)) == 101
    assert timing(solution, 0, 0) in hover_on_first_marker(page)
    with page.expect_download() as download:
        page.get_by_text("Download our routes").click()
    assert download.value.suggested_filename == "R201-aco.sol"
    assert gapso.read_solution(download.value.path(), solution.instance).routes == solution.routes


def routes_drawn(page):
    """The number and the colour of each route, by its customers, as the markers have them."""
    markers(page)
    data = page.evaluate("""() => {
        const view = Bokeh.index.roots.find(view => view.frame);
        const {text, color} = view.model.renderers[1].data_source.data;
        return text.map((lines, i) => [lines, color[i]]);
    }""")
    routes = {}
    for text, colour in data[:-1]:  # the last is the depot
        customer, number = re.match(r"Customer (\d+)\nRoute (\d+)", text).groups()
        routes.setdefault((number, colour), set()).add(customer)
    return {frozenset(customers): look for look, customers in routes.items()}


def choice(page):
    markers(page)
    menus = [page.input_value(f"[name={name}]") for name in ("instance", "method", "stop")]
    return [*menus, page.inner_text(".readout").split(".")[0]]


@pytest.mark.browser
def test_like_routes_keep_their_colour_and_number_and_the_customer_stays(visit, address):
    page = visit(f"{address}?instance=RC205&method=gapso")
    page.select_option("[name=stop]", label="Customer 42")
    looks, seen_again = {}, 0
    for method in page.locator("[name=method] option").all_text_contents():
        page.select_option("[name=method]", method)
        assert choice(page) == ["RC205", method, "42", "Customer 42"]
        for customers, look in routes_drawn(page).items():
            seen_again += customers in looks
            assert looks.setdefault(customers, look) == look
    assert seen_again >= 3
    page.select_option("[name=instance]", "R201")
    assert choice(page)[2] == "", "another instance has other customers"


@pytest.mark.browser
def test_the_choice_outlasts_a_reload_and_back(visit, address):
    page, chosen = visit(address), ["R201", "gapso, no local search", "7", "Customer 7"]
    page.locator("h2 .headerlink").first.dispatch_event("click")
    for name, value in zip(("instance", "method", "stop"), chosen, strict=False):
        page.select_option(f"[name={name}]", value)
    page.go_back()  # from the heading
    assert choice(page) == chosen
    page.reload()
    assert choice(page) == chosen
    page.locator(".navbar-brand:visible").click()
    page.go_back()
    assert choice(page) == chosen
    assert choice(visit(page.url)) == chosen


@pytest.mark.browser
@pytest.mark.parametrize(
    ("query", "opened"),
    [
        ("instance=R999&method=<b>&stop=7", ["RC101", "gapso", ""]),
        ("instance=R201&method=aco&stop=101", ["R201", "aco", ""]),
    ],
)
def test_what_an_address_gets_wrong_is_left_at_its_default(visit, address, query, opened):
    assert choice(visit(f"{address}?{query}"))[:3] == opened


@pytest.mark.browser
@pytest.mark.parametrize(("action", "target"), [("dblclick", ".map"), ("click", "[name=reset]")])
def test_a_zoom_outlasts_a_change_of_method_until_it_is_reset(visit, address, action, target):
    def extent():
        return np.ptp(markers(page), axis=0)

    page = visit(address)
    whole, (x, y) = extent(), markers(page)[-1]
    sites = np.ptp(gapso.load("RC101").coordinates, axis=0)
    assert whole[0] / whole[1] == pytest.approx(sites[0] / sites[1], rel=0.01)
    assert page.is_disabled("[name=reset]")
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 100, y + 100, steps=4)
    page.mouse.up()
    page.select_option("[name=method]", "ga")
    assert all(extent() > 2 * whole)
    getattr(page, action)(target)
    assert extent() == pytest.approx(whole, abs=1)
    assert page.is_disabled("[name=reset]")


@pytest.mark.browser
def test_arrow_keys_step_with_the_map_in_sight_and_leave_a_zoom(visit, address):
    page = visit(address, viewport={"width": 1366, "height": 768})
    whole, (x, y) = np.ptp(markers(page), axis=0), markers(page)[-1]
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 30, y + 30, steps=4)
    page.mouse.up()
    assert all(np.ptp(markers(page), axis=0) > 2 * whole)
    page.focus("[name=method]")
    for key in ("Tab", "ArrowRight", "ArrowRight", "ArrowRight", "ArrowLeft"):
        page.keyboard.press(key)
    assert "Route 1, stop 2 of" in page.inner_text(".readout")
    assert page.locator(".map").bounding_box()["y"] >= 0
    assert np.ptp(markers(page), axis=0) == pytest.approx(whole, abs=1)


@pytest.mark.browser
def test_the_keyboard_reaches_everything(visit, address):
    page, solution = visit(address), first_run("R201", "aco")
    page.focus("[name=instance]")
    for key in ("ArrowUp", "Tab", "ArrowUp", "Tab", "Tab", "ArrowDown"):
        page.keyboard.press(key)
    assert timing(solution, 0, 0) in page.inner_text(".readout")
    for key in ("Tab", "Enter"):
        page.keyboard.press(key)
    assert timing(solution, 0, 1) in page.inner_text(".readout")
    page.keyboard.press("Tab")
    assert page.locator(":focus").get_attribute("download") == "R201-aco.sol"


@pytest.mark.browser
def test_on_a_phone_a_tap_stands_for_hovering(visit, address):
    page, solution = visit(address, color_scheme="dark", **PHONE), first_run("RC101", "gapso")
    x, y = markers(page)[0]
    page.touchscreen.tap(x + 2, y)
    page.locator(".readout", has_text=timing(solution, 0, 0)).wait_for()
    page.tap("[name=next]")
    assert timing(solution, 0, 1) in page.inner_text(".readout")
    assert page.evaluate("document.documentElement.scrollWidth") <= 390


@pytest.mark.browser
def test_without_scripts_there_is_a_picture_with_its_numbers_and_download(visit, address):
    page, solution = visit(address, java_script_enabled=False), first_run("RC101", "gapso")
    assert page.locator(".still img").bounding_box()["height"] > 200
    assert page.locator(".explorer select:visible").count() == 0
    assert page.locator(".numbers b").first.inner_text() == f"{solution.distance:.2f}"
    with page.expect_download() as download:
        page.get_by_text("Download our routes").click()
    assert gapso.read_solution(download.value.path(), solution.instance).routes == solution.routes


@pytest.mark.browser
def test_a_notebooks_output_shows_odd_names_a_timeline_and_a_failure(visit, monkeypatch):
    outputs = []
    monkeypatch.setattr(explorer, "publish_display_data", lambda data, _: outputs.append(data))
    roads = rectangle(name="<!--<script> $a/b", labels=ODD, coordinates=None, clock=True)
    explorer.display(pd.concat([runs_of(roads, [[1, 2, 3]]), runs_of(rectangle(), [[1]])]))
    output = Path("output.html").resolve()
    output.write_text("<meta charset='utf-8'>" + outputs[0]["text/html"], encoding="utf-8")
    page = visit(output.as_uri())
    assert page.input_value("[name=instance]") == roads.name
    assert page.locator("[name=stop] option").all_text_contents()[1:4] == list(ODD[1:])
    assert hover_on_first_marker(page).startswith(f"{ODD[1]}. Route 1, stop 1 of 3. Window 00:00")
    assert page.get_attribute(".map", "aria-label").startswith("A timeline")
    assert page.get_attribute(".facts a", "download") == "script-a-b-gapso.sol"
    page.select_option("[name=instance]", "rectangle")
    assert "Not feasible" in page.inner_text(".numbers") and page.is_hidden(".facts a")
    page.select_option("[name=stop]", label="Customer 3")
    assert page.inner_text(".readout") == "Customer 3. Window 0 to 20. Not served."
    assert page.url == output.as_uri(), "a notebook's address belongs to JupyterLab"


@pytest.mark.browser
def test_a_route_over_a_missing_road_is_shown_as_far_as_it_gets(visit, monkeypatch):
    outputs, roads, times = [], rectangle(coordinates=None), rectangle().travel_time.copy()
    monkeypatch.setattr(explorer, "publish_display_data", lambda data, _: outputs.append(data))
    times[1, 2] = times[0, 3] = np.inf
    object.__setattr__(roads, "travel_time", times)
    explorer.display(runs_of(roads, [[1, 2], [3]]))
    output = Path("output.html").resolve()
    output.write_text("<meta charset='utf-8'>" + outputs[0]["text/html"], encoding="utf-8")
    page = visit(output.as_uri())
    assert len(markers(page)) == 1
    page.select_option("[name=stop]", label="Customer 2")
    assert "a road is missing" in page.inner_text(".readout")


@pytest.mark.browser
def test_in_the_book_it_has_every_instance_and_alone_bears_the_library(visit):
    """Run `make book` first."""
    path = BOOK / "chapters" / "explorer.html"
    users = [
        page for page in BOOK.rglob("*.html") if explorer.LIBRARY.encode() in page.read_bytes()
    ]
    assert users == [path]
    added = [*BOOK.rglob("chapters/explorer.*"), BOOK / "_static" / explorer.LIBRARY]
    assert sum(file.stat().st_size for file in added) <= 8_000_000
    page = visit(path.as_uri())
    assert page.locator("[name=instance] option").count() == 56
    page.select_option("[name=instance]", "C101")
    assert page.locator(".numbers b").all_inner_texts()[1:] == ["828.94", "828.94"]

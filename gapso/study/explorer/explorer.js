// Draws what scenes.py has prepared. Until that has worked, the still picture stays.
((root) => {
  const find = (selector) => root.querySelector(selector);
  const { instances, opening, colours } = JSON.parse(find("[type='application/json']").text);
  const [instanceMenu, methodMenu, stopMenu] = root.querySelectorAll("select");
  const map = find(".map");
  const resetButton = find("[name=reset]");
  const hasMouse = !matchMedia("(pointer: coarse)").matches;
  const inBook = Boolean(root.closest(".bd-article")); // JupyterLab's address is not ours to change
  const MINUTE = 60000; // Bokeh counts a clock's time in milliseconds
  const REACH = 24; // pixels, by which a finger may miss a stop
  let scene, run, stops, view, sources;
  let wantedMethod; // outlives an instance on which it did not run

  const onTimeline = (time, route) => [time * (scene.clock ? MINUTE : 1), route + 1];

  function nameOf(site) {
    const label = scene.labels[site];
    if (!site) return /^(0|depot)$/i.test(label) ? "Depot" : `Depot ${label}`;
    return /^\d+$/.test(label) ? `Customer ${label}` : label;
  }

  function stopsOf(visits, route) {
    return visits.map(([site, arrival, waits, start], place) => ({
      key: site ? String(site) : `return-${route + 1}`, // the same under every method
      site,
      route,
      drawn: scene.points ? site > 0 : start !== null, // on a map, all returns fall on the depot's square
      point: scene.points?.[site] ?? onTimeline(start, route),
      lines: [
        nameOf(site),
        `Route ${route + 1}, ${site ? `stop ${place + 1} of ${visits.length - 1}` : "the return"}`,
        `Window ${scene.windows[site]}`,
        arrival === null ? "Not reached: a road is missing" : `Arrives at ${arrival}${waits ? ", and waits" : ""}`,
      ],
    }));
  }

  function unservedStop(site) {
    const point = scene.points?.[site];
    const lines = [nameOf(site), `Window ${scene.windows[site]}`, "Not served"];
    return { key: String(site), site, route: null, drawn: Boolean(point), point, lines };
  }

  const chosenStop = () => stops.find((stop) => stop.key === stopMenu.value);

  function newPlot() {
    const plot = Bokeh.Plotting.figure({
      sizing_mode: "stretch_both",
      tools: [],
      toolbar_location: null,
      outline_line_color: null,
      match_aspect: Boolean(scene.points),
      x_axis_type: scene.points ? null : scene.clock ? "datetime" : "linear",
      y_axis_type: scene.points ? null : "linear",
    });
    if (!scene.points) {
      plot.xaxis.axis_label = "start of service";
      plot.yaxis.axis_label = "route";
      plot.y_range.setv({ flipped: true, default_span: 1 });
      plot.ygrid.visible = false;
      plot.yaxis.ticker = new Bokeh.AdaptiveTicker({ min_interval: 1, num_minor_ticks: 0 });
      const clock = { minsec: "%H:%M", minutes: "%H:%M", hours: "%H:%M", days: "%H:%M" };
      if (scene.clock) plot.xaxis.formatter = new Bokeh.DatetimeTickFormatter(clock);
    }
    const [x, y, color, alpha, size, marker, line_width] =
      ["x", "y", "color", "alpha", "size", "marker", "width"].map((field) => ({ field }));
    sources = Object.fromEntries(["lines", "marks", "ring"].map((name) => [name, new Bokeh.ColumnDataSource()]));
    draw();
    plot.multi_line({ xs: x, ys: y, line_color: color, line_alpha: alpha, line_width, source: sources.lines });
    const marks = plot.scatter({ x, y, color, alpha, size, marker, source: sources.marks });
    plot.scatter({ x, y, size: 18, fill_color: null, line_color: colours.ink, line_width: 2, source: sources.ring });
    if (hasMouse) { // a finger must still scroll the page
      const tooltips = `<div style="color: ${colours.ink}; white-space: pre-line">@text</div>`;
      plot.add_tools(new Bokeh.HoverTool({ renderers: [marks], tooltips }));
      plot.add_tools(new Bokeh.BoxZoomTool({ match_aspect: plot.match_aspect }));
    }
    plot.on_event("tap", chooseNearest);
    plot.on_event("doubletap", () => view.reset());
    plot.on_event("rangesupdate", () => (resetButton.disabled = false));
    plot.on_event("reset", () => (resetButton.disabled = true));
    resetButton.disabled = true;
    return plot;
  }

  function chooseNearest({ sx, sy }) {
    const { x_scale, y_scale } = view.frame;
    const drawn = stops.filter((stop) => stop.drawn);
    const misses = drawn.map(({ point: [x, y] }) => Math.hypot(x_scale.compute(x) - sx, y_scale.compute(y) - sy));
    const least = Math.min(...misses);
    stopMenu.value = least <= REACH ? drawn[misses.indexOf(least)].key : "";
    showStop();
  }

  function fill(source, rows, ...fields) {
    source.data = Object.fromEntries(fields.map((field) => [field, rows.map((row) => row[field])]));
  }

  function draw() {
    const chosen = chosenStop();
    const look = (route) => ({
      color: colours.routes[route % colours.routes.length],
      alpha: chosen && chosen.route !== route ? 0.25 : 1,
    });
    const line = (points) => ({ x: points.map(([x]) => x), y: points.map(([, y]) => y) });
    const mark = ([x, y], lines) => ({ x, y, text: lines.join("\n") });
    const drawn = stops.filter((stop) => stop.drawn);
    const lines = run.routes.flatMap((_, route) => {
      const points = drawn.filter((stop) => stop.route === route).map((stop) => stop.point);
      if (!points.length) return [];
      const legs = scene.points ? [points.at(-1), scene.points[0]] : [onTimeline(scene.opens, route)];
      // Legs from and to the depot are fainter, or they would hide the rest.
      const alpha = chosen?.route === route ? 1 : 0.45 * look(route).alpha;
      return [
        { ...line([...legs, points[0]]), ...look(route), alpha, width: 1 },
        { ...line(points), ...look(route), width: 2 },
      ];
    });
    const size = drawn.length > 300 ? 4 : 8;
    const sign = (marker, color) => ({ marker, color, alpha: 1, size: 11 });
    const marks = drawn.map((stop) => ({
      ...mark(stop.point, stop.lines),
      ...(stop.route === null ? sign("x", colours.red) : { ...look(stop.route), marker: "circle", size }),
    }));
    if (scene.points) {
      marks.push({ ...mark(scene.points[0], [nameOf(0), `Window ${scene.windows[0]}`]), ...sign("square", colours.ink) });
    }
    fill(sources.lines, lines, "x", "y", "color", "alpha", "width");
    fill(sources.marks, marks, "x", "y", "color", "alpha", "size", "marker", "text");
    fill(sources.ring, chosen?.point ? [mark(chosen.point, [])] : [], "x", "y");
    find(".readout").textContent = chosen
      ? `${chosen.lines.join(". ")}.`
      : "Point at a stop, tap it, or step through them with the arrow buttons.";
  }

  function describeRun(wantedStop) {
    scene = instances[instanceMenu.selectedIndex];
    run = scene.runs.find((each) => each.method === wantedMethod) ?? scene.runs[0];
    stops = [...run.routes.flatMap(stopsOf), ...run.unserved.map(unservedStop)];
    methodMenu.replaceChildren(...scene.runs.map(({ method }) => new Option(method, method)));
    methodMenu.value = run.method;
    const groups = [...run.routes.map((_, route) => `Route ${route + 1}`), "Not served"].map((label) =>
      Object.assign(document.createElement("optgroup"), { label }));
    for (const { route, site, key } of stops) {
      groups.at(route ?? -1).append(new Option(nameOf(site), key));
    }
    stopMenu.replaceChildren(new Option("All routes", ""), ...groups.filter((group) => group.children.length));
    stopMenu.value = stops.some((stop) => stop.key === wantedStop) ? wantedStop : "";
    find(".numbers").innerHTML = run.numbers;
    Object.assign(find("a[download]"), {
      hidden: !run.sol,
      download: run.filename,
      href: `data:text/plain;charset=utf-8,${encodeURIComponent(run.sol)}`,
    });
    const picture = scene.points ? "A map" : "A timeline";
    map.setAttribute("aria-label", `${picture} of the routes of ${run.method} on ${scene.name}`);
  }

  // A plot lasts as long as its instance, so a zoom holds while methods are compared.
  async function showInstance(wantedStop) {
    describeRun(wantedStop);
    view?.model.document?.clear();
    map.replaceChildren();
    view = await Bokeh.Plotting.show(newPlot(), map);
    view.canvas_view.events_el.tabIndex = -1; // keys do nothing there
  }

  function showStop() {
    draw();
    const { x_scale, y_scale, bbox } = view.frame;
    const point = chosenStop()?.point;
    if (point && !bbox.contains(x_scale.compute(point[0]), y_scale.compute(point[1]))) view.reset();
    writeAddress();
  }

  // No new entry in the history, or Back would take many presses to leave the page.
  function writeAddress() {
    if (!inBook) return;
    const choice = new URLSearchParams({ instance: scene.name, method: run.method });
    if (stopMenu.value) choice.set("stop", stopMenu.value);
    history.replaceState(history.state, "", `?${choice}${location.hash}`);
  }

  // Where the address names nothing that we have, the opening choice stands.
  function showAddress() {
    const choice = new URLSearchParams(inBook ? location.search : "");
    const named = instances.findIndex(({ name }) => name === choice.get("instance"));
    instanceMenu.selectedIndex = named < 0 ? opening[0] : named;
    const hasMethod = instances[instanceMenu.selectedIndex].runs.some(({ method }) => method === choice.get("method"));
    wantedMethod = hasMethod ? choice.get("method") : opening[1];
    return showInstance(named < 0 ? "" : choice.get("stop"));
  }

  function step(by) {
    stopMenu.selectedIndex = (stopMenu.selectedIndex + by + stopMenu.length) % stopMenu.length;
    showStop();
  }

  async function start() {
    if (!window.Bokeh) return;
    instanceMenu.replaceChildren(...instances.map(({ name }) => new Option(name, name)));
    resetButton.hidden = !hasMouse;
    find(".choices").hidden = find(".live").hidden = false;
    let latest = showAddress();
    await latest;
    find(".still").hidden = true;
    // One after another, or a key held down would leave two plots.
    instanceMenu.onchange = () => (latest = latest.then(() => showInstance("")).then(writeAddress));
    addEventListener("popstate", writeAddress); // Back from a heading of this page keeps the choice too
    methodMenu.onchange = () => {
      wantedMethod = methodMenu.value;
      describeRun(stopMenu.value);
      draw();
      writeAddress();
    };
    resetButton.onclick = () => view.reset();
    stopMenu.onchange = showStop;
    find("[name=previous]").onclick = () => step(-1);
    find("[name=next]").onclick = () => step(1);
    for (const button of root.querySelectorAll("[name=previous], [name=next]")) {
      button.onkeydown = (event) => {
        const by = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
        if (!by || event.altKey || event.metaKey) return;
        event.stopPropagation(); // the book would turn the page
        event.preventDefault();
        step(by);
      };
      // A browser would scroll the button to the middle, and half the map out of sight.
      button.onfocus = () => button.matches(":focus-visible") && find(".live").scrollIntoView({ block: "end" });
    }
  }

  if (document.readyState === "loading") document.addEventListener("DOMContentLoaded", start);
  else start();
})(document.currentScript.closest(".explorer"));

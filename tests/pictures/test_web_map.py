"""The HTML map, in a browser that can reach no host."""

import html
import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

TRICK = '</script><img src=x onerror="document.title=1">$$x$$ @{a} &amp;'
# Hovers over the middle of the route's first arc, zooms, pans, and clicks the legend's first entry.
VISITOR = """<script>
const pause = () => new Promise(done => setTimeout(done, 400));
const all = root => [...root.querySelectorAll("*")].flatMap(
  e => [e, ...(e.shadowRoot ? all(e.shadowRoot) : [])]);
const seen = {errors: []};
window.addEventListener("error", event => seen.errors.push(event.message));
(async () => {
  try {
    while (!window.Bokeh?.documents[0]?.is_idle) await pause();
    const view = Bokeh.index.roots[0], plot = view.model, area = view.canvas_view.events_el;
    const items = plot.center.find(part => part.items).items, box = area.getBoundingClientRect();
    const main = items.find(item => /^(route|tree)/.test(item.label.value)).renderers[0].data_source.data;
    const middle = axis => main.x0 ? (main[axis + 0][0] + main[axis + 1][0]) / 2 : main[axis + "s"][0][1];
    const x = box.left + view.frame.x_scale.compute(middle("x"));
    const y = box.top + view.frame.y_scale.compute(middle("y"));
    const send = (Kind, name, more) => area.dispatchEvent(new Kind(name, {
      clientX: x, clientY: y, bubbles: true, composed: true, cancelable: true, isPrimary: true,
      pointerType: "mouse", pointerId: 1, ...more}));
    const span = () => plot.x_range.end - plot.x_range.start;
    seen.legend = items.map(item => item.label.value);
    send(PointerEvent, "pointerenter"), send(PointerEvent, "pointermove"), await pause();
    seen.tooltip = all(document).filter(e => e.matches(".bk-tooltip-row-label, .bk-tooltip-row-value"))
      .map(e => e.textContent.trim());
    const before = span();
    send(WheelEvent, "wheel", {deltaY: -200}), await pause();
    seen.zoom = span() / before;
    const start = plot.x_range.start;
    area.setPointerCapture = area.releasePointerCapture = () => {};
    send(PointerEvent, "pointerdown", {buttons: 1});
    for (const step of [20, 60])
      send(PointerEvent, "pointermove", {buttons: 1, clientX: x + step}), await pause();
    send(PointerEvent, "pointerup", {clientX: x + 60}), await pause();
    seen.pan = (plot.x_range.start - start) / span();
    all(document).find(e => e.matches(".bk-item") && e.textContent.includes(seen.legend[0])).dispatchEvent(
      new PointerEvent("pointerdown", {bubbles: true, composed: true}));
    await pause();
    seen.hidden = items.filter(item => !item.renderers[0].visible).map(item => item.label.value);
    Object.assign(seen, {images: all(document).filter(e => e.matches("img")).length, title: document.title});
    seen.heading = plot.title.text, seen.requests = performance.getEntriesByType("resource").map(e => e.name);
  } catch (error) { seen.errors.push(String(error)); }
  document.body.appendChild(
    Object.assign(document.createElement("pre"), {id: "seen", textContent: JSON.stringify(seen)}));
})();
</script>"""


def visit(page):
    if not shutil.which("chromium") and not os.environ.get("CI"):
        pytest.skip("chromium is not installed")
    before, end, after = Path(page).read_text("utf-8").rpartition("</body>")
    Path("visited.html").write_text(before + VISITOR + end + after, "utf-8")
    flags = [
        "--headless",
        "--no-sandbox",
        "--disable-gpu",
        "--disable-dev-shm-usage",
        "--window-size=1200,800",
    ]
    flags += ["--host-resolver-rules=MAP * ~NOTFOUND", "--virtual-time-budget=20000", "--dump-dom"]
    command = [
        "chromium",
        *flags,
        f"--user-data-dir={Path('profile').resolve()}",
        Path("visited.html").resolve().as_uri(),
    ]
    shown = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120, check=True).stdout
    seen = json.loads(html.unescape(re.search(r'<pre id="seen">(.*?)</pre>', shown, re.S)[1]))
    assert (seen["errors"], seen["images"], seen["title"], seen["requests"]) == ([], 0, "regretpath", [])
    assert 0 < seen["zoom"] < 0.9 and seen["pan"] < -0.01 and seen["hidden"] == seen["legend"][:1]
    return seen


@pytest.fixture
def streets(cli):
    import pandas as pd

    arcs = [(TRICK, "b", 4, 12), ("b", "d", 3, 5), (TRICK, "c", 5, 6), ("c", "d", 6, 7), (TRICK, "d", 1, 30)]
    table = pd.DataFrame(arcs, columns=["tail", "head", "lower", "upper"]).assign(**{"<b>name</b>": TRICK})
    table.to_csv("arcs.csv", index=False)
    nodes = {
        "node": [TRICK, "b", "c", "d"],
        "lon": [5.0, 5.01, 5.01, 5.02],
        "lat": [52.0, 52.01, 51.99, 52.0],
    }
    pd.DataFrame(nodes).to_csv("nodes.csv", index=False)
    return "arcs.csv", "--coordinates", "nodes.csv", "--keep", "all", "--origin", TRICK


def test_a_route_with_its_rival_alternatives_and_baselines(cli, streets):
    flags = ("--destination", "d", "--alternatives", 2, "--explain", "--plot", "a.html")
    assert cli("solve", *streets, *flags).status == 0
    seen = visit("a.html")
    names = [name.split(" (")[0] for name in seen["legend"]]
    assert names == ["route", "rival", "alternative 1", "shortest under lower", "other arcs"]
    assert {f"{TRICK} → c", "5 to 6", TRICK, "<b>name</b>:"} <= set(seen["tooltip"])
    assert seen["heading"].startswith("Path from </script>")
    assert seen["legend"][0] == "route (2 arcs): regret 12"


@pytest.mark.thorough
def test_a_tree_on_streets_that_have_their_own_lines(cli):
    arcs = [(1, 2, "5 52, 5.004 52.008, 5.01 52.01"), (2, 3, "5.01 52.01, 5.02 52"), (1, 3, "5 52, 5.02 52")]
    Path("a.csv").write_text(
        "from,to,lower,upper,geometry\n"
        + "".join(f'{i},{j},1,{j},"LINESTRING ({line})"\n' for i, j, line in arcs)
    )
    Path("nodes.csv").write_text("node,lon,lat\n1,5,52\n2,5.01,52.01\n3,5.02,52\n")
    assert (
        cli("solve", "a.csv", "--coordinates", "nodes.csv", "--problem", "mss", "--plot", "a.html").status
        == 0
    )
    seen = visit("a.html")
    assert seen["legend"][0].startswith("tree (2 arcs): regret ")
    assert {"1 → 2", "regret of the path to its head:"} <= set(seen["tooltip"])


def test_pegging_and_a_network_without_coordinates_can_be_mapped(cli, streets):
    assert cli("reduce", "arcs.csv", "--origin", TRICK, "--destination", "d", "--plot", "a.html").status == 0
    assert "open arcs (" in Path("a.html").read_text("utf-8")

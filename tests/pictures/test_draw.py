"""What a picture holds."""

import itertools
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from helpers.files import DATA, MIDPOINT
from helpers.networks import network_of, random_arcs
from matplotlib.figure import Figure

import regretpath as rp


def drawn(network, result=None, **options):
    ax = Figure().add_subplot()
    assert rp.plot(network, result, ax=ax, **options) is ax
    ax.figure.draw_without_rendering()
    return ax


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_a_small_network_shows_labels_intervals_the_rival_and_the_pegging():
    network = rp.read(MIDPOINT)
    ax = drawn(network, rp.solve(network, pegging="paper"), pegging=True)
    assert {"1", "5", "[3, 11]"} <= {text.get_text() for text in ax.texts}
    assert legend(ax)[:2] == ["route (3 arcs): regret 8", "rival (3 arcs): 8 shorter in our worst case"]
    assert "fixed to one (1 arc)" in legend(ax)


@pytest.mark.parametrize(("criterion", "word"), [("regret", "regret"), ("worst_case", "worst length")])
def test_the_route_is_the_widest_line_and_the_legend_gives_each_value(criterion, word):
    network = rp.generate("grid", rows=12, seed=1, deviation=0.9)
    result = rp.solve(network, criterion=criterion, alternatives=2)
    explanation = rp.explain(network, result)
    ax = drawn(network, result, explanation=explanation)
    *behind, route = [line for line in ax.lines if line.get_marker() == "None"]
    assert route.get_color() == "#0072B2" and len(behind) >= 4
    assert all(2 * line.get_linewidth() <= route.get_linewidth() for line in behind)
    lower = next(other for other in explanation.routes if other.name == "lower")
    for name, other in (
        ("route", result),
        ("alternative 1", result.alternatives[0]),
        ("shortest under lower", lower),
    ):
        (entry,) = [text for text in legend(ax) if text.startswith(name)]
        assert entry.endswith(f"({len(other.arcs)} arcs): {word} {other.value:,.6g}")


def test_the_legend_says_that_a_baseline_breaks_a_limit():
    network = rp.read(DATA / "town-times.csv", scenarios="h*", keep="toll")
    result = rp.solve(network, origin=1, destination=71, limit={"toll": 3})
    explanation = rp.explain(network, result)
    assert any(route.breaks for route in explanation.routes)
    assert any(
        text.endswith(", not allowed") for text in legend(drawn(network, result, explanation=explanation))
    )


def test_the_labels_of_the_ends_lead_away_from_the_route():
    network = rp.generate("grid", rows=9, seed=1)
    ax = drawn(network, rp.solve(network))
    assert {text.get_text(): text.get_ha() for text in ax.texts} == {
        "origin 1": "right",
        "destination 81": "left",
    }


def test_no_two_labels_touch():
    network = rp.read(DATA / "grid-4.csv")
    ax = Figure(figsize=(8, 6.5)).add_axes((0.02, 0.02, 0.96, 0.92))
    rp.plot(network, rp.solve(network), ax=ax).figure.draw_without_rendering()
    boxes = [text.get_bbox_patch() for text in ax.texts]
    outlines = [box.get_path().transformed(box.get_transform()) for box in boxes]
    assert len(outlines) == network.node_count + network.arc_count
    assert not [pair for pair in itertools.combinations(outlines, 2) if pair[0].intersects_path(pair[1])]


def test_a_trip_is_shown_close_up_on_plain_streets_in_its_true_shape():
    grid = rp.generate("grid", rows=40, seed=1, c_max=1e7)
    network = replace(grid, coordinates=grid.coordinates / 1000 + (10.7, 60.02), in_degrees=None)
    result = rp.solve(network, origin=1, destination=206)
    ax = drawn(network, result)
    assert ax.viewLim.width < 0.02 and ax.get_aspect() == pytest.approx(2, rel=0.01)
    assert legend(ax)[2:] == ["other arcs"] and f"regret {result.regret:,.0f}," in ax.get_title("left")
    assert drawn(network, result, pegging=True).viewLim.width > 0.039


def test_a_tree_is_coloured_by_regret():
    network = rp.generate("grid", rows=7, seed=1)
    result = rp.solve(network, problem="mss")
    brightness = drawn(network, result).collections[0].get_colors()[:, 1]
    assert (np.diff(brightness[np.argsort([row.path_regret for row in result.tree])]) >= 0).all()
    assert np.ptp(brightness) > 0.8


def test_the_route_is_drawn_at_its_coordinates():
    network = rp.generate("grid", rows=9, seed=1)
    result = rp.solve(network)
    (line,) = [line for line in drawn(network, result).lines if line.get_color() == "#0072B2"]
    points = {tuple(point) for point in line.get_xydata() if np.isfinite(point).all()}
    assert points == {tuple(network.coordinates[network.find_node(node)]) for node in result.path}


def test_the_legend_counts_what_reduce_removed():
    network = rp.generate("random", nodes=40, density=1.0, seed=1)
    reduced = rp.reduce(network)
    assert f"removed ({network.arc_count - reduced.pegging.arcs_left:,} arcs)" in legend(
        drawn(network, reduced)
    )


@pytest.mark.parametrize("nodes", [(2, 2), (3, 8), (40, 50), (90, 100)])
def test_any_network_gets_a_finite_layout(nodes):
    for seed in range(3):
        network = network_of([*random_arcs(seed, nodes=nodes), (-1, -2, 0, 0)])
        ax = drawn(network, rp.solve(network, problem="mss", time_limit=0.2))
        assert np.isfinite(ax.viewLim.bounds).all() and legend(ax)[0].startswith("tree")


@pytest.mark.parametrize(("suffix", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")])
def test_files_with_labels_that_look_like_formulas(cli, suffix, start):
    Path("a.csv").write_text("from,to,lower,upper\n$\\nosuch$,<b>--,1,2\n")
    ends = ("--origin", "$\\nosuch$", "--destination", "<b>--")
    assert cli("solve", "a.csv", *ends, "--plot", f"a.{suffix}").status == 0
    assert cli("reduce", "a.csv", *ends, "-o", "a.dat", "--plot", f"b.{suffix}").status == 0
    assert all(Path(f"{name}.{suffix}").read_bytes().startswith(start) for name in "ab")


def test_no_arc_lies_under_another_in_the_picture_of_pegging():
    grid = rp.generate("grid", rows=8, seed=3)
    doubled = np.append(np.arange(grid.arc_count), [20, 20])
    network = replace(
        grid,
        **{name: getattr(grid, name)[doubled] for name in ("tail", "head", "lower", "upper")},
        keys={20: 0, grid.arc_count: 1, grid.arc_count + 1: 2},
    )
    ax = drawn(network, rp.reduce(network))
    thin = [line.get_xydata().reshape(-1, 3, 2) for line in ax.lines if line.get_linewidth() < 1]
    middles = ax.transData.transform(np.concatenate(thin)[:, :2].mean(axis=1)) * 72 / ax.figure.dpi
    apart = np.hypot(*(middles[:, None] - middles).T)[np.triu_indices(len(middles), 1)]
    assert len(middles) == network.arc_count and apart.min() > 2
    assert any(text.startswith("removed") for text in legend(ax))

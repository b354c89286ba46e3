"""What is drawn, read back from the figure and from its pixels."""

import warnings
from contextlib import contextmanager
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgb

import passivctl
from passivctl.figures import style
from passivctl.figures.render import compose_figure
from passivctl.figures.scene import Scene
from passivctl.model.result import Violation, Violations
from passivctl.survey import maps, survey
from tests.paper_examples import example_2, problem, two_port
from tests.report.test_expressions import load


@pytest.fixture(autouse=True)
def _small_lattice(monkeypatch):
    monkeypatch.setattr(maps, "_SIDES", {1: (41,), 2: (21,)})


@contextmanager
def drawn(loop, **sections):
    result = replace(passivctl.solve(loop), **sections)
    scene = Scene(loop, result, survey(loop, result), style.Fonts([loop.name]))
    with scene.fonts.applied(), warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        figure = compose_figure(scene)
        FigureCanvasAgg(figure).draw()
        yield figure


def line(axes, label):
    (found,) = (each for each in axes.lines if each.get_label().startswith(label))
    return found.get_xydata()


def test_example_2_shows_its_indices_and_bounds():
    with drawn(example_2()) as figure:
        ifp, ofp, nyquist_ifp, nyquist_ofp, box, _ = figure.axes
    assert ifp.get_title("left") == "IFP index ν* = 0.6584099 (proved)"
    frequency, level = line(ofp, "ξ* design").T
    s = 1j * frequency
    assert level == pytest.approx(((s - 1) * (s - 2) / ((s + 2) * (s + 3)) + 1 + 1 / (s + 1)).real)
    assert line(ofp, "critical")[0] == pytest.approx([frequency[level.argmin()], 0.541846], 1e-5)
    assert line(nyquist_ifp, "ν* line")[:, 0] == pytest.approx(0.65841, 1e-5)
    assert line(nyquist_ifp, "ν* design")[:, 0].min() == pytest.approx(0.65841, 1e-5)
    radius = 0.5 / 0.541846
    for touching in (nyquist_ofp.patches[0].get_xy(), line(nyquist_ofp, "critical")):
        assert np.hypot(*(touching - [radius, 0]).T) == pytest.approx(radius, 1e-5)
    assert line(box, "ξ* design").tolist() == [[1, 1]]


def test_no_pixel_of_an_unstable_loop_is_painted_passive():
    # The real part is positive wherever kp > 0.93, but the loop also needs ki > 0.
    loop = problem("1/(s-0.93)", "kp + ki/s", kp=[0, 2], ki=[-0.97, 1])
    with drawn(loop) as figure:
        pixels = np.asarray(figure.canvas.buffer_rgba())[::-1, :, :3] / 255
    box = figure.axes[-1]
    rows, columns = np.nonzero(np.abs(pixels - to_rgb(style.PASSIVE)).max(axis=2) < 0.003)
    places = np.column_stack([columns, rows]) + 0.5
    inside = box.patch.contains_points(places)
    kp, ki = box.transData.inverted().transform(places[inside]).T
    assert 0.93 < kp.min() < 1.04
    assert 0 < ki.min() < 0.11


CROWDED = {
    "long name": lambda: problem("1/(s+1)", more=f"name: {'W' * 300} $a^$ 電"),
    "strip": lambda: problem("(s+1)/(s+2)", "k", "constraints: [k <= 0.5]", k=[-3, 1]),
    "two ports": two_port,
    "legends": lambda: problem(["1/(s^2-0.1*s+3)", "1/(s+1)"], "0.01", "band: [0.123456, 1.23456]"),
    "no index": lambda: problem("1/s^2"),
    "scans of two spans": lambda: passivctl.problem(
        plants=[{"Hz": [1, 2, top], "response": [1, 2, 3]} for top in (3, 3000)]
    ),
    "units": lambda: problem(
        "1e-30*(s+1e20)/(s+2e20)", "a + b/(s+1e20)", a=[1e30, 1.0001e30], b=[0, 1e50]
    ),
}


@pytest.mark.parametrize("case", CROWDED)
def test_nothing_overlaps_or_leaves_the_figure(case):
    with drawn(CROWDED[case]()) as figure:
        boxes = [part.get_tightbbox() for part in (*figure.axes, *figure.texts)]
    boxes = [box for box in boxes if box.width > 0]
    assert all(figure.bbox.count_contains(box.padded(-1).corners()) == 4 for box in boxes)
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))


@pytest.mark.parametrize(
    ("ticks", "labels"),
    [
        ([-0.1, 1e-17, 0.1], ["−0.1", "0", "0.1"]),
        ([1000, 1000.001], ["1000", "1000.001"]),
        ([1e-7, 1e-3, 1e5], ["1e−7", "0.001", "1e5"]),
    ],
)
def test_ticks_are_written_in_full(ticks, labels):
    assert style.Ticks().format_ticks(ticks) == labels


def test_the_gain_map_has_no_white_gap_and_its_edge_no_stairs():
    # The loop is stable where a + 0.31*b > 0.6, and then it is passive.
    with drawn(problem("1/(s-0.6)", "a + 0.31*b", a=[0, 1], b=[0, 1])) as figure:
        box = figure.axes[-1]
        for artist in (*box.lines, *box.texts, *(c for c in box.collections if not c.filled)):
            artist.remove()
        figure.canvas.draw()
        pixels = np.asarray(figure.canvas.buffer_rgba())[::-1, :, :3] / 255
    (left, bottom), (right, top) = box.bbox.padded(-3).get_points().astype(int)
    inside = pixels[bottom:top, left:right]
    assert inside.min(axis=2).max() < 0.9
    grey = np.abs(inside - to_rgb(style.UNSTABLE)).max(axis=2) < 0.003
    edge = grey.sum(axis=1)[len(grey) // 6 : -len(grey) // 6]
    rows = np.arange(len(edge))
    spacing = box.bbox.width / 20
    assert np.abs(edge - np.polyval(np.polyfit(rows, edge, 1), rows)).max() < spacing / 4


def test_violations_are_shaded_and_frequencies_are_in_hertz_too():
    bands = (Violation(2, 3, -1, 2.5), Violation(5, np.inf, -1, 6))
    with drawn(problem("1/(s^2+s+4)"), violations=Violations(bands)) as figure:
        ifp = figure.axes[0]
    (shading,) = (each for each in ifp.collections if each.get_label() == "not passive")
    spans = [path.get_extents().intervalx for path in shading.get_paths()]
    assert np.ravel(spans) == pytest.approx([2, 3, 5, ifp.get_xlim()[1]])
    (hertz,) = ifp.child_axes
    assert np.array(hertz.get_xlim()) * 2 * np.pi == pytest.approx(ifp.get_xlim())
    assert "1 Hz" in [label.get_text() for label in hertz.get_xticklabels()]


def test_the_ranges_come_first_with_the_design_on_the_required_one(tmp_path):
    text = "port: (s + 3 - k)/(s + 1)\nparameters: {k: [0, 5]}\nmaximize: k"
    with drawn(load(tmp_path, text)) as figure:
        ranges = figure.axes[0]
    assert ranges.get_title("left") == "Ranges of k (proved)"
    assert [text.get_text() for text in ranges.texts] == ["passive: 0 to 3", "stable: 0 to 5"]
    bar = ranges.collections[1].get_paths()[0].get_extents()
    ((k, height),) = line(ranges, "best design")
    assert (*bar.intervalx, k) == pytest.approx((0, 3, 3), abs=1e-5)
    assert bar.containsy(height)


def test_a_bound_on_a_gain_is_drawn_with_its_tolerances(tmp_path):
    text = "port: k/(s + p)\nparameters: {k: [0, 5]}\nuncertain: {p: [1, 3]}\nmaximize: k"
    with drawn(load(tmp_path, text + "\nrequire: gain <= 2")) as figure:
        (gain,) = (axes for axes in figure.axes if axes.get_title("left") == "gain <= 2")
        boxes = [axes.get_tightbbox() for axes in figure.axes]
    for label, p in (("worst case", 1), ("nominal", 2)):
        w, shown = line(gain, label).T
        assert shown == pytest.approx(2 / np.hypot(w, p), 1e-4)
    assert line(gain, "at most 2")[:, 1].tolist() == [2, 2]
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))


def test_a_scans_phase_is_drawn_at_its_samples_and_breaks_where_it_wraps():
    omega = np.geomspace(0.1, 10, 60)
    port = passivctl.problem(port={"omega": omega, "response": 1 / (1 + 1j * omega) ** 3})
    with drawn(port) as figure:
        phase = figure.axes[0]
    w, degrees = line(phase, "port").T
    assert phase.lines[0].get_marker() == "."
    assert np.isnan(w).sum() == 1
    assert w[np.isfinite(w)] == pytest.approx(omega)
    lag = 3 * np.degrees(np.arctan(omega))
    assert degrees[np.isfinite(w)] == pytest.approx(np.where(lag < 180, -lag, 360 - lag))

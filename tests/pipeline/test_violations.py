"""Where the real part is negative. Each truth is in closed form, or from a dense sweep."""

import math

import numpy as np
import pytest
from scipy.linalg import block_diag

import passivctl
from tests.paper_examples import problem

INF = math.inf


def bands(subject, **options):
    found = passivctl.solve(subject, only="violations", **options).violations
    assert found.complete
    assert found.proved == (options.get("prove") is not False)
    return [(b.low, b.high, b.worst, b.frequency) for b in found.bands]


@pytest.mark.parametrize(
    ("plant", "more", "expected"),
    [
        ("1/(s+1)^2", "", [(1, INF, -1 / 8, math.sqrt(3))]),
        ("1/(s+1)^2", "band: [0, 1.5]", [(1, 1.5, -1.25 / 3.25**2, 1.5)]),
        ("1/(s+1)^2", "band: [0, 1]", []),
        ("1/(s+1)^2", "band: [2, inf]", [(2, INF, -3 / 25, 2)]),
        ("1/(s-1)", "", [(0, INF, -1, 0)]),
        ("(s^2+4)/(s^2+s+4)", "", []),  # it touches 0
        ("-(s^2+4)/(s^2+s+4)", "", [(0, INF, -1, 0)]),  # two stretches that touch are one
        ("1/(s^2+4)", "", [(2, INF, -INF, 2)]),
        ("1 + 1/s^2", "", [(0, 1, -INF, 0)]),
        ("s^2 + 9", "", [(3, INF, -INF, INF)]),
        ("-1/s", "", []),  # not passive, but only by its residue
        ("1/z", "dt: 0.1", [(5 * math.pi, 10 * math.pi, -1, 10 * math.pi)]),
        ("[[1/(s+1)^2, 0], [0, 1]]", "", [(1, INF, -1 / 8, math.sqrt(3))]),
        ("[[1, 3], [0, 1]]", "", [(0, INF, -0.5, 0)]),
        (["(s-1)/(s+1)", "(2-s)/(2+s)"], "", [(0, 1, -1, 0), (2, INF, -1, INF)]),
        (["(s-1)/(s+1)", "(1-s)/(2+2*s)"], "", [(0, INF, -1, 0)]),
    ],
)
def test_closed_forms(plant, more, expected):
    assert bands(problem(plant, more=more)) == [pytest.approx(b, rel=1e-6) for b in expected]


def test_a_stretch_too_thin_for_any_grid():
    # Re G = 1 − 2/(1 + x²), with x = (1 − ω²)/(2ζω): negative within ζ of ω = 1.
    [(low, high, worst, _)] = bands(problem("1 - 4e-9*s/(s^2 + 2e-9*s + 1)"))
    assert (1 - low, high - 1, worst) == pytest.approx((1e-9, 1e-9, -1), rel=1e-5)


def test_a_design_has_none():
    assert passivctl.solve(problem("1/(s+1)^2", "k", k=[0, 1])).violations is None


@pytest.mark.parametrize("prove", [None, False])
@pytest.mark.parametrize("seed", range(4))
def test_random_resonances_agree_with_a_sweep(seed, prove):
    rng = np.random.default_rng(seed)
    rates, gains = np.geomspace(1, 30, 9).round(2), rng.normal(size=9).round(2)
    a = block_diag(*([[0, w], [-w, -round(0.1 * w, 3)]] for w in rates))
    b, c = np.tile([[0.0], [1.0]], (9, 1)), np.kron(gains, [0, 1.0])[None]
    found = bands(passivctl.problem({"A": a, "B": b, "C": c, "D": 0.1}), prove=prove)
    omega = np.geomspace(0.01, 1000, 200_001)
    s = 1j * omega[:, None]
    real = 0.1 + (gains * s / (s * s + (0.1 * rates).round(3) * s + rates**2)).real.sum(axis=1)
    edges = omega[np.flatnonzero(np.diff(np.sign(real)))]
    assert len(edges) > 0
    assert [end for band in found for end in band[:2]] == pytest.approx(edges, rel=2e-4)
    for low, high, worst, _ in found:
        assert worst == pytest.approx(real[(omega > low) & (omega < high)].min(), rel=1e-4)

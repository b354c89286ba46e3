"""Whole problems with delays, against closed forms and the same problems without a delay."""

import math
import random

import numpy as np
import pytest

import passivctl
from tests.delays.helpers import pade, written

ONE_LOOP = ["stability", "passivity", "ifp", "ofp", "violations"]


def solved(only=None, **keys):
    result = passivctl.solve(passivctl.problem(**keys), only=only)
    assert result.status == "solved"
    assert all(getattr(result, name).proved for name in only or ONE_LOOP)
    return result


def drawn(seed):
    """A port in which `{}` stands for the delay."""
    draw = random.Random(seed)
    a, b, c = ([round(draw.uniform(0.3, 3), 2) for _ in range(n)] for n in (3, 2, 2))
    return f"{written(c)}/({written(a)} + {draw.choice([1, 1, -1])}*{written(b)}*{{}})"


def assert_alike(first, second):
    assert first.stability.verdict == second.stability.verdict
    assert first.passivity.verdict == second.passivity.verdict

    def figures(result):
        bands = result.violations.bands
        ends = [x for band in bands for x in (band.low, band.high, band.worst)]
        return [result.ifp.value, result.ofp.value, *ends]

    assert figures(first) == pytest.approx(figures(second), rel=1e-5, abs=1e-9)


@pytest.mark.parametrize("seed", range(5))
def test_a_delay_of_zero_changes_nothing(seed):
    port = drawn(seed)
    pinned = solved(port=port.format("delay(T)"), parameters={"T": 0})
    assert_alike(pinned, solved(port=port.format(1)))


@pytest.mark.parametrize("seed", range(5))
def test_answers_agree_with_a_pade_approximant_where_it_is_accurate(seed):
    port, (above, below) = drawn(seed), pade(0.5, 8)
    stand_in = f"{written(above.coef)}/{written(below.coef)}"
    assert_alike(*(solved(port=port.format(x), band=[0, 8]) for x in ("delay(0.5)", stand_in)))


def test_the_longest_stable_delay_is_the_delay_margin():
    result = solved(
        ["optimum", "ranges"],
        plant="delay(T)/(s + 3)",
        controller=5,
        parameters={"T": [0, 1]},
        require="stable",
        maximize="T",
    )
    margin = math.acos(-3 / 5) / 4
    assert result.optimum.value <= margin <= result.optimum.bound
    assert np.ravel(result.ranges.stable) == pytest.approx([0, margin], rel=1e-6)
    assert np.ravel(result.ranges.passive) == pytest.approx([0, 0])


def test_the_stiffest_passive_wall_behind_a_hold():
    # Colgate's bound for a sampled spring: K ≤ 2b/T.
    port = "0.2*s + 3 + K/s*(1 - delay(0.002))/(0.002*s)"
    optimum = solved(["optimum"], port=port, parameters={"K": [0, 9000]}, maximize="K").optimum
    assert optimum.value == pytest.approx(3000, rel=1e-6)


def test_an_index_that_only_a_delay_of_zero_has():
    # Re 1/G = 2 + cos ωT + 0.2ω·sin ωT has no lower bound unless T = 0.
    ofp = solved(["ofp"], port="1/(s + 2 + (0.2*s + 1)*delay(T))", parameters={"T": [0, 1]}).ofp
    assert (ofp.value, ofp.parameters) == (pytest.approx(3), {"T": 0})


def test_a_neutral_loop_on_the_border_says_why_it_is_undecided():
    # A mass behind a wave-variable channel reflects all of a fast wave.
    problem = passivctl.problem(
        equations=["2*v + f = 2*u", "f - 2*v = 2*w", "w = delay(0.2)*(s - 1)/(s + 3)*u"], port="f/v"
    )
    result = passivctl.solve(problem, only=["stability", "passivity"])
    assert (result.stability.verdict, result.passivity.verdict) == ("undecided", "yes")
    assert "neutral" in result.stability.reason

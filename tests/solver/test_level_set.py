"""The quick search for a small fixed model, against exact arithmetic and closed forms."""

import math

import numpy as np
import pytest

import passivctl
from passivctl.model.options import Options, Question
from passivctl.solver.level_set import LevelSetSearch


def posed(a, b, c, d, **keys):
    return passivctl.problem(dict(zip("ABCD", map(np.array, (a, b, c, d)), strict=True)), **keys)


def quick(problem, question=Question.IFP, prove=False):
    found = LevelSetSearch(problem, Options(prove=prove)).propose(question)
    return found and found.section


def notch(damping, depth, **keys):
    """1 − depth·2ζs/(s² + 2ζs + 1), whose least real part is 1 − depth, at 1 rad/s."""
    a = [[0, 1.0], [-1, -2 * damping]]
    return posed(a, [[0.0], [1]], [[0, -2 * damping * depth]], [[1.0]], **keys)


@pytest.mark.parametrize(("damping", "depth"), [(0.3, 0.5), (0.01, 0.25), (0.01, 3)])
def test_a_notch_has_its_closed_form_index(damping, depth):
    index = quick(notch(damping, depth))
    assert index.value <= 1 - depth <= index.upper <= index.value + 1e-8
    assert index.frequency == pytest.approx(1, rel=1e-5)


@pytest.mark.parametrize(
    "problem",
    [
        notch(0.1, 1),  # the index is 0
        notch(0.1, 1 + 1e-12),
        notch(1e-9, 0.5),  # the poles are by the axis
        notch(-0.1, 0.5),  # or past it
        notch(0.1, 0.5, band=(2, 3)),
        notch(0.1, 0.5, controller="1"),
        notch(0.1, 0.5, dt=1),
        posed([[-1.0, 1], [0, -1]], [[0.0], [1]], [[1.0, 0]], [[1.0]]),  # A is defective
    ],
)
def test_it_declines_what_is_not_plain(problem):
    assert quick(problem) is None


@pytest.mark.parametrize(
    ("gain", "value", "frequency"), [(1.0, 1, math.inf), (-0.75, 0.25, 0), (-1 / 3, 2 / 3, 0)]
)
def test_a_lag_has_its_index_at_an_end_of_the_axis(gain, value, frequency):
    index = quick(posed([[-1.0]], [[1.0]], [[gain]], [[1.0]]))
    assert index.value <= value <= index.upper
    assert (index.value, index.frequency) == (pytest.approx(value, rel=1e-9), frequency)
    assert (index.value == index.upper) == (gain != -1 / 3)


def test_it_leaves_a_proof_to_the_other_searches():
    assert quick(notch(0.3, 0.5), prove=None) is None


def test_an_unstable_zero_leaves_no_quick_ofp_index():
    assert quick(notch(0.3, 3), Question.OFP) is None


@pytest.mark.parametrize("question", [Question.IFP, Question.OFP])
def test_it_agrees_with_exact_arithmetic(question):
    answered = 0
    for seed in range(24):
        draw = np.random.default_rng(seed)
        order, ports = 2 + seed % 5, 1 + seed % 2
        a = draw.normal(size=(order, order))
        a = (3 * (a - a.T) - np.diag(draw.uniform(0.02, 0.6, order))).round(3)
        b, c = draw.normal(size=(2, order, ports)).round(2) / 4
        problem = posed(a, b, c.T, np.eye(ports) + np.eye(ports, k=1) / 4)
        if index := quick(problem, question):
            exact = getattr(passivctl.solve(problem, only=question.value), question.value)
            assert exact.proved
            assert index.value <= exact.upper
            assert exact.value <= index.upper
            assert index.value == pytest.approx(exact.value, rel=2e-9)
            assert index.frequency == pytest.approx(exact.frequency, rel=1e-4)
            assert (index.stable, index.controller) == (exact.stable, exact.controller)
            answered += 1
    assert answered >= 12

"""Descriptor systems, exactly and in floating point, against their Weierstrass form."""

import numpy as np
import pytest
from flint import fmpq
from scipy.linalg import block_diag

import passivctl
from passivctl.symbolic.enclosure import doubles
from passivctl.symbolic.plants import exact_plant
from passivctl.symbolic.polynomials import to_float
from passivctl.symbolic.state_space.descriptor import exact_descriptor
from passivctl.systems.state_space.descriptor import has_doubtful_rank, standard_form
from passivctl.systems.state_space.rounding_tolerance import IllConditioned

POINT = 0.375


def mixing(rng, size):
    """A regular matrix whose products with small integers are exact, in doubles and decimals."""
    while True:
        shear = np.eye(size) + rng.integers(-2, 3, (size, size)) * (rng.random((size, size)) < 0.4)
        if abs(np.linalg.det(shear)) > 0.5:
            return rng.permutation(shear) * 2.0 ** rng.integers(-4, 5, (size, 1))


def disguised(rng, modes, chains, ports):
    """A plant with so many finite modes and nilpotent blocks of these sizes, and its response."""
    e = block_diag(np.eye(modes), *(np.eye(size, k=1) for size in chains))
    a = block_diag(rng.integers(-4, 5, (modes, modes)), np.eye(sum(chains)))
    b, c = rng.integers(-2, 3, (len(a), ports)), rng.integers(-2, 3, (ports, len(a)))
    left, right = mixing(rng, len(a)), mixing(rng, len(a)).T
    keys = {"E": left @ e @ right, "A": left @ a @ right, "B": left @ b, "C": c @ right}
    return passivctl.problem(keys).plants[0], c @ np.linalg.solve(POINT * e - a, b)


@pytest.mark.parametrize("chains", [(), (1,), (1, 1), (2,), (1, 2, 2), (3,)])
@pytest.mark.parametrize("seed", range(6))
def test_every_reduction_keeps_the_response_and_the_finite_modes(seed, chains):
    modes = seed % 3 * 2 + (not chains)
    plant, response = disguised(np.random.default_rng(seed), modes, chains, 1 + seed % 2)
    exact, point = exact_plant(plant, False), fmpq(3, 8)
    values = [
        [to_float(n(point) / exact.transfer.den(point)) for n in r] for r in exact.transfer.num
    ]
    assert (exact.modes.degree(), np.array(values)) == (modes, pytest.approx(response))
    split = exact_descriptor(plant).split
    if 3 in chains:
        assert split is None
        with pytest.raises(IllConditioned, match="index"):
            standard_form(plant)
        return
    proper, slope = split
    value = proper.c * (proper.e * point - proper.a).solve(proper.b) + proper.d + slope * point
    assert (proper.order, doubles(value)) == (modes, pytest.approx(response))
    rounded = standard_form(plant)
    assert (len(rounded.a), rounded.at(POINT)) == (modes, pytest.approx(response))
    assert len(rounded.polynomial) == 1 + any(slope.entries())


@pytest.mark.parametrize(("floating", "verdict"), [("E", "undecided"), ("A", "yes")])
def test_a_rank_that_only_rounding_raises_gives_no_false_no(floating, verdict):
    def problem(corner):
        e, g = [[0.1, -0.1], [-0.1, corner]], 2 * np.eye(2)
        e, g = (e, g) if floating == "E" else (g, e)
        return passivctl.problem({"E": e, "A": -np.array(g), "B": [[1], [0]], "C": [[1, 0]]})

    assert not any(has_doubtful_rank(problem(corner).plants[0]) for corner in (0.1, 0.09))
    rounded = problem(0.09999999999999999)
    result = passivctl.solve(rounded)
    assert (result.stability.verdict, result.passivity.verdict) == ("undecided", verdict)
    assert verdict == "yes" or "rank of E" in result.passivity.reason
    assert passivctl.solve(rounded, prove=True).stability.verdict == "no"


FLOATING = np.array([[0.1, -0.1], [-0.1, 0.09999999999999999]])
UNIT, ZERO = np.eye(2), np.zeros((2, 2))


@pytest.mark.parametrize(
    ("e", "conductances", "driven"),
    [
        # Voltage sources hold both ends of the capacitor, so its rank adds no mode.
        (block_diag(FLOATING, ZERO), UNIT, np.vstack([ZERO, -UNIT])),
        # A resistor joins two tanks, and does not damp their common motion.
        (2 * np.eye(4), FLOATING, np.vstack([UNIT, ZERO])),
    ],
)
def test_a_circuit_that_only_rounding_makes_active_is_not_called_so(e, conductances, driven):
    a = np.block([[-conductances, -UNIT], [UNIT, ZERO]])
    problem = passivctl.problem({"E": e, "A": a, "B": driven, "C": driven.T})
    passivity = passivctl.solve(problem, only="passivity").passivity
    assert passivity.verdict == "undecided"
    assert passivctl.solve(problem, only="passivity", prove=True).passivity.verdict == "no"


def with_lags(slope, dt=0):
    """2·I + slope·s + Σ 1/(s + k)·I, or the same in z with poles at −1/(k + 1)."""
    ports, rates = len(slope), np.arange(1.0, 21)
    unit, lags = np.eye(ports), np.kron(np.ones((20, 1)), np.eye(ports))
    poles = np.diag(np.repeat(-1 / (rates + 1) if dt else -rates, ports))
    return {
        "E": block_diag(np.eye(20 * ports), np.eye(2 * ports, k=-ports)),
        "A": block_diag(poles, np.eye(2 * ports)),
        "B": np.vstack([lags, -unit, 0 * unit]),
        "C": np.hstack([lags.T, 2 * unit, slope]),
    }


@pytest.mark.parametrize(
    ("slope", "passive"),
    [
        ([[0.5]], True),
        ([[-0.5]], False),
        ([[1, 1], [1, 1]], True),
        ([[1, 2], [2, 1]], False),
        ([[1, 0.5], [0, 1]], False),
    ],
)
def test_an_improper_response_is_judged_by_its_first_order_term(slope, passive):
    result = passivctl.solve(passivctl.problem(with_lags(slope)), prove=False)
    assert (result.stability.verdict, result.passivity.verdict == "yes") == ("yes", passive)
    assert result.ifp.value == (pytest.approx(2) if passive else None)


def test_a_sampled_response_that_is_improper_is_neither_stable_nor_passive():
    result = passivctl.solve(passivctl.problem(with_lags([[0.5]], 1), dt=1), prove=False)
    assert (result.stability.verdict, result.passivity.verdict) == ("no", "no")


def test_an_improper_plant_takes_a_controller():
    # Re 1/G0 is least, at 0, at infinite frequency; there the controller's is k.
    problem = passivctl.problem(with_lags([[0.5]]), "k + c/(s+1)", {"k": (0, 3), "c": (0, 1)})
    result = passivctl.solve(problem, prove=False)
    assert (result.stability.verdict, result.ofp.value) == ("yes", pytest.approx(3))


def test_passive_parts_with_time_scales_far_apart_are_stable():
    rates = np.geomspace(1, 100, 210)
    plant = {"A": -np.diag(rates), "B": np.sqrt(rates)[:, None], "C": np.sqrt(rates)[None], "D": 1}
    problem = passivctl.problem(plant, "k + c*1e14/(s + 1e14)", {"k": (0, 1), "c": (0.1, 1)})
    assert passivctl.solve(problem, only="stability", prove=False).stability.verdict == "yes"


@pytest.mark.parametrize(("damping", "verdict"), [(0, "no"), (1e-17, "undecided")])
def test_only_the_exact_data_puts_a_pole_on_the_axis(damping, verdict):
    a = block_diag([[-damping, 1], [-1, 0]], -np.diag(np.arange(1.0, 210)))
    plant = {"A": a, "B": np.ones((211, 1)), "C": np.ones((1, 211))}
    result = passivctl.solve(passivctl.problem(plant), only="stability", prove=False)
    assert result.stability.verdict == verdict


@pytest.mark.parametrize(("gain", "verdict"), [(-0.5, "no"), (0.5, "yes")])
def test_one_ill_posed_channel_is_enough(gain, verdict):
    problem = passivctl.problem(with_lags(np.zeros((2, 2))), [[gain, 0], [0, "1 + s"]])
    assert passivctl.solve(problem, only="stability", prove=False).stability.verdict == verdict

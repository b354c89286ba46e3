"""Plants that stay in floating-point state space, against closed forms and the exact path."""

import numpy as np
import pytest
from scipy.linalg import block_diag
from scipy.signal import tf2ss

import passivctl
from tests.campaign.generator import generate
from tests.properties.networks import in_state_space

UNIT = (0, 1)


def chain(masses, damping, output="speed"):
    """Unit masses on springs of 4 that end at a wall, with dampers in proportion."""
    stiffness = 2 * np.eye(masses) - np.eye(masses, k=1) - np.eye(masses, k=-1)
    stiffness[0, 0] = 1
    a = np.block([[0 * stiffness, np.eye(masses)], [-4 * stiffness, -damping * stiffness]])
    b = np.eye(2 * masses)[:, [masses]]
    return {"A": a, "B": b, "C": b.T if output == "speed" else np.eye(2 * masses)[:1]}


def numerically(*arguments, **keys):
    result = passivctl.solve(passivctl.problem(*arguments, **keys), prove=False)
    assert result.status == "solved"
    assert result.passivity.epsilon is None, "this took the exact path"
    return result


def test_a_damped_chain_is_passive_by_its_dampers_in_series():
    result = numerically(chain(40, 0.05))
    assert (result.stability.verdict, result.passivity.verdict) == ("yes", "yes")
    assert (result.ifp.value, result.ofp.value) == (0, pytest.approx(0.05 / 40))
    assert not result.ofp.proved


def test_a_lossless_chain_is_passive_with_a_warning():
    result = numerically(chain(20, 0))
    assert (result.stability.verdict, result.passivity.verdict) == ("no", "yes")
    assert (result.ifp.value, result.ofp.value) == (0, 0)
    assert "last digits" in result.warnings[0].message


def test_an_integrator_against_a_zero_at_the_origin_is_never_stable():
    result = numerically(chain(20, 0.05), "kp + ki/s", {"kp": UNIT, "ki": UNIT})
    assert result.passivity.verdict == "no"
    assert "pole at s = 0" in result.passivity.reason


def test_position_output_has_relative_degree_2():
    result = numerically(chain(20, 0.05, "position"), "k", {"k": UNIT})
    assert "relative degree 2" in result.passivity.reason


def test_a_long_transfer_function_is_realised_from_its_roots():
    # |G| is least at ω = 0, where G is real.
    result = numerically("(s+1)^100/(s+1.01)^100", "k", {"k": UNIT})
    assert [result.ifp.value, result.ofp.value] == pytest.approx([1.01**-100, 2])


def test_zeros_that_rounding_could_carry_across_the_axis_give_no_verdict():
    # Every zero is at −1, in one Jordan block; computed, they spread into the right half plane.
    order = 220
    axes = np.linalg.qr(np.random.default_rng(0).normal(size=(order, order)))[0]
    a = axes @ (2 * np.eye(order, k=1) - np.eye(order)) @ axes.T
    b, c = axes[:, :1], axes[:, :1].T
    plant = {"A": a - b @ c, "B": b, "C": -c, "D": 1}
    result = passivctl.solve(passivctl.problem(plant, "k", {"k": UNIT}))
    assert (result.status, result.passivity.verdict) == ("undecided", "undecided")
    assert "--prove" in result.passivity.reason


def test_a_large_transfer_matrix_gives_its_worst_channel():
    lags = [" + ".join(f"1/(s+{k})" for k in range(first, first + 40, 2)) for first in (1, 2)]
    plant = [[f"1 + {lags[0]}", 0], [0, f"2 + {lags[1]}"]]
    result = numerically(plant)
    peak = 2 + sum(1 / k for k in range(2, 42, 2))
    assert [result.ifp.value, result.ofp.value] == pytest.approx([1, 1 / peak])
    assert not result.ifp.proved


def test_many_gains_on_a_nearly_dependent_basis_close_the_gap():
    lags = " + ".join(f"k{i}/(s+{i})" for i in range(1, 32))
    box = {f"k{i}": (-1, 1) for i in range(32)}
    problem = passivctl.problem("(s+2)*(s+3)/((s-1)*(s-2))", f"k0 + {lags}", box)
    index = passivctl.solve(problem, only="ifp").ifp
    assert index.proved
    assert 0.65841 < index.value <= index.upper <= index.value * (1 + 1e-6)


def test_sensitive_poles_behind_a_slow_one_are_not_called_stable():
    # The Jordan block's computed poles are stable, but a change of 1e-14 carries one to 0.
    order = 205
    block = 1.17 * np.eye(order, k=1) - np.eye(order)
    axes = np.linalg.qr(np.random.default_rng(0).normal(size=(order + 1, order + 1)))[0]
    a = axes @ block_diag(block, -0.001) @ axes.T
    plant = {"A": a, "B": axes[:, -1:], "C": axes[:, -1:].T, "D": 1}
    assert np.linalg.eigvals(a).real.max() == pytest.approx(-0.001)
    result = passivctl.solve(passivctl.problem(plant))
    assert (result.stability.verdict, result.passivity.verdict) == ("undecided", "undecided")


def test_a_static_plant_can_stand_beside_a_large_one():
    problem = passivctl.problem(
        plants=[chain(20, 0.05), "2"], controller="k", parameters={"k": UNIT}
    )
    result = passivctl.solve(problem, prove=False)
    assert (result.stability.verdict, result.ofp.value) == ("yes", pytest.approx(1 + 0.05 / 20))


def test_a_long_transfer_function_may_have_a_lone_zero_at_the_origin():
    # 1/G = (s + 1)/s · 1/F, with F the product of the quadratic sections.
    result = numerically("s/(s+1) * (s^2+s+1.001)^110/(s^2+s+1)^110")
    s = 1j * np.geomspace(1e-4, 1e4, 100_000)
    inverse = (s + 1) / s * ((s * s + s + 1) / (s * s + s + 1.001)) ** 110
    assert result.ofp.value == pytest.approx(inverse.real.min(), rel=1e-6)


@pytest.mark.parametrize("seed", [188, 951, 1002, 2114, 2993])
def test_a_sampled_companion_form_gives_no_verdict_that_a_proof_refutes(seed):
    # Their poles or zeros crowd near z = 1 or z = −1, where doubles misplace them.
    problem = passivctl.problem(**generate(seed).document())
    proved = passivctl.solve(problem)
    numerical = in_state_space(problem, prove=False)
    assert proved.passivity.proved
    assert numerical.passivity.verdict in (proved.passivity.verdict, "undecided")


@pytest.mark.parametrize("excess", [1e-2, 1e-4, 1e-6, -1e-6, -1e-2])
@pytest.mark.parametrize("controller", ["k", "k + c/(s+1000)"])
def test_a_narrow_window_of_unstable_gains_is_found(excess, controller):
    # G0 = (3s² + 3s + b)/(s³ + s² + s). Routh asks (1 + 3k)² > b·k, which fails for some k
    # exactly when b ≥ 12. The idle states only make the model large.
    a, b, c, _ = tf2ss([3, 3, 12 * (1 + excess)], [1, 1, 1, 0])
    padding = -np.diag(np.arange(1.0, 18))
    plant = {
        "A": block_diag(a, padding),
        "B": np.vstack([b, np.zeros((17, 1))]),
        "C": np.hstack([c, np.zeros((1, 17))]),
    }
    box = {"k": (0.1, 1)} | ({"c": (0, 1e-6)} if "c" in controller else {})
    assert numerically(plant, controller, box).stability.verdict == ("no" if excess > 0 else "yes")


@pytest.mark.parametrize("shortfall", [1e-2, 1e-5, 1e-8])
def test_the_margin_beside_a_narrow_window_is_that_of_exact_arithmetic(shortfall):
    a, b, c, _ = tf2ss([3, 3, 12 * (1 - shortfall)], [1, 1, 1, 0])
    box = {"k": (0.3, 0.32), "c": (0, 1e-4)}
    problem = passivctl.problem({"A": a, "B": b, "C": c}, "k + c/(s+20)", box)
    exact, swept = (solve(problem, only="stability") for solve in (passivctl.solve, in_state_space))
    assert swept.stability.margin == pytest.approx(exact.stability.margin, rel=1e-6)


@pytest.mark.parametrize("unstable", [True, False])
def test_a_zero_far_out_hides_no_unstable_one(unstable):
    # Σ ±1/(s² + 0.1·k·s + k²), with a speed that the sensor barely sees. With equal signs the
    # other zeros lie between the poles, in the left half plane.
    rates = np.arange(1.0, 21)
    signs = np.where(unstable & (rates == 3), -4, 1)
    a = block_diag(*([[0, 1], [-k * k, -0.1 * k]] for k in rates))
    b, c = np.tile([[0.0], [1]], (20, 1)), np.ravel([signs, 1e-18 * rates], "F")[None]
    ofp = in_state_space(passivctl.problem({"A": a, "B": b, "C": c}), only="ofp", prove=False).ofp
    assert (ofp.decided, ofp.value) == (unstable, None)

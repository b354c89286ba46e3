"""Maps of the box against closed forms, and against eigenvalues computed here."""

from fractions import Fraction

import numpy as np
import pytest

import passivctl
from passivctl.model.evidence import IndexKind
from passivctl.survey import maps, survey
from tests.paper_examples import example_2, problem
from tests.survey.plants import resonant_plant


@pytest.fixture(autouse=True, params=["each loop tested", "loops grouped"])
def _small_lattice(request, monkeypatch):
    monkeypatch.setattr(maps, "_SIDES", {1: (41,), 2: (21,)})
    monkeypatch.setattr(maps, "_TEST_SECONDS", 0 if request.param == "loops grouped" else 1e9)


def mapped(loop, kind=IndexKind.OFP):
    result = passivctl.solve(loop, only=["passivity", "ifp", "ofp"], prove=False)
    found = survey(loop, result).maps[kind]
    return found, *np.meshgrid(*found.ticks, indexing="ij")


def test_example_2():
    found, rho1, rho2 = mapped(example_2())
    # p_D = (s-1)(s-2)(s+1) + (s+2)(s+3)(rho1·(s+1) + rho2), and Hurwitz's test for a cubic.
    a3, a2 = 1 + rho1, -2 + 6 * rho1 + rho2
    a1, a0 = -1 + 11 * rho1 + 5 * rho2, 2 + 6 * rho1 + 6 * rho2
    stable = (a2 > 0) & (a2 * a1 - a3 * a0 > 1e-9)
    assert not (found.stable & ~stable).any()
    assert (stable & ~found.stable).sum() <= 1
    s = 1j * np.geomspace(1e-4, 1e4, 8001)[:, None, None]
    inverse = (s - 1) * (s - 2) / ((s + 2) * (s + 3)) + rho1 + rho2 / (s + 1)
    ofp, ifp = inverse.real.min(axis=0), (1 / inverse).real.min(axis=0)
    assert found.levels[IndexKind.OFP] == pytest.approx(ofp, abs=1e-3)
    assert found.levels[IndexKind.IFP][found.feasible] == pytest.approx(
        ifp[found.feasible], abs=5e-3
    )
    assert found.feasible[ofp > 1e-3].all()
    assert not found.feasible[ofp < -1e-3].any()


@pytest.mark.parametrize("basis", ["1/s", "s/(s^2+4)"])
def test_a_positive_real_part_does_not_make_an_unstable_loop_passive(basis):
    found, kp, ki = mapped(problem("1/(s-1)", f"kp + ki*{basis}", kp=[0, 5], ki=[-1, 1]))
    assert found.levels[IndexKind.OFP] == pytest.approx(kp - 1, abs=1e-6)
    assert (found.feasible == ((kp > 1) & (ki > 1e-9))).all()


def test_one_gain_across_an_ill_posed_loop():
    found, k = mapped(problem("(s+1)/(s+2)", "k", k=[-3, 2]))
    assert (found.stable == ((k < -2) | (k > -1))).all()
    assert (found.feasible == (k > -1)).all()


def test_a_thin_notch_is_not_missed():
    found, k = mapped(problem("1/(1 - 3e-6*s/(s^2+1e-6*s+5))", "k", k=[0.05, 4.05]))
    assert found.levels[IndexKind.OFP] == pytest.approx(k - 2, abs=1e-3)
    assert (found.feasible == (k > 2)).all()


def test_a_band_and_the_worst_of_several_plants():
    plants = ["1/(s^2+s+1)", "1/(2*s^2+s+1)"]
    found, k = mapped(problem(plants, "k", "band: [0, 1]", k=[-1.95, 2.05]))
    assert found.levels[IndexKind.OFP] == pytest.approx(k - 1)
    assert (found.stable == (k > -1)).all()
    assert (found.feasible == (k > 1)).all()


@pytest.mark.parametrize(("order", "ports"), [(20, 1), (4, 2)])
def test_state_space_stability_matches_eigenvalues(order, ports):
    plant = resonant_plant(order, ports)
    a, b, c, d = plant.values()
    controller = "k" if ports == 1 else [["k", 0], [0, "k"]]
    found, gains = mapped(passivctl.problem(plant, controller, {"k": (-0.97, 0.23)}))
    closed = (a - b @ np.linalg.solve(np.eye(ports) + k * d, k * c) for k in gains)
    stable = np.array([np.linalg.eigvals(loop).real.max() < 0 for loop in closed])
    assert 0 < stable.sum() < len(stable)
    assert (found.stable == stable).all()


def test_a_slice_passes_through_its_own_design_and_knows_the_constraints():
    more = "constraints: [a^2 + b^2 <= 1.01]"
    loop = problem("(s+1)/(s+2)", "a + b/(s+1) + c", more, a=[0, 1], b=[0, 1], c=[0, 2])
    found, a, b = mapped(loop)
    assert (found.names, found.held) == (("a", "b"), {"c": Fraction(2)})
    assert ((found.slack >= 0) == (a**2 + b**2 <= 1.01 + 1e-12)).all()
    assert found.levels[IndexKind.OFP] == pytest.approx(3 + a)
    assert mapped(loop, IndexKind.IFP)[0].held["c"] == pytest.approx(0, abs=1e-6)


def test_a_plant_without_an_inverse_is_mapped_for_stability_alone():
    found, k = mapped(problem("[[1/(s-1), 1]]", "[[k], [0]]", k=[0, 2]))
    assert (found.stable == (k > 1)).all()
    assert not found.feasible.any()

"""Numerical answers for large state-space plants, against brute force and against proofs."""

import numpy as np
import pytest
from scipy.linalg import block_diag

import passivctl
from tests.properties import networks
from tests.properties.brute_force import Sweep, assert_design_stands
from tests.properties.designs import assert_same_indices
from tests.properties.networks import DT, circuit, in_state_space

QUESTIONS = ["stability", "passivity", "ifp", "ofp"]


@pytest.mark.parametrize(
    ("order", "ports", "dt", "strictly_proper", "dynamics"),
    [
        (80, 1, 0, False, "lag"),
        (61, 1, 0, True, "integrator"),
        (60, 1, DT, False, "lag"),
        (35, 1, DT, False, "integrator"),
        (40, 2, 0, False, "integrator"),
        (30, 2, 0, True, "lag"),
        (56, 2, DT, False, "lag"),
    ],
)
@pytest.mark.parametrize("seed", [0])
def test_a_design_stands_against_brute_force(seed, order, ports, dt, strictly_proper, dynamics):
    plant = networks.plant(np.random.default_rng(seed), order, ports, dt, strictly_proper)
    terms = networks.controller(ports, dt, dynamics)
    assert_design_stands(plant, terms, networks.solve(plant, terms, prove=False))


@pytest.mark.parametrize(("order", "ports", "dt"), [(70, 1, 0), (55, 2, 0), (64, 2, DT)])
@pytest.mark.parametrize("seed", [1])
def test_a_fixed_system_stands_against_brute_force(seed, order, ports, dt):
    system = networks.stable_system(np.random.default_rng(seed), order, ports, dt, 1e-3)
    result, expected = networks.solve(system, prove=False), Sweep(system).index("ifp")
    assert result.stability.verdict == "yes"
    assert result.passivity.verdict == ("yes" if expected > 0 else "no")
    assert result.ifp.value == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("ports", [1, 2])
@pytest.mark.parametrize("seed", [2])
def test_a_sampled_plant_without_feedthrough_is_not_passivable(seed, ports):
    plant = networks.stable_system(np.random.default_rng(seed), 60, ports, DT)
    plant.D[:] = 0
    result = networks.solve(plant, networks.controller(ports, DT), prove=False)
    assert result.passivity.verdict == "no"
    assert (result.ifp.value, result.ofp.value) == (None, None)


@pytest.mark.parametrize(
    ("dt", "strictly_proper", "dynamics"),
    [(0, False, "lag"), (0, True, "integrator"), (DT, False, "lag")],
)
@pytest.mark.parametrize("seed", [3])
def test_numerical_answers_agree_with_proved_ones(seed, dt, strictly_proper, dynamics):
    plant = networks.plant(np.random.default_rng(seed), 22, 1, dt, strictly_proper)
    terms = networks.controller(1, dt, dynamics)
    proved, numerical = (networks.solve(plant, terms, prove=prove) for prove in (True, False))
    assert (proved.stability.proved, proved.ifp.proved, proved.ofp.proved) == (True, True, True)
    assert numerical.stability.verdict == proved.stability.verdict
    assert_same_indices(proved, numerical)


def answers(plant, dt=0, **options):
    result = in_state_space(passivctl.problem(plant, dt=dt), only=QUESTIONS, **options)
    assert result.status == "solved"
    indices = [index.value for index in (result.ifp, result.ofp)]
    return result.stability.verdict, result.passivity.verdict, pytest.approx(indices, rel=2e-6)


def rewritten(plant, left, right):
    e, a, b, c = (plant[name] for name in "EABC")
    return plant | {"E": left @ e @ right, "A": left @ a @ right, "B": left @ b, "C": c @ right}


@pytest.mark.parametrize(("ports", "dt"), [(1, 0), (2, 0), (1, DT), (2, DT)])
@pytest.mark.parametrize("seed", range(2))
def test_the_way_in_which_a_model_is_written_changes_no_answer(seed, ports, dt):
    rng, order = np.random.default_rng(seed), 18
    system = networks.stable_system(rng, order, ports, dt)
    plant = {"E": np.eye(order), "A": system.A, "B": system.B, "C": system.C, "D": system.D}
    *verdicts, indices = answers(plant, dt)
    turn = rng.normal(size=(order, order))
    # The added variables are the outputs.
    algebraic = {
        "E": block_diag(plant["E"], np.zeros((ports, ports))),
        "A": np.block([[system.A, 0 * system.B], [system.C, -np.eye(ports)]]),
        "B": np.vstack([system.B, system.D]),
        "C": np.eye(order + ports)[order:],
    }
    units = (np.diag(10 ** rng.uniform(-6, 6, order + ports)) for _ in range(2))
    for other in (
        rewritten(plant, np.linalg.inv(turn), turn) | {"E": plant["E"]},
        rewritten(plant, rng.normal(size=(order, order)), plant["E"]),
        algebraic,
        rewritten(algebraic, *units),
    ):
        *found, values = answers(other, dt)
        assert (found, values.expected) == (verdicts, indices)


@pytest.mark.parametrize("seed", range(16))
def test_a_network_of_passive_elements_is_proved_passive(seed):
    plant = circuit(np.random.default_rng(seed), 6 + 2 * seed, 1 + seed % 2)
    if seed % 4 == 0:
        signs = np.diag(np.random.default_rng(seed).choice([-1, 1], len(plant["A"])))
        plant = rewritten(plant, signs, np.eye(len(signs)))
    passivity = in_state_space(passivctl.problem(plant), only="passivity").passivity
    assert (passivity.verdict, passivity.proved) == ("yes", True)


@pytest.mark.parametrize("seed", range(24))
def test_rounding_in_a_networks_assembly_never_makes_it_active(seed):
    plant = circuit(np.random.default_rng(seed), 5 + seed, 1 + seed % 2, exact=False)
    for solve in (in_state_space, passivctl.solve)[: 1 + (seed < 10)]:
        result = solve(passivctl.problem(plant), only="passivity", prove=False)
        assert result.passivity.verdict != "no"


@pytest.mark.parametrize("seed", range(24))
def test_a_port_of_negative_resistance_is_never_passive(seed):
    def build(series=0.0):
        return circuit(np.random.default_rng(seed), 5 + seed, 1 + seed % 2, seed % 3 > 0, series)

    plant = build()
    impedance = plant["C"] @ np.linalg.solve(1j * plant["E"] - plant["A"], plant["B"])
    problem = passivctl.problem(build(-1.001 * impedance[0, 0].real - 1e-6))
    verdict = in_state_space(problem, only="passivity").passivity.verdict
    assert verdict == "no" or (verdict == "undecided" and seed % 3 == 0)

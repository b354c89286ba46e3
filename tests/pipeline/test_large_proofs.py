"""Large models that are proved by default, and whose certificates verify."""

import json

import numpy as np
import pytest
from scipy.linalg import block_diag

import passivctl
from passivctl.certificate.writing import dumps
from passivctl.cli.app import main
from passivctl.model.evidence import Argument
from passivctl.symbolic.state_space.problem import descriptor_problem
from tests.pipeline.test_large import chain
from tests.properties import networks
from tests.properties.brute_force import Sweep, assert_design_stands
from tests.properties.networks import DT, in_state_space

QUESTIONS = ["stability", "passivity", "ifp", "ofp"]


def verifies(document, tmp_path):
    path = tmp_path / "large.cert.json"
    path.write_text(json.dumps(document))
    code = main(["verify", str(path)])
    assert code in (0, 1, 2)
    return code == 0


def beam(elements, clamped, damping, stiff_damping=2**-14):
    """Euler–Bernoulli elements on a unit length, from force to speed at the free end."""
    h, size = 1 / elements, 2 * elements + 2
    units = np.outer([1, h, 1, h], [1, h, 1, h])
    bending = [[12, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]] * units / h**3
    inertia = [[156, 22, 54, -13], [22, 4, 13, -3], [54, 13, 156, -22], [-13, -3, -22, 4]] * units
    k, m = np.zeros((size, size)), np.zeros((size, size))
    for first in range(0, 2 * elements, 2):
        k[first : first + 4, first : first + 4] += bending
        m[first : first + 4, first : first + 4] += inertia * h / 420
    k, m, b = (
        x[2 * clamped :] for x in (k[:, 2 * clamped :], m[:, 2 * clamped :], np.eye(size)[:, [-2]])
    )
    return {"M": m, "K": k, "D": damping * m + stiff_damping * k, "B": b, "Cv": b.T}


@pytest.mark.parametrize(
    ("order", "ports", "dt", "strictly_proper", "dynamics"),
    [
        (70, 1, 0, False, "lag"),
        (61, 1, 0, True, "integrator"),
        (61, 1, DT, False, "lag"),
        (40, 2, 0, False, "lag"),
        (34, 2, 0, True, "lag"),
        (34, 2, DT, False, "integrator"),
    ],
)
def test_a_design_is_proved(order, ports, dt, strictly_proper, dynamics):
    plant = networks.plant(np.random.default_rng(0), order, ports, dt, strictly_proper)
    terms = networks.controller(ports, dt, dynamics)
    result = networks.solve(plant, terms, in_state_space, only=QUESTIONS)
    assert (result.passivity.proved, result.ifp.proved, result.ofp.proved) == (True, True, True)
    assert_design_stands(plant, terms, result)


@pytest.fixture(scope="module")
def two_port():
    system = networks.stable_system(np.random.default_rng(1), 40, 2)
    problem = passivctl.problem(system)
    return system, problem, passivctl.solve(problem)


def test_a_fixed_two_port_is_proved_and_verified(two_port, tmp_path):
    system, problem, result = two_port
    assert all(part.proved for part in (result.stability, result.passivity, result.ifp, result.ofp))
    assert result.ifp.value == pytest.approx(Sweep(system).index("ifp"), rel=1e-5)
    assert verifies(json.loads(dumps(problem, result)), tmp_path)


@pytest.mark.parametrize(
    "change",
    [
        lambda found: found["matrix"][7].__setitem__(7, "-1"),
        lambda found: found["matrix"][9].__setitem__(3, str(float(found["matrix"][9][3]) + 0.5)),
        lambda found: found["matrix"][3].pop(),
        lambda found: found["matrix"].pop(),
        lambda found: found["matrix"][0].__setitem__(0, "1e400"),
        lambda found: found.update(role="inverse"),
        lambda found: found.update(role="modes"),
        lambda found: found.update(role="other"),
        lambda found: found.update(plant=2),
        lambda found: found.update(plant=1.5),
        lambda found: found.update(more=1),
    ],
)
def test_an_altered_storage_matrix_is_rejected(two_port, change, tmp_path):
    document = json.loads(dumps(*two_port[1:])) | {
        "stability": None,
        "passivity": None,
        "ofp": None,
    }
    change(next(m for m in document["ifp"]["evidence"]["matrices"] if m["role"] == "loop"))
    assert not verifies(document, tmp_path)


@pytest.fixture(scope="module")
def rod():
    """Heat conduction by finite elements. Its resistance at rest is its order."""
    order = 260
    beside = np.eye(order, k=1) + np.eye(order, k=-1)
    a, b = beside - 2 * np.eye(order), np.eye(order)[:, :1]
    a[0, 0] = -1
    problem = passivctl.problem({"E": (beside + 4 * np.eye(order)) / 6, "A": a, "B": b, "C": b.T})
    return problem, passivctl.solve(problem)


def test_structure_proves_a_model_past_the_order_for_riccati_equations(rod, tmp_path):
    problem, result = rod
    assert all(part.proved for part in (result.stability, result.passivity, result.ifp, result.ofp))
    assert (result.ifp.value, result.ofp.value) == (0, pytest.approx(1 / 260))
    assert (result.violations.bands, result.violations.proved, result.warnings) == ((), True, ())
    text = dumps(problem, result)
    assert len(text) < 300_000
    assert verifies(json.loads(text), tmp_path)


@pytest.mark.parametrize(
    "change",
    [
        lambda plant: plant["A"]["nonzeros"][0].__setitem__(2, "-0.99"),
        lambda plant: plant["A"]["nonzeros"].append(plant["A"]["nonzeros"][0]),
        lambda plant: plant["A"]["nonzeros"][0].__setitem__(0, 0),
        lambda plant: plant["A"]["nonzeros"][0].__setitem__(2, "-1e999"),
        lambda plant: plant["A"].update(size=2001),
        lambda plant: plant["E"].update(size=261),
        lambda plant: [plant[name].update(nonzeros=[]) for name in "AE"],
    ],
)
def test_an_altered_sparse_model_is_rejected(rod, change, tmp_path):
    document = json.loads(dumps(*rod)) | dict.fromkeys(["stability", "ifp", "ofp", "violations"])
    change(document["problem"]["plants"][0])
    assert not verifies(document, tmp_path)


def test_a_numerical_index_casts_no_doubt_on_a_proved_verdict():
    plant = networks.circuit(np.random.default_rng(3), 340, 1)
    plant["E"] += plant["B"] @ plant["C"]  # a capacitor across the port
    result = passivctl.solve(passivctl.problem(plant), only=["passivity", "ifp"])
    assert (result.passivity.proved, result.ifp.value, result.warnings) == (True, 0, ())


def test_a_zero_at_the_origin_and_at_infinity_are_both_taken_out():
    result = in_state_space(passivctl.problem(chain(20, 0.05)))
    assert (result.ofp.value, result.ofp.proved) == (pytest.approx(0.05 / 20), True)


def test_the_passivity_theorem_proves_a_box_of_two_ports_stable():
    plant = networks.circuit(np.random.default_rng(2), 12, 2, series=1)
    box = {"k": (0.1, 1), "c": (0.1, 1)}
    problem = passivctl.problem(plant, [["k + c/s", 0], [0, "k"]], box)
    stability = in_state_space(problem, only="stability").stability
    assert (stability.verdict, stability.proved) == ("yes", True)


def test_a_smaller_box_of_two_ports_gets_the_same_proof():
    plant = networks.circuit(np.random.default_rng(2), 16, 2, series=1)
    problem = passivctl.problem(plant, [["k", 0], [0, "c/(s+1)"]], {"k": (0, 2), "c": (0, 1)})
    result = passivctl.solve(problem, only="stability")
    assert (result.stability.verdict, result.stability.proved) == ("yes", True)
    assert result.claims.stability.evidence.argument is Argument.STORAGE


def test_an_optimum_in_the_papers_form_is_proved():
    problem = passivctl.problem(chain(10, 0.05), "k", {"k": (0, 1)}, maximize="ofp")
    optimum = in_state_space(problem, only="optimum").optimum
    assert (optimum.value, optimum.proved) == (pytest.approx(1 + 0.05 / 10), True)


@pytest.mark.parametrize("clamped", [True, False])
def test_a_beam_is_decided_with_or_without_rigid_modes(clamped):
    result = in_state_space(passivctl.problem(beam(16, clamped, 0.01)))
    assert (result.status, result.stability.verdict == "yes") == ("solved", clamped)
    assert (result.passivity.verdict, result.passivity.proved, result.ifp.value) == ("yes", True, 0)
    # The end of a free rod of unit mass answers a slow push as a mass of 1/4 would.
    assert clamped or result.ofp.value == pytest.approx(0.01 / 4)


@pytest.mark.parametrize(("elements", "stiff_damping"), [(10, 0), (45, 1e-4)])
def test_a_free_beam_that_nothing_brakes_is_passive_despite_its_rounding(elements, stiff_damping):
    result = in_state_space(passivctl.problem(beam(elements, False, 0, stiff_damping)))
    assert (result.passivity.verdict, result.ifp.value, result.ofp.value) == ("yes", 0, 0)


def test_a_fine_beam_written_with_e_keeps_its_structure_and_its_digits():
    # At rest the tip has the stiffness 3, and so the damping 3e-5.
    m, k, d, b, _ = beam(45, True, 0, 1e-5).values()
    unit, driven = np.eye(len(m)), np.vstack([0 * b, b])
    a = np.block([[0 * unit, unit], [-k, -d]])
    plant = {"E": block_diag(unit, m), "A": a, "B": driven, "C": driven.T}
    result = in_state_space(passivctl.problem(plant))
    assert all(part.proved for part in (result.stability, result.passivity, result.ifp, result.ofp))
    assert result.ofp.value == pytest.approx(3e-5, rel=1e-6)


def test_a_fine_beam_from_force_to_position_is_proved_active():
    plant = beam(80, True, 0.1)
    plant["Cp"] = plant.pop("Cv")
    passivity = passivctl.solve(passivctl.problem(plant), only="passivity").passivity
    assert (passivity.verdict, passivity.proved) == ("no", True)


def test_mixing_the_equations_does_not_cost_the_proof():
    rng = np.random.default_rng(1)
    system, (left, right) = networks.stable_system(rng, 70, 1), rng.normal(size=(2, 70, 70))
    plant = {"E": left @ right, "A": left @ system.A @ right, "B": left @ system.B}
    problem = passivctl.problem(plant | {"C": system.C @ right, "D": system.D})
    index = passivctl.solve(problem, only="ifp").ifp
    assert (index.value, index.proved) == (pytest.approx(Sweep(system).index("ifp"), 1e-5), True)


def test_a_wider_gap_gives_room_for_a_proof():
    problem = passivctl.problem(beam(30, True, 0.1, 1e-5))
    tight, loose = (in_state_space(problem, only="ofp", gap=gap).ofp for gap in (None, 1e-2))
    assert loose.proved
    assert tight.value * (1 - 1e-2) <= loose.value <= tight.upper


def test_a_slight_shortage_that_an_enclosure_does_not_bear_out_is_undecided(monkeypatch):
    plant = chain(20, 0.05) | {"D": -1e-9}
    assert in_state_space(passivctl.problem(plant), prove=False).passivity.verdict == "no"
    # Doubles now see a feedthrough that the exact data does not have.
    problem = passivctl.problem(plant)
    exact = passivctl.problem(plant | {"D": 1e-9})
    monkeypatch.setattr(
        "passivctl.solver.storage.search.descriptor_problem", lambda _: descriptor_problem(exact)
    )
    assert in_state_space(problem, prove=False).passivity.verdict == "undecided"

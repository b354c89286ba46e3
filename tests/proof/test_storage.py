"""The checks on storage functions, each against a false claim that only it stands in the way of.

The plant LAG is 1 + 1/(s + 1). Its real part falls from 2 to 1, and that of its inverse rises from
1/2 to 1. P = 1 is a Lyapunov matrix for it, and a storage function for every level below 1.
"""

from dataclasses import replace
from fractions import Fraction as F

import numpy as np
import pytest

import passivctl
from passivctl.model.evidence import (
    Argument,
    ConstraintCut,
    Evidence,
    FrequencyCut,
    IndexClaim,
    IndexKind,
    OptimumClaim,
    PassivityClaim,
    StabilityClaim,
    ViolationsClaim,
)
from passivctl.model.matrix import Matrix
from passivctl.model.options import Question
from passivctl.model.storage import Role, Storage, StorageMatrix
from passivctl.proof.storage.claims import confirms
from passivctl.proof.storage.loops import achieves
from passivctl.symbolic.state_space.problem import descriptor_problem


def model(a, b=1, c=1, d=0, e=None):
    matrices = {"A": a, "B": b, "C": c, "D": d} | ({} if e is None else {"E": e})
    return {name: np.atleast_2d(np.array(m, float)) for name, m in matrices.items()}


LAG = model(-1, d=1)
COLUMN, ROW = [[1], [1]], [[1, 1]]
GAIN = {"controller": "k", "parameters": {"k": (0, 1)}}
ONE = (F(1), F(0))


def cut(point=None, weight=1, plant=0, direction=ONE, image=None):
    return FrequencyCut(F(weight), plant, None if point is None else F(point), direction, image)


def storage(*cuts, level=None, **matrices):
    listed = (
        StorageMatrix(0, Role(role), Matrix(np.atleast_2d(np.array(m, float))))
        for role, m in matrices.items()
    )
    return Storage(Argument.STORAGE, cuts, tuple(listed), level and F(level))


def holds(question, claim, plant=LAG, **keys):
    problem = passivctl.problem(**({"plant": plant} if plant else {}), **keys)
    return confirms(problem, Question(question), claim)


def is_stable(evidence, plant=LAG, **keys):
    return holds("stability", StabilityClaim(True, evidence=evidence), plant, **keys)


def is_unstable(evidence, plant=LAG, witness=(), **keys):
    return holds("stability", StabilityClaim(False, witness, evidence=evidence), plant, **keys)


def is_passive(evidence, plant=LAG, gains=(), **keys):
    return holds("passivity", PassivityClaim(True, gains, evidence), plant, **keys)


def is_active(evidence, plant=LAG, **keys):
    return holds("passivity", PassivityClaim(False, None, evidence), plant, **keys)


def index(evidence, value, upper, gains=(), stable=None):
    return IndexClaim(evidence, F(value), upper and F(upper), tuple(map(F, gains)), stable)


def test_a_lyapunov_matrix_tells_stable_from_unstable_by_its_sign():
    assert is_stable(storage(modes=1))
    assert is_unstable(storage(modes=-1), model(1))
    assert not is_unstable(storage(modes=1))
    assert not is_unstable(storage(modes=-1))
    assert not is_stable(storage(modes=-1), model(1))
    assert not is_stable(storage(modes=1), model(1))
    assert not is_stable(storage(modes=1), model(0))
    assert not is_stable(storage())
    assert not is_unstable(storage())


def test_in_sampled_time_the_step_counts_and_e_is_not_left_out():
    assert is_stable(storage(modes=1), model(0.5), dt=1)
    assert not is_stable(storage(modes=1), model(-2), dt=1)
    assert not is_stable(storage(modes=1), model(0.5, e=0.25), dt=1)
    assert not is_stable(storage(modes=1), model(-1, e=-1))
    assert not is_stable(storage(energy=1), model(-2), dt=1)


@pytest.mark.parametrize("matrix", [np.eye(3), [[np.nan, 0], [0, 1]], [[1, 0], [-3, 1]]])
def test_a_matrix_of_the_wrong_shape_or_kind_shows_nothing(matrix):
    plant = model([[-1, 0], [0, -1]], COLUMN, ROW)
    assert is_stable(storage(modes=np.eye(2)), plant)
    assert not is_stable(storage(modes=matrix), plant)
    assert not is_passive(storage(energy=np.eye(3)), plant)


def test_a_matrix_that_is_not_symmetric_is_refused_though_its_loss_is_definite():
    assert not is_stable(storage(modes=[[1, 1e-20], [0, 1]]), model(-np.eye(2), COLUMN, ROW))


@pytest.mark.parametrize(
    ("plant", "keys"),
    [
        (model(0), {}),
        (model(-1), {"dt": 1}),
        (model([[0, 1], [-1, 0]], COLUMN, ROW), {}),
        (LAG, {"controller": "-1"}),
        (LAG, {"controller": "k/s", "parameters": {"k": 0}}),
    ],
)
def test_some_loops_are_not_stable_whatever_the_matrix(plant, keys):
    assert is_unstable(storage(), plant, (F(0),) * ("parameters" in keys), **keys)
    assert not is_stable(storage(modes=1, energy=1), plant, **keys)


def test_an_ill_posed_loop_is_not_stable_though_its_modes_are():
    assert not is_stable(storage(modes=np.zeros((0, 0))), controller="-1")


def test_the_plants_energy_says_nothing_of_the_stability_of_a_loop():
    assert is_stable(storage(energy=1))
    assert not is_stable(storage(energy=1), controller="-0.75")
    assert not is_stable(storage(energy=-1), model(1))


def test_damping_must_reach_every_state():
    assert is_stable(storage(energy=np.eye(2)), model([[0, 1], [-1, -1]], COLUMN, ROW))
    assert not is_stable(storage(energy=np.eye(2)), model([[0, 0], [0, -1]], COLUMN, ROW))


def test_a_witness_must_be_admissible_and_a_yes_has_none():
    evidence, box = storage(modes=-1), {"controller": "k", "parameters": {"k": (-3, 0)}}
    assert is_unstable(evidence, model(-1), (F(-2),), **box)
    assert not is_unstable(evidence, model(-1), (F(-4),), **box)
    assert not is_unstable(evidence, model(-1), None, **box)
    assert not holds("stability", StabilityClaim(True, (), evidence=storage(modes=1)))


def test_every_plant_needs_its_matrix():
    assert not is_stable(storage(modes=1), None, plants=[LAG, model(1)])
    assert not is_passive(storage(loop=1), None, plants=[LAG, model(-1, d=-1)])


def test_a_box_is_stable_while_the_plants_excess_covers_the_controllers_shortage():
    def box(low, level, controller="k", plant=LAG, matrix=1):
        evidence = storage(level=level, inverse=matrix)
        return is_stable(evidence, plant, controller=controller, parameters={"k": (low, 1)})

    assert box(-0.25, "1/4")
    assert not box(-0.75, "1/4")
    assert not box(-0.75, "3/4")
    assert not box(-0.25, None)
    assert box(0.5, "1/4", "k/s")
    assert not box(0, "1/4", "k/s")
    assert not box(0, "1/4", "k*s")
    # 1/G0 = 1 + 1/s, so the controller's integrator meets a zero.
    assert box(0.5, "1/4", "k", model(-1, c=-1, d=1))
    assert not box(0.5, "1/4", "k/s", model(-1, c=-1, d=1))
    assert not box(0.5, "1/4", "k", model(0, 0, 0, 1))
    assert not box(0.5, "1/4", "k", model(-1, c=1, d=-1))


def test_a_box_of_many_gains_is_not_gone_through():
    names = [f"k{i}" for i in range(9)]
    keys = {"controller": " + ".join(names), "parameters": dict.fromkeys(names, (0, 1))}
    assert not is_stable(storage(level="1/4", inverse=1), **keys)


def test_a_storage_function_holds_up_to_the_index_and_no_further():
    evidence = storage(cut(), loop=1)
    assert holds("ifp", index(evidence, "0.999", 1))
    assert not holds("ifp", index(evidence, "1.001", "1.001"))
    assert not holds("ifp", index(evidence, "0.9", "0.999"))
    assert not holds("ifp", index(evidence, "0.9", None))
    assert not holds("ifp", index(storage(cut(), loop=100), "0.9", 1))
    assert not holds("ifp", index(storage(loop=1), "0.9", 1))
    assert not holds("ifp", index(storage(cut()), "0.9", 1))
    assert not holds("ifp", index(evidence, "0.9", 1, [0]))


def test_a_storage_function_must_be_positive():
    # 1 − 1/(s − 1) has a positive real part and an unstable pole.
    assert not is_passive(storage(loop=-1), model(1, c=-1, d=1))


def test_in_sampled_time_and_with_e_the_inequality_has_every_term():
    # 1/z + d has the real part d + cos ω.
    assert is_passive(storage(loop=1), model(0, d=1.01), dt=1)
    assert not is_passive(storage(loop=1), model(0, d=0.99), dt=1)
    assert not is_passive(storage(loop=1), model(-0.5, d=1.9), dt=1)
    assert is_passive(storage(loop=1), model(0.5, d=0.7), dt=1)
    assert is_passive(storage(loop=0.5), model(-1, d=0.001, e=2))


def test_the_inverses_storage_shows_passivity_but_no_positive_index():
    evidence = storage(cut(), inverse=1)
    assert is_passive(evidence)
    assert not holds("ifp", index(storage(cut(0), inverse=1), "1.5", 2))
    assert holds("ofp", index(storage(cut(0), inverse=1), "0.499", "0.5001"))
    assert not holds("ofp", index(storage(cut(), inverse=1), "0.6", 1))


@pytest.mark.parametrize(("dt", "pole"), [(0, 0), (1, 1), (1, -1)])
def test_a_pole_on_the_boundary_needs_a_residue_of_the_right_sign(dt, pole):
    good, bad = (model(pole, c=sign * (pole or 1), d=0.51) for sign in (1, -1))
    assert is_passive(storage(loop=100), good, dt=dt)
    assert not is_passive(storage(loop=100), bad, dt=dt)
    assert is_active(storage(), bad, dt=dt)
    assert not is_active(storage(), good, dt=dt)
    if dt:
        assert not is_passive(storage(loop=1e4), model(pole, c=pole, d=0.49), dt=dt)


def test_a_stated_stability_is_checked():
    assert holds("ifp", index(storage(cut(), loop=1, modes=1), "0.9", 1, stable=True))
    assert not holds("ifp", index(storage(cut(), loop=1, modes=1), "0.9", 1, stable=False))
    assert not holds("ifp", index(storage(cut(), loop=1), "0.9", 1, stable=True))


def test_structure_shows_what_the_energy_balance_allows():
    assert holds("ifp", index(storage(cut(), energy=1), 1, 1))
    assert not holds("ifp", index(storage(cut(0), energy=1), "1.5", "2.1"))
    assert holds("ofp", index(storage(cut(0), energy=1), 1, "1.001"), model(-1))
    assert not holds("ofp", index(storage(cut(0), energy=1), "1.001", "1.001"), model(-1))
    assert not is_passive(storage(energy=1), model(-1, c=-1))
    assert not is_passive(storage(energy=-1), model(1, c=-1))
    assert not is_passive(storage(energy=1), model(-1), dt=1)


def test_passive_parts_make_a_passive_loop_and_no_more():
    assert is_passive(storage(energy=1), controller="1 + 1/s")
    assert not is_passive(storage(energy=1), controller="-0.75")
    assert not holds("ifp", index(storage(cut(), energy=1), "0.9", 1), controller="1")
    gyrator = model(-1, [[0, 0]], [[0], [0]], [[0, 1], [-1, 0]])
    assert not is_passive(storage(energy=1), gyrator, controller=[[0, 1], [-1, 0]])


def test_a_singular_plant_has_no_ofp_index_whatever_its_structure():
    posed = descriptor_problem(passivctl.problem(model(-1, 0, 0)))
    shown = [achieves(posed, 0, [], storage(energy=1), kind, F(0)) for kind in IndexKind]
    assert shown == [True, False]


def test_a_port_may_hide_no_growing_mode():
    hiding, evidence = (
        model([[-1, 0], [0, 1]], [[1], [0]], [[1, 0]]),
        storage(energy=np.diag([1, 0])),
    )
    assert is_passive(evidence, hiding)
    assert not is_passive(evidence, None, port=hiding)
    problem = passivctl.problem("(s-1)*(s+2)/((s-1)*(s+1))")
    claim = PassivityClaim(True, (), storage(loop=1))
    assert confirms(problem, Question.PASSIVITY, claim)
    assert not confirms(replace(problem, port=True), Question.PASSIVITY, claim)


def test_a_design_must_be_admissible_and_stable():
    assert is_passive(storage(loop=1, modes=1), LAG, (F(1),), **GAIN)
    assert not is_passive(storage(loop=1, modes=1), LAG, (F(2),), **GAIN)
    assert not is_passive(storage(energy=1), model(0), (F(0),), **GAIN)


@pytest.mark.parametrize(
    "false",
    [
        cut(0, weight=-1),
        cut(0, plant=1),
        cut(0, plant=-1),
        cut(0, direction=(F(1),)),
        cut(0, image=ONE),
        cut(0, direction=(F(0), F(0))),
        ConstraintCut(F(1), "constraint 1", (F(1),)),
    ],
)
def test_a_cut_that_does_not_follow_shows_no_shortage(false):
    assert not is_active(storage(false))


def test_a_shortage_counts_only_in_the_band_and_for_every_gain():
    dip = model(-1, c=-2, d=1)
    assert is_active(storage(cut(0)), dip)
    assert not is_active(storage(cut(2)), dip)
    assert not is_active(storage(cut(1)), dip)
    assert not is_active(storage(cut(0)), dip, band=[2, 3])
    assert not holds("passivity", PassivityClaim(False, (), storage(cut(0))), dip)
    assert is_active(storage(cut(0)), controller="k", parameters={"k": (-2, -0.6)})
    assert not is_active(storage(cut(0)), controller="k", parameters={"k": (-2, -0.4)})
    narrowed = {"controller": "k", "parameters": {"k": (-2, 1)}, "constraints": ["k <= -0.6"]}
    assert is_active(storage(cut(0), ConstraintCut(F(1), "constraint 1", (F(1),))), **narrowed)
    negated = ConstraintCut(F(-1), "constraint 1", (F(1),))
    assert not is_active(storage(cut(0), negated), **narrowed | {"constraints": ["k >= -0.6"]})


def test_a_designs_ifp_index_is_bounded_through_the_inverse():
    # At infinite frequency the loop is 1/(1 + k), so ν* = 1.
    def bound(*cuts, value="0.9", upper=1, stable=True):
        return holds(
            "ifp", index(storage(*cuts, loop=1, modes=1), value, upper, [0], stable), **GAIN
        )

    tangent = cut(image=ONE)
    assert bound(tangent)
    assert not bound(tangent, upper="0.99")
    assert not bound(tangent, upper=-1)
    assert not bound(tangent, value=-1)
    assert not bound(tangent, stable=None)
    assert not bound(cut())
    assert not bound(cut(image=(F(1),)))
    assert not bound()


def test_a_zero_on_the_boundary_holds_the_ifp_index_at_zero():
    def zero(plant, upper=0, controller="k", modes=1, **keys):
        claim = IndexClaim(storage(energy=1, modes=modes), F(0), F(upper), (F(1),), True)
        return holds("ifp", claim, plant, controller=controller, parameters={"k": (0, 1)}, **keys)

    assert zero(model(-1))
    assert not zero(model(-1), upper=-1)
    assert not zero(model(-1), band=[0, 1])
    assert not zero(LAG)
    washout = model(-1, c=-1, d=1)
    assert zero(washout)
    assert not zero(washout, band=[1, 2])
    assert zero(LAG, controller="1 + k/s", modes=[[1, 0], [0, 1]])
    assert not zero(LAG, controller="1 + k/s", modes=[[1, 0], [0, 1]], band=[1, 2])


def test_only_a_pole_that_is_seen_and_stays_leaves_no_index():
    def none(question, plant, sign=-1, **keys):
        return holds(question, IndexClaim(storage(pole=sign)), plant, **keys)

    assert none("ifp", model(1))
    assert not none("ifp", model(1, b=0))
    assert not none("ifp", model(-1), sign=1)
    assert not none("ifp", model(1), band=[1, 2])
    assert not holds("ifp", IndexClaim(storage(pole=-1), upper=F(1)), model(1))
    zero = model(-1, c=-2, d=1)
    assert none("ofp", zero, **GAIN)
    assert none("ifp", zero, **GAIN)
    assert not none("ofp", zero, controller="k/(s-1)", parameters={"k": (-3, 3)})
    assert none("ofp", model(-1, c=-1), **GAIN)
    assert not none("ofp", model(-1, c=-1), controller="k*s", parameters={"k": (0, 3)})
    assert none("ofp", model(-1, d=-1), **GAIN)
    assert not none("ofp", model(-1, d=-1), controller="k/s", parameters={"k": (0, 3)})
    position = model([[0, 1], [-1, -1]], [[0], [1]], [[1, 0]])
    assert none("ofp", position)
    assert not none("ofp", position, controller="-s^2")
    assert not none("ofp", model(-1, 0, 0), **GAIN)


def test_violations_are_shown_only_to_be_absent():
    def claim(bands=(), complete=True, **keys):
        return holds(
            "violations", ViolationsClaim(bands, storage(loop=1, modes=1), complete), **keys
        )

    assert claim()
    assert not claim(((F(0), F(1)),))
    assert not claim(complete=False)
    assert not claim(**GAIN)
    assert not claim(plant=model(-1, c=-2, d=1))


def test_an_optimum_has_the_evidence_of_its_question():
    evidence, gains = storage(cut(0), inverse=1, modes=1), (F(1),)
    best = OptimumClaim(evidence, gains, F("1.49"), F("1.51"))
    assert holds("optimum", best, maximize="ofp", **GAIN)
    assert not holds("optimum", best, maximize="k", **GAIN)
    assert not holds("optimum", best, require=["passive", "stable"], **GAIN)
    assert not holds("optimum", replace(best, value=F(-1)), maximize="ofp", **GAIN)
    assert not holds("optimum", OptimumClaim(evidence), maximize="ofp", **GAIN)
    assert holds("optimum", OptimumClaim(evidence, gains), require=["passive", "stable"], **GAIN)


def test_other_kinds_of_problem_and_of_evidence_are_refused():
    assert not is_passive(Evidence(Argument.STORAGE))
    assert not is_passive(storage(loop=1), model(-1, [[1, 1]], 1, [[1, 1]]))
    assert not is_stable(storage(modes=1), "1/(s + a)", uncertain={"a": (-1, 1)})
    assert not holds("ranges", PassivityClaim(True, (), storage(loop=1)))

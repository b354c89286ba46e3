"""More claims that one check on storage evidence alone stops. See `test_storage` for the plants."""

from dataclasses import replace
from fractions import Fraction as F

import numpy as np

from passivctl.model.evidence import IndexClaim, OptimumClaim
from passivctl.proof.storage import matrices
from tests.proof.test_storage import (
    GAIN,
    LAG,
    cut,
    holds,
    is_passive,
    is_stable,
    is_unstable,
    model,
    storage,
)


def test_a_high_relative_degree_leaves_the_ifp_index():
    # 1/(s + 1)², whose index is −1/8, beside a hidden double integrator.
    a = [[-1, 1, 0, 0], [0, -1, 0, 0], [0, 0, 0, 1], [0, 0, 0, 0]]
    assert not holds("ifp", IndexClaim(storage()), model(a, [[0], [1], [0], [0]], [[1, 0, 0, 0]]))


def test_no_index_comes_with_a_cause_and_without_a_design():
    none = IndexClaim(storage(pole=-1))
    assert holds("ifp", none, model(1))
    assert not holds("ifp", replace(none, gains=()), model(1))
    assert not holds("ifp", replace(none, stable=True), model(1))
    assert not holds("ifp", none, **GAIN)


def test_a_shortage_shows_only_passivity_to_be_infeasible():
    infeasible = OptimumClaim(storage(cut(0)))
    assert holds("optimum", infeasible, model(2), require=["passive", "stable"], **GAIN)
    assert not holds("optimum", infeasible, model(2), require="decay >= -5", **GAIN)


def test_an_optimum_needs_a_value_that_is_achieved():
    best = OptimumClaim(storage(cut(0), inverse=1, modes=1), (F(1),), F("1.49"), F("1.51"))
    assert holds("optimum", best, maximize="ofp", **GAIN)
    assert not holds("optimum", replace(best, value=F("1.505")), maximize="ofp", **GAIN)
    assert not holds("optimum", replace(best, value=None), maximize="ofp", **GAIN)


def test_a_ports_optimum_takes_other_evidence():
    feasible, keys = OptimumClaim(storage(loop=1), (F(1),)), {"parameters": GAIN["parameters"]}
    assert not holds("optimum", feasible, None, port=LAG, require="passive", **keys)


def test_the_passivity_theorem_needs_a_square_plant():
    wide, keys = model(-1, [[1, 1]], 1, [[1, 1]]), GAIN | {"controller": [["k"], ["k"]]}
    assert not is_stable(storage(level=1, inverse=1), wide, **keys)


def test_energy_speaks_only_for_a_plant_in_state_space_that_dissipates_it():
    assert is_passive(storage(energy=1), model(-1), controller="1")
    assert not is_passive(storage(energy=1), model(5), controller="1")
    assert not is_passive(storage(energy=1), "1/(s - 5)")


def test_a_storage_function_must_have_the_loops_order():
    assert not is_passive(storage(loop=np.eye(2)))


def test_a_matrix_that_is_not_shown_positive_does_not_show_instability(monkeypatch):
    outcomes = iter([True, False])  # for its loss, and for the matrix itself
    monkeypatch.setattr(matrices, "balls_are_definite", lambda _: next(outcomes))
    assert not is_unstable(storage(modes=1))

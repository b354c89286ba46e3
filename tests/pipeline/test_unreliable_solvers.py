"""Whatever the floating-point solvers return, nothing false is reported."""

from dataclasses import replace
from types import SimpleNamespace

import clarabel
import cvxopt
import numpy as np
import pytest
from flint import fmpq

import passivctl
from passivctl.solver.branch_and_bound.search import BranchAndBound
from passivctl.solver.exchange import bracket, relaxation
from tests.paper_examples import example_1, problem

SCRIPTS = {
    "fails": lambda values, draw: values,
    "not a number": lambda values, draw: values * np.nan,
    "infinite": lambda values, draw: values + np.inf,
    "zero": lambda values, draw: values * 0,
    "too hopeful": lambda values, draw: values + 0.5,
    "noise": lambda values, draw: draw.normal(size=np.shape(values)) * 10,
}
# the problem, then whether it is passivable, ν* and ξ*
TRUTHS = [
    (example_1, True, 10 / 21, 1),
    (
        lambda: problem("1/(s-3)", "a + b", "constraints: [a + b <= 1]", a=[0, 1], b=[0, 1]),
        False,
        None,
        -2,
    ),
]


def assert_nothing_false(result, passivable, ifp, ofp):
    assert result.passivity.verdict in ("undecided", "yes" if passivable else "no")
    for index, truth in ((result.ifp, ifp), (result.ofp, ofp)):
        if index.value is None:
            assert truth is None or not index.decided
        else:
            assert index.value <= truth
            assert index.upper is None or truth <= index.upper


@pytest.mark.parametrize("method", ["sos", "exchange"])
@pytest.mark.parametrize("script", SCRIPTS)
@pytest.mark.parametrize("case", TRUTHS)
def test_with_scripted_solvers(monkeypatch, case, script, method):
    draw, calls = np.random.default_rng(0), []
    honest_cones, honest_sdp = clarabel.DefaultSolver, cvxopt.solvers.conelp

    def altered(values):
        calls.append(script)
        return SCRIPTS[script](np.array(values), draw)

    def cone_solver(*arguments):
        found = honest_cones(*arguments).solve()
        status = "PrimalInfeasible" if script == "fails" else "Solved"
        told = SimpleNamespace(x=altered(found.x), z=altered(found.z), status=status)
        return SimpleNamespace(solve=lambda: told)

    def sdp_solver(*arguments, **options):
        if script == "fails":
            raise ZeroDivisionError
        found = honest_sdp(*arguments, **options)
        parts = {k: cvxopt.matrix(altered(found[k])) for k in "xyzs" if found[k] is not None}
        return found | parts | {"status": "optimal"}

    monkeypatch.setattr(clarabel, "DefaultSolver", cone_solver)
    monkeypatch.setattr(cvxopt.solvers, "conelp", sdp_solver)
    result = passivctl.solve(case[0](), method=method)
    assert calls
    assert_nothing_false(result, *case[1:])


@pytest.mark.parametrize("case", TRUTHS)
def test_a_value_that_the_proof_refutes_is_withheld(monkeypatch, case):
    honest = bracket.verified_level

    def flattering(program, trial):
        found = honest(program, trial)
        return found and replace(found, value=found.value + 5)

    monkeypatch.setattr(bracket, "verified_level", flattering)
    assert_nothing_false(passivctl.solve(case[0]()), *case[1:])
    # With no other search to take the question over, it stays open.
    monkeypatch.setattr(BranchAndBound, "propose", lambda *_: None)
    result = passivctl.solve(case[0]())
    assert result.status == "undecided"
    assert_nothing_false(result, *case[1:])


@pytest.mark.parametrize("case", TRUTHS)
def test_a_bound_that_the_proof_refutes_is_withheld(monkeypatch, case):
    honest = relaxation.weighted_sum

    def harsh(planes, region):
        (constant, *slopes), slope = honest(planes, region)
        return [constant - fmpq(3) * slope, *slopes], slope

    monkeypatch.setattr(relaxation, "weighted_sum", harsh)
    assert_nothing_false(passivctl.solve(case[0]()), *case[1:])

import math
from dataclasses import replace

import pytest

from passivctl.batch.expectations import compare
from passivctl.model.checks import Outcome
from passivctl.model.expectations import Expectation, Expectations
from passivctl.model.options import Question
from passivctl.model.result import Optimum, Ranges, Result, Stability, Status, Verdict, Violations
from tests.report.results import DESIGN, DIPS, SPRING, with_index, with_optimum

ALL = frozenset(Question)


def outcome(result, *expectation, tolerance=1e-5, asked=ALL):
    return compare(result, Expectations((Expectation(*expectation),), tolerance), asked).outcome


@pytest.mark.parametrize(
    ("value", "upper", "relation", "expected", "passes"),
    [
        (2.0000199, 2.00002, "=", 2.0, True),
        (2.0000201, 2.000021, "=", 2.0, False),
        (2e-12, 2e-12, "=", 1e-12, False),
        (-9e-10, 0.0, "=", 0.0, True),
        (2e-9, 2e-9, "=", 0.0, False),
        (None, None, "=", None, True),
        (None, None, "=", 0.0, False),
        (None, None, "<=", 1.0, False),
        (0.0, 0.0, "=", None, False),
        (0.4999999, 0.5, ">=", 0.5, True),
        (0.4999, 0.4999, ">=", 0.5, False),
        (0.5, 0.5, ">", 0.5, False),
        (0.5, 0.5, "<", 0.6, True),
        (0.7, 0.7, "<=", 0.6, False),
        (-1e-12, 0.0, ">=", 0.0, True),
        (-1e-12, -9e-13, ">=", 0.0, False),
        (1e6, math.inf, "=", math.inf, True),
        (1e6, math.inf, "<=", 1e7, False),
        (1e6, 1e6, "=", math.inf, False),
    ],
)
def test_an_index_against_its_expectation(value, upper, relation, expected, passes):
    found = outcome(with_index(value=value, upper=upper), "ifp", expected, relation)
    assert found is (Outcome.PASSED if passes else Outcome.FAILED)


@pytest.mark.parametrize(
    ("key", "right", "wrong"),
    [
        ("stable", False, True),
        ("passivable", True, False),
        ("passive", True, False),
        ("epsilon", 84.0, 85.0),
        ("margin", None, 2.0),
        ("theta", None, 0.0),
        ("ofp", -0.25, 0.25),
    ],
)
def test_each_key_reads_its_own_answer(key, right, wrong):
    assert outcome(DESIGN, key, right) is Outcome.PASSED
    assert outcome(DESIGN, key, wrong) is Outcome.FAILED


def test_the_tolerance_is_the_files():
    assert outcome(DESIGN, "epsilon", 85.0, tolerance=0.02) is Outcome.PASSED


@pytest.mark.parametrize(
    ("result", "key", "value"),
    [
        (with_index(value=None, decided=False), "ifp", None),
        (with_index(value=0.5, decided=False), "ifp", 0.5),
        (replace(DESIGN, stability=Stability(Verdict.UNDECIDED)), "stable", False),
        (Result("slow.yaml", "slow", Status.UNDECIDED), "ifp", None),
        (replace(DESIGN, ifp=None), "ifp", None),
        (with_optimum(decided=False), "optimum", 69.5156),
        (with_optimum(verdict=Verdict.UNDECIDED, value=None), "optimum", None),
        (with_optimum(verdict=Verdict.UNDECIDED), "feasible", False),
        (replace(DIPS, violations=Violations(decided=False)), "violations", ()),
        (replace(SPRING, ranges=Ranges("Kd", decided=False)), "stable_range", ()),
    ],
)
def test_what_is_undecided_never_passes(result, key, value):
    assert outcome(result, key, value) is Outcome.UNDECIDED


def test_a_question_that_was_not_asked_is_left_out():
    expect = Expectations((Expectation("ifp", 9.0), Expectation("stable", False)))
    check = compare(replace(DESIGN, ifp=None), expect, frozenset({Question.STABILITY}))
    assert check.outcome is Outcome.PASSED
    assert [comparison.expected.key for comparison in check.comparisons] == ["stable"]


@pytest.mark.parametrize(
    ("result", "key", "right", "wrong"),
    [
        (SPRING, "feasible", True, False),
        (SPRING, "optimum", 69.516, 69.517),
        (with_optimum(bound=-math.inf, maximise=False), "optimum", -math.inf, 69.5156),
        (SPRING, "stable_range", (), ((1.0, 69.5156),)),
        (SPRING, "passive_range", ((1.0, 69.516),), ((1.0, 69.517),)),
        (SPRING, "required_range", ((0.0, 2.0), (5.0, 5.0)), ((0.0, 2.0),)),
        (SPRING, "required_range", ((0.0, 2.0), (5.0, 5.0)), ((1e-8, 2.0), (5.0, 5.0))),
        (SPRING, "violations", (), None),
        (DIPS, "violations", ((314.159, 376.991), (12566.4, math.inf)), ()),
    ],
)
def test_the_optimum_ranges_and_violations(result, key, right, wrong):
    assert outcome(result, key, right) is Outcome.PASSED
    assert outcome(result, key, wrong) is Outcome.FAILED


def test_a_design_that_does_not_exist_has_no_answers():
    result = Result("x.yaml", "x", Status.SOLVED, optimum=Optimum(Verdict.NO, objective="k"))
    assert outcome(result, "optimum", None) is Outcome.PASSED
    assert outcome(result, "ifp", None) is Outcome.PASSED
    assert outcome(result, "stable", True) is Outcome.FAILED

"""Comparing a result with what was expected of it."""

from __future__ import annotations

import math
from collections.abc import Iterable

from passivctl.model.checks import Check, Comparison, Outcome
from passivctl.model.diagnostics import Diagnostic, InputError
from passivctl.model.expectations import Compared, Expectation, Expectations
from passivctl.model.options import Question
from passivctl.model.problem import Problem
from passivctl.model.result import (
    Index,
    Optimum,
    Ranges,
    Result,
    Section,
    Status,
    Verdict,
    Violations,
)

ZERO_TOLERANCE = 1e-9

_QUESTIONS = {
    **dict.fromkeys(("stable", "theta", "margin"), Question.STABILITY),
    **dict.fromkeys(("passivable", "passive", "epsilon"), Question.PASSIVITY),
    "ifp": Question.IFP,
    "ofp": Question.OFP,
    "violations": Question.VIOLATIONS,
    **dict.fromkeys(("feasible", "optimum"), Question.OPTIMUM),
    **dict.fromkeys(("stable_range", "passive_range", "required_range"), Question.RANGES),
}
_FIGURES = ("theta", "margin", "epsilon")


def questions_for(expectations: Iterable[Expectation]) -> frozenset[Question]:
    return frozenset(_QUESTIONS[expectation.key] for expectation in expectations)


def require_answerable(problem: Problem, asked: frozenset[Question]) -> None:
    """Raise InputError for each expectation about a section that this problem does not have."""
    free = sum(parameter.free for parameter in problem.parameters)
    lacking = {}
    if free != 1:
        lacking[Question.RANGES] = f"a range needs exactly one free parameter, not {free}"
    if not problem.asks_optimum:
        lacking[Question.OPTIMUM] = "the file has no `require`, `maximize` or `minimize`"
        if free:
            lacking[Question.VIOLATIONS] = "only a fixed system has them; pin the gains with --at"
    faults = [
        Diagnostic(f"expect {expected.key}: {lacking[question]}", expected.place)
        for expected in problem.expect.items
        if (question := _QUESTIONS[expected.key]) in asked and question in lacking
    ]
    if faults:
        raise InputError(*faults)


def _matches(actual: float, expected: float, tolerance: float) -> bool:
    if math.isinf(expected):
        return actual == expected
    return abs(actual - expected) <= (tolerance * abs(expected) if expected else ZERO_TOLERANCE)


def _holds(expected: Expectation, actual: Compared, tolerance: float) -> bool:
    target = expected.value
    if isinstance(actual, tuple) and isinstance(target, tuple):
        ends = zip(sum(actual, ()), sum(target, ()), strict=True)
        return len(actual) == len(target) and all(_matches(a, b, tolerance) for a, b in ends)
    if isinstance(actual, bool | tuple | None) or isinstance(target, bool | tuple | None):
        return actual is target
    close = _matches(actual, target, tolerance)
    return {
        "=": close,
        "<": actual < target,
        ">": actual > target,
        "<=": actual < target or close,
        ">=": actual > target or close,
    }[expected.relation]


def _bound(section: Section) -> float | None:
    """What no design beats."""
    if isinstance(section, Optimum):
        return section.bound
    return section.upper if isinstance(section, Index) else None


def _answer(key: str, section: Section) -> tuple[bool, Compared]:
    """Whether the section settles this key of `expect`, and its answer."""
    if isinstance(section, Violations):
        return section.decided, tuple((band.low, band.high) for band in section.bands)
    if isinstance(section, Ranges):
        intervals = getattr(section, key.removesuffix("_range"))
        return intervals is not None, intervals
    settled = isinstance(section, Index) or section.verdict is not Verdict.UNDECIDED
    if isinstance(section, Index) or (isinstance(section, Optimum) and key == "optimum"):
        # With no bound, the value is only that of the design that happened to be reported.
        bound = _bound(section)
        unbounded = section.value is not None and bound is not None and math.isinf(bound)
        return settled and section.decided, bound if unbounded else section.value
    return settled, getattr(section, key) if key in _FIGURES else section.verdict is Verdict.YES


def _compare(expected: Expectation, section: Section | None, tolerance: float) -> Comparison:
    """A `section` of None is about a design that does not exist, so its answer is none."""
    settled, actual = _answer(expected.key, section) if section else (True, None)
    if not settled:
        return Comparison(expected, None, Outcome.UNDECIDED)
    holds = _holds(expected, actual, tolerance)
    # `>= 0` asks for passivity, so no tolerance may excuse a shortage that is known to be real.
    if section and (expected.relation, expected.value) == (">=", 0):
        maximised = not isinstance(section, Optimum) or section.maximise
        holds &= not (maximised and (_bound(section) or 0) < 0)
    return Comparison(expected, actual, Outcome.PASSED if holds else Outcome.FAILED)


def compare(result: Result, expect: Expectations, asked: frozenset[Question]) -> Check:
    """Compare each expectation whose question was asked. An undecided answer never passes."""
    file = result.file or result.name
    if result.status in (Status.INVALID, Status.FAILED):
        return Check(file, Outcome.ERROR, result)
    no_design = result.optimum is not None and result.optimum.verdict is Verdict.NO
    comparisons = []
    for expected in expect.items:
        question = _QUESTIONS[expected.key]
        if question not in asked:
            continue
        section = getattr(result, question.value)
        if section or (no_design and question is not Question.RANGES):
            comparisons.append(_compare(expected, section, expect.tolerance))
        else:
            comparisons.append(Comparison(expected, None, Outcome.UNDECIDED))
    outcomes = {comparison.outcome for comparison in comparisons}
    if Outcome.FAILED in outcomes:
        outcome = Outcome.FAILED
    elif Outcome.UNDECIDED in outcomes or result.status is Status.UNDECIDED:
        outcome = Outcome.UNDECIDED
    else:
        outcome = Outcome.PASSED
    return Check(file, outcome, result, tuple(comparisons))

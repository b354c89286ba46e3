"""The one function that turns evidence into "proved", for `solve` and `verify` alike."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from passivctl.model.evidence import (
    Argument,
    Claim,
    IndexClaim,
    Kind,
    OptimumClaim,
    PassivityClaim,
    StabilityClaim,
    ViolationsClaim,
)
from passivctl.model.options import Question
from passivctl.model.problem import Problem
from passivctl.proof import cover, delayed_violations, storage
from passivctl.proof.passivity import confirms_index, confirms_optimum, confirms_passivity
from passivctl.proof.stability import confirms_stability
from passivctl.proof.violations import confirms_violations
from passivctl.symbolic.exact_problem import ExactProblem

_CHECKS: dict[Argument, Callable[[Problem, Question, Any], bool]] = {
    Argument.STORAGE: storage.confirms,
    Argument.COVER: cover.confirms,
}
"""The arguments that have a check of their own. The others concern a loop's exact polynomials."""


def confirms(exact: ExactProblem, question: Question, claim: Claim) -> bool:
    """True only if the claim holds. Nothing in it is trusted."""
    if exact.problem.is_measured or not exact.region.consistent:
        return False
    if isinstance(claim, ViolationsClaim) and claim.scenario:
        member = exact.problem.member(claim.scenario)
        return member is not None and confirms(
            ExactProblem(member), question, replace(claim, scenario=())
        )
    if isinstance(claim, ViolationsClaim) and exact.problem.delays:
        return delayed_violations.confirms(exact.problem, question, claim)
    if claim.evidence is not None and claim.evidence.argument in _CHECKS:
        return _CHECKS[claim.evidence.argument](exact.problem, question, claim)
    if not exact.loops:
        return False
    match claim:
        case StabilityClaim():
            return confirms_stability(exact, claim)
        case PassivityClaim():
            return confirms_passivity(exact, claim)
        case IndexClaim():
            return confirms_index(exact, Kind(question.value), claim)
        case ViolationsClaim():
            return confirms_violations(exact, claim)
        case OptimumClaim():
            return confirms_optimum(exact, claim)
    return False

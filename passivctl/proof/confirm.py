"""The one function that turns evidence into "proved", for `solve` and `verify` alike.

The checks that only some problems need are imported on demand, to keep start-up short.
"""

from __future__ import annotations

from dataclasses import replace

from passivctl.model.evidence import (
    Argument,
    Claim,
    IndexClaim,
    IndexKind,
    OptimumClaim,
    PassivityClaim,
    StabilityClaim,
    ViolationsClaim,
)
from passivctl.model.options import Question
from passivctl.proof.passivity import confirms_index, confirms_optimum, confirms_passivity
from passivctl.proof.stability import confirms_stability
from passivctl.proof.violations import confirms_violations
from passivctl.symbolic.exact_problem import ExactProblem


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
        from passivctl.proof import delayed_violations

        return delayed_violations.confirms(exact.problem, question, claim)
    argument = None if claim.evidence is None else claim.evidence.argument
    if argument is Argument.STORAGE:
        from passivctl.proof.storage import claims as storage

        return storage.confirms(exact.problem, question, claim)
    if argument is Argument.COVER:
        from passivctl.proof.cover import claims

        return claims.confirms(exact.problem, question, claim)
    if not exact.loops:
        return False
    match claim:
        case StabilityClaim():
            return confirms_stability(exact, claim)
        case PassivityClaim():
            return confirms_passivity(exact, claim)
        case IndexClaim():
            return confirms_index(exact, IndexKind(question.value), claim)
        case ViolationsClaim():
            return confirms_violations(exact, claim)
        case OptimumClaim():
            return confirms_optimum(exact, claim)
    return False

"""Claims about a model in state space, confirmed from storage functions and enclosed cuts."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

import numpy as np
from flint import fmpq

from passivctl.model.evidence import (
    Claim,
    IndexClaim,
    IndexKind,
    OptimumClaim,
    PassivityClaim,
    StabilityClaim,
    ViolationsClaim,
)
from passivctl.model.modes import ModeClass
from passivctl.model.options import Question
from passivctl.model.parameters import Gains
from passivctl.model.problem import Problem
from passivctl.model.storage import Storage
from passivctl.proof.storage.bounds import bounds, falls_short, has_boundary_zero, has_no_index
from passivctl.proof.storage.loops import achieves, box_is_stable, stability
from passivctl.symbolic.polynomials import rational
from passivctl.symbolic.state_space.problem import DescriptorProblem, descriptor_problem


def confirms(problem: Problem, question: Question, claim: Claim) -> bool:
    """True only if the claim holds. It need not be trusted, nor well formed."""
    posed, evidence = descriptor_problem(problem), claim.evidence
    if posed is None or not isinstance(evidence, Storage):
        return False
    # Overflow makes a bound infinite or no number, and so fails its test.
    with np.errstate(all="ignore"):
        if question is Question.STABILITY and isinstance(claim, StabilityClaim):
            return _confirms_stability(posed, claim, evidence)
        if not posed.is_square:
            return False
        if question is Question.PASSIVITY and isinstance(claim, PassivityClaim):
            if not claim.passive:
                return claim.gains is None and falls_short(posed, evidence)
            return _is_passive(posed, _admissible(posed, claim.gains), evidence)
        if question is Question.VIOLATIONS and isinstance(claim, ViolationsClaim):
            none = not (claim.bands or claim.scenario or problem.is_design) and claim.complete
            return none and _is_passive(posed, posed.region.gains([]), evidence)
        if question is Question.OPTIMUM and isinstance(claim, OptimumClaim):
            return _confirms_optimum(problem, claim)
        if question in (Question.IFP, Question.OFP) and isinstance(claim, IndexClaim):
            return _confirms_index(posed, IndexKind(question.value), claim, evidence)
    return False


def _confirms_optimum(problem: Problem, claim: OptimumClaim) -> bool:
    """An optimum that is one of the paper's questions has that question's evidence."""
    question, evidence = problem.convex_objective, claim.evidence
    if question is None or problem.port:
        return False
    if claim.gains is None or question is Question.PASSIVITY:
        feasible = PassivityClaim(claim.gains is not None, claim.gains, evidence)
        bare = claim.value is None and claim.bound is None
        return bare and confirms(problem, Question.PASSIVITY, feasible)
    best = IndexClaim(evidence, claim.value, claim.bound, claim.gains, stable=True)
    return claim.value is not None and claim.value >= 0 and confirms(problem, question, best)


def _admissible(posed: DescriptorProblem, gains: Gains | None) -> list[fmpq] | None:
    exact = None if gains is None else [rational(gain) for gain in gains]
    return exact if exact is not None and posed.region.contains(exact) else None


def _stable(posed: DescriptorProblem, gains: Sequence[fmpq], evidence: Storage) -> bool | None:
    """Whether every plant's loop is stable; None if the evidence does not tell."""
    found = [stability(posed, plant, gains, evidence) for plant in range(len(posed.plants))]
    return False if False in found else None if None in found else True


def _achieved(
    posed: DescriptorProblem,
    gains: Sequence[fmpq],
    evidence: Storage,
    kind: IndexKind,
    value: Fraction,
) -> bool:
    return all(achieves(posed, k, gains, evidence, kind, value) for k in range(len(posed.plants)))


def _confirms_stability(posed: DescriptorProblem, claim: StabilityClaim, evidence: Storage) -> bool:
    if not claim.stable:
        witness = _admissible(posed, claim.witness)
        return witness is not None and _stable(posed, witness, evidence) is False
    if claim.witness is not None:
        return False
    if posed.region.coordinates:
        return posed.is_square and box_is_stable(posed, evidence)
    return _stable(posed, posed.region.gains([]), evidence) is True


def _is_passive(posed: DescriptorProblem, gains: Sequence[fmpq] | None, evidence: Storage) -> bool:
    strict = posed.problem.worst_passive_modes is ModeClass.STABLE
    if gains is None or (strict and not _stable(posed, gains, evidence)):
        return False
    return _achieved(posed, gains, evidence, IndexKind.IFP, Fraction(0))


def _confirms_index(
    posed: DescriptorProblem, kind: IndexKind, claim: IndexClaim, evidence: Storage
) -> bool:
    among_passive = kind is IndexKind.IFP and posed.problem.is_design
    if claim.value is None:
        if not (claim.upper is None and claim.gains is None and claim.stable is None):
            return False
        return (
            falls_short(posed, evidence) if among_passive else has_no_index(posed, kind, evidence)
        )
    gains = _admissible(posed, claim.gains)
    if gains is None or claim.upper is None:
        return False
    if among_passive and not (claim.stable and claim.value >= 0):
        return False
    if claim.stable is not None and claim.stable != _stable(posed, gains, evidence):
        return False
    if not _achieved(posed, gains, evidence, kind, claim.value):
        return False
    upper = rational(claim.upper)
    if not among_passive:
        return bounds(posed, kind, evidence.cuts, upper)
    if not evidence.cuts:
        return upper >= 0 and has_boundary_zero(posed)
    return upper > 0 and bounds(posed, kind, evidence.cuts, -1 / upper)

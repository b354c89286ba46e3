"""Checks of claims on passivity and the indices, for a loop in the paper's class."""

from __future__ import annotations

from collections.abc import Sequence

from flint import fmpq

from passivctl.model.evidence import (
    Argument,
    Evidence,
    IndexClaim,
    IndexKind,
    OptimumClaim,
    PassivityClaim,
)
from passivctl.model.options import Question
from passivctl.model.parameters import Gains
from passivctl.proof.bounds import bounds_level, passive_face, shows_shortage
from passivctl.symbolic.edge_theorem import unstable_segment
from passivctl.symbolic.exact_problem import ExactProblem
from passivctl.symbolic.index_program import IndexProgram
from passivctl.symbolic.obstructions import boundary_zero, has_unstable_zero, never_stable
from passivctl.symbolic.polynomial_family import Box
from passivctl.symbolic.polynomials import rational


def confirms_passivity(exact: ExactProblem, claim: PassivityClaim) -> bool:
    direct = claim.evidence.argument is Argument.DIRECT
    if claim.passive:
        gains = _admissible(exact, claim.gains)
        return direct and gains is not None and _passes(exact, IndexKind.IFP, gains, fmpq(0))
    if exact.problem.is_design:
        return _none_passivates(exact, claim.evidence)
    gains = exact.fixed_gains
    return direct and (not exact.has_passive_modes(gains) or exact.is_active(gains))


def confirms_index(exact: ExactProblem, kind: IndexKind, claim: IndexClaim) -> bool:
    if claim.value is None and claim.upper is None:
        return _no_index(exact, kind, claim.evidence)
    if claim.value is None:
        return _is_upper(exact, kind, claim)
    gains = _admissible(exact, claim.gains)
    if gains is None or claim.stable != exact.is_stable(gains):
        return False
    test = _passes if kind is IndexKind.IFP and exact.problem.is_design else ExactProblem.achieves
    return test(exact, kind, gains, rational(claim.value)) and _is_upper(exact, kind, claim)


def confirms_optimum(exact: ExactProblem, claim: OptimumClaim) -> bool:
    """An optimum that is one of the paper's questions has that question's evidence."""
    question = exact.problem.convex_objective
    if question is None:
        return False
    if claim.gains is None:
        return _none_passivates(exact, claim.evidence)
    if question is Question.PASSIVITY:
        bare = claim.value is None and claim.bound is None
        return bare and confirms_passivity(exact, PassivityClaim(True, claim.gains, claim.evidence))
    kind, gains = IndexKind(question.value), _admissible(exact, claim.gains)
    return (
        gains is not None
        and claim.value is not None
        and _passes(exact, kind, gains, rational(claim.value))
        and _is_upper(exact, kind, IndexClaim(claim.evidence, claim.value, claim.bound))
    )


def _admissible(exact: ExactProblem, gains: Gains | None) -> Sequence[fmpq] | None:
    exact_gains = None if gains is None else [rational(gain) for gain in gains]
    return exact_gains if exact_gains is not None and exact.region.contains(exact_gains) else None


def _passes(exact: ExactProblem, kind: IndexKind, gains: Sequence[fmpq], value: fmpq) -> bool:
    """Whether the loop is passive, with an index of at least `value`."""
    return value >= 0 and exact.has_passive_modes(gains) and exact.achieves(kind, gains, value)


def _is_upper(exact: ExactProblem, kind: IndexKind, claim: IndexClaim) -> bool:
    """Whether no admissible gains exceed `upper`; for a design's IFP, none that are passive."""
    argument, program = claim.evidence.argument, exact.index_program(kind)
    if claim.upper is None:
        return argument is Argument.UNBOUNDED
    upper = rational(claim.upper)
    if kind is IndexKind.OFP or not exact.problem.is_design:
        cited = argument is Argument.CUTS
        return cited and program is not None and bounds_level(program, claim.evidence.cuts, upper)
    if upper < 0:
        return False
    if argument is Argument.BOUNDARY_ZERO:
        return _keeps_boundary_zero(exact)
    if program is None:
        return False
    if argument is Argument.CUTS and upper > 0:
        return bounds_level(program, claim.evidence.cuts, -1 / upper)
    return _no_level(program, claim.evidence)


def _keeps_boundary_zero(exact: ExactProblem) -> bool:
    """Whether every passive loop of some plant is singular at a point of the band."""
    for loop in exact.loops:
        point = boundary_zero(loop, exact.axis.inner)
        # A port may have a mode on the boundary, which could cancel the zero.
        safe = not exact.problem.port or (point == float("inf") and not loop.sampled)
        if point is not None and (safe or not unstable_segment(loop, Box.around(exact.region))):
            return True
    return False


def _no_level(program: IndexProgram, evidence: Evidence) -> bool:
    """Whether the evidence shows that no gains reach any level."""
    if evidence.argument is Argument.POLES:
        return program.certain and program.impossible
    return evidence.argument is Argument.CUTS and bounds_level(program, evidence.cuts, None)


def _no_index(exact: ExactProblem, kind: IndexKind, evidence: Evidence) -> bool:
    if kind is IndexKind.IFP and exact.problem.is_design:
        return _none_passivates(exact, evidence)
    program = exact.index_program(kind)
    return evidence.argument is Argument.DIRECT if program is None else _no_level(program, evidence)


def _none_passivates(exact: ExactProblem, evidence: Evidence) -> bool:
    """Whether the evidence shows that no admissible loop is passive."""
    outputs, inputs = exact.problem.plants[0].shape
    if evidence.argument is Argument.DIRECT:
        return outputs != inputs
    if evidence.argument is Argument.UNSTABLE:
        return not exact.problem.port and _none_is_stable(exact, evidence)
    program = exact.index_program(IndexKind.OFP)
    if program is not None and evidence.argument is Argument.CUTS:
        return shows_shortage(program, evidence.cuts)
    return program is not None and _no_level(program, evidence)


def _none_is_stable(exact: ExactProblem, evidence: Evidence) -> bool:
    """Whether the evidence shows that no positive real loop is stable."""
    if not evidence.cuts:
        if any(never_stable(loop, exact.region) for loop in exact.loops):
            return True
        if exact.axis.whole and any(has_unstable_zero(loop) for loop in exact.loops):
            return True
    program = exact.index_program(IndexKind.OFP)
    face = None if program is None else passive_face(program, evidence.cuts)
    return face is not None and (
        not face.consistent or any(never_stable(loop, face) for loop in exact.loops)
    )

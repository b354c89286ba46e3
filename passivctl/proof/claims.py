"""Checks of the passivity and index claims. Each returns True only if the claim is true."""

from __future__ import annotations

from collections.abc import Sequence

from flint import fmpq

from passivctl.model.evidence import Argument, Evidence, IndexClaim, Kind, PassivityClaim
from passivctl.model.parameters import Gains
from passivctl.proof.bounds import bounds_level, passive_face, shows_shortage
from passivctl.symbolic.exact_problem import ExactProblem, achieves, is_active
from passivctl.symbolic.index_program import IndexProgram
from passivctl.symbolic.obstructions import boundary_zero, has_unstable_zero, never_stable
from passivctl.symbolic.polynomials import rational


def confirms_passivity(exact: ExactProblem, claim: PassivityClaim) -> bool:
    design = exact.problem.is_design
    direct = claim.evidence.argument is Argument.DIRECT
    if not claim.passive:
        if design:
            return _none_passivates(exact, claim.evidence)
        return direct and is_active(exact, exact.fixed_gains)
    gains = _admissible(exact, claim.gains)
    return (
        direct
        and gains is not None
        and (not design or exact.is_stable(gains))
        and achieves(exact, Kind.IFP, gains, fmpq(0))
    )


def confirms_index(exact: ExactProblem, kind: Kind, claim: IndexClaim) -> bool:
    if claim.value is None:
        unqualified = claim.upper is None and claim.gains is None and claim.stable is None
        return unqualified and _no_index(exact, kind, claim.evidence)
    return confirms_value(exact, kind, claim) and confirms_upper(exact, kind, claim)


def confirms_value(exact: ExactProblem, kind: Kind, claim: IndexClaim) -> bool:
    """Whether the gains are admissible, are as stable as claimed, and achieve the value."""
    gains = _admissible(exact, claim.gains)
    if gains is None or claim.value is None or claim.stable != exact.is_stable(gains):
        return False
    if kind is Kind.IFP and exact.problem.is_design and not (claim.stable and claim.value >= 0):
        return False
    return achieves(exact, kind, gains, rational(claim.value))


def confirms_upper(exact: ExactProblem, kind: Kind, claim: IndexClaim) -> bool:
    """Whether no admissible gains exceed `upper`; for a design's IFP, none that are stable."""
    argument, target = claim.evidence.argument, exact.target(kind)
    if claim.upper is None:
        return argument is Argument.UNBOUNDED
    upper = rational(claim.upper)
    if kind is Kind.OFP or not exact.problem.is_design:
        cited = argument is Argument.CUTS
        return cited and target is not None and bounds_level(target, claim.evidence.cuts, upper)
    if upper < 0:
        return False
    if argument is Argument.BOUNDARY_ZERO:
        return any(boundary_zero(loop, exact.axis.inner) is not None for loop in exact.loops)
    if target is None:
        return False
    if argument is Argument.CUTS and upper > 0:
        return bounds_level(target, claim.evidence.cuts, -1 / upper)
    return _no_level(target, claim.evidence)


def _admissible(exact: ExactProblem, gains: Gains | None) -> Sequence[fmpq] | None:
    exact_gains = None if gains is None else [rational(gain) for gain in gains]
    return exact_gains if exact_gains is not None and exact.region.contains(exact_gains) else None


def _no_level(target: IndexProgram, evidence: Evidence) -> bool:
    """Whether the evidence shows that no gains reach any level."""
    if evidence.argument is Argument.POLES:
        return target.certain and target.impossible
    return evidence.argument is Argument.CUTS and bounds_level(target, evidence.cuts, None)


def _no_index(exact: ExactProblem, kind: Kind, evidence: Evidence) -> bool:
    if kind is Kind.IFP and exact.problem.is_design:
        return _none_passivates(exact, evidence)
    target = exact.target(kind)
    return evidence.argument is Argument.DIRECT if target is None else _no_level(target, evidence)


def _none_passivates(exact: ExactProblem, evidence: Evidence) -> bool:
    """Whether the evidence shows that no admissible loop is both stable and positive real."""
    outputs, inputs = exact.problem.plants[0].shape
    if evidence.argument is Argument.DIRECT:
        return outputs != inputs
    if evidence.argument is Argument.UNSTABLE and not evidence.cuts:
        if any(never_stable(loop, exact.region) for loop in exact.loops):
            return True
        if exact.axis.whole and any(has_unstable_zero(loop) for loop in exact.loops):
            return True
    target = exact.target(Kind.OFP)
    if target is None:
        return False
    if evidence.argument is Argument.CUTS:
        return shows_shortage(target, evidence.cuts)
    if evidence.argument is not Argument.UNSTABLE:
        return _no_level(target, evidence)
    face = passive_face(target, evidence.cuts)
    return face is not None and (
        not face.consistent or any(never_stable(loop, face) for loop in exact.loops)
    )

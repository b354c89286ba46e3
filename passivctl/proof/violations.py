"""The check of a rational system's violations: they are isolated again, and compared."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from flint import fmpq

from passivctl.model.evidence import Argument, Stretch, ViolationsClaim
from passivctl.symbolic.exact_problem import ExactProblem
from passivctl.symbolic.polynomials import rational

_TOLERANCE = fmpq(1, 10**9)


def confirms_violations(exact: ExactProblem, claim: ViolationsClaim) -> bool:
    if exact.problem.is_design or claim.evidence.argument is not Argument.DIRECT:
        return False
    if exact.violations is None or not claim.complete:
        return False
    frequency = exact.axis.rational_frequency
    return ends_agree(
        claim.bands, [(frequency(s.low), frequency(s.high)) for s in exact.violations]
    )


def ends_agree(claimed: Sequence[Stretch], true: Sequence[tuple[fmpq | None, fmpq | None]]) -> bool:
    """Whether they are the same intervals, to nine digits. None is infinity."""
    return len(claimed) == len(true) and all(
        _agrees(a, b)
        for ours, theirs in zip(claimed, true, strict=True)
        for a, b in zip(ours, theirs, strict=True)
    )


def _agrees(claimed: Fraction | None, true: fmpq | None) -> bool:
    if claimed is None or true is None:
        return claimed is None and true is None
    return abs(rational(claimed) - true) <= _TOLERANCE * abs(true)

"""The check of the violations of a system with delays: they are isolated again, and compared."""

from __future__ import annotations

from fractions import Fraction

from flint import fmpq

from passivctl.model.evidence import Argument, Claim, ViolationsClaim
from passivctl.model.options import Question
from passivctl.model.problem import Problem
from passivctl.symbolic.delayed.violations import MOST_VIOLATIONS, fixed_system
from passivctl.symbolic.polynomials import rational

_TOLERANCE = fmpq(1, 10**9)


def confirms(problem: Problem, question: Question, claim: Claim) -> bool:
    """The problem's uncertain parameters must have been pinned."""
    if question is not Question.VIOLATIONS or not isinstance(claim, ViolationsClaim):
        return False
    system = fixed_system(problem)
    if claim.evidence.argument is not Argument.DIRECT or not system or system.violations is None:
        return False
    listed = system.violations[:MOST_VIOLATIONS]
    if len(claim.bands) != len(listed) or claim.complete != (listed == system.violations):
        return False
    return all(
        _agrees(claimed, end)
        for band, stretch in zip(claim.bands, listed, strict=True)
        for claimed, end in zip(band, stretch, strict=True)
    )


def _agrees(claimed: Fraction | None, true: fmpq | None) -> bool:
    if claimed is None or true is None:
        return claimed is None and true is None
    return abs(rational(claimed) - true) <= _TOLERANCE * true

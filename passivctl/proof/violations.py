"""The check of a rational system's violations: they are isolated again, and compared."""

from __future__ import annotations

from fractions import Fraction

from flint import fmpq

from passivctl.model.evidence import Argument, ViolationsClaim
from passivctl.symbolic.exact_problem import ExactProblem
from passivctl.symbolic.polynomials import rational

_TOLERANCE = fmpq(1, 10**9)


def confirms_violations(exact: ExactProblem, claim: ViolationsClaim) -> bool:
    if exact.problem.is_design or claim.evidence.argument is not Argument.DIRECT:
        return False
    if exact.violations is None or len(exact.violations) != len(claim.bands):
        return False
    return all(
        _agrees(claimed, exact.axis.rational_frequency(end))
        for band, span in zip(claim.bands, exact.violations, strict=True)
        for claimed, end in zip(band, (span.low, span.high), strict=True)
    )


def _agrees(claimed: Fraction | None, true: fmpq | None) -> bool:
    if claimed is None or true is None:
        return claimed is None and true is None
    return abs(rational(claimed) - true) <= _TOLERANCE * true

"""The exact test for positive realness."""

from __future__ import annotations

from flint import fmpq

from passivctl.symbolic.affine_family import AffineFamily
from passivctl.symbolic.axis import Span
from passivctl.symbolic.axis_response import HermitianPart
from passivctl.symbolic.matrices import RationalMatrix
from passivctl.symbolic.roots import is_hurwitz


def is_positive_real(function: RationalMatrix, whole: bool, span: Span) -> bool:
    """Whether the Hermitian part is at least 0 on the span and, if `whole`, the poles comply.

    F is positive real exactly when (I + F)⁻¹ is stable and proper and He F ⪰ 0 on the axis.
    """
    if whole:
        bounded = function.shifted(fmpq(1)).inverse()
        if bounded is None or not bounded.is_proper or not is_hurwitz(bounded.den):
            return False
    return HermitianPart(AffineFamily.of(function)).is_nonnegative(span)

"""Whether one system has a given index."""

from __future__ import annotations

from collections.abc import Sequence

from flint import fmpq

from passivctl.model.evidence import Kind
from passivctl.symbolic.affine_family import AffineFamily
from passivctl.symbolic.axis import Span
from passivctl.symbolic.exact_problem import ExactProblem
from passivctl.symbolic.matrices import RationalMatrix
from passivctl.symbolic.roots import is_hurwitz
from passivctl.symbolic.spectrum import HermitianPart


def is_positive_real(function: RationalMatrix, whole: bool, span: Span) -> bool:
    """Whether the Hermitian part is at least 0 on the span and, if `whole`, the poles comply.

    F is positive real exactly when (I + F)⁻¹ is stable and proper and He F ⪰ 0 on the axis.
    """
    if whole:
        bounded = function.shifted(fmpq(1)).inverse()
        if bounded is None or bounded.degree > bounded.den.degree() or not is_hurwitz(bounded.den):
            return False
    return HermitianPart(AffineFamily.of(function)).is_nonnegative(span)


def achieves(exact: ExactProblem, kind: Kind, gains: Sequence[fmpq], value: fmpq) -> bool:
    """Whether every plant's loop at these gains has an index of at least `value`."""
    axis = exact.axis
    functions = exact.functions(kind, gains)
    return functions is not None and all(
        is_positive_real(function.shifted(-value), axis.whole, axis.outer) for function in functions
    )


def is_active(exact: ExactProblem, gains: Sequence[fmpq]) -> bool:
    """Whether some plant's loop at these gains is certainly not positive real."""
    axis = exact.axis
    functions = exact.functions(Kind.IFP, gains)
    if functions is None:
        return True
    if axis.inner.low not in axis.inner:
        return False
    return not all(is_positive_real(function, axis.whole, axis.inner) for function in functions)

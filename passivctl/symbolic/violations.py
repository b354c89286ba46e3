"""The stretches of the axis on which a real part is negative, by exact root isolation."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby

from flint import fmpq

from passivctl.symbolic.affine_family import AffineFamily
from passivctl.symbolic.axis import Span
from passivctl.symbolic.axis_response import HermitianPart
from passivctl.symbolic.matrices import RationalMatrix
from passivctl.symbolic.polynomials import X, lcm
from passivctl.symbolic.roots import narrow, positive_roots, square_root, squarefree

_BITS = 64


def negative_spans(functions: Sequence[RationalMatrix], span: Span) -> list[Span]:
    """Where in the span some function's Hermitian part has a negative eigenvalue, ascending.

    Stretches that touch are one. Their ends are right to 60 bits.
    """
    parts = [HermitianPart(AffineFamily.of(function)) for function in functions]
    # With the span's ends among the roots, each cell between two roots is inside it or outside.
    ends = [X - end**2 for end in (span.low, span.high) if end]
    boundary = squarefree(lcm([*ends, *(part.crossings for part in parts)]))
    roots = positive_roots(boundary)
    samples = [roots[0][0], *(high for _, high in roots)] if roots else [fmpq(1)]

    def violated(cell: int) -> bool:
        x = samples[cell]
        inside = span.low**2 < x and (span.high is None or x < span.high**2)
        return inside and any(part.is_negative_at(x) for part in parts)

    def root(number: int) -> fmpq:
        return square_root(narrow(boundary, roots[number], _BITS)[0], _BITS)

    runs = (list(run) for negative, run in groupby(range(len(samples)), violated) if negative)
    return [
        Span(
            root(run[0] - 1) if run[0] else fmpq(0), root(run[-1]) if run[-1] < len(roots) else None
        )
        for run in runs
    ]

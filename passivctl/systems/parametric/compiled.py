"""Exact polynomials in the parameters, made ready for evaluation in doubles."""

from __future__ import annotations

import math
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction

import numpy as np
from flint import fmpq

from passivctl.model.arrays import Complexes, Reals
from passivctl.symbolic.parametric.ring import MPoly, degree
from passivctl.symbolic.polynomials import to_float

_DIGITS = 9


def binary_exponent(number: fmpq) -> int:
    return number.p.bit_length() - number.q.bit_length()


def short(number: float, digits: int = _DIGITS) -> Fraction:
    """A decimal near the number, for a probe or a weight."""
    return Fraction(*Decimal(f"{number:.{digits}g}").as_integer_ratio())


class Compiled:
    """Polynomials in variable 0, which is measured in units of 2^shift, all at one scale."""

    def __init__(self, polys: Sequence[MPoly], count: int, shift: int = 0) -> None:
        self.shape = len(polys), max(0, *map(degree, polys)) + 1
        terms = [
            (
                i * self.shape[1] + int(e[0]),
                tuple(map(int, e[1 : count + 1])),
                c * fmpq(2) ** (shift * int(e[0])),
            )
            for i, poly in enumerate(polys)
            for e, c in zip(poly.monoms(), poly.coeffs(), strict=True)
        ]
        sizes = [binary_exponent(c) for *_, c in terms] or [0]
        scale = fmpq(2) ** -((max(sizes) + min(sizes)) // 2)
        monomials = {e: k for k, e in enumerate(dict.fromkeys(e for _, e, _ in terms))}
        self._powers = np.array(list(monomials), dtype=float).reshape(len(monomials), count)
        self._matrix = np.zeros((math.prod(self.shape), len(monomials)))
        for row, exponents, c in terms:
            self._matrix[row, monomials[exponents]] = to_float(c * scale)
        self._sizes = np.abs(self._matrix)

    def at(self, values: Reals) -> Reals:
        """A row of ascending coefficients for each polynomial."""
        found: Reals = self._matrix @ (values**self._powers).prod(axis=1)
        return found.reshape(self.shape)

    def sizes(self, magnitudes: Reals) -> Reals:
        """The same, if no term cancelled another."""
        found: Reals = self._sizes @ (magnitudes**self._powers).prod(axis=1)
        return found.reshape(self.shape)


def typical_shift(polys: Sequence[MPoly], magnitudes: Reals) -> int:
    """The power of 2 nearest the geometric mean of the roots that are not 0."""
    logs, span, count = np.log2(magnitudes), 0.0, 0
    for poly in filter(None, polys):
        sizes: dict[int, float] = {}
        for (k, *powers), c in zip(poly.monoms(), poly.coeffs(), strict=True):
            size = binary_exponent(c) + sum(int(e) * x for e, x in zip(powers, logs, strict=False))
            sizes[int(k)] = max(size, sizes.get(int(k), size))
        span += sizes[min(sizes)] - sizes[max(sizes)]
        count += max(sizes) - min(sizes)
    return round(span / max(count, 1))


def powers(points: Reals | Complexes, count: int) -> Reals:
    """Rows (1, x, x², …), each divided by its largest entry in size. Infinity is allowed."""
    far = np.abs(points) > 1
    table = np.where(far, 1 / np.where(far, points, 1), points)[:, None] ** np.arange(count)
    return np.where(far[:, None], table[:, ::-1], table)

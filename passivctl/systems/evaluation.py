"""Doubles from an exact response, each real and imaginary part right to its last digits.

Long doubles do the sums where their error bound allows, and ball arithmetic elsewhere. So high
orders and cancellation cost time and never accuracy.
"""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np
from flint import arb, arb_poly, ctx, fmpq
from numpy.typing import NDArray

from passivctl.model.arrays import Complexes, Reals
from passivctl.symbolic.axis_response import AxisResponse
from passivctl.symbolic.matrices import entries
from passivctl.symbolic.polynomials import Poly, rational, to_float

_ACCURATE_BITS = 55
_LONG_EPSILON = float(np.finfo(np.longdouble).eps)
# Within these three limits no sum leaves the range of a long double.
_LONG_DEGREE, _LONG_BITS, _LONG_POINT = 30, 900, 1e60


def evaluate(on_axis: AxisResponse, points: Reals) -> Complexes:
    """Every term at every point, indexed [point, term, row, column]. NaN at a pole."""
    evaluator, first = _evaluator(on_axis), on_axis.real[0]
    values, accurate = evaluator.in_long_doubles(points)
    if not accurate.all():
        finite = np.isfinite(points)
        if (left := finite & ~accurate).any():
            values[left] = evaluator.in_balls(points[left].tolist())
        if not finite.all():
            values[~finite] = evaluator.at_infinity()
    return values.reshape(len(points), len(on_axis.real), len(first), len(first[0]))


class _Evaluator:
    """Values indexed [point, entry], where the entries are those of each term in turn."""

    def __init__(self, on_axis: AxisResponse) -> None:
        self._den = on_axis.den
        self._real = [entry for term in on_axis.real for entry in entries(term)]
        self._imag = [entry for term in on_axis.imag for entry in entries(term)]
        self._table = _long_coefficients([self._den, *self._real, *self._imag])
        if self._table is not None:
            # Each power and each sum rounds once; the bound is in units of a double's last digit.
            self._errors = np.abs(self._table) * (1.5 * len(self._table) * _LONG_EPSILON * 2**53)

    def in_long_doubles(self, points: Reals) -> tuple[Complexes, NDArray[np.bool_]]:
        """The values, and the points at which they are accurate."""
        table, count = self._table, len(self._real)
        values = np.empty((len(points), count), complex)
        if table is None:
            return values, np.zeros(len(points), bool)
        in_range = (points < _LONG_POINT) & ((points > 1 / _LONG_POINT) | (points == 0))
        # Infinities and NaNs are slow in long doubles.
        omegas = np.where(in_range, points, 1).astype(np.longdouble)[:, None]
        powers = np.ones((len(points), len(table)), np.longdouble)
        powers[:, 1:] = omegas * omegas
        powers = powers.cumprod(axis=1)
        sums = powers.dot(table)
        accurate = (powers.dot(self._errors) <= np.abs(sums)).all(axis=1)
        accurate &= in_range & (sums[:, 0] != 0)
        with np.errstate(all="ignore"):
            sums = sums[:, 1:] / sums[:, :1]
            values.real, values.imag = sums[:, :count], sums[:, count:] * omegas
        return values, accurate

    def in_balls(self, omegas: list[float]) -> Complexes:
        values = np.zeros((len(omegas), len(self._real)), complex)
        with ctx.workprec(160 + 4 * max(self._den.degree(), self._real[0].degree())):
            squares = [arb(omega) ** 2 for omega in omegas]
            den = _balls(self._den, omegas, squares)
            over_den = [arb.nan() if ball.is_zero() else 1 / ball for ball in den]
            omega_over_den = [omega * ball for omega, ball in zip(omegas, over_den, strict=True)]
            for target, part, factors in (
                (values.real, self._real, over_den),
                (values.imag, self._imag, omega_over_den),
            ):
                for k, poly in enumerate(part):
                    if poly:
                        balls = zip(_balls(poly, omegas, squares), factors, strict=True)
                        target[:, k] = [float(a * b) for a, b in balls]
        return values

    def at_infinity(self) -> list[float] | float:
        top = self._den.degree()
        if any(p.degree() > top for p in self._real) or any(p.degree() >= top for p in self._imag):
            return math.nan
        return [to_float(poly[top] / self._den[top]) for poly in self._real]


_evaluator = lru_cache(maxsize=16)(_Evaluator)


def _long_coefficients(polys: list[Poly]) -> NDArray[np.longdouble] | None:
    """Indexed [power, polynomial]. None where long doubles would not serve."""
    length = max(map(len, polys))
    if length > _LONG_DEGREE + 1 or _LONG_EPSILON > 2.0**-63:
        return None
    table = np.zeros((2, length, len(polys)), np.longdouble)
    for j, poly in enumerate(polys):
        for k, c in enumerate(poly.coeffs()):
            if abs(c.p.bit_length() - c.q.bit_length()) > _LONG_BITS:
                return None
            table[:, k, j] = (double := to_float(c)), to_float(c - rational(double))
    return np.asarray(table[0] + table[1])


def _balls(poly: Poly, omegas: list[float], squares: list[arb]) -> list[arb]:
    balls = list(map(arb_poly(poly), squares))
    for k, ball in enumerate(balls):
        if ball.rel_accuracy_bits() < _ACCURATE_BITS:
            balls[k] = arb(poly(rational(omegas[k]) ** 2))
    return balls


def to_doubles(rows: list[list[fmpq]]) -> Reals:
    return np.array([[to_float(x) for x in row] for row in rows])


def to_complex(real_form: list[list[fmpq]]) -> Complexes:
    """The complex matrix that has this real form."""
    doubles, size = to_doubles(real_form), len(real_form) // 2
    matrix = doubles[:size, :size].astype(complex)
    matrix.imag = doubles[size:, :size]
    return matrix

"""Doubles from an exact spectrum, each real and imaginary part right to its last digits.

Ball arithmetic does the sums, so high orders and cancellation cost time and never accuracy.
"""

from __future__ import annotations

import math

import numpy as np
from flint import arb, arb_poly, ctx, fmpq

from passivctl.symbolic.polynomials import Poly, rational, to_float
from passivctl.symbolic.spectrum import Spectrum
from passivctl.systems.arrays import Complexes, Reals

_ACCURATE_BITS = 55


def evaluate(spectrum: Spectrum, points: Reals) -> Complexes:
    """Every term at every point, indexed [point, term, row, column]. NaN at a pole."""
    ports = len(spectrum.real[0])
    values = np.zeros((len(points), len(spectrum.real), ports, ports), complex)
    finite = np.isfinite(points)
    omegas = points[finite].tolist()
    with ctx.workprec(160 + 4 * max(spectrum.den.degree(), spectrum.real[0][0][0].degree())):
        squares = [arb(omega) ** 2 for omega in omegas]
        den = _balls(spectrum.den, omegas, squares)
        over_den = [arb.nan() if ball.is_zero() else 1 / ball for ball in den]
        omega_over_den = [omega * ball for omega, ball in zip(omegas, over_den, strict=True)]
        for target, part, factors in (
            (values.real, spectrum.real, over_den),
            (values.imag, spectrum.imag, omega_over_den),
        ):
            for k, i, j in np.ndindex(*values.shape[1:]):
                if poly := part[k][i][j]:
                    balls = zip(_balls(poly, omegas, squares), factors, strict=True)
                    target[finite, k, i, j] = [float(a * b) for a, b in balls]
    if not finite.all():
        terms = spectrum.at(None)
        values[~finite] = math.nan if terms is None else [to_complex(t.tolist()) for t in terms]
    return values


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

"""A balanced realisation of an exact, stable transfer matrix, with no root finding."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from flint import fmpq
from scipy.linalg import solve_sylvester

from passivctl.model.arrays import Reals
from passivctl.symbolic.matrices import RationalMatrix, entries
from passivctl.symbolic.polynomials import Poly, X, to_float

# The observability Gramian holds the Hankel singular values squared, so smaller ones are noise.
_NEGLIGIBLE = 3e-8


@dataclass(frozen=True, eq=False)
class BalancedRealisation:
    """F(s) = gain·(D + C·(s/rate − A)⁻¹·B), where the last factor is of size about 1."""

    a: Reals
    b: Reals
    c: Reals
    d: Reals
    gain: fmpq
    rate: fmpq


def balanced(function: RationalMatrix) -> BalancedRealisation | None:
    """For a proper function with a Hurwitz denominator. None if doubles cannot hold it.

    States whose Hankel singular values are negligible are dropped.
    """
    den, shape = function.den, (len(function.num), len(function.num[0]))
    order = den.degree()
    rate = fmpq(2) ** round(_octave(den[0]) / max(order, 1))
    rows, ratios = _routh_rows(den(rate * X))
    d = [entry[order] for entry in entries(function.num)]
    c = [_expand((entry % den)(rate * X), rows) for entry in entries(function.num)]
    squares = [x * x / (2 * ratio) for row in c for x, ratio in zip(row, ratios, strict=True)]
    gain = fmpq(2) ** (_octave(max([*squares, *(x * x for x in d)]) or fmpq(1)) // 2)
    feedthrough = np.reshape([to_float(x / gain) for x in d], shape)
    if not order:
        empty = np.zeros((0, 0)), np.zeros((0, shape[1])), np.zeros((shape[0], 0))
        return BalancedRealisation(*empty, feedthrough, gain, rate)
    with np.errstate(all="ignore"):
        speeds = 1 / np.sqrt([to_float(ratio) for ratio in ratios])
        output = np.array([[to_float(x / gain) for x in row] for row in c]) * speeds / np.sqrt(2)
        a = np.diag(speeds[1:] * speeds[:-1], -1) - np.diag(speeds[1:] * speeds[:-1], 1)
        a[0, 0] = -(speeds[0] ** 2)
    if not (np.isfinite(a).all() and np.isfinite(output).all()):
        return None
    copies, b = np.eye(shape[1]), np.eye(order, 1) * np.sqrt(2) * speeds[0]
    a, b = (np.kron(copies, matrix).astype(float) for matrix in (a, b))
    parts = _balance(a, b, output.reshape(shape[0], -1))
    return BalancedRealisation(*parts, feedthrough, gain, rate)


def _octave(number: fmpq) -> int:
    return int(number.p.bit_length() - number.q.bit_length())


def _routh_rows(den: Poly) -> tuple[list[Poly], list[fmpq]]:
    """The rows r₁ … rₙ of Routh's table, and the ratios in r_(k+1) = r_(k−1) − α_k·s·r_k.

    The functions √(2α_k)·r_k/den are orthonormal. As states they have a tridiagonal A and the
    identity for controllability Gramian, however close or repeated the poles are.
    """
    lower = Poly([c if (den.degree() - k) % 2 else 0 for k, c in enumerate(den.coeffs())])
    upper, rows, ratios = den - lower, [], []
    while lower:
        rows.append(lower)
        ratios.append(upper.leading_coefficient() / lower.leading_coefficient())
        upper, lower = lower, upper - X * lower * ratios[-1]
    return rows, ratios


def _expand(poly: Poly, rows: list[Poly]) -> list[fmpq]:
    """The polynomial's coefficients in a basis of falling degrees."""
    coefficients = []
    for row in rows:
        coefficients.append(poly[row.degree()] / row.leading_coefficient())
        poly = poly - row * coefficients[-1]
    return coefficients


def _balance(a: Reals, b: Reals, c: Reals) -> tuple[Reals, Reals, Reals]:
    """Balance and truncate a realisation whose controllability Gramian is the identity."""
    gramian = solve_sylvester(a.T, a, -c.T @ c)
    squares, directions = np.linalg.eigh((gramian + gramian.T) / 2)
    kept = squares > _NEGLIGIBLE**2 * abs(squares[-1])
    scales = squares[kept] ** 0.25
    left, right = (directions[:, kept] * scales).T, directions[:, kept] / scales
    return left @ a @ right, left @ b, c @ right

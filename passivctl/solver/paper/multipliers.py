"""Theorem 1's program for one polynomial f: the largest θ with f − θ − Σ sⱼ·cⱼ a sum of squares.

A constraint is a symmetric matrix of polynomials of degree at most 2, and its multiplier a
matrix sum of squares. The paper's cⱼ are the 1 x 1 case.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import combinations_with_replacement, product

import numpy as np
from flint import fmpq, fmpq_mpoly

from passivctl.model.arrays import Reals
from passivctl.solver.paper.unit_box import normalised
from passivctl.symbolic.polynomials import to_float

PolynomialMatrix = list[list[fmpq_mpoly]]
_Monomial = tuple[int, ...]


def compact(matrix: PolynomialMatrix) -> PolynomialMatrix:
    """An equivalent constraint, by Schur complements on constant pivots up to degree 2.

    This turns a convex quadratic constraint back into the one polynomial that it was.
    """

    def varying(k: int) -> int:
        return sum(not entry.is_constant() for entry in matrix[k])

    pivots = [
        k
        for k, row in enumerate(matrix)
        if row[k].is_constant()
        and row[k].leading_coefficient() > 0
        and all(entry.total_degree() <= 1 for entry in row)
    ]
    if len(matrix) == 1 or not pivots:
        return matrix
    k = min(pivots, key=varying)
    lead, rest = matrix[k], [i for i in range(len(matrix)) if i != k]
    return compact([[matrix[i][j] - lead[i] * lead[j] / lead[k] for j in rest] for i in rest])


def program_size(
    variables: int, degree: int, constraints: Sequence[PolynomialMatrix]
) -> tuple[int, int]:
    """The numbers of equations and of Gram matrix entries, for multipliers of an even degree."""
    square, multiplier = (math.comb(variables + degree // 2 + k, variables) for k in (1, 0))
    entries = square**2 + sum((multiplier * len(matrix)) ** 2 for matrix in constraints)
    return math.comb(variables + degree + 2, variables), entries


def lower_bound(
    polynomial: fmpq_mpoly, degree: int, constraints: Sequence[PolynomialMatrix]
) -> tuple[float, float] | None:
    """θ for multipliers of this even degree, and an estimate of its error. None if unsolved.

    The polynomial's coefficients are at most 1 in size, and its degree at most `degree` + 2.
    """
    from passivctl.solver.sdp import Outcome, Squares, solve

    ring = polynomial.context()
    rows = {m: k for k, m in enumerate(_monomials(ring.nvars(), degree + 2))}
    values = np.zeros((2, len(rows)))
    for monomial, coefficient in _terms(polynomial):
        values[0, rows[monomial]] = to_float(coefficient)
    values[1, 0] = -1
    weights = [_weights([[ring.constant(1)]], _monomials(ring.nvars(), degree // 2 + 1), rows)]
    weights += [_weights(c, _monomials(ring.nvars(), degree // 2), rows) for c in constraints]
    answer = solve(np.ones(1), [], [Squares(values, weights)])
    if answer.outcome is not Outcome.SOLVED or answer.point is None:
        return None
    return float(answer.point[0]), 10 * answer.tolerance * float(np.abs(values[0]).sum())


def _terms(polynomial: fmpq_mpoly) -> list[tuple[_Monomial, fmpq]]:
    return [(tuple(map(int, monomial)), c) for monomial, c in polynomial.terms()]


def _monomials(variables: int, degree: int) -> list[_Monomial]:
    """Exponents of every monomial up to the degree, the constant first."""
    choices = combinations_with_replacement(range(variables + 1), degree)
    return [tuple(choice.count(i + 1) for i in range(variables)) for choice in choices]


def _weights(
    matrix: PolynomialMatrix, basis: Sequence[_Monomial], rows: dict[_Monomial, int]
) -> Reals:
    """For each monomial, its coefficient in matrix ⊗ b·bᵀ, where b is the basis."""
    size = len(matrix)
    terms = [
        (i, j, monomial, c)
        for i, j in product(range(size), repeat=2)
        for monomial, c in _terms(matrix[i][j])
    ]
    (coefficients,), _ = normalised([[c for *_, c in terms]])
    weights = np.zeros((len(rows), size, len(basis), size, len(basis)))
    for (a, left), (b, right) in product(enumerate(basis), repeat=2):
        for (i, j, monomial, _), coefficient in zip(terms, coefficients, strict=True):
            total = tuple(map(sum, zip(left, right, monomial, strict=True)))
            weights[rows[total], i, a, j, b] = coefficient
    return weights.reshape(len(rows), size * len(basis), -1)

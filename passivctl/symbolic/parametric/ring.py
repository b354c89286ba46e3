"""Polynomials in several variables in python-flint, and the way from the model's.

Variable 0 is s or z. The others follow in the order that `model.parametric` gives.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from passivctl.model.parametric import MultivariatePolynomial
from passivctl.model.problem import Problem
from passivctl.symbolic.polynomials import Poly, rational

MPoly = fmpq_mpoly
Ring = fmpq_mpoly_ctx
MPolyMatrix = list[list[MPoly]]


def ring_of(problem: Problem) -> Ring:
    groups = (problem.parameters, problem.uncertain, problem.delays, problem.measurements)
    return Ring.get(("x", 1 + sum(map(len, groups))), "lex")


def to_mpoly(terms: MultivariatePolynomial, ring: Ring) -> MPoly:
    return ring.from_dict({exponents: rational(c) for exponents, c in terms})


def lifted(poly: Poly, ring: Ring) -> MPoly:
    """A polynomial in s as a member of the ring."""
    rest = (0,) * (ring.nvars() - 1)
    return ring.from_dict({(k, *rest): c for k, c in enumerate(poly.coeffs()) if c})


def univariate(poly: MPoly, variable: int = 0) -> Poly:
    """A member of the ring that depends on one variable alone."""
    found = [fmpq(0)] * (degree(poly, variable) + 1)
    for exponents, c in poly.terms():
        found[exponents[variable]] = c
    return Poly(found)


def at_values(poly: MPoly, values: Sequence[fmpq]) -> Poly:
    """The polynomial in s that is left when every other variable has its value."""
    return univariate(poly.subs(dict(enumerate(values, 1))) if values else poly)


def degree(poly: MPoly, variable: int = 0) -> int:
    """The highest power of one variable; −1 for zero."""
    return int(poly.degrees()[variable])


def coefficients(poly: MPoly) -> list[MPoly]:
    """The coefficient of each power of s, ascending."""
    s, found = poly.context().gen(0), []
    while poly:
        poly, rest = divmod(poly, s)
        found.append(rest)
    return found


def horner(terms: Sequence[MPoly], at: MPoly | fmpq, ring: Ring) -> MPoly:
    """Σ termsₖ·atᵏ."""
    total = ring.constant(0)
    for term in reversed(terms):
        total = total * at + term
    return total


def cancelled(polys: Sequence[MPoly]) -> list[MPoly]:
    """The polynomials, the first of which is not zero, without the factor that all share."""
    common = polys[0]
    for poly in polys[1:]:
        common = common.gcd(poly)
    return [poly / common for poly in polys]


def total(polys: Iterable[MPoly], ring: Ring) -> MPoly:
    return sum(polys, ring.constant(0))


def product(left: MPolyMatrix, right: MPolyMatrix) -> MPolyMatrix:
    ring, columns = left[0][0].context(), list(zip(*right, strict=True))
    return [
        [total((a * b for a, b in zip(row, column, strict=True)), ring) for column in columns]
        for row in left
    ]


def plus_diagonal(matrix: MPolyMatrix, entry: MPoly) -> MPolyMatrix:
    return [[x + entry if i == j else x for j, x in enumerate(row)] for i, row in enumerate(matrix)]


def invariants(matrix: MPolyMatrix) -> tuple[list[MPoly], MPolyMatrix]:
    """The sums of the principal minors of each size, from trace to determinant; and the adjugate.

    By the recursion of Faddeev and LeVerrier, which divides by whole numbers alone.
    """
    ring, size = matrix[0][0].context(), len(matrix)
    adjugate = [[ring.constant(int(i == j)) for j in range(size)] for i in range(size)]
    sums = []
    for k in range(1, size + 1):
        step = product(matrix, adjugate)
        sums.append(total((step[i][i] for i in range(size)), ring) / k)
        if k < size:
            adjugate = plus_diagonal([[-x for x in row] for row in step], sums[-1])
    return sums, adjugate

"""Matrices of rational functions, kept over one common denominator."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from flint import fmpq, fmpq_mat

from passivctl.model.systems import Ratio, RatioMatrix
from passivctl.symbolic.polynomials import (
    Poly,
    bilinear,
    combine,
    from_poly,
    gcd,
    lcm,
    monic,
    reverse,
    to_poly,
)

PolyMatrix = list[list[Poly]]


def entries(matrix: PolyMatrix) -> Iterator[Poly]:
    return (entry for row in matrix for entry in row)


def each(function: Callable[[Poly], Poly], matrix: PolyMatrix) -> PolyMatrix:
    return [[function(entry) for entry in row] for row in matrix]


def scaled(matrix: PolyMatrix, factor: Poly) -> PolyMatrix:
    return each(lambda entry: entry * factor, matrix)


def diagonal(entry: Poly, size: int) -> PolyMatrix:
    return [[entry if i == j else Poly() for j in range(size)] for i in range(size)]


def mix(weights: Sequence[fmpq], matrices: Sequence[PolyMatrix]) -> PolyMatrix:
    """The weighted sum."""
    return [
        [combine(weights, column) for column in zip(*rows, strict=True)]
        for rows in zip(*matrices, strict=True)
    ]


def add(left: PolyMatrix, right: PolyMatrix) -> PolyMatrix:
    return mix([fmpq(1), fmpq(1)], [left, right])


def product(left: PolyMatrix, right: PolyMatrix) -> PolyMatrix:
    columns = list(zip(*right, strict=True))
    return [
        [sum((a * b for a, b in zip(row, column, strict=True)), Poly()) for column in columns]
        for row in left
    ]


def eliminate(matrix: PolyMatrix, width: int) -> tuple[PolyMatrix, list[int], Poly]:
    """Fraction-free Gauss-Jordan elimination on the first `width` columns.

    Returns the rows, the pivot columns, and the determinant of the pivot rows and columns.
    Each pivot ends equal to that determinant.
    """
    rows = [list(row) for row in matrix]
    pivots: list[int] = []
    previous = Poly([1])
    for column in range(width):
        top = len(pivots)
        found = next((i for i in range(top, len(rows)) if rows[i][column]), None)
        if found is None:
            continue
        if found != top:
            rows[top], rows[found] = rows[found], [-entry for entry in rows[top]]
        lead = rows[top]
        for i, row in enumerate(rows):
            if i != top:
                rows[i] = [
                    (a * lead[column] - b * row[column]) // previous
                    for a, b in zip(row, lead, strict=True)
                ]
        previous = lead[column]
        pivots.append(column)
    return rows, pivots, previous


def determinant(matrix: PolyMatrix) -> Poly:
    _, pivots, minor = eliminate(matrix, len(matrix))
    return minor if len(pivots) == len(matrix) else Poly()


def pivot_columns(matrix: fmpq_mat) -> list[int]:
    """The first columns that span the column space."""
    reduced, rank = matrix.rref()
    return [next(j for j, x in enumerate(row) if x) for row in reduced.tolist()[:rank]]


@dataclass(frozen=True, eq=False)
class RationalMatrix:
    """num / den, with `den` monic."""

    num: PolyMatrix
    den: Poly

    @staticmethod
    def lowest(num: PolyMatrix, den: Poly) -> RationalMatrix:
        """num / den with every factor that all entries share cancelled."""
        common = gcd([den, *entries(num)]) * den.leading_coefficient()
        return RationalMatrix(each(lambda entry: entry // common, num), den // common)

    @staticmethod
    def of(ratios: RatioMatrix) -> RationalMatrix:
        den = lcm(to_poly(ratio.den) for row in ratios for ratio in row)
        num = [[to_poly(r.num) * (den // to_poly(r.den)) for r in row] for row in ratios]
        return RationalMatrix(num, den)

    def ratios(self) -> RatioMatrix:
        def ratio(entry: Poly) -> Ratio:
            single = RationalMatrix.lowest([[entry]], self.den)
            return Ratio(from_poly(single.num[0][0]), from_poly(single.den))

        return tuple(tuple(ratio(entry) for entry in row) for row in self.num)

    @property
    def degree(self) -> int:
        return max(poly.degree() for poly in (self.den, *entries(self.num)))

    @property
    def is_proper(self) -> bool:
        return self.degree == self.den.degree()

    def __add__(self, other: RationalMatrix) -> RationalMatrix:
        den = lcm([self.den, other.den])
        num = add(scaled(self.num, den // self.den), scaled(other.num, den // other.den))
        return RationalMatrix.lowest(num, den)

    def __matmul__(self, other: RationalMatrix) -> RationalMatrix:
        return RationalMatrix.lowest(product(self.num, other.num), self.den * other.den)

    def shifted(self, amount: fmpq) -> RationalMatrix:
        """F + amount·I."""
        return RationalMatrix(add(self.num, diagonal(self.den * amount, len(self.num))), self.den)

    def inverse(self) -> RationalMatrix | None:
        """None if the matrix is not square, or is singular at every frequency."""
        size = len(self.num)
        if size != len(self.num[0]):
            return None
        right = diagonal(self.den, size)
        rows, pivots, det = eliminate([a + b for a, b in zip(self.num, right, strict=True)], size)
        if len(pivots) < size:
            return None
        return RationalMatrix.lowest([row[size:] for row in rows], det)

    def on_half_plane(self, sampled: bool) -> RationalMatrix:
        """The function of s; in sampled time through z = (1 + s)/(1 − s)."""
        if not sampled:
            return self
        degree = self.degree
        num = each(lambda entry: bilinear(entry, degree), self.num)
        return RationalMatrix.lowest(num, bilinear(self.den, degree))

    def pole_polynomial(self) -> Poly:
        """The characteristic polynomial of a minimal realisation of the proper part."""
        reduced = RationalMatrix.lowest(self.num, self.den)
        if reduced.den.degree() == 0 or min(len(self.num), len(self.num[0])) == 1:
            return reduced.den
        return monic(reduced.minimal_realisation()[0].charpoly())

    def minimal_realisation(self) -> tuple[fmpq_mat, fmpq_mat, fmpq_mat]:
        """A, B and C for the strictly proper part, from its Hankel matrix (Ho and Kalman)."""
        order, outputs, inputs = self.den.degree(), len(self.num), len(self.num[0])
        terms = 2 * order + 1
        # The coefficient of s^k in this is the Markov parameter C·A^k·B.
        markov = each(
            lambda entry: reverse((entry % self.den).left_shift(terms) // self.den, terms - 1),
            self.num,
        )

        def hankel(rows: Sequence[int], columns: Sequence[int], shift: int = 0) -> fmpq_mat:
            values = [
                markov[i % outputs][j % inputs][i // outputs + j // inputs + shift]
                for i in rows
                for j in columns
            ]
            return fmpq_mat(len(rows), len(columns), values)

        whole = hankel(range(order * outputs), range(order * inputs))
        rows, columns = pivot_columns(whole.transpose()), pivot_columns(whole)
        core = hankel(rows, columns)
        return (
            core.solve(hankel(rows, columns, 1)),
            core.solve(hankel(rows, range(inputs))),
            hankel(range(outputs), columns),
        )

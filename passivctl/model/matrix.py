"""A real matrix, held as doubles, whose exact entries are worked out on demand."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, reduce
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    import numpy as np
    from flint import fmpq
    from numpy.typing import NDArray

    Entries = Mapping[tuple[int, int], fmpq]

_ZERO = Fraction(0)


class Term(NamedTuple):
    """A signed product of matrices, as a block whose first entry is at `row` and `column`."""

    factors: tuple[Matrix, ...]
    row: int = 0
    column: int = 0
    sign: int = 1


@dataclass(frozen=True, eq=False)
class Matrix:
    """A real matrix: `values` as doubles, and `written` where the user wrote it out.

    A matrix made from others is exactly the sum of its `terms`, and its `values` carry the rounding
    of that sum. With neither, each entry stands for the shortest decimal that gives its double.
    """

    values: NDArray[np.float64]
    written: tuple[tuple[Fraction, ...], ...] | None = None
    terms: tuple[Term, ...] = ()

    @staticmethod
    def of_terms(rows: int, columns: int, *terms: Term) -> Matrix:
        import numpy as np

        values = np.zeros((rows, columns))
        with np.errstate(all="ignore"):
            for factors, row, column, sign in terms:
                block = reduce(np.matmul, [factor.values for factor in factors])
                values[row : row + len(block), column : column + block.shape[1]] += sign * block
        return Matrix(values, terms=terms)

    @property
    def shape(self) -> tuple[int, int]:
        rows, columns = self.values.shape
        return rows, columns

    def __matmul__(self, other: Matrix) -> Matrix:
        return Matrix.of_terms(self.shape[0], other.shape[1], Term((self, other)))

    def __sub__(self, other: Matrix) -> Matrix:
        return Matrix.of_terms(*self.shape, Term((self,)), Term((other,), sign=-1))

    def __neg__(self) -> Matrix:
        return Matrix.of_terms(*self.shape, Term((self,), sign=-1))

    def transposed(self) -> Matrix:
        terms = tuple(
            Term(tuple(factor.transposed() for factor in reversed(factors)), column, row, sign)
            for factors, row, column, sign in self.terms
        )
        written = self.written and tuple(zip(*self.written, strict=True))
        return Matrix(self.values.T.copy(), written, terms)

    def exact(self) -> tuple[tuple[Fraction, ...], ...]:
        """Every entry, row by row."""
        if self.written is not None:
            return self.written
        rows = [[_ZERO] * self.shape[1] for _ in self.values]
        for (row, column), entry in self.nonzeros.items():
            rows[row][column] = entry
        return tuple(map(tuple, rows))

    @cached_property
    def nonzeros(self) -> Mapping[tuple[int, int], Fraction]:
        """The exact entries that are not zero, by row and column."""
        if self.written is not None:
            return {(i, j): x for i, row in enumerate(self.written) for j, x in enumerate(row) if x}
        return {place: Fraction(int(x.p), int(x.q)) for place, x in self.entries.items()}

    @cached_property
    def entries(self) -> Entries:
        """The same as FLINT's rationals, which are ten times as quick to compute with."""
        from flint import fmpq

        if self.written is not None:
            return {place: fmpq(x.numerator, x.denominator) for place, x in self.nonzeros.items()}
        if self.terms:
            return _sum(self.terms)
        rows, columns = self.values.nonzero()
        places = zip(rows.tolist(), columns.tolist(), strict=True)
        numbers = self.values[rows, columns].tolist()
        decimals = {number: fmpq(*_shortest_decimal(number)) for number in set(numbers)}
        return dict(zip(places, map(decimals.__getitem__, numbers), strict=True))


def _shortest_decimal(number: float) -> tuple[int, int]:
    """Its numerator and denominator."""
    digits, _, exponent = repr(number).partition("e")
    whole, _, decimals = digits.partition(".")
    power, mantissa = int(exponent or 0) - len(decimals), int(whole + decimals)
    return (mantissa, 10**-power) if power < 0 else (mantissa * 10**power, 1)


def _sum(terms: tuple[Term, ...]) -> Entries:
    total: dict[tuple[int, int], fmpq] = {}
    for factors, row, column, sign in terms:
        for (i, j), entry in reduce(_product, [factor.entries for factor in factors]).items():
            place, signed = (row + i, column + j), entry if sign > 0 else -entry
            total[place] = total[place] + signed if place in total else signed
    return {place: entry for place, entry in total.items() if entry}


def _product(left: Entries, right: Entries) -> Entries:
    from flint import fmpq

    rows = defaultdict(list)
    for (k, j), entry in right.items():
        rows[k].append((j, entry))
    size = 1 + max(map(max, [*left, *right]), default=0)
    if sum(len(rows[k]) for _, k in left) > 2 * size**2:
        return _dense_product(left, right, size)
    product: dict[tuple[int, int], fmpq] = defaultdict(fmpq)
    for (i, k), first in left.items():
        for j, second in rows[k]:
            product[i, j] += first * second
    return product


def _dense_product(left: Entries, right: Entries, size: int) -> Entries:
    from flint import fmpq_mat

    first, second = fmpq_mat(size, size), fmpq_mat(size, size)
    for matrix, entries in ((first, left), (second, right)):
        for place, entry in entries.items():
            matrix[place] = entry
    return {divmod(k, size): x for k, x in enumerate((first * second).entries()) if x}

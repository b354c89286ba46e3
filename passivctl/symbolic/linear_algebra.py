"""Blocks, kernels and residues of rational matrices."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import chain

from flint import fmpq, fmpq_mat, nmod, nmod_mat

PRIME = 2**61 - 2373
"""What is not 0 modulo this prime is not 0. The converse fails only by a chance of 1e-18."""

Entries = Mapping[tuple[int, int], fmpq]
"""A sparse matrix, by row and column."""


def dense(entries: Entries, rows: int, columns: int) -> fmpq_mat:
    matrix = fmpq_mat(rows, columns)
    for place, entry in entries.items():
        matrix[place] = entry
    return matrix


def identity(size: int) -> fmpq_mat:
    return dense({(k, k): fmpq(1) for k in range(size)}, size, size)


def joined(*rows: Sequence[fmpq_mat | None]) -> fmpq_mat:
    """A block matrix. None is a block of zeros, in a row and a column that have another block."""
    heights = [next(m.nrows() for m in row if m is not None) for row in rows]
    widths = [next(m.ncols() for m in col if m is not None) for col in zip(*rows, strict=True)]
    numbers: list[fmpq] = []
    for row, height in zip(rows, heights, strict=True):
        parts = [
            [[fmpq(0)] * width] * height if block is None else block.tolist()
            for block, width in zip(row, widths, strict=True)
        ]
        numbers.extend(chain.from_iterable(chain.from_iterable(zip(*parts, strict=True))))
    return fmpq_mat(sum(heights), sum(widths), numbers)


def part(matrix: fmpq_mat, rows: Sequence[int], columns: Sequence[int]) -> fmpq_mat:
    return fmpq_mat(len(rows), len(columns), [matrix[i, j] for i in rows for j in columns])


def kernel(matrix: fmpq_mat) -> tuple[fmpq_mat, list[int]]:
    """Columns that span the null space, and the coordinates whose unit vectors complete them."""
    size = matrix.ncols()
    if matrix.rank() == size:
        return fmpq_mat(size, 0), list(range(size))
    reduced, rank = matrix.rref()
    pivots: list[int] = []
    for row in range(rank):
        pivots.append(next(j for j in range(pivots[-1] if row else 0, size) if reduced[row, j]))
    basis = fmpq_mat(size, size - rank)
    for k, free in enumerate(sorted(set(range(size)) - set(pivots))):
        basis[free, k] = 1
        for row, pivot in enumerate(pivots):
            basis[pivot, k] = -reduced[row, free]
    return basis, pivots


def rank_at_least(entries: Entries) -> int:
    """The rank modulo `PRIME`, which is the true one but for a rare chance, and never more."""
    rows, columns = (
        {k: n for n, k in enumerate({place[side] for place in entries})} for side in (0, 1)
    )
    matrix = nmod_mat(len(rows), len(columns), PRIME)
    for (i, j), entry in entries.items():
        if entry.q % PRIME == 0:
            return 0
        matrix[rows[i], columns[j]] = nmod(entry, PRIME)
    return matrix.rank()


def modular(matrix: fmpq_mat) -> nmod_mat:
    """The matrix modulo `PRIME`. Raises ZeroDivisionError if that divides a denominator."""
    numerators, denominator = matrix.numer_denom()
    return nmod_mat(numerators, PRIME) * (1 / nmod(denominator, PRIME))

"""Whether a large, sparse rational matrix is positive semidefinite, at a bounded cost."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from flint import arb_mat, ctx, fmpq

from passivctl.symbolic.enclosure import BITS, balls_are_definite, is_definite
from passivctl.symbolic.linear_algebra import Entries, dense, rank_at_least
from passivctl.symbolic.polynomials import to_float

_Rows = dict[int, dict[int, fmpq]]

_LEAST_DENSE = 20
_MOST_WORK = 2 * 10**6  # in operations on short numbers, which take about 0.3 µs each


def is_semidefinite(entries: Entries, strictly_of_size: int | None = None) -> bool:
    """True only if the matrix is symmetric and ⪰ 0; given its size, only if it is ≻ 0."""
    rows: _Rows = {}
    for (i, j), entry in entries.items():
        if entries.get((j, i), 0) != entry:
            return False
        if entry:
            rows.setdefault(i, {})[j] = entry
    strict = strictly_of_size is not None
    if strict and len(rows) != strictly_of_size:
        return False
    return all(
        (not strict and _is_dominant(block)) or _in_doubles(block) or _exactly(block, strict)
        for block in _blocks(rows)
    )


def _blocks(rows: _Rows) -> Iterator[_Rows]:
    """The groups of rows that are coupled."""
    while rows:
        block, pending = {}, [next(iter(rows))]
        while pending:
            if (i := pending.pop()) in rows:
                block[i] = rows.pop(i)
                pending += block[i]
        yield block


def _is_dominant(rows: _Rows) -> bool:
    """Gershgorin's test, which the conductances of any network meet."""
    return all(2 * row.get(i, 0) >= sum(map(abs, row.values()), fmpq(0)) for i, row in rows.items())


def _in_doubles(rows: _Rows) -> bool:
    place, values = {i: k for k, i in enumerate(rows)}, np.zeros((len(rows), len(rows)))
    for i, row in rows.items():
        values[place[i], [place[j] for j in row]] = list(map(to_float, row.values()))
    return is_definite(values)


def _exactly(rows: _Rows, strict: bool) -> bool:
    """Elimination is dear for a dense matrix. If that is regular, balls tell as much."""
    place, size = {i: k for k, i in enumerate(rows)}, len(rows)
    entries = {(place[i], place[j]): x for i, row in rows.items() for j, x in row.items()}
    if size < _LEAST_DENSE or 4 * len(entries) < size**2 or rank_at_least(entries) < size:
        return _by_elimination(rows, strict)
    with ctx.workprec(BITS):
        return balls_are_definite(arb_mat(dense(entries, size, size)))


def _by_elimination(rows: _Rows, strict: bool) -> bool:
    """An exact LDLᵀ factorisation, sparsest row first. False too if it runs out of work."""
    work = 0.0
    while rows:
        row = rows.pop(k := min(rows, key=lambda i: len(rows[i])))
        pivot = row.pop(k, fmpq(0))
        if pivot < 0 or (pivot == 0 and (strict or any(row.values()))):
            return False
        work += len(row) ** 2 * (1 + pivot.height_bits() // 64) ** 1.4
        if work > _MOST_WORK:
            return False
        for i, entry in row.items():
            del rows[i][k]
            if entry:
                ratio = entry / pivot
                for j, other in row.items():
                    rows[i][j] = rows[i].get(j, 0) - ratio * other
                    rows[j].setdefault(i, fmpq(0))
    return True

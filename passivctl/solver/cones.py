"""Small cone programs, through Clarabel: the adapter that frequency exchange calls."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import accumulate, pairwise

import clarabel
import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_matrix

from passivctl.solver.blocks import Block
from passivctl.systems.arrays import Reals

_TOLERANCE = 1e-11
_ITERATIONS = 100


@dataclass(frozen=True, eq=False)
class Solution:
    """A point, and for each block a multiplier shaped like its terms. Neither is guaranteed."""

    point: Reals
    multipliers: list[Reals]


def maximise(objective: Reals, blocks: Sequence[Block]) -> Solution | None:
    """Maximise objective·x over the blocks. None if the solver offers no finite point."""
    rows, cones = [], []
    for block in blocks:
        size = block.terms.shape[1]
        if block.terms.ndim == 3:
            i, j, factor = _triangle(size)
            rows.append(block.terms[:, i, j] * factor)
            cones.append(clarabel.PSDTriangleConeT(size))
        else:
            rows.append(block.terms)
            cone = clarabel.SecondOrderConeT if block.second_order else clarabel.NonnegativeConeT
            cones.append(cone(size))
    data = np.concatenate(rows, axis=1)
    if not np.isfinite(data).all():
        return None
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.max_threads = 1
    settings.max_iter = _ITERATIONS
    settings.chordal_decomposition_enable = False
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = _TOLERANCE
    solver = clarabel.DefaultSolver(
        _no_cost(len(objective)), -objective, _transposed(-data[1:]), data[0], cones, settings
    )
    try:
        found = solver.solve()
    except BaseException as error:
        # A failed factorisation panics in Rust, which is no Exception and cannot be imported.
        if type(error).__name__ != "PanicException":
            raise
        return None
    point, dual = np.array(found.x), np.array(found.z)
    if "Infeasible" in str(found.status) or not np.isfinite(np.append(point, dual)).all():
        return None
    ends = pairwise(accumulate((row.shape[1] for row in rows), initial=0))
    return Solution(point, [_unpack(b, dual[i:j]) for b, (i, j) in zip(blocks, ends, strict=True)])


@cache
def _no_cost(count: int) -> csc_matrix:
    return csc_matrix((count, count))


def _transposed(dense: Reals) -> csc_matrix:
    """Built from its parts: SciPy's own conversion takes longer than a small solve."""
    columns, rows = dense.nonzero()
    starts = columns.searchsorted(np.arange(len(dense) + 1))
    return csc_matrix((dense[columns, rows], rows, starts), dense.shape[::-1])


@cache
def _triangle(size: int) -> tuple[NDArray[np.intp], NDArray[np.intp], Reals]:
    i, j = np.tril_indices(size)
    return i, j, np.where(i == j, 1.0, np.sqrt(2))


def _unpack(block: Block, dual: Reals) -> Reals:
    if block.terms.ndim == 2:
        return dual
    matrix = np.zeros(block.terms.shape[1:])
    i, j, factor = _triangle(len(matrix))
    matrix[i, j] = matrix[j, i] = dual / factor
    return matrix

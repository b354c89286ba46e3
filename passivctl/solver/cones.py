"""Small cone programs, through Clarabel: the adapter that frequency exchange calls."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import accumulate, pairwise

import clarabel
import numpy as np
from numpy.typing import NDArray

from passivctl.model.arrays import Reals
from passivctl.solver.blocks import Block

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
    quadratic, rules = _Columns(np.zeros((len(objective),) * 2)), _Columns(-data[1:])
    solver = clarabel.DefaultSolver(
        quadratic, (-objective).tolist(), rules, data[0].tolist(), cones, settings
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


class _Columns:
    """A matrix with the fields of SciPy's `csc_matrix`, which are all that Clarabel reads.

    Importing SciPy's takes longer than solving a small problem.
    """

    has_canonical_format = True

    def __init__(self, transpose: Reals) -> None:
        columns, rows = transpose.nonzero()
        self.shape, self.indices = transpose.shape[::-1], rows.tolist()
        self.data = transpose[columns, rows].tolist()
        self.indptr = columns.searchsorted(np.arange(len(transpose) + 1)).tolist()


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

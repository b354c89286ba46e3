"""A descriptor system of index up to 2 as a realisation with a polynomial part.

This is the elimination of `symbolic.state_space.descriptor`, in floating point.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

from passivctl.model.arrays import Reals
from passivctl.model.systems import StateSpace
from passivctl.symbolic.enclosure import equilibration
from passivctl.symbolic.linear_algebra import rank_at_least
from passivctl.symbolic.state_space.descriptor import exact_descriptor
from passivctl.systems.state_space.realisation import Realisation
from passivctl.systems.state_space.rounding_tolerance import (
    BEYOND_DOUBLES,
    EPSILON,
    ROUNDING,
    IllConditioned,
)

_NOISE = 16 * EPSILON
_HIGH_INDEX = "the model's index is above 2, or rounding hides it"


class RankInDoubt(IllConditioned):
    """Doubles and the exact data disagree on the rank of E, or on the number of finite modes."""

    def __init__(self) -> None:
        super().__init__(
            "rounding leaves the rank of E, or of the algebraic equations, in doubt; "
            "write the model so that its algebraic variables have exact zeros in E"
        )


@dataclass(frozen=True, eq=False)
class _Rounded:
    """A matrix, and the size of the numbers whose rounding each entry bears."""

    values: Reals
    sizes: Reals

    @staticmethod
    def of(values: Reals) -> _Rounded:
        return _Rounded(values, np.abs(values))

    def __add__(self, other: _Rounded) -> _Rounded:
        return _Rounded(self.values + other.values, np.maximum(self.sizes, other.sizes))

    def __neg__(self) -> _Rounded:
        return _Rounded(-self.values, self.sizes)

    def __matmul__(self, other: _Rounded) -> _Rounded:
        sizes = np.maximum(self.sizes @ np.abs(other.values), np.abs(self.values) @ other.sizes)
        return _Rounded(self.values @ other.values, sizes)

    def rows(self, chosen: NDArray[np.bool_]) -> _Rounded:
        return _Rounded(self.values[chosen], self.sizes[chosen])

    @property
    def transposed(self) -> _Rounded:
        return _Rounded(self.values.T, self.sizes.T)

    def solve(self, *others: _Rounded) -> list[_Rounded]:
        rows, columns = equilibration(np.abs(self.values))
        even = rows[:, None] * self.values * columns
        spread = columns[:, None] * np.abs(np.linalg.inv(even)) * rows
        found = [columns[:, None] * np.linalg.solve(even, rows[:, None] * m.values) for m in others]
        return [
            _Rounded(x, spread @ np.maximum(m.sizes, self.sizes @ np.abs(x)))
            for x, m in zip(found, others, strict=True)
        ]

    @property
    def denoised(self) -> Reals:
        return np.where(np.abs(self.values) > _NOISE * self.sizes, self.values, 0.0)


@dataclass(frozen=True, eq=False)
class _Bases:
    """Rows and columns that pick out a regular block of a matrix, and those that annul it.

    They are `plain` if exact zeros alone set the rank.
    """

    left: _Rounded
    left_null: _Rounded
    right: _Rounded
    right_null: _Rounded
    plain: bool


def _bases(matrix: _Rounded) -> _Bases:
    """Each group of coupled rows and columns is ranked apart, which keeps a model's zeros."""
    values, (height, width) = matrix.denoised, matrix.values.shape
    i, j = np.nonzero(values)
    graph = coo_matrix((np.ones(len(i)), (i, j + height)), shape=(height + width,) * 2)
    groups = connected_components(graph, directed=False)[1]
    left, right = _Rounded.of(np.eye(height)), _Rounded.of(np.eye(width))
    live_rows, live_columns = np.zeros(height, bool), np.zeros(width, bool)
    plain = bool((matrix.sizes[values == 0] == 0).all())
    for group in np.unique(groups[i]):
        rows, columns = (np.flatnonzero(side == group) for side in np.split(groups, [height]))
        block = np.ix_(rows, columns)
        by_row, by_column = equilibration(matrix.sizes[block])
        even = by_row[:, None] * values[block] * by_column
        rank = int((np.linalg.svd(even, compute_uv=False) > ROUNDING).sum())
        live_rows[rows[:rank]], live_columns[columns[:rank]] = True, True
        plain &= rank == min(even.shape)
        if rank < max(even.shape):
            u, singular, vt = np.linalg.svd(even)
            for side, places, basis, scales in (
                (left, rows, u.T, by_row),
                (right, columns, vt, by_column),
            ):
                # A null vector's entries are as uncertain as the least singular value is small.
                blur = np.where(
                    np.arange(len(basis)) < rank, 1, 1 / min(singular[rank - 1], 1) if rank else 1
                )
                kept = np.abs(basis) > _NOISE * blur[:, None]
                side.values[np.ix_(places, places)] = basis * kept * scales
                side.sizes[np.ix_(places, places)] = blur[:, None] * kept * scales
    return _Bases(
        left.rows(live_rows),
        left.rows(~live_rows),
        right.rows(live_columns).transposed,
        right.rows(~live_columns).transposed,
        plain,
    )


def standard_form(plant: StateSpace) -> Realisation:
    """The plant in its own variable, with E = I and every finite mode."""
    if plant.e is None:
        return Realisation(plant.a.values, plant.b.values, plant.c.values, [plant.d.values])
    e, a, b, c, d = (_Rounded.of(m.values) for m in (plant.e, plant.a, plant.b, plant.c, plant.d))
    outer = _bases(e)
    if not len(outer.left_null.values):
        a, b = e.solve(a, b)
        return Realisation(a.values, b.values, c.values, [d.values], a.sizes)
    inner = _bases(outer.left_null @ a @ outer.right_null)
    order = len(outer.left.values) - len(inner.left_null.values)
    if not (outer.plain and inner.plain):
        exact_order = exact_descriptor(plant).modular_modes.degree()
        if exact_order > order or rank_at_least(plant.e.entries) > len(outer.left.values):
            raise RankInDoubt
        if exact_order < order:
            raise IllConditioned(_HIGH_INDEX)

    fixing, solved = inner.left @ outer.left_null, outer.right_null @ inner.right
    from_a, from_b = (-(fixing @ a @ solved)).solve(fixing @ a, fixing @ b)
    to_a, to_c = a @ solved, c @ solved
    a, b, c, d = a + to_a @ from_a, b + to_a @ from_b, c + to_c @ from_a, d + to_c @ from_b

    unmet, free = inner.left_null @ outer.left_null, outer.right_null @ inner.right_null
    constraint, driven, seen = unmet @ a @ outer.right, unmet @ b, c @ free
    a, b, c = outer.left @ a, outer.left @ b, c @ outer.right
    a, b, motion = (outer.left @ e @ outer.right).solve(a @ outer.right, b, a @ free)
    polynomial = [d]
    if len(unmet.values):
        mobility = constraint @ motion
        if len(_bases(mobility).left_null.values):
            raise IllConditioned(_HIGH_INDEX)
        # The multipliers that keep the constraint are by_state·x + by_rate·s·u + ….
        by_state, by_input, by_rate = (-mobility).solve(constraint @ a, constraint @ b, driven)
        forced = motion @ by_rate
        c = c + seen @ by_state
        polynomial = [d + seen @ by_input + c @ forced, seen @ by_rate]
        kept, unforced = _bases(constraint).right_null, _bases(motion).left_null
        a, b = (unforced @ kept).solve(unforced @ a @ kept, unforced @ (b + a @ forced))
        c = c @ kept
    d_values, *slope = (term.denoised for term in polynomial)
    terms = [d_values, *(term for term in slope if term.any())]
    return Realisation(a.denoised, b.denoised, c.denoised, terms, a.sizes)


def has_doubtful_rank(plant: StateSpace) -> bool:
    """Whether the exact data has a mode that only rounding keeps from infinity, or from 0.

    The sums of nodal analysis leave such modes where capacitors or resistors float.
    """
    if plant.e is None:
        return False
    try:
        standard_form(plant)
    except RankInDoubt:
        return True
    except BEYOND_DOUBLES:
        return False  # exact arithmetic can tell
    at_rest = _bases(_Rounded.of(plant.a.values))
    return not at_rest.plain and exact_descriptor(plant).a.rank() > len(at_rest.left.values)

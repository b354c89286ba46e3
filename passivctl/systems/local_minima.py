"""The frequencies at which a design does worst."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from flint import fmpq

from passivctl.symbolic.polynomials import to_float
from passivctl.systems.arrays import Complexes, Reals
from passivctl.systems.real_part import least_real_part
from passivctl.systems.response import AffineResponse

_ROUNDS = 12
_FLAT = 1e-13


@dataclass(frozen=True, eq=False)
class LocalMinima:
    """Local minima of one response's level, and the band's ends, with the function's values."""

    points: Reals
    levels: Reals
    values: Complexes


def combined(terms: Complexes, free_gains: Sequence[fmpq]) -> Complexes:
    """The function's values at these gains, from its terms."""
    weights = np.array([1, *map(to_float, free_gains)])
    values: Complexes = np.einsum("ktij,t->kij", terms, weights)
    return values


def local_minima(
    response: AffineResponse, free_gains: Sequence[fmpq], ceiling: float = -np.inf
) -> LocalMinima:
    """The least minimum, and those that may lie below the ceiling. It may miss narrow ones."""
    grid = response.grid
    levels = least_real_part(combined(response.grid_terms, free_gains), response.inverse)
    before, middle, after = levels[:-2], levels[1:-1], levels[2:]
    # A parabola through three points falls less far below the middle one than this.
    hoped = middle - (np.maximum(before, after) - middle) if response.continuous else middle
    chosen = np.flatnonzero(
        (middle < before) & (middle <= after) & (hoped <= max(ceiling, levels.min(initial=np.inf)))
    )
    chosen = chosen[np.argsort(middle[chosen] + np.maximum(hoped[chosen], -1e300))]
    chosen = chosen[: 2 * len(free_gains) + 12]
    brackets = grid[chosen[:, None] + np.arange(3)]
    function = response.function(free_gains)
    bounded = np.isfinite(brackets[:, 2]) & response.continuous
    points = np.concatenate(
        [
            grid[[0, -1]] if len(grid) else [],
            brackets[~bounded, 1],
            refine_minima(
                lambda x: least_real_part(function(x), response.inverse), brackets[bounded]
            ),
        ]
    )
    values = function(points)
    return LocalMinima(points, least_real_part(values, response.inverse), values)


def refine_minima(level: Callable[[Reals], Reals], brackets: Reals) -> Reals:
    """The minimum in each bracket: parabolic steps, with halving to fall back on."""
    x = brackets.copy()
    y = level(x.ravel()).reshape(x.shape)
    for _ in range(_ROUNDS):
        active = np.flatnonzero(y.max(axis=1) - y.min(axis=1) > _FLAT * np.abs(y[:, 1]))
        if not len(active):
            break
        (a, b, c), (fa, fb, fc) = x[active].T, y[active].T
        left, right = (b - a) * (fc - fb), (c - b) * (fa - fb)
        vertex = b + ((c - b) * right - (b - a) * left) / (2 * (left + right))
        vertex = np.where((vertex > a) & (vertex < c), vertex, b)
        step = (c - a) / 64
        trial = np.column_stack([vertex - step, vertex, vertex + step, (a + b) / 2, (b + c) / 2])
        trial = np.clip(trial, a[:, None], c[:, None])
        xs = np.column_stack([x[active], trial])
        ys = np.column_stack([y[active], level(trial.ravel()).reshape(trial.shape)])
        rows = np.arange(len(active))
        best = np.where((xs > a[:, None]) & (xs < c[:, None]), ys, np.inf).argmin(axis=1)
        centre = xs[rows, best][:, None]
        below = np.where(xs < centre, xs, -np.inf).argmax(axis=1)
        above = np.where(xs > centre, xs, np.inf).argmin(axis=1)
        kept = rows[:, None], np.column_stack([below, best, above])
        x[active], y[active] = xs[kept], ys[kept]
    return x[:, 1]

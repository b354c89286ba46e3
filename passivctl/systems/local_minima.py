"""The frequencies at which a design does worst."""

from __future__ import annotations

import math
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
    triples = chosen[:, None] + np.arange(3)
    function = response.function(free_gains)
    bounded = np.isfinite(grid[chosen + 2]) & response.continuous
    refined = refine_minima(
        lambda x: least_real_part(function(x), response.inverse),
        grid[triples[bounded]],
        levels[triples[bounded]],
    )
    points = np.concatenate(
        [grid[[0, -1]] if len(grid) else [], grid[chosen[~bounded] + 1], refined]
    )
    values = function(points)
    return LocalMinima(points, least_real_part(values, response.inverse), values)


def refine_minima(
    level: Callable[[Reals], Reals], brackets: Reals, levels: Reals | None = None
) -> Reals:
    """The minimum in each bracket of three points, whose `levels` may be known.

    Parabolic steps, with halving to fall back on. Each round calls `level` once for all brackets.
    """
    if not len(brackets):
        return np.zeros(0)
    levels = level(brackets.ravel()).reshape(-1, 3) if levels is None else levels
    each = [_Bracket(x, y) for x, y in zip(brackets.tolist(), levels.tolist(), strict=True)]
    for _ in range(_ROUNDS):
        if not (active := [bracket for bracket in each if not bracket.settled]):
            break
        trials = np.array([bracket.trials() for bracket in active])
        found = level(trials.ravel()).reshape(trials.shape)
        for bracket, x, y in zip(active, trials.tolist(), found.tolist(), strict=True):
            bracket.narrow(x, y)
    return np.array([bracket.minimum for bracket in each])


class _Bracket:
    """Three points, of which the middle has the least level. So few are quickest as floats."""

    def __init__(self, points: list[float], levels: list[float]) -> None:
        self._points, self._levels, self._depth = points, levels, 0.0

    @property
    def _rise(self) -> float:
        return max(self._levels) - min(self._levels)

    @property
    def _parabolic(self) -> bool:
        """Whether a parabola fits to rounding: its error is about rise² over the dip's depth."""
        return self._rise * self._rise < _FLAT * abs(self._levels[1]) * self._depth < math.inf

    @property
    def settled(self) -> bool:
        return self._parabolic or not self._rise > _FLAT * abs(self._levels[1])

    @property
    def minimum(self) -> float:
        return self._vertex() if self._parabolic else self._points[1]

    def _vertex(self) -> float:
        (a, b, c), (fa, fb, fc) = self._points, self._levels
        left, right = (b - a) * (fc - fb), (c - b) * (fa - fb)
        vertex = b + ((c - b) * right - (b - a) * left) / (2 * (left + right) or math.inf)
        return vertex if a < vertex < c else b

    def trials(self) -> list[float]:
        (a, b, c), vertex = self._points, self._vertex()
        step = (c - a) / 64
        return [max(vertex - step, a), vertex, min(vertex + step, c), (a + b) / 2, (b + c) / 2]

    def narrow(self, points: list[float], levels: list[float]) -> None:
        (a, _, c), (fa, fb, fc) = self._points, self._levels
        self._depth = max(self._depth, min(fa, fc) - fb)
        known = dict(zip(points + self._points, levels + self._levels, strict=True))
        best = min((x for x in known if a < x < c), key=known.__getitem__, default=a)
        below = max((x for x in known if x < best), default=a)
        self._points = [below, best, min((x for x in known if x > best), default=c)]
        self._levels = [known[x] for x in self._points]

"""The frequencies at which a design does worst."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from flint import fmpq

from passivctl.model.arrays import Complexes, Reals
from passivctl.symbolic.polynomials import to_float
from passivctl.systems.real_part import least_real_part
from passivctl.systems.response import AffineResponse

_ROUNDS = 12
_FLAT = 1e-13
_BESIDE = np.array([-1, 0, 1])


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
    grid, inverse, function = response.grid, response.inverse, response.function(free_gains)
    levels = least_real_part(combined(response.grid_terms, free_gains), inverse)
    level = (lambda x: least_real_part(function(x), inverse)) if response.continuous else None
    inside = minima_between(level, grid, levels, 2 * len(free_gains) + 12, ceiling)
    points = np.array([*grid[:1], *grid[-1:], *inside])
    values = function(points)
    return LocalMinima(points, least_real_part(values, inverse), values)


def minima_between(
    level: Callable[[Reals], Reals] | None,
    grid: Reals,
    levels: Reals,
    count: int,
    ceiling: float = -np.inf,
) -> list[float]:
    """Up to `count` minima inside a grid: the least, and those that may lie below the ceiling.

    `levels` are those on the grid. Parabolic steps refine each minimum, with halving to fall back
    on and one call of `level` a round. Without a `level` they stay on the grid.
    """
    middle, ceiling = levels[1:-1], max(ceiling, levels.min(initial=np.inf))
    dips = 1 + ((middle < levels[:-2]) & (middle <= levels[2:])).nonzero()[0]
    if level is None:
        dips = dips[levels[dips] <= ceiling]
        return list(grid[dips[levels[dips].argsort()[:count]]])
    triples = dips[:, None] + _BESIDE
    each = map(_Bracket, grid[triples].tolist(), levels[triples].tolist())
    rated = [(floor + b.level, b) for b in each if (floor := b.floor) <= ceiling]
    brackets = [bracket for _, bracket in sorted(rated, key=lambda pair: pair[0])[:count]]
    for _ in range(_ROUNDS):
        if not (active := [bracket for bracket in brackets if not bracket.settled]):
            break
        trials = [bracket.trials() for bracket in active]
        found = level(np.array(trials).ravel()).reshape(len(trials), -1)
        for bracket, x, y in zip(active, trials, found.tolist(), strict=True):
            bracket.narrow(x, y)
    return [bracket.minimum for bracket in brackets]


class _Bracket:
    """Three points, of which the middle has the least level. So few are quickest as floats."""

    def __init__(self, points: list[float], levels: list[float]) -> None:
        self._points, self._levels, self._depth = points, levels, 0.0
        self.level, self.minimum = levels[1], points[1]
        self.settled = points[2] == math.inf or not max(levels) - levels[1] > _FLAT * abs(levels[1])

    @property
    def floor(self) -> float:
        """A level that the minimum is unlikely to be below, however unevenly the points lie."""
        (a, b, c), (fa, fb, fc) = self._points, self._levels
        curvature = ((fa - fb) / (b - a) + (fc - fb) / (c - b)) / (c - a)
        fall = 4 * curvature * (self._vertex() - b) * (self._vertex() - b)
        return max(-1e300, fb - max(fa - fb, fc - fb, fall))

    def _vertex(self) -> float:
        (a, b, c), (fa, fb, fc) = self._points, self._levels
        left, right = (b - a) * (fc - fb), (c - b) * (fa - fb)
        vertex = b + ((c - b) * right - (b - a) * left) / (2 * (left + right) or math.inf)
        return vertex if a < vertex < c else b

    def trials(self) -> list[float]:
        (a, b, c), vertex = self._points, self._vertex()
        step = (c - a) / 64
        return [max(vertex - step, a), vertex, min(vertex + step, c), a / 2 + b / 2, b / 2 + c / 2]

    def narrow(self, points: list[float], levels: list[float]) -> None:
        fa, fb, fc = self._levels
        self._depth = max(self._depth, min(fa, fc) - fb)
        known = dict(zip(points + self._points, levels + self._levels, strict=True))
        points = sorted(known)
        levels = [known[x] for x in points]
        k = levels.index(min(levels[1:-1]), 1)
        self._points, self._levels = points[k - 1 : k + 2], levels[k - 1 : k + 2]
        rise, allowed = max(self._levels) - levels[k], _FLAT * abs(levels[k])
        # A parabola's error is about the square of the rise, over the depth of the whole dip.
        parabolic = rise * rise < allowed * self._depth < math.inf
        self.settled = parabolic or not rise > allowed
        self.minimum = self._vertex() if parabolic else points[k]

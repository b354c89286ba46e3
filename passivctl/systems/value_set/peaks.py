"""The peaks over frequency of a box's real structured singular value μ, from its value set.

With c the centre's value at a frequency and gᵢ the generators', μ there is the largest h with
Σ uᵢ·gᵢ/c = −h for some |uᵢ| ≤ 1: the rank-one case, which has a closed form (Chen, Fan and Nett,
1994). The box holds a root at that frequency when μ ≥ 1, and the margin is 1/μ at the highest peak.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from passivctl.model.arrays import Complexes, Reals
from passivctl.systems.value_set.polygon import cell_mu, grazes

Sampler = Callable[[Reals], Complexes]
"""A row for each frequency: c and then each gᵢ, all times any positive number."""

_STEP = 0.2  # the change, relative or in radians, that a resolved grid allows between neighbours
_FINEST = 1e-13
_MOST_POINTS = 100_000
_MOST_PEAKS = 64
_MOST_KINKS = 16
_ZOOM_POINTS = 19
_FLAT = 1e-9


@dataclass(frozen=True, eq=False)
class Peak:
    """The gains at `weights / height` along the box's axes have a root on the boundary."""

    height: float
    weights: Reals


def highest_peaks(sample: Sampler, grid: Reals, floor: float) -> list[Peak]:
    """The peaks of μ that rival the highest one and `floor`, highest first.

    The grid ascends, and c turns by less than a full circle between its points.
    """
    points, ratios = _resolved(sample, grid, floor)
    if len(points) < 2:
        return []
    heights, weights, swept = cell_mu(ratios)
    padded = np.concatenate([[-1], heights, [-1]])
    summits = (heights > padded[:-2]) & (heights >= padded[2:])
    # A corner that crosses the axis can make a peak of its own, on the side of another.
    ranked = np.argsort(-heights, kind="stable")
    cells = [
        *ranked[summits[ranked]][:_MOST_PEAKS],
        *ranked[(swept & ~summits)[ranked]][:_MOST_KINKS],
    ]
    brackets = [_bracket(points, heights, weights, cell) for cell in cells]
    slack = 0.5
    while True:
        best = max([floor, *(peak.height for peak, _ in brackets)])
        brackets = [(peak, ends) for peak, ends in brackets if peak.height > (1 - slack) * best]
        if not any(ends for _, ends in brackets):
            return sorted((peak for peak, _ in brackets), key=lambda peak: -peak.height)
        brackets = [_zoomed(sample, peak, ends) for peak, ends in brackets]
        slack /= 2


_Bracket = tuple[Peak, tuple[float, float] | None]
"""A peak so far, and the frequencies between which it may yet be improved."""


def _bracket(points: Reals, heights: Reals, weights: Reals, cell: int) -> _Bracket:
    first, last = max(cell - 1, 0), min(cell + 2, len(heights))
    low, high = points[first], points[last]
    # Two cells share the height of the point between them, so flatness takes a wider look.
    flat = np.ptp(heights[max(first - 1, 0) : last + 1]) <= _FLAT * heights[cell]
    done = flat or high - low < _FINEST * high
    return Peak(float(heights[cell]), weights[cell]), None if done else (low, high)


def _zoomed(sample: Sampler, peak: Peak, ends: tuple[float, float] | None) -> _Bracket:
    if ends is None:
        return peak, None
    points, ratios = _resolved(sample, np.linspace(*ends, _ZOOM_POINTS, dtype=float), peak.height)
    if len(points) < _ZOOM_POINTS - 1:
        return peak, None
    heights, weights, _ = cell_mu(ratios)
    if heights.max() < peak.height / 2:
        # The set only touches the axis here, and the new points have missed that.
        return peak, None
    return _bracket(points, heights, weights, int(heights.argmax()))


def _finite(sample: Sampler, points: Reals) -> tuple[Reals, Complexes]:
    """The samples, without any that fell on a pole or a zero of c."""
    values = sample(points)
    kept = np.isfinite(values).all(axis=1) & (values[:, 0] != 0)
    return points[kept], values[kept]


def _resolved(sample: Sampler, grid: Reals, floor: float) -> tuple[Reals, Complexes]:
    """The grid, refined until the ratios gᵢ/c change little from point to point; and those."""
    points, values = _finite(sample, grid)
    while True:
        ratios = values[:, 1:] / values[:, :1]
        sizes = np.abs(ratios).sum(axis=1)
        change = np.abs(np.diff(ratios, axis=0)).sum(axis=1)
        coarse = change > _STEP * np.maximum(np.maximum(sizes[1:], sizes[:-1]), floor)
        coarse |= np.abs(np.angle(values[1:, 0] / values[:-1, 0])) > _STEP
        coarse |= grazes(points, ratios, floor)
        coarse &= np.diff(points) > _FINEST * points[1:]
        if not coarse.any() or len(points) > _MOST_POINTS:
            return points, ratios
        low, high = points[:-1][coarse], points[1:][coarse]
        added, more = _finite(
            sample, np.concatenate([low * (high / low) ** t for t in (0.3, 0.65)])
        )
        if not len(added):
            return points, ratios
        points, order = np.unique(np.concatenate([points, added]), return_index=True)
        values = np.concatenate([values, more])[order]

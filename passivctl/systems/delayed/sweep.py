"""Frequencies at which to look at a response with delays, and the minima found there."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from passivctl.model.arrays import Complexes, Reals
from passivctl.symbolic.delayed.doubles import FloatQuasiPolynomial
from passivctl.systems.sign_changes import sign_changes

Curve = Callable[[Reals], Reals]

PHASE_STEP = 0.5
SHARPEST = 1e-12
"""A root with less damping than this is taken to be on the axis."""

_PER_DECADE = 16
_WINDOW = 32
_BELOW, _ABOVE, _WIDEST = 1e-3, 1e2, 1e20
_BESIDE_A_ROOT = np.array([0.5, 1.2, 2.5, *6 * 3.0 ** np.arange(23)])
_ABOUT_A_ROOT = np.array([*-_BESIDE_A_ROOT, 0.01, *_BESIDE_A_ROOT])
_ZOOM = np.linspace(0, 1, 17)
_ROUNDS = 3
_MOST_DIPS = 128


def longest_delay(members: Sequence[FloatQuasiPolynomial]) -> float:
    delays = np.concatenate([member.delays for member in members])
    return float(np.ptp(delays)) if len(delays) else 0.0


def frequencies(members: Sequence[FloatQuasiPolynomial], low: float, high: float) -> Reals:
    """A grid over the band that follows the delays' phases, and is fine near lightly damped roots.

    Where the phases turn too often to follow, it has a few turns for each step in log ω.
    """
    longest = longest_delay(members)
    break_roots = np.concatenate([member.break_roots for member in members])
    scales = np.sort(np.append(abs(break_roots), [1 / longest] if longest else []))
    scales = scales[np.isfinite(scales) & (scales > 0)]
    # A coefficient that is all but 0 sends a root so far away that nothing can be seen there.
    typical = float(scales[(len(scales) - 1) // 2]) if len(scales) else 1.0
    scales = scales[(scales < typical * _WIDEST) & (scales > typical / _WIDEST)]
    top = high if high < np.inf else _ABOVE * max(scales.max(initial=typical), low)
    bottom = low or _BELOW * min(scales.min(initial=typical), top)
    grid = bottom * (top / bottom) ** np.linspace(
        0, 1, 4 + int(_PER_DECADE * np.log10(top / bottom))
    )
    counts = np.clip(np.ceil(np.diff(grid) * longest / PHASE_STEP), 1, _WINDOW).astype(int)
    steps = np.minimum(np.diff(grid) / counts, PHASE_STEP / longest if longest else np.inf)
    within = np.arange(counts.sum()) - np.repeat(counts.cumsum() - counts, counts)
    grid = np.append(np.repeat(grid[:-1], counts) + within * np.repeat(steps, counts), top)
    grid = _refined(grid, break_roots)
    delayed = (member for member in members if len(member.delays) > 1)
    return _refined(grid, np.concatenate([[], *(_resonances(m, grid) for m in delayed)]))


def _refined(grid: Reals, roots: Complexes) -> Reals:
    roots = roots[abs(roots.real) < roots.imag / 4]
    widths = np.maximum(abs(roots.real), SHARPEST * roots.imag)[:, None]
    # A root that is found twice must give the same points, or rounding would make a dip of them.
    steps, offsets = 2.0 ** np.floor(np.log2(widths) - 4), widths * _ABOUT_A_ROOT
    points = steps * np.round((roots.imag[:, None] + offsets) / steps)
    points = points[abs(offsets) < roots.imag[:, None] / 2]
    return np.unique(np.append(grid, points[(points > grid[0]) & (points < grid[-1])]))


def _resonances(member: FloatQuasiPolynomial, grid: Reals) -> Complexes:
    """The roots so near the axis that the phase leaps between two points of the grid."""
    values = member.undelayed().on_axis(grid)
    leaps = np.flatnonzero(abs(np.angle(values[1:] * values[:-1].conj())) > 1.0)[:_WINDOW]
    starts = np.asarray(0.5j * (grid[leaps] + grid[leaps + 1]), complex)
    return member.roots_from(starts, steps=8) if len(starts) else starts


def local_minima(curve: Curve, grid: Reals, count: int) -> tuple[Reals, Reals]:
    """The places and values of so many of the lowest minima, the grid's ends among them."""
    values = curve(grid)
    padded = np.concatenate([[np.inf], values, [np.inf]])
    dips = np.flatnonzero((values < padded[:-2]) & (values <= padded[2:]))
    left, right = np.maximum(dips - 1, 0), np.minimum(dips + 1, len(grid) - 1)
    hoped = 2 * values[dips] - np.maximum(values[left], values[right])
    kept = np.argsort(hoped)[:_MOST_DIPS]
    places, found = zoom(curve, grid[left[kept]], grid[right[kept]], count)
    order = np.argsort(found)
    return places[order], found[order]


def zoom(curve: Curve, low: Reals, high: Reals, count: int) -> tuple[Reals, Reals]:
    """The least value in each of so many intervals, and its place. The higher ones drop out."""
    for left in reversed(range(_ROUNDS)):
        points = low[:, None] * (1 - _ZOOM) + high[:, None] * _ZOOM
        values = curve(points.ravel()).reshape(points.shape)
        best = values.argmin(axis=1)
        vertices, hoped = _parabolas(points, values, best)
        rows = np.sort(np.argsort(hoped)[: count + 3 * left])
        best, vertices = best[rows], vertices[rows]
        low, high = (points[rows, np.clip(best + k, 0, len(_ZOOM) - 1)] for k in (-1, 1))
    found = curve(vertices)
    lower = found < values[rows, best]
    return np.where(lower, vertices, points[rows, best]), np.fmin(found, values[rows, best])


def _parabolas(points: Reals, values: Reals, best: NDArray[np.intp]) -> tuple[Reals, Reals]:
    """For each row, the lowest point of the parabola through the best point and its neighbours."""
    rows, middle = np.arange(len(best)), np.clip(best, 1, len(_ZOOM) - 2)
    before, at, after = (values[rows, middle + k] for k in (-1, 0, 1))
    slope, bend = (after - before) / 2, before - 2 * at + after
    shift = np.fmax(np.fmin(-slope / bend, 1), -1)
    vertices = points[rows, middle] + shift * (points[:, 1] - points[:, 0])
    lowest = np.fmin(at + shift * (slope + shift * bend / 2), values[rows, best])
    return np.clip(vertices, points[:, 0], points[:, -1]), lowest


def negative_runs(curve: Curve, grid: Reals) -> list[tuple[float, float]]:
    """The intervals of the grid's span on which the curve is negative, as far as the grid shows."""
    grid = np.union1d(grid, local_minima(curve, grid, _WINDOW)[0])
    negative = curve(grid) < 0
    inner = sign_changes(curve, grid, negative)
    ends = np.concatenate([grid[:1][negative[:1]], inner, grid[-1:][negative[-1:]]]).tolist()
    return list(zip(ends[::2], ends[1::2], strict=True))

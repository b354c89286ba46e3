"""Where to sample a function along the axis, so that straight lines between samples follow it.

Points are those of `symbolic.axis`: ω, or tan(ω·dt/2) in sampled time.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from passivctl.model.arrays import Complexes, Reals
from passivctl.symbolic.axis import Span
from passivctl.systems.grids import grid_for

GAP = 1e-5
"""Curves stop this far short of a pole on the axis, relatively, since rounding would show."""

_UNDAMPED = 1e-12
_TOLERANCE = 0.004
_NOISE = 1e-9
_ROUNDS = 10


def to_frequencies(points: Reals, dt: Fraction | None) -> Reals:
    return points if dt is None else 2 * np.arctan(points) / float(dt)


def to_points(frequencies: Reals, dt: Fraction | None) -> Reals:
    """The points at these frequencies; infinity from the Nyquist frequency on."""
    if dt is None:
        return frequencies
    angles = frequencies * float(dt) / 2
    return np.where(angles < math.pi / 2 * (1 - 1e-14), np.tan(angles), np.inf)


def sizes_of(roots: NDArray[np.inexact]) -> Reals:
    """The corner frequencies that these roots give."""
    sizes = np.abs(roots)
    return np.asarray(sizes[(sizes > 0) & np.isfinite(sizes)])


def undamped(roots: Complexes) -> Reals:
    """The points, ascending, at which a root lies on the axis."""
    points: Reals = np.abs(roots[np.abs(roots.real) <= _UNDAMPED * np.abs(roots)].imag)
    return np.unique(points)


def clear_of(points: Reals, poles: Reals, gap: float) -> NDArray[np.bool_]:
    """Which points are further from all of the ascending `poles` than the relative `gap`."""
    below, above = (np.searchsorted(poles, points * (1 + side * gap)) for side in (-1, 1))
    return np.asarray(below == above)


def first_points(roots: Complexes, extra: Reals, reach: float) -> Reals:
    """Points that resolve each resonance, out to `reach` times past the outermost; 0 and ∞ too."""
    sizes = sizes_of(np.concatenate([roots, extra]))
    low, high = (sizes.min(), sizes.max()) if len(sizes) else (1.0, 1.0)
    points = grid_for(roots[np.isfinite(roots)], np.array([low, high]), Span(fmpq(0), None))
    points = points[(points >= low / reach / 2) & (points <= high * reach * 2)]
    joined: Reals = np.concatenate([points, extra, [0, np.inf]])
    return np.unique(joined)


def refined(
    sample: Callable[[Reals], Complexes], points: Reals, budget: int
) -> tuple[Reals, Complexes]:
    """Ascending points with their samples, halving the steps in which a chord strays most.

    Every step is halved once; after that, halving stops at about `budget` points.
    """
    values = sample(points)
    steps = np.flatnonzero(np.isfinite(points[1:]) & (points[:-1] > 0))
    for _ in range(_ROUNDS):
        middles = points[steps] / 2 + points[steps + 1] / 2
        found = sample(middles)
        errors = _chord_errors(values[steps], found, values[steps + 1])
        points = np.insert(points, steps + 1, middles)
        values = np.insert(values, steps + 1, found, axis=0)
        worst = np.argsort(-errors, kind="stable")[: max(budget - len(points), 0) // 2]
        worst = np.sort(worst[errors[worst] > _TOLERANCE])
        if not len(worst):
            break
        steps = np.add.outer(steps[worst] + worst, [0, 1]).ravel()
    return points, values


def _chord_errors(left: Complexes, middle: Complexes, right: Complexes) -> Reals:
    """For each step, the worst error of its chord in any real or imaginary part, relatively."""
    samples = np.stack([left, middle, right]).reshape(3, len(middle), -1)
    errors = np.zeros(len(middle))
    for part in (samples.real, samples.imag):
        # A small ripple on a large constant fills a plot, so it counts by its own height.
        ripple = np.fmax.reduce(part, axis=(0, 1)) - np.fmin.reduce(part, axis=(0, 1))
        scale = np.minimum(np.abs(part).max(axis=0), ripple) + _NOISE * np.abs(samples[1])
        stray = np.abs(part[1] - (part[0] + part[2]) / 2) / scale
        errors = np.fmax(errors, np.fmax.reduce(stray, axis=1))
    return errors

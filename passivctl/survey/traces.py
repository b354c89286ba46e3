"""One system's indices and Nyquist curve along the axis."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from passivctl.model.arrays import Complexes, Reals
from passivctl.model.evidence import IndexKind
from passivctl.model.survey import Trace
from passivctl.survey import sampling
from passivctl.survey.members import Pair
from passivctl.systems.real_part import least_real_part

_MARGIN = 30.0
_EDGE = 1.05
_FURTHEST_MARK = 1e4
_EVEN_POINTS = 160
_ROUNDING = 1e-14


def corners(system: Pair) -> Complexes:
    """The poles and the zeros."""
    return np.concatenate([each.poles for each in system if each])


def window_for(
    systems: Sequence[Pair], marks: Reals, edges: Reals, dt: Fraction | None
) -> tuple[float, float]:
    """Frequencies that span every corner, the band's `edges`, and the `marks` unless far off."""
    if known := [forward.points for forward, _ in systems if forward.points is not None]:
        measured = sampling.to_frequencies(sampling.sizes_of(np.concatenate(known)), dt)
        return float(measured.min()) / _EDGE, float(measured.max()) * _EDGE
    roots = map(corners, systems)
    sizes = sampling.sizes_of(np.concatenate([*roots, edges]))
    sizes = sizes if len(sizes) else np.ones(1)
    near = (marks >= sizes.min() / _FURTHEST_MARK) & (marks <= sizes.max() * _FURTHEST_MARK)
    sizes = sampling.to_frequencies(np.append(sizes, marks[near]), dt)
    high = sizes.max() * _MARGIN if dt is None else math.pi / float(dt)
    return float(min(sizes.min() / _MARGIN, high / 100)), float(high)


def trace_of(
    system: Pair, marks: Reals, window: tuple[float, float], dt: Fraction | None, budget: int
) -> Trace:
    """The system at about `budget` points or fewer, which include the `marks`."""
    (forward, inverse), roots = system, corners(system)

    def sample(points: Reals) -> Complexes:
        values = forward.sample(points)
        return np.stack([values, inverse.sample(points) if inverse else values * np.nan], axis=1)

    if forward.points is None:
        even = sampling.to_points(np.geomspace(*window, _EVEN_POINTS, dtype=float), dt)
        points = sampling.first_points(roots, np.append(marks, even), reach=100)
        points, values = sampling.refined(sample, points, budget)
    else:
        points = forward.points
        if inverse and inverse.points is not None:
            points = np.union1d(points, inverse.points)
        values = sample(points)
    # Lines break at a pole on the axis, and stop short of it, where rounding would show.
    for term, each in enumerate(filter(None, system)):
        values[~sampling.clear_of(points, sampling.undamped(each.poles), sampling.GAP), term] = (
            np.nan
        )
    return Trace(
        sampling.to_frequencies(points, dt),
        {IndexKind.IFP: levels_of(values[:, 0]), IndexKind.OFP: levels_of(values[:, 1])},
        _loci(values[:, 0]),
        bool(len(sampling.undamped(forward.poles))),
    )


def levels_of(values: Complexes) -> Reals:
    """The least real parts; NaN where there is none."""
    levels = least_real_part(values)
    if values.shape[-1] > 1:
        levels[np.abs(levels) <= _ROUNDING * np.abs(values).max(axis=(1, 2))] = 0
    return np.where(np.isfinite(levels), levels, np.nan)


def _loci(values: Complexes) -> Complexes:
    """The eigenvalues, each column following one of them from point to point."""
    usable = np.isfinite(values).all(axis=(1, 2))
    loci = np.full(values.shape[:2], complex(np.nan, np.nan))
    if values.shape[-1] == 1:
        loci[usable] = values[usable, 0]
        return loci
    from scipy.optimize import linear_sum_assignment

    found = np.linalg.eigvals(values[usable])
    for k in range(1, len(found)):
        distances = np.nan_to_num(np.abs(found[k - 1, :, None] - found[k]))
        found[k] = found[k, linear_sum_assignment(distances)[1]]
    loci[usable] = found
    return loci

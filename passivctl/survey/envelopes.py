"""A real part or a gain along the axis, over the plants and the uncertain values."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from passivctl.model.arrays import Reals
from passivctl.model.requirements import Property
from passivctl.model.survey import Envelope
from passivctl.survey import sampling
from passivctl.survey.members import Pair
from passivctl.survey.traces import corners, levels_of

_EVEN_POINTS = 500
_MOST_POINTS = 4000


def _curve(pair: Pair, quantity: Property, points: Reals) -> Reals:
    function = pair[quantity.is_inverse]
    if function is None:
        return points * np.nan
    values = function.sample(points)
    values[~sampling.clear_of(points, sampling.undamped(function.poles), sampling.GAP)] = np.nan
    if not quantity.is_gain:
        return levels_of(values)
    usable = np.asarray(np.isfinite(values).all(axis=(1, 2)))
    gains = np.linalg.norm(np.where(usable[:, None, None], values, 0), 2, axis=(1, 2))
    return np.where(usable, gains, np.nan)


def envelope_of(
    members: Sequence[Sequence[Pair]],
    quantity: Property,
    marks: Reals,
    window: tuple[float, float],
    dt: Fraction | None,
) -> Envelope:
    """Each member has a pair for each plant, and the first is the nominal one."""
    points = members[0][0][0].points
    if points is None:
        even = sampling.to_points(np.geomspace(*window, _EVEN_POINTS, dtype=float), dt)
        roots = np.concatenate([corners(pair) for member in members[:2] for pair in member])
        points = sampling.first_points(roots, np.zeros(0), reach=1)
        points = np.unique(
            np.concatenate([points[:: len(points) // _MOST_POINTS + 1], even, marks])
        )
        points = points[(points >= even[0]) & (points <= even[-1])]
    curves = np.array([[_curve(pair, quantity, points) for pair in member] for member in members])
    worst = np.fmax if quantity.is_gain else np.fmin
    return Envelope(
        sampling.to_frequencies(points, dt),
        np.fmin.reduce(curves, axis=(0, 1)),
        np.fmax.reduce(curves, axis=(0, 1)),
        worst.reduce(curves[0]),
    )

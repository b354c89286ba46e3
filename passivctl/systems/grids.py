"""Points of the axis at which to look first: dense wherever a pole comes close."""

from __future__ import annotations

import math

import numpy as np

from passivctl.model.arrays import Complexes, Reals
from passivctl.symbolic.axis import Span
from passivctl.symbolic.polynomials import to_float

_PER_DECADE = 8
_TAILS = 10.0 ** np.array([2.5, 3, 4, 6, 9])
_OFFSETS = np.array([0.4, 1, 2, *4.0 ** np.arange(1, 22)])
_NARROWEST = 1e-13
_PHASE_STEP = 0.7


def grid_for(poles: Complexes, corners: Reals, span: Span) -> Reals:
    """Ascending points of the span, with both its ends."""
    low, high = to_float(span.low), math.inf if span.high is None else to_float(span.high)
    sizes = np.concatenate([np.abs(poles), corners, [low, high]])
    sizes = sizes[(sizes > 0) & np.isfinite(sizes)]
    least, most = (sizes.min(), sizes.max()) if len(sizes) else (1.0, 1.0)
    decades = math.log10(most) - math.log10(least) + 4
    parts = [
        np.geomspace(least / 100, most * 100, int(min(decades, 60) * _PER_DECADE)),
        least / _TAILS,
        most * _TAILS,
        np.outer([low, high], [1, 1 - 1e-3, 1 + 1e-3, 1 - 1e-6, 1 + 1e-6]).ravel(),
        _around(poles),
    ]
    if math.isfinite(high):
        parts.append(np.linspace(low, high, 2 * _PER_DECADE))
    points = _by_phase(np.unique(np.concatenate(parts)), poles)
    return points[(points >= low) & (points <= high)]


def _by_phase(points: Reals, poles: Complexes) -> Reals:
    """The points, and more wherever many well-damped poles turn the phase quickly together."""
    poles = poles[(np.abs(poles.imag) <= 3 * np.abs(poles.real)) & np.isfinite(poles)]
    finite = points[np.isfinite(points)]
    phase = np.arctan2(finite[:, None] - poles.imag, np.abs(poles.real)).sum(axis=1)
    steps = np.ceil(np.diff(phase) / _PHASE_STEP)
    coarse = np.flatnonzero(steps > 1)
    added = [np.linspace(finite[k], finite[k + 1], int(steps[k]) + 1) for k in coarse]
    joined: Reals = np.concatenate([points, *added])
    return np.unique(joined)


def _around(poles: Complexes) -> Reals:
    """Points at growing distances from each resonance, until its neighbours take over."""
    poles = np.unique(poles[(poles.imag > np.abs(poles.real)) & np.isfinite(poles)])
    poles = poles[np.argsort(poles.imag)]
    centres = poles.imag
    widths = np.maximum(np.abs(poles.real), _NARROWEST * centres)
    gaps = np.diff(centres, prepend=0, append=np.inf)
    reach = np.minimum(np.maximum(gaps[:-1], gaps[1:]), 0.4 * centres)
    offsets = np.outer(widths, _OFFSETS)
    near = offsets <= reach[:, None]
    return np.concatenate(
        [centres, (centres[:, None] - offsets)[near], (centres[:, None] + offsets)[near]]
    )

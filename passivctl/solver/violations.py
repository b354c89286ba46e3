"""The bands in which a fixed system's real part is negative, each with its worst point."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from flint import fmpq

from passivctl.model.arrays import Reals
from passivctl.model.evidence import Argument, Evidence, ViolationsClaim
from passivctl.model.proposal import Proposal
from passivctl.model.result import Violation, Violations
from passivctl.symbolic.axis import Axis, Span, as_float
from passivctl.symbolic.decimals import nearest_decimal
from passivctl.symbolic.polynomials import fraction
from passivctl.systems.grids import grid_for
from passivctl.systems.local_minima import minima_between
from passivctl.systems.real_part import least_real_part
from passivctl.systems.system import FrequencyResponse

_DIGITS = 15
_NEAR, _NEARER = 1e-6, 1e-9  # relative distances from a pole on the axis
_MINIMA = 8


def violations_in(
    spans: Sequence[Span], responses: Sequence[FrequencyResponse], axis: Axis
) -> Proposal:
    """The section for these stretches of the axis, given each plant's loop."""
    bands, edges = [], []
    for span in spans:
        low, high = (axis.rational_frequency(end) for end in (span.low, span.high))
        low, high = (end and nearest_decimal(end, _DIGITS) for end in (low, high))
        level, point = min(_least(response, span) for response in responses)
        frequency = min(max(axis.frequency(point), as_float(low)), as_float(high))
        bands.append(Violation(as_float(low), as_float(high), level, frequency))
        edges.append((fraction(low or fmpq(0)), None if high is None else fraction(high)))
    return Proposal(
        Violations(tuple(bands)), ViolationsClaim(tuple(edges), Evidence(Argument.DIRECT))
    )


def _least(response: FrequencyResponse, span: Span) -> tuple[float, float]:
    """The least real part within the span, and its point."""

    def level(points: Reals) -> Reals:
        return least_real_part(response.sample(points))

    low, high, poles = as_float(span.low), as_float(span.high), response.poles
    grid = grid_for(poles[np.isfinite(poles)], np.zeros(0), span)
    for pole in poles[((poles.real == 0) & (poles.imag >= 0)) | np.isinf(poles)]:
        point = float(abs(pole))
        if not low * (1 - _NEARER / 10) <= point <= high * (1 + _NEARER / 10):
            continue
        steps = np.array([_NEAR, _NEARER])
        if 0 < point < math.inf:
            sides = [
                point * (1 + side * steps)
                for side in (-1, 1)
                if low < point * (1 + side * _NEARER) < high
            ]
            grid = grid[np.abs(grid - point) > _NEAR * point]
        else:
            sides = [grid[1] * steps if point == 0 else grid[-2] / steps]
        # A real part that has the pole too grows at least as fast as the distance shrinks.
        if any(nearer < min(100 * near, 0) and near < 0 for near, nearer in map(level, sides)):
            return -math.inf, point
    if not len(grid):
        return 0.0, low
    levels = level(grid)
    inside = minima_between(level, grid, levels, _MINIMA, math.inf)
    points = np.array([*grid[[0, -1, int(levels.argmin())]], *inside])
    levels = level(points)
    return min(float(levels.min()), 0.0), float(points[levels.argmin()])

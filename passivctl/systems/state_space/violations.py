"""A realisation's frequency response, and where its real part is negative."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from passivctl.model.arrays import Complexes, Reals
from passivctl.symbolic.axis import Span, as_float
from passivctl.symbolic.polynomials import rational
from passivctl.systems.grids import grid_for
from passivctl.systems.real_part import least_real_part
from passivctl.systems.sign_changes import sign_changes
from passivctl.systems.state_space.crossings import crossing_candidates
from passivctl.systems.state_space.factored_response import FactoredResponse, in_schur_form
from passivctl.systems.state_space.realisation import Realisation
from passivctl.systems.state_space.rounding_tolerance import ROUNDING
from passivctl.systems.system import FrequencyResponse

_NOISE = 1e-11


def frequency_response_of(system: Realisation) -> FrequencyResponse:
    """Poles that only rounding keeps off the axis, or off 0, are put there."""
    modes = FactoredResponse(in_schur_form(system), system.speed)

    def sample(points: Reals) -> Complexes:
        s = 1j * points[:, None, None]
        growing = sum(p * s**k for k, p in enumerate(system.polynomial) if k)
        return np.asarray(modes.response(points) + system.d + growing)

    poles = modes.poles.copy()
    for part in (poles.real, poles.imag):
        part[np.abs(part) <= ROUNDING * system.speed] = 0
    return FrequencyResponse(sample, np.append(poles, np.full(len(system.polynomial) - 1, np.inf)))


def negative_spans(systems: Sequence[Realisation], span: Span) -> list[Span]:
    """Where some system's real part is negative by more than rounding could make it."""
    responses = [frequency_response_of(system) for system in systems]
    parts = []
    for system, response in zip(systems, responses, strict=True):
        sizes = np.abs(response.poles[np.isfinite(response.poles) & (response.poles != 0)])
        shift = 1.137 * float(np.exp(np.log(sizes).mean())) if len(sizes) else 1.0
        crossings = crossing_candidates(system, 0.0, False, shift)
        if crossings is not None:
            parts.append((crossings[1:] + crossings[:-1]) / 2)
        parts.append(grid_for(response.poles[np.isfinite(response.poles)], np.zeros(0), span))
    points = np.unique(np.concatenate(parts))
    points = points[(points >= as_float(span.low)) & (points <= as_float(span.high))]

    def level(at: Reals, noise: float = 0) -> Reals:
        each = [response.sample(at) for response in responses]
        parts = [(least_real_part(v), noise * np.abs(v).max(axis=(1, 2))) for v in each]
        return np.asarray(np.min([np.where(np.abs(x) > n, x, 0) for x, n in parts], axis=0))

    # A sample whose sign is unknown joins neither side.
    levels = level(points, _NOISE)
    known = np.isfinite(levels) & (levels != 0) & np.isfinite(points)
    points, negative = points[known], levels[known] < 0

    inner = sign_changes(level, points, negative).tolist()
    edges = [0.0] * bool(negative[:1].any()) + inner + [np.inf] * bool(negative[-1:].any())
    return [
        Span(rational(max(low, as_float(span.low))), span.nearest(high))
        for low, high in zip(edges[::2], edges[1::2], strict=True)
    ]

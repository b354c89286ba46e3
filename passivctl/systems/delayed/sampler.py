"""Margins and best levels of one closed-loop map with delays."""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property, lru_cache, partial

import numpy as np

from passivctl.model.arrays import Reals
from passivctl.model.band import Band
from passivctl.model.cover import Probe
from passivctl.model.problem import Problem
from passivctl.model.requirements import Requirement
from passivctl.symbolic.decimals import round_down, round_up
from passivctl.symbolic.delayed.loop import DelayedLoop
from passivctl.symbolic.parametric.closed_loop import ClosedLoop
from passivctl.symbolic.polynomials import fraction, rational
from passivctl.systems.delayed.limits import Weights
from passivctl.systems.delayed.response import RATIOS, Response, Responses
from passivctl.systems.delayed.spectrum import Spectrum, Values
from passivctl.systems.parametric.compiled import short
from passivctl.systems.parametric.sampler import ROUNDING, Margin

_MINIMA = 4
_DIGITS, _EDGE_DIGITS = 12, 14
_REMEMBERED = 512


class DelayedSampler:
    """The `Sampler` of a loop with delays."""

    def __init__(self, problem: Problem, loop: ClosedLoop) -> None:
        every = (*problem.parameters, *problem.uncertain)
        fixed = {i: rational(p.low) for i, p in enumerate(every) if not p.free}
        self._loop = DelayedLoop(problem, loop, fixed)
        responses = Responses(self._loop)
        # Searches for different questions come back to the same members.
        self._response = lru_cache(_REMEMBERED)(lambda values: responses.at(np.array(values)))
        self._margins = lru_cache(_REMEMBERED)(self._find_margins)
        self._loaded = lru_cache(8)(self._loaded_spectrum)

    @cached_property
    def _modes(self) -> Spectrum:
        loop = self._loop.loop
        return Spectrum(loop.modes * int(loop.well_posed), self._loop.delays, loop.removable)

    def _loaded_spectrum(self, inverted: bool, level: Fraction) -> Spectrum:
        den, delays = self._loop.inverse(inverted, 1 - rational(level))[1], self._loop.delays
        causal = not any(delays.powers(den.term_content()))
        return Spectrum(den * int(causal), delays)

    def _tested(self, requirement: Requirement, values: Values) -> Response | None:
        """None if the member lacks the function that the requirement tests."""
        response = None if self._loop.lacks_function(requirement) else self._response(values)
        if response is None or not requirement.property.is_inverse:
            return response
        return response if any(entry.degree >= 0 for entry in response.members[1:]) else None

    def margins(self, requirement: Requirement, values: Reals) -> list[Margin]:
        return self._margins(requirement, tuple(values.tolist()))

    def _find_margins(self, requirement: Requirement, values: Values) -> list[Margin]:
        with np.errstate(all="ignore"):
            if requirement.supply_rate() is None:
                edge = -float(requirement.decay_rate())
                return _of_roots(self._modes, values, edge, requirement.allows_boundary_modes())
            if (response := self._tested(requirement, values)) is None:
                return [Margin(-1.0)]
            found = _of_supply(response, requirement)
            whole = requirement.asks_positive_real()
            if whole and (not found or found[0].value >= -ROUNDING):
                spectrum = self._loaded(requirement.property.is_inverse, requirement.level)
                found[:0] = (m for m in _of_roots(spectrum, values, 0.0, True) if m.value < -1e-9)
            return found or [Margin(1.0)]

    def level(self, requirement: Requirement, values: Reals) -> tuple[float, float | None]:
        gain = requirement.property.is_gain
        with np.errstate(all="ignore"):
            if requirement.supply_rate() is None:
                roots = self._modes.at(tuple(values.tolist()))[0]
                if roots is None or not len(roots):
                    return -math.inf if roots is None else math.inf, None
                return -float(roots[0].real), float(roots[0].imag)
            if (response := self._tested(requirement, tuple(values.tolist()))) is None:
                return math.inf if gain else -math.inf, None
            least, frequency = response.least(requirement.property, *_edges(requirement))
            return math.sqrt(max(-least, 0.0)) if gain else least, frequency


def _edges(requirement: Requirement) -> tuple[float, float]:
    band = requirement.band
    if band is None:
        return 0.0, math.inf
    return float(band.low), math.inf if band.high is None else float(band.high)


def _of_roots(spectrum: Spectrum, values: Values, edge: float, closed: bool) -> list[Margin]:
    """For each of the rightmost roots, about its damping ratio."""
    roots, scale = spectrum.at(values)
    if roots is None or not len(roots):
        return [Margin(-1.0 if roots is None else 1.0)]
    roots = roots[:_MINIMA]
    # A real root would have a damping ratio of ±1, with a leap between them.
    scale = max(scale, abs(edge))
    margins = (edge - roots.real) / (abs(roots.real - edge) + scale)
    margins[(margins == 0) & (not closed)] = -1e3 * ROUNDING
    return [Margin(float(m), float(root.imag)) for m, root in zip(margins, roots, strict=True)]


def _of_supply(response: Response, requirement: Requirement) -> list[Margin]:
    """At the ends of the axis, and at the lowest dips between them; least first."""
    rate, (low, high) = requirement.supply_rate(), _edges(requirement)
    assert rate is not None
    weights = float(rate.q), float(rate.s), float(rate.r)
    found = list(_at_ends(response, requirement, weights))
    # Endless dips would crowd out the one cut that stands for them all.
    endless = any(m.value < -ROUNDING and m.frequency == math.inf for m in found)
    curve = partial(response.margin, weights)
    places, margins = response.minima(curve, low, high, 2 if endless else _MINIMA)
    for frequency, margin in zip(places.tolist(), margins.tolist(), strict=True):
        minor = Fraction(response.failing_minor(weights, frequency))
        probe = Probe("supply", (minor, _in_band(frequency, requirement.band)))
        found.append(Margin(margin, frequency, probe))
    return sorted(found, key=lambda margin: margin.value)


def _at_ends(response: Response, requirement: Requirement, weights: Weights) -> Iterator[Margin]:
    traces, ratio = response.traces, RATIOS[requirement.property.measure]
    low, high = _edges(requirement)
    # An index of 0 that is only approached has no margin to lose, though its form has.
    tight = requirement.property.is_index and requirement.level == 0
    if low == 0 and (near := traces.margin_at_zero(weights)) is not None:
        near = min(near, 0.0) if tight and traces.ratio_at_zero(*ratio) == 0 else near
        yield Margin(near, 0.0, Probe("zero", (Fraction(0),)))
    if high == math.inf and (found := traces.margin_at_infinity(weights)) is not None:
        far, phase = found
        far = min(far, 0.0) if tight and traces.ratio_at_infinity(*ratio) == 0 else far
        yield Margin(far, math.inf, Probe("infinity", (Fraction(0), short(phase, _DIGITS))))


def _in_band(frequency: float, band: Band | None) -> Fraction:
    """A short decimal of the band near a frequency.

    An edge in Hz is no such decimal. A cut just inside it serves for every rounding of π.
    """
    exact = short(frequency, _DIGITS)
    if band is None:
        return exact
    exact = max(exact, fraction(round_up(rational(band.low), _EDGE_DIGITS)))
    if band.high is None:
        return exact
    return max(min(exact, fraction(round_down(rational(band.high), _EDGE_DIGITS))), band.low)

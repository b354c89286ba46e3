"""Numerical ranges of one affine gain, for a model too large for exact ones.

With H = h₀ + k·h₁, a mode is on the axis where k = −h₀/h₁ is real (Neimark's D-decomposition). The
gains with Re H ≥ 0 are one interval, and the stable ones among them are passive.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import pairwise

import numpy as np

from passivctl.model.arrays import Complexes, Reals
from passivctl.model.modes import ModeClass
from passivctl.model.options import Question
from passivctl.model.proposal import Proposal
from passivctl.model.requirements import Property, Requirement
from passivctl.model.result import RangeEnd, Ranges, Verdict
from passivctl.reasons import design as words
from passivctl.solver.affine.search import ConvexSearch
from passivctl.symbolic.axis import Span
from passivctl.symbolic.polynomial_family import ExactGains
from passivctl.symbolic.polynomials import rational, to_float
from passivctl.systems.grids import grid_for
from passivctl.systems.local_minima import minima_between
from passivctl.systems.sign_changes import sign_changes
from passivctl.systems.state_space.rounding_tolerance import BEYOND_DOUBLES
from passivctl.systems.system import AffineSystem, FrequencyResponse

_DIGITS = 9
_SAME = 1e-9  # of the box's width
_INSIDE = 1e-6
_NOISE = 1e-11
_MINIMA, _HALVINGS = 8, 50

_End = tuple[float, float | None]
"""A gain, and the point of the axis at which something fails there; None at an end of the box."""


@dataclass(frozen=True, eq=False)
class _Inverse:
    """One plant's H."""

    terms: FrequencyResponse
    weights: Reals

    def parts(self, points: Reals) -> Complexes:
        """h₀ and h₁ at each point."""
        return np.asarray(self.weights @ self.terms.sample(points)[:, :, 0, 0].T)

    def grid(self, span: Span) -> Reals:
        poles = self.terms.poles
        points = grid_for(poles[np.isfinite(poles)], np.zeros(0), span)
        return points[np.isfinite(points) & np.isfinite(self.parts(points)).all(axis=0)]

    def crossings(self) -> list[_End]:
        """The gains that put a mode on the axis."""

        def gains(points: Reals) -> Complexes:
            return np.asarray(-np.divide(*self.parts(points)))

        grid = self.grid(Span(rational(0), None))
        points = sign_changes(lambda x: gains(x).imag, grid, gains(grid).imag < 0)
        found = gains(np.append(points, grid[[0, -1]])).real.tolist()
        pairs = zip(found, [*points.tolist(), 0.0, math.inf], strict=True)
        return [(gain, point) for gain, point in pairs if math.isfinite(gain)]

    def least_cosine(self, grid: Reals, gain: float) -> tuple[float, float]:
        """The least Re H/|H|, and its point."""

        def cosine(points: Reals) -> Reals:
            h0, h1 = self.parts(points)
            return np.asarray(np.nan_to_num(np.cos(np.angle(h0 + gain * h1))))

        points = np.append(grid, minima_between(cosine, grid, cosine(grid), _MINIMA, 0.0))
        levels = cosine(points)
        return float(levels.min()), float(points[levels.argmin()])


class GainMargins:
    """The `Search` for the ranges of one port's one gain, under the default requirements."""

    def __init__(self, convex: ConvexSearch) -> None:
        self._convex, self._problem = convex, convex.problem
        self._system: AffineSystem = convex.system

    def propose(self, question: Question) -> Proposal | None:
        problem = self._problem
        plain = problem.single_port and set(problem.required) == set(problem.passivation)
        if question is Question.RANGES and plain and not (problem.constraints or problem.port):
            with suppress(*BEYOND_DOUBLES):
                return self._ranges()
        return None

    def _ranges(self) -> Proposal | None:
        if not self._inverses or (stable := self._stable()) is None:
            return None
        if (band := self._positive_real_part()) is None:
            return None
        pairs = ((max(a, band[0], key=_gain), min(b, band[1], key=_gain)) for a, b in stable)
        passive = [(a, b) for a, b in (pairs if band else ()) if a[0] <= b[0]]
        found = {"stable": stable, "passive": passive, "required": passive}
        ends = (
            self._described(name, end, any(end in pair for pair in stable))
            for name, intervals in found.items()
            for pair in intervals
            for end in pair
            if end[1] is not None
        )
        sets = [tuple((_short(a), _short(b)) for a, b in each) for each in found.values()]
        name = next(parameter.name for parameter in self._problem.parameters if parameter.free)
        return Proposal(Ranges(name, sets[0], sets[1], sets[2], ends=tuple(ends)))

    def _gains(self, gain: float) -> ExactGains:
        return tuple(self._system.region.gains([rational(gain)]))

    @cached_property
    def _box(self) -> tuple[float, float]:
        ((low, high),) = self._system.region.box
        return to_float(low), to_float(high)

    @cached_property
    def _inverses(self) -> list[_Inverse]:
        """Empty unless every plant has one."""
        zero, one = (np.array([1, *map(to_float, self._gains(k))]) for k in (0, 1))
        each = [self._system.inverse_terms(plant) for plant in self._system.plants]
        found = [_Inverse(terms, np.array([zero, one - zero])) for terms in each if terms]
        return found if len(found) == len(each) else []

    def _stable(self) -> list[tuple[_End, _End]] | None:
        """None if a piece has a mode that stays on the axis, or a crossing that was missed."""
        system, (low, high) = self._system, self._box
        near = _SAME * (high - low)
        ends: list[_End] = [(low, None)]
        for gain, point in sorted(end for each in self._inverses for end in each.crossings()):
            if ends[-1][0] + near < gain < high - near:
                ends.append((0.0 if abs(gain) < near else gain, point))
        found: list[tuple[_End, _End]] = []
        for first, last in pairwise([*ends, (high, None)]):
            shares = np.array([_INSIDE, 0.5, 1 - _INSIDE])
            a, middle, b = map(self._gains, first[0] + shares * (last[0] - first[0]))
            classes = {system.mode_class(plant, middle) for plant in system.plants}
            if classes & {None, ModeClass.MARGINAL}:
                return None
            if classes != {ModeClass.STABLE}:
                continue
            if any(system.value_set(k).on_edges([(middle, a), (middle, b)]) for k in system.plants):
                return None
            joins = found and found[-1][1] == first and system.is_stable(self._gains(first[0]))
            found.append((found.pop()[0] if joins else first, last))
        return found

    def _positive_real_part(self) -> tuple[_End, ...] | None:
        """The ends of the interval, if it holds a stable loop; None if that cannot be told."""
        design = self._convex.passivity
        if design.claim is None or design.claim.gains is None:
            return () if design.section.verdict is Verdict.NO else None
        (start,) = self._system.region.point(list(map(rational, design.claim.gains)))
        each = [partial(h.least_cosine, h.grid(self._system.axis.inner)) for h in self._inverses]
        return tuple(_last(each, to_float(start), end) for end in self._box)

    def _described(self, name: str, end: _End, of_modes: bool) -> RangeEnd:
        frequency = self._system.axis.frequency(end[1] or 0.0)
        part = Requirement(Property.STABLE if of_modes else Property.PASSIVE)
        cause = words.range_end(self._problem, part, part.property.value, frequency)
        return RangeEnd(name, _short(end), cause, frequency)


def _gain(end: _End) -> float:
    return end[0]


def _short(end: _End) -> float:
    return end[0] if end[1] is None else float(f"{end[0]:.{_DIGITS}g}")


def _last(
    cosines: Sequence[Callable[[float], tuple[float, float]]], good: float, bad: float
) -> _End:
    """The gain nearest `bad` at which no cosine is negative, by bisection."""
    level, point = min(least(bad) for least in cosines)
    if level >= -_NOISE:
        return bad, None
    for _ in range(_HALVINGS):
        level, here = min(least((good + bad) / 2) for least in cosines)
        if level >= -_NOISE:
            good = (good + bad) / 2
        else:
            bad, point = (good + bad) / 2, here
    return good, point

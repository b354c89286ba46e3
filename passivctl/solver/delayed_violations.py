"""The bands in which a fixed system with delays has a negative real part, and how negative."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import partial

import numpy as np

from passivctl.model.arrays import Reals
from passivctl.model.evidence import Argument, Evidence, ViolationsClaim
from passivctl.model.options import Options, Question
from passivctl.model.problem import Problem
from passivctl.model.proposal import Proposal
from passivctl.model.requirements import Property
from passivctl.model.result import Violation, Violations
from passivctl.reasons.delays import MORE_VIOLATIONS, SWEPT_VIOLATIONS
from passivctl.solver.search import SearchProgress
from passivctl.symbolic.budget import Budget
from passivctl.symbolic.delayed.delay_independent import Span
from passivctl.symbolic.delayed.loop import DelayedLoop
from passivctl.symbolic.delayed.no_index import unbounded_at
from passivctl.symbolic.delayed.trigonometric import Undecided
from passivctl.symbolic.delayed.violations import MOST_VIOLATIONS, WORK, fixed_system
from passivctl.symbolic.polynomials import to_float
from passivctl.systems.delayed.response import Response, Responses
from passivctl.systems.delayed.sweep import Curve, frequencies, longest_delay, negative_runs, zoom

_Edges = tuple[float, float]
_DIGITS = 12
_BESIDE = 1e-10
_PER_RIPPLE, _MOST_POINTS = 400, 100_000


class DelayedViolations:
    """The `Search` for the violations of a problem with delays whose parameters all have values."""

    def __init__(self, problem: Problem, options: Options, progress: SearchProgress) -> None:
        self._problem, self._progress = problem, progress

    def propose(self, question: Question) -> Proposal | None:
        if question is not Question.VIOLATIONS or not (system := fixed_system(self._problem)):
            return None
        self._progress("violations")
        responses = [r for loop in system.loops if (r := Responses(loop).at(np.zeros(0)))]
        intervals = system.violations
        with np.errstate(all="ignore"):
            found = (
                _swept(responses, system.band) if intervals is None else [*map(_edges, intervals)]
            )
            listed, complete = found[:MOST_VIOLATIONS], len(found) <= MOST_VIOLATIONS
            top = system.band[1] if complete or not intervals else intervals[-1][0]
            poles = [
                x for loop in system.loops if listed for x in _poles(loop, (system.band[0], top))
            ]
            bands = _with_worst(listed, responses, poles)
        reason = SWEPT_VIOLATIONS if intervals is None else None if complete else MORE_VIOLATIONS
        section = Violations(tuple(bands), complete, reason=reason)
        if intervals is None:
            return Proposal(section)
        ends = tuple(
            (Fraction(repr(a)), Fraction(repr(b)) if b < math.inf else None) for a, b in listed
        )
        return Proposal(section, ViolationsClaim(ends, Evidence(Argument.DIRECT), complete))


def _edges(span: Span) -> _Edges:
    low, high = (math.inf if x is None else float(f"{to_float(x):.{_DIGITS}g}") for x in span)
    return low, high


def _swept(responses: Sequence[Response], band: Span) -> list[_Edges]:
    low, high = _edges(band)
    grid = np.unique(np.concatenate([frequencies(r.members, low, high) for r in responses]))
    runs = negative_runs(lambda x: np.min([r.index(Property.IFP, x) for r in responses], 0), grid)
    return [(low if a == grid[0] else a, high if b == grid[-1] else b) for a, b in runs]


def _poles(loop: DelayedLoop, band: Span) -> list[float]:
    """Poles on the axis beside which the real part falls without bound."""
    if loop.den.gcd(loop.delays.paraconjugate(loop.den)).is_constant():
        return []
    try:
        return list(unbounded_at(loop, Property.IFP, band, (), Budget(WORK)))
    except Undecided:
        return []


def _with_worst(
    listed: Sequence[_Edges], responses: Sequence[Response], poles: Sequence[float]
) -> list[Violation]:
    """Each band with the least real part that any of the responses has in it."""
    worst = [(0.0, low) for low, _ in listed]
    inner = [k for k, (low, high) in enumerate(listed) if low > 0 and high < math.inf]
    for response in responses:
        if inner:
            curve = partial(response.index, Property.IFP)
            # A sharp resonance at an edge shows only to a grid that passes it.
            grid = frequencies(
                response.members, listed[inner[0]][0] / 2, listed[inner[-1]][1] * 1.1
            )
            longest = longest_delay(response.members)
            lows, highs = np.array([_bracket(curve, grid, longest, *listed[k]) for k in inner]).T
            for k, place, value in zip(inner, *zoom(curve, lows, highs, len(inner)), strict=True):
                worst[k] = min(worst[k], (float(value), float(place)))
        for k in set(range(len(listed))) - set(inner):
            value, frequency = response.least(Property.IFP, *listed[k])
            worst[k] = min(worst[k], (value, frequency or 0.0))
    for k, (low, high) in enumerate(listed):
        beside = [x for x in poles if low * (1 - _BESIDE) <= x <= high * (1 + _BESIDE)]
        worst[k] = (-math.inf, beside[0]) if beside else worst[k]
    return [Violation(*edges, *point) for edges, point in zip(listed, worst, strict=True)]


def _bracket(curve: Curve, grid: Reals, longest: float, low: float, high: float) -> _Edges:
    """The neighbours of the lowest point between two frequencies, on a grid that is fine enough
    to rank the ripples of the longest delay.
    """
    turns = int((high - low) * longest / math.tau)
    even = np.linspace(low, high, min(17 + _PER_RIPPLE * turns, _MOST_POINTS))
    points = np.sort(np.append(grid[(grid > low) & (grid < high)], even))
    best = 1 + int(curve(points[1:-1]).argmin())
    return points[best - 1], points[best + 1]

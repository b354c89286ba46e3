"""A fixed model's index in doubles alone, where no proof is wanted and nothing is in doubt.

This is the level-set iteration of Boyd and Balakrishnan, and of Bruinsma and Steinbuch (Systems &
Control Letters 15 and 14, 1990). It starts from a refined minimum, so one round is usually enough.
"""

from __future__ import annotations

import math
from contextlib import suppress

import numpy as np

from passivctl.model.arrays import Reals
from passivctl.model.options import Method, Options, Question
from passivctl.model.problem import Problem
from passivctl.model.proposal import Proposal
from passivctl.model.result import Index
from passivctl.model.systems import Controller, DesignedController, StateSpace
from passivctl.symbolic.decimals import round_down, round_up
from passivctl.symbolic.polynomials import rational, to_float
from passivctl.systems.local_minima import minima_between
from passivctl.systems.real_part import least_real_part
from passivctl.systems.state_space.crossings import crossing_candidates, squared_candidates
from passivctl.systems.state_space.factored_response import FactoredResponse
from passivctl.systems.state_space.realisation import Realisation
from passivctl.systems.state_space.rounding_tolerance import BEYOND_DOUBLES, ROUNDING

_METHOD = "level set"
_ORDER = 250  # above it, the convex search is about as quick
_ROUNDS, _MINIMA = 8, 3
_CONDITION = 100
_DECAY = 1e-5
"""The least distance of a pole from the axis, beside the size of A times its condition number."""
_ERROR = 1e-10
"""The largest error in the index, beside the index itself."""
_ABOUT_POLES = np.array([[-2], [-1], [-0.4], [0], [0.4], [1], [2]])
_SPREAD = np.linspace(0, 1, 40)


class LevelSetSearch:
    """The index of one well-conditioned, stable model, by level-set iteration.

    It leaves every other problem to the convex search.
    """

    def __init__(self, problem: Problem, options: Options) -> None:
        self._problem, self._system = problem, _lone_system(problem, options)

    def propose(self, question: Question) -> Proposal | None:
        if (system := self._system) is None:
            return None
        found, controller = None, None
        with suppress(*BEYOND_DOUBLES):
            if question is Question.IFP:
                found = _least_real_part(system)
            elif question is Question.OFP and np.linalg.cond(system.d) < _CONDITION:
                inverse = system.inverse() if _is_plainly_stable(system) else None
                found = _least_real_part(inverse) if inverse else None
        if found is None:
            return None
        if isinstance(zero := self._problem.controller, Controller) and not self._problem.port:
            controller = DesignedController(zero.offset, None)
        value, upper, frequency = found
        return Proposal(
            Index(value, upper, {}, frequency, stable=True, method=_METHOD, controller=controller)
        )


def _lone_system(problem: Problem, options: Options) -> Realisation | None:
    """The problem's one square model, if it is judged alone and on the whole axis."""
    model, *others = problem.plants
    if options.prove is not False or options.method is not Method.AUTO or options.gap:
        return None
    if others or problem.band or problem.sampled or problem.parameters or problem.uncertain:
        return None
    if not isinstance(model, StateSpace) or model.e or problem.has_controller:
        return None
    if model.shape[0] != model.shape[1] or not 0 < model.order <= _ORDER:
        return None
    return Realisation(model.a.values, model.b.values, model.c.values, [model.d.values])


def _is_plainly_stable(system: Realisation) -> bool:
    condition, decay = system.eigen.conditions.max(), -system.eigen.poles.real.max()
    return bool(condition < _CONDITION and decay > _DECAY * system.speed * condition)


def _least_real_part(system: Realisation) -> tuple[float, float, float] | None:
    """Short decimals just below and above it, and its frequency."""
    if len(system.polynomial) > 1 or not _is_plainly_stable(system):
        return None
    factored, size = FactoredResponse(system, system.speed), float(np.abs(system.d).sum())

    def level(points: Reals) -> Reals:
        return least_real_part(factored.response(points) + system.d)

    poles = factored.poles
    slowest, fastest = np.abs(poles).min(), np.abs(poles).max()
    spread = slowest / 10 * (100 * fastest / slowest) ** _SPREAD
    points = np.abs(poles.imag + _ABOUT_POLES * poles.real).ravel()
    for _ in range(_ROUNDS):
        points = np.unique(np.concatenate([[0, np.inf], spread, points]))
        inside = minima_between(level, points, level(points), _MINIMA)
        levels = level(np.array(candidates := [0.0, math.inf, *inside]))
        least = float(levels.min())
        # Of minima that only rounding sets apart, one at an end of the axis is the true one.
        noise = ROUNDING * (size + abs(least))
        frequency = candidates[int((levels <= least + noise).argmax())]
        error = float(factored.error(frequency).sum()) + noise
        if not error < _ERROR * abs(least):
            return None
        value = to_float(round_down(rational(least - error)))
        if (crossings := _crossings(system, value, 1.137 * (slowest * fastest) ** 0.5)) is None:
            return None
        points = np.concatenate([crossings, (crossings[1:] + crossings[:-1]) / 2])
        if level(points).min(initial=np.inf) >= value:
            # An index such as 1 or 0.25 is better had exactly.
            if abs((short := float(f"{least:.6g}")) - least) <= noise:
                return short, short, frequency
            return value, to_float(round_up(rational(least + error))), frequency
    return None


def _crossings(system: Realisation, level: float, shift: float) -> Reals | None:
    found = squared_candidates(system, level, shift) if system.d.size == 1 else None
    return crossing_candidates(system, level, False, shift) if found is None else found

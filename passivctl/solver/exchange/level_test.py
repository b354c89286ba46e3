"""The index that one design really has: a test of every level crossing misses no minimum."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from flint import fmpq, fmpq_mat

from passivctl.model.arrays import Complexes
from passivctl.solver.exchange.program import FreeGains, Program, Trial
from passivctl.symbolic.axis import Point, as_float
from passivctl.symbolic.decimals import round_down, round_up
from passivctl.symbolic.polynomials import rational
from passivctl.systems.evaluation import to_complex
from passivctl.systems.real_part import least_real_part

_ATTEMPTS = 40
_TIE = 1e-10


@dataclass(frozen=True, eq=False)
class WorstPoint:
    """Where a design does worst, and the function's value there. `error` is that of the level."""

    plant: int
    point: Point
    level: float
    value: Complexes
    error: float


@dataclass(frozen=True, eq=False)
class VerifiedDesign:
    """A short decimal that the level at `free_gains` nowhere falls below, just under `worst`."""

    free_gains: FreeGains
    value: fmpq
    worst: WorstPoint

    @property
    def where(self) -> tuple[int, float]:
        """The plant, and the point of the axis, at which it does worst."""
        return self.worst.plant, as_float(self.worst.point)


def verified_level(program: Program, trial: Trial) -> VerifiedDesign | None:
    """None if the level is out of a double's range, or keeps falling.

    Minima that the trial missed join their response's grid.
    """
    free_gains, worst = trial.free_gains, _worst_of(program, trial)
    slack, zero = 0.0, None
    for attempt in range(_ATTEMPTS):
        if worst is None or not math.isfinite(worst.level):
            break
        value = _just_under(program, worst, slack)
        deeper = _undercut(program, free_gains, value)
        if deeper is None:
            return VerifiedDesign(free_gains, value, worst)
        lowest = min(deeper, key=lambda found: found.level, default=worst)
        if lowest.level < worst.level - 10 * worst.error:
            searched = _worst_of(program, program.trial(free_gains))
            worst = searched if searched and searched.level <= lowest.level else lowest
        else:
            slack = max(1, 30 * slack)
        # A level that only touches 0 is approached from above for ever.
        if attempt >= 2 and worst.level >= -worst.error:
            zero = _undercut(program, free_gains, fmpq(0)) is None if zero is None else zero
            if zero and (attempt >= 6 or worst.level <= slack * worst.error):
                return VerifiedDesign(free_gains, fmpq(0), worst)
    return None


def _just_under(program: Program, worst: WorstPoint, slack: float) -> fmpq:
    """At first the shortest decimal within the level's error; with slack, one safely below."""
    level, error = rational(worst.level), rational(worst.error)
    if slack == 0 and abs(level) <= error:
        return fmpq(0)
    if slack == 0 and round_up(level) - level <= min(error, abs(level) / 10**12):
        return round_up(level)
    if program.responses[worst.plant].error(worst.point).any():
        # No exact test follows, so the value must allow for the error from the start.
        slack = max(slack, 1)
    return round_down(level - rational(slack) * error)


def _found(program: Program, plant: int, point: Point, value: Complexes) -> WorstPoint:
    level = float(least_real_part(value[None], program.inverse)[0])
    return WorstPoint(
        plant, point, level, value, program.responses[plant].level_error(point, value)
    )


def _worst_of(program: Program, trial: Trial) -> WorstPoint | None:
    """The least minimum; among equals an end of the axis, and the first plant."""
    ceiling = trial.level + _TIE * abs(trial.level)
    for plant, minima in enumerate(trial.minima):
        for k in np.flatnonzero(minima.levels <= ceiling):
            point = program.responses[plant].span.nearest(minima.points[k])
            found = _found(program, plant, point, minima.values[k])
            inexact = program.responses[plant].error(point).any()
            if inexact and minima.levels[0] <= trial.level + found.error:
                # Only noise sets this minimum below the start of the axis.
                start = program.responses[plant].span.nearest(minima.points[0])
                found = replace(found, point=start, value=minima.values[0])
            return replace(found, level=trial.level)
    return None


def _undercut(program: Program, free_gains: FreeGains, level: fmpq) -> list[WorstPoint] | None:
    """Points that may lie below the level; None if there is none."""
    found = None
    for plant, response in enumerate(program.responses):
        probes = response.probes(free_gains, level)
        if probes is not None:
            found = [*(found or []), *_probed(program, plant, free_gains, probes)]
            points = list(map(as_float, probes))
            response.extend(np.array(points))
    return found


def _probed(
    program: Program, plant: int, free_gains: FreeGains, probes: list[Point]
) -> Iterator[WorstPoint]:
    for point in probes:
        terms = program.responses[plant].rational_terms(point)
        if terms is not None:
            value: fmpq_mat = sum(
                (t * x for t, x in zip(terms[1:], free_gains, strict=True)), terms[0]
            )
            yield _found(program, plant, point, to_complex(value.tolist()))

"""The frequencies at which a problem with measured data is judged."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from passivctl.model.arrays import Reals
from passivctl.model.band import Band
from passivctl.model.diagnostics import InputError
from passivctl.model.measured import MeasuredResponse
from passivctl.model.parametric import Parametric
from passivctl.model.problem import Problem
from passivctl.model.systems import Controller, Plant
from passivctl.reasons import measured

_SAME = 1e-8
"""Frequencies this close are one, written in two units."""


def uses_data(problem: Problem, maps: Sequence[Plant] = ()) -> bool:
    """Whether the problem's own loops, or else these maps, depend on measured data."""
    count = len(problem.measurements)

    def uses(system: Plant | Controller) -> bool:
        if isinstance(system, Parametric) and count:
            polys = (system.den, *(entry for row in system.num for entry in row))
            return any(any(powers[-count:]) for poly in polys for powers, _ in poly)
        return isinstance(system, MeasuredResponse)

    return any(map(uses, maps or problem.plants)) or (not maps and uses(problem.controller))


def sampled_at(problem: Problem, plant: Plant) -> Reals:
    """The frequencies of a plant's samples. A model is judged wherever the data has one."""
    own = [plant] if isinstance(plant, MeasuredResponse) else problem.measurements[:1]
    data = own or [each for each in problem.plants if isinstance(each, MeasuredResponse)]
    return np.unique(np.concatenate([each.frequencies for each in data]))


def up_to_nyquist(problem: Problem, frequencies: Reals) -> Reals:
    """Raises InputError if that leaves none."""
    if problem.dt is None:
        return frequencies
    if not len(kept := frequencies[frequencies * float(problem.dt) <= math.pi * (1 + _SAME)]):
        raise InputError(measured.past_nyquist(problem.dt), file=problem.file)
    return kept


def within(problem: Problem, frequencies: Reals, band: Band | None) -> slice:
    """The samples in a band. Raises InputError if there are none."""
    if band is None:
        return slice(0, len(frequencies))
    high = math.inf if band.high is None else float(band.high)
    start = int(np.searchsorted(frequencies, float(band.low) * (1 - _SAME)))
    stop = int(np.searchsorted(frequencies, high * (1 + _SAME), "right"))
    if start >= stop:
        message = measured.no_sample(band, frequencies[0], frequencies[-1])
        raise InputError(message, file=problem.file)
    return slice(start, stop)


def judged_band(problem: Problem) -> Band | None:
    """The problem's band; for measured loops, as much of it as the samples span."""
    if not uses_data(problem):
        return problem.band
    each = [up_to_nyquist(problem, sampled_at(problem, plant)) for plant in problem.plants]
    first, last = Fraction(min(x[0] for x in each)), Fraction(max(x[-1] for x in each))
    asked = problem.band or Band(first, last)
    edges = (asked.low, last if asked.high is None else asked.high)
    return Band(*(min(max(edge, first), last) for edge in edges))


def points_of(frequencies: Reals, dt: Fraction | None) -> Reals:
    """The points of `symbolic.axis`, finite and distinct."""
    if dt is None:
        return frequencies
    points = np.tan(np.minimum(frequencies * float(dt) / 2, math.pi / 2))
    while len(ties := np.flatnonzero(np.diff(points) <= 0)):
        points[ties + 1] = np.nextafter(points[ties], math.inf)
    return points

"""From a promising point to a design in short decimals that meets the conditions exactly."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
from flint import fmpq

from passivctl.model.arrays import Reals
from passivctl.solver.branch_and_bound.exact_design import Design, ExactDesign
from passivctl.solver.branch_and_bound.local_search import best_near, feasible_near
from passivctl.solver.cover.evaluator import Evaluator
from passivctl.solver.cover.scaled_box import ScaledBox
from passivctl.solver.cover.worst_case import add_worst_scenarios
from passivctl.symbolic.cover.critical_values import End, intervals_of, zero_width
from passivctl.symbolic.decimals import round_down, roundings
from passivctl.symbolic.polynomials import rational, to_float

_EXCHANGES = 12
_EXACT_TRIES = 4


def design_near(
    evaluator: Evaluator, box: ScaledBox, start: Reals, gap: float, slack: float
) -> Design | None:
    """Optimise against the known scenarios, look for a worse one, and repeat."""
    point = start
    for _ in range(_EXCHANGES):
        feasible = feasible_near(evaluator, box, point)
        if feasible is None:
            return None
        point = best_near(evaluator, box, feasible, slack) if evaluator.task.objective else feasible
        if add_worst_scenarios(evaluator, point):
            continue
        known = evaluator.scenario_count
        if (found := _rounded(evaluator, point, gap)) or evaluator.scenario_count == known:
            return found
    return None


def _rounded(evaluator: Evaluator, point: Reals, gap: float) -> Design | None:
    """The shortest decimals that lose next to nothing; or None as soon as a scenario is added."""
    score, tries, known = evaluator.score(point), 0, evaluator.scenario_count
    enough = score - gap / 50 * abs(score) if math.isfinite(score) else score
    for exact in roundings(evaluator.region, [rational(x) for x in point.tolist()]):
        near = _in_doubles(exact)
        if evaluator.score(near) < enough or evaluator.assess(near)[0]:
            continue
        found, tries = ExactDesign(evaluator, exact, gap).design(), tries + 1
        if found or evaluator.scenario_count > known or tries == _EXACT_TRIES:
            return found
    return None


def designs_in_ranges(evaluator: Evaluator, gap: float) -> Iterator[Design | None]:
    """For one free parameter: a design in each interval over which the requirements hold.

    For a function of the parameter it is at the better end, and otherwise in the middle.
    """
    ((first, last),) = evaluator.region.box
    for low, high in sorted(intervals_of(evaluator.task), key=lambda i: i[0].value - i[1].value):
        if low.value == high.value:
            yield ExactDesign(evaluator, [low.value], gap).design()
        elif evaluator.task.function:
            ends = [_just_inside(*pair, last - first, gap) for pair in ((low, 1), (high, -1))]
            end = max(ends, key=lambda x: evaluator.score(_in_doubles([x])))
            yield ExactDesign(evaluator, [min(max(end, low.value), high.value)], gap).design()
        else:
            interval = ScaledBox.of(((low.value, high.value),))
            yield design_near(evaluator, interval, interval.at(0.5), gap, gap / 100)


def _just_inside(end: End, inward: int, width: fmpq, gap: float) -> fmpq:
    """A short decimal that loses little of the gap; the end itself if that is exact and allowed."""
    digits = min(2 - math.floor(math.log10(gap)), 15)
    if end.included and (end.condition is None or round_down(end.value, 7) == end.value):
        return end.value
    step = abs(end.value) / 10**9 or zero_width(width) / 10
    return -inward * round_down(-inward * end.value - step, digits)


def _in_doubles(point: list[fmpq]) -> Reals:
    return np.array([to_float(x) for x in point])

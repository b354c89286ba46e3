"""The values in a box at which something is least, sought in floating point."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction

import numpy as np

from passivctl.model.arrays import Reals
from passivctl.model.parameters import Gains, Parameter
from passivctl.solver.cover.evaluator import Evaluator
from passivctl.solver.cover.scaled_box import ScaledBox
from passivctl.systems.parametric.compiled import short
from passivctl.systems.parametric.sampler import ROUNDING

_ALL_CORNERS = 5
_HUGE = 1e100


def least(
    function: Callable[[Reals], float], box: ScaledBox, starts: Sequence[Reals], explore: bool
) -> Reals:
    """A local minimum from the best of the starts, which `explore` adds corners and others to."""
    free = np.flatnonzero(box.low < box.high)
    if not len(free):
        return box.low

    def finite(point: Reals) -> float:
        return float(np.clip(np.nan_to_num(function(point), nan=-_HUGE), -_HUGE, _HUGE))

    trials = list(starts)
    if explore:
        trials += box.spread(2 + 2 * len(free))
        for corner in (
            itertools.product((0.0, 1.0), repeat=len(free)) if len(free) <= _ALL_CORNERS else ()
        ):
            trials.append(box.at(np.bincount(free, corner, len(box.low)).astype(float)))
    values = [finite(point) for point in trials]
    best, lowest = trials[int(np.argmin(values))], min(values)
    if abs(lowest) == _HUGE:
        return best
    from scipy.optimize import minimize

    size = (
        max(abs(lowest), 1e-3 * float(np.ptp(np.clip(values, lowest, lowest + 1e6 * abs(lowest)))))
        or 1.0
    )
    found = minimize(
        lambda shares: (finite(box.at(shares)) - lowest) / size,
        box.shares(best),
        method="SLSQP",
        bounds=[(0, 1)] * len(best),
        options={"ftol": 1e-11, "maxiter": 25},
    )
    return box.at(found.x.clip(0, 1)) if found.fun < -1e-12 else best


def decimals(point: Reals, parameters: Sequence[Parameter]) -> Iterator[Gains]:
    """Values within their bounds near the point, from short ones to long ones."""
    for digits in (2, 3, 4, 5, 6, 8, 10, 12, 15):
        yield tuple(_decimal(x, p, digits) for x, p in zip(point, parameters, strict=True))


def _decimal(value: float, parameter: Parameter, digits: int) -> Fraction:
    low, high = parameter.low, parameter.high
    for bound in (low, high):
        if abs(value - float(bound)) <= 1e-9 * min(float(high - low), abs(value) or math.inf):
            return bound
    return min(max(short(value, digits), low), high)


def worst_scenario(
    evaluator: Evaluator,
    condition: int,
    point: Reals,
    level: Fraction | None,
    start: Gains | None = None,
) -> tuple[Gains, float]:
    """The uncertain values at which a design does worst by one condition, and how it does there.

    That is its least margin; or, for a scored condition without a level, its score.
    """
    scoring = condition in evaluator.scored and level is None

    def badness(scenario: Gains | Reals) -> float:
        values = evaluator.values(point, scenario)
        if scoring:
            return evaluator.task.sign * evaluator.level(condition, values)[0]
        return min((m.value for m in evaluator.margins(condition, values, level)), default=1.0)

    known = evaluator.scenarios[condition] if start is None else [start]
    starts = [np.array([float(x) for x in scenario]) for scenario in known]
    found = least(badness, ScaledBox.of(evaluator.task.model.tolerances), starts, start is None)
    lowest = badness(found)
    enough = (
        lowest + (1e-10 if scoring else 1e-4) * abs(lowest) if math.isfinite(lowest) else lowest
    )
    for scenario in dict.fromkeys(
        [*known, *decimals(found, evaluator.task.model.problem.uncertain)]
    ):
        if (value := badness(scenario)) <= enough:
            break
    return scenario, value


def add_worst_scenarios(evaluator: Evaluator, point: Reals) -> bool:
    """Add the scenarios in which a design fails or scores less. Whether there were any."""
    if not any(p.free for p in evaluator.task.model.problem.uncertain):
        return False
    score, added = evaluator.score(point), False
    for k in evaluator.distinct:
        scenario, value = worst_scenario(evaluator, k, point, None)
        if k in evaluator.scored:
            worse = value < score - 1e-9 * abs(score) or value < score == math.inf
        else:
            worse = value < -ROUNDING
        added |= worse and evaluator.add_scenario(k, scenario)
    return added

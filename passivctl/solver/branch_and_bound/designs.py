"""From a promising point to a design in short decimals that meets the conditions exactly."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from flint import fmpq

from passivctl.solver.branch_and_bound.landscape import Landscape, Scale
from passivctl.solver.branch_and_bound.local_search import best_near, feasible_near
from passivctl.solver.robust_stability.worst_case import learn_scenarios, worst_scenario
from passivctl.symbolic.decimals import round_down, roundings
from passivctl.symbolic.parametric.family import Budget, Counterexample
from passivctl.symbolic.parametric.guards import Values, point_cell
from passivctl.symbolic.polynomials import fraction, rational, to_float
from passivctl.systems.arrays import Reals
from passivctl.systems.parametric.compiled import short

_EXCHANGES = 12
_EXACT_TRIES = 4
_NEGLIGIBLE = 1e-11


@dataclass(frozen=True, eq=False)
class Design:
    """`gains` meet every condition and, if there is an objective, achieve `value`."""

    gains: Values
    point: Reals
    value: Fraction | None


def digits_for(gap: float) -> int:
    return min(15, max(10, 3 - math.floor(math.log10(gap))))


def design_near(
    land: Landscape, box: Scale, start: Reals, gap: float, slack: float
) -> Design | None:
    """Optimise against the known scenarios, look for a worse one, and repeat."""
    point = start
    for _ in range(_EXCHANGES):
        feasible = feasible_near(land, box, point)
        if feasible is None:
            return None
        point = best_near(land, box, feasible, slack) if land.task.objective else feasible
        if learn_scenarios(land, point):
            continue
        found = rounded(land, point, gap)
        if not isinstance(found, Counterexample):
            return found
    return None


def rounded(land: Landscape, point: Reals, gap: float) -> Design | Counterexample | None:
    """The shortest decimals that lose next to nothing. A counterexample joins the scenarios."""
    region, task = land.region, land.task
    score, tries = land.score(point), 0
    enough = score - gap / 50 * abs(score) if math.isfinite(score) else score
    for exact in roundings(region, [rational(x) for x in point.tolist()]):
        near, gains = np.array([to_float(x) for x in exact]), tuple(region.gains(exact))
        if land.score(near) < enough or land.assess(near)[0] or not region.contains(gains):
            continue
        for value in _values(land, gains, land.score(near), gap):
            found = _check(land, gains, near, value)
            if found is True:
                return Design(gains, near, value)
            if isinstance(found, Counterexample):
                return found
            if found is None:
                break
        if (tries := tries + 1) == _EXACT_TRIES or not task.model.problem.is_design:
            break
    return None


def _values(land: Landscape, gains: Values, score: float, gap: float) -> Iterator[Fraction | None]:
    """What the design may be said to achieve, the most first."""
    task, digits = land.task, digits_for(gap)

    def below(number: fmpq) -> Fraction:
        return task.sign * fraction(round_down(number, digits))

    if not task.objective:
        yield None
    elif task.function:
        if (value := task.function_value(gains)) is not None:
            yield below(task.sign * value)
    elif math.isfinite(score):
        problem = task.model.problem
        sharp = not problem.delays and not any(p.free for p in problem.uncertain)
        if abs(score) < _NEGLIGIBLE:
            yield Fraction(0)
        if sharp and score and abs(float(short(score, 7)) - score) < 1e-13 * abs(score):
            yield task.sign * short(score, 7)
        for share in (0.001, 0.3) if sharp else (0.1, 0.4):
            yield below(rational(score - (share * gap * abs(score) or _NEGLIGIBLE * share)))
    elif score > 0:
        yield Fraction(10**15)


def _check(
    land: Landscape, gains: Values, point: Reals, value: Fraction | None
) -> bool | Counterexample | None:
    """False if the value is at fault, and None if the design is."""
    model, cell = land.task.model, (*point_cell(gains), *land.task.model.tolerances)
    for k, condition in sorted(enumerate(land.task.conditions), key=lambda pair: pair[1].scored):
        share = Budget(allowed := max(land.budget.left / 3, 200))
        found = model.holds(condition, value, cell, share)
        land.budget.spend(allowed - share.left)
        if isinstance(found, Counterexample) and model.tolerances:
            start = tuple(map(fraction, found.values[len(gains) :]))
            if start not in land.scenarios[k]:
                worst, _ = worst_scenario(
                    land, k, point, value if condition.scored else None, start
                )
                if land.remember(k, worst) or land.remember(k, start):
                    return found
        if found is not True:
            return False if condition.scored else None
    return True

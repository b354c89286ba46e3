"""From a promising point to a design in short decimals that meets the conditions exactly."""

from __future__ import annotations

import math

import numpy as np

from passivctl.solver.branch_and_bound.achievement import Design, Trial
from passivctl.solver.branch_and_bound.landscape import Landscape, Scale
from passivctl.solver.branch_and_bound.local_search import best_near, feasible_near
from passivctl.solver.robust_stability.worst_case import learn_scenarios
from passivctl.symbolic.decimals import roundings
from passivctl.symbolic.polynomials import rational, to_float
from passivctl.systems.arrays import Reals

_EXCHANGES = 12
_EXACT_TRIES = 4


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
        known = land.lessons
        if (found := rounded(land, point, gap)) or land.lessons == known:
            return found
    return None


def rounded(land: Landscape, point: Reals, gap: float) -> Design | None:
    """The shortest decimals that lose next to nothing; or None as soon as a scenario is learnt."""
    score, tries, known = land.score(point), 0, land.lessons
    enough = score - gap / 50 * abs(score) if math.isfinite(score) else score
    for exact in roundings(land.region, [rational(x) for x in point.tolist()]):
        near = np.array([to_float(x) for x in exact])
        if land.score(near) < enough or land.assess(near)[0]:
            continue
        found, tries = Trial(land, exact, gap).design(), tries + 1
        if found or land.lessons > known or tries == _EXACT_TRIES:
            return found
    return None

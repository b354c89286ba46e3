"""What is wrong with one member that fails a condition, in words."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from passivctl.model.parameters import Gains
from passivctl.model.requirements import Property
from passivctl.reasons import design as words
from passivctl.reasons.locations import of_plant
from passivctl.reasons.stability import unstable_loop
from passivctl.solver.cover.evaluator import Evaluator
from passivctl.symbolic.parametric.rational_family import RationalFamily
from passivctl.symbolic.polynomials import rational
from passivctl.systems.roots import unstable_roots


def diagnosis(evaluator: Evaluator, position: int, member: Gains) -> str:
    """For a condition on stability or passivity. `member` has the uncertain values last."""
    problem, condition = evaluator.task.model.problem, evaluator.task.conditions[position]
    requirement, values = condition.requirement, np.array([float(x) for x in member])
    if requirement.supply_rate() is not None:
        real_part = replace(requirement, property=Property.IFP)
        reason = words.not_passive(*evaluator.samplers[position].level(real_part, values))
    elif isinstance(condition.family, RationalFamily):
        _, modes = condition.family.loop.member([rational(x) for x in member])
        roots = None if modes is None else unstable_roots(modes, problem.sampled)
        reason = unstable_loop(problem, roots)
    else:
        decay = replace(requirement, property=Property.DECAY)
        rate, frequency = evaluator.samplers[position].level(decay, values)
        if frequency is not None and math.isfinite(rate + frequency) and rate < 0:
            reason = unstable_loop(problem, [complex(-rate, frequency)])
        else:
            reason = words.unstable_mode(frequency)
    return of_plant(problem, condition.plant) + reason

"""Which members on a slice of the box are stable, and which meet the requirements.

They are judged by the samplers that branch and bound uses.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache
from itertools import product

import numpy as np
from numpy.typing import NDArray

from passivctl.model.problem import Problem
from passivctl.model.survey import GainMap
from passivctl.survey.lattice import Slice
from passivctl.survey.members import Values
from passivctl.symbolic.parametric.task import STABLE, Task, model_of
from passivctl.symbolic.polynomials import to_float
from passivctl.systems.arrays import Reals
from passivctl.systems.choice import sampler_of
from passivctl.systems.parametric.sampler import ROUNDING

Flags = NDArray[np.bool_]

_HIGHEST_ORDER = 40
# The budget is in estimated seconds, never measured ones, so every run gives the same picture.
_BUDGET = 6.0
_COARSE_SIDES = (21, 17, 13, 9)
_STRIDE = 4
_TESTS_PER_COARSE_NODE = 3


def feasible_map(problem: Problem, plane: Slice, scenarios: Sequence[Values]) -> GainMap | None:
    """A member must pass in every scenario of the uncertain values. None if that costs too much."""
    if max(plant.order for plant in problem.plants) > _HIGHEST_ORDER:
        return None
    model = model_of(problem)
    tasks = model.task([STABLE]), model.task(problem.required, problem.objective)
    sampler = cache(lambda loop: sampler_of(problem, loop))
    uncertain = np.array(scenarios, float).reshape(len(scenarios), -1)
    swept, tests = len(plane.box), sum(len(task.conditions) for task in tasks) * len(scenarios)
    cost = _TESTS_PER_COARSE_NODE * tests * _test_cost(problem)
    coarse = next((n for n in _COARSE_SIDES if n**swept * cost <= _BUDGET), _COARSE_SIDES[-1])
    if coarse**swept * cost > 10 * _BUDGET:
        return None
    side = (coarse - 1) * _STRIDE + 1
    shape = (side,) * swept

    @cache
    def members(node: tuple[int, ...]) -> list[Reals]:
        gains = plane.gains(side, int(np.ravel_multi_index(node, shape)))
        return [np.append([*map(to_float, gains)], row) for row in uncertain]

    def region(task: Task) -> Flags:
        return _refined(
            lambda node: all(
                margin.value >= -ROUNDING
                for condition in task.conditions
                if not condition.scored
                for values in members(node)
                for margin in sampler(condition.loop).margins(condition.requirement, values)[:1]
            ),
            shape,
        )

    stable, feasible = map(region, tasks)
    names, slack = tuple(plane.names[:swept]), plane.slack(side).reshape(shape)
    ticks, held = plane.ticks(side), plane.held_gains
    return GainMap(names, ticks, held, stable, feasible, {}, slack, plane.logarithmic, _STRIDE)


def _test_cost(problem: Problem) -> float:
    """Roughly the seconds that one condition takes on one member."""
    samples = [
        getattr(data, "frequencies", ()) for data in (*problem.plants, *problem.measurements)
    ]
    one_port = 3e-3 if problem.delays else 3e-4
    return (one_port + 1e-7 * max(map(len, samples))) * (1 if problem.single_port else 6)


def _refined(test: Callable[[tuple[int, ...]], bool], shape: tuple[int, ...]) -> Flags:
    """Test a coarse lattice, and halve only those cells whose corners differ."""
    found, known = np.zeros(shape, bool), cache(test)
    on_edges: set[tuple[int, ...]] = set()

    def visit(origin: tuple[int, ...], size: int) -> None:
        flags = {known(corner) for corner in product(*((k, k + size) for k in origin))}
        if len(flags) == 1:
            found[tuple(slice(k, k + size + 1) for k in origin)] = flags.pop()
        elif size == 1:
            on_edges.update(product(*((k, k + 1) for k in origin)))
        else:
            for part in product(*((k, k + size // 2) for k in origin)):
                visit(part, size // 2)

    for origin in product(*(range(0, side - 1, _STRIDE) for side in shape)):
        visit(origin, _STRIDE)
    for node in on_edges:
        found[node] = known(node)
    return found

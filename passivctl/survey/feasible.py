"""Which members on a slice of the box are stable, and which meet the requirements.

They are judged by the samplers that branch and bound uses.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import cache
from itertools import product

import numpy as np
from flint import fmpq
from scipy import ndimage

from passivctl.model.arrays import Reals
from passivctl.model.problem import Problem
from passivctl.model.survey import GainMap
from passivctl.survey.lattice import Slice
from passivctl.survey.maps import Flags
from passivctl.survey.members import Values
from passivctl.symbolic.cover.task import STABLE, Task, parametric_problem
from passivctl.symbolic.polynomials import to_float
from passivctl.systems.choice import sampler_of
from passivctl.systems.parametric.sampler import ROUNDING

Node = tuple[int, ...]

_HIGHEST_ORDER = 40
# The budget is in estimated seconds, never measured ones, so every run gives the same picture.
_ESTIMATED_SECONDS = 6.0
_COARSE_SIDES = (21, 17, 13, 9)
_STRIDE = 8
_TESTS_PER_COARSE_NODE = 4


def feasible_map(
    problem: Problem, plane: Slice, design: Sequence[fmpq], scenarios: Sequence[Values]
) -> GainMap | None:
    """A member must pass in every scenario of the uncertain values. None if that costs too much.

    The lattice is finest around the `design`, whose region may be small.
    """
    if max(plant.order for plant in problem.plants) > _HIGHEST_ORDER:
        return None
    model = parametric_problem(problem)
    tasks = model.task([STABLE]), model.task(problem.required, problem.objective)
    sampler = cache(lambda loop: sampler_of(problem, loop))
    uncertain = np.array(scenarios, float).reshape(len(scenarios), -1)
    swept, tests = len(plane.box), sum(len(task.conditions) for task in tasks) * len(scenarios)
    cost = _TESTS_PER_COARSE_NODE * tests * _test_cost(problem)
    coarse = next(
        (n for n in _COARSE_SIDES if n**swept * cost <= _ESTIMATED_SECONDS), _COARSE_SIDES[-1]
    )
    if coarse**swept * cost > 10 * _ESTIMATED_SECONDS:
        return None
    side = (coarse - 1) * _STRIDE + 1
    shape, ticks = (side,) * swept, plane.ticks(side)
    place = zip(ticks, map(to_float, plane.region.point(design)), strict=False)
    steps = (int(np.searchsorted(axis, x)) for axis, x in place)
    seeds = list(product(*(range(max(k - 3, 0), min(k + 3, side)) for k in steps)))

    @cache
    def members(node: Node) -> list[Reals]:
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
            seeds,
            2 * _TESTS_PER_COARSE_NODE * coarse**swept,
        )

    stable, feasible = map(region, tasks)
    names, slack = tuple(plane.names[:swept]), plane.slack(side).reshape(shape)
    held = plane.held_gains
    return GainMap(names, ticks, held, stable, feasible, {}, slack, plane.logarithmic, _STRIDE)


def _test_cost(problem: Problem) -> float:
    """Roughly the seconds that one condition takes on one member."""
    samples = [
        getattr(data, "frequencies", ()) for data in (*problem.plants, *problem.measurements)
    ]
    one_port = 3e-3 if problem.delays else 3e-4
    return (one_port + 1e-7 * max(map(len, samples))) * (1 if problem.single_port else 6)


def _refined(
    test: Callable[[Node], bool], shape: Node, seeds: Iterable[Node], most: float
) -> Flags:
    """Test a coarse lattice, halve the cells whose corners differ, and then follow each edge.

    Following finds what is thinner than the coarse lattice, from an edge or from the `seeds`. It
    stops after `most` tests.
    """
    found, tested = np.zeros(shape, bool), np.zeros(shape, bool)
    known = cache(test)
    on_edges = set(seeds)

    def visit(origin: Node, size: int) -> None:
        corners = list(product(*((k, k + size) for k in origin)))
        flags = set(map(known, corners))
        if len(flags) == 1:
            found[tuple(slice(k, k + size + 1) for k in origin)] = flags.pop()
        elif size == 1:
            on_edges.update(corners)
        else:
            for part in product(*((k, k + size // 2) for k in origin)):
                visit(part, size // 2)

    for origin in product(*(range(0, side - 1, _STRIDE) for side in shape)):
        visit(origin, _STRIDE)
    while on_edges:
        for node in on_edges:
            found[node], tested[node] = known(node), True
        edges = ndimage.maximum_filter(found, 3) != ndimage.minimum_filter(found, 3)
        untested = np.argwhere(edges & ~tested) if known.cache_info().currsize < most else ()
        on_edges = {tuple(map(int, node)) for node in untested}
    return found

"""The section `ranges`: by critical values where a loop has them, and otherwise by covering."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

import numpy as np

from passivctl.model.cover import Cover, Node
from passivctl.model.evidence import RangesClaim
from passivctl.model.options import Options, Question
from passivctl.model.proposal import Proposal, left_open
from passivctl.model.result import RangeEnd, Ranges
from passivctl.reasons import design as words
from passivctl.solver.cover.evaluator import Evaluator
from passivctl.solver.cover.worst_case import add_worst_scenarios
from passivctl.solver.ranges.covering import Covering
from passivctl.solver.search import SearchProgress
from passivctl.symbolic.budget import BUDGET, Budget
from passivctl.symbolic.cover.critical_values import (
    Interval,
    has_critical_values,
    intervals_of,
    work,
)
from passivctl.symbolic.cover.task import ParametricProblem, Task
from passivctl.symbolic.polynomials import fraction, to_float
from passivctl.systems.parametric.sampler import ROUNDING

_NAMES = ("stable", "passive", "required")
_HIGHEST_ORDER, _HIGHEST_UNASKED_ORDER = 150, 40
_SLIGHT_WORK, _UNASKED_WORK, _MOST_WORK = 60, 300, 5000
_SHARE, _UNASKED_SHARE = 0.5, 0.05
_BEYOND = 1e-6

_Found = tuple[list[Interval], tuple[Node, ...]]


def propose_ranges(
    model: ParametricProblem, options: Options, progress: SearchProgress
) -> Proposal:
    """A file in the paper's form gets ranges unasked, so they are proved only if that is cheap."""
    problem = model.problem
    plain = problem.plant_and_controller and not (problem.port or problem.asks_optimum)
    unasked = plain and options.questions == frozenset(Question) and not _expected(model)
    highest = (_HIGHEST_UNASKED_ORDER if unasked else _HIGHEST_ORDER) * options.effort
    if max(plant.order for plant in problem.plants) > highest:
        return left_open(Question.RANGES, words.RANGES_TOO_LARGE, problem)
    tasks = model.range_tasks()
    cost = max(map(work, tasks)) if all(map(has_critical_values, tasks)) else math.inf

    def by(method: Callable[[Task], _Found | None], exact: bool) -> Proposal:
        found: dict[Task, _Found | None] = {}
        for name, task in zip(_NAMES, tasks, strict=True):
            if task not in found:
                progress(f"finding the {name} range")
                found[task] = method(task)
        return _proposal(model, [(task, found[task]) for task in tasks], exact)

    # Past a low order covering is the quicker, but it cannot settle a lone point.
    if cost > _SLIGHT_WORK:
        share = _UNASKED_SHARE if unasked and not problem.is_uncertain else _SHARE
        allowance = BUDGET * options.effort * share
        covered = by(lambda task: Covering(task, Budget(allowance)).run(), exact=False)
        if covered.settled or cost > (_UNASKED_WORK if unasked else _MOST_WORK) * options.effort:
            return covered
    return by(lambda task: (intervals_of(task), ()), exact=True)


def _expected(model: ParametricProblem) -> bool:
    return any(item.key.endswith("_range") for item in model.problem.expect.items)


def _proposal(
    model: ParametricProblem, found: list[tuple[Task, _Found | None]], exact: bool
) -> Proposal:
    parameter = next(parameter.name for parameter in model.problem.parameters if parameter.free)
    sets = [
        None if part is None else tuple((fraction(a.value), fraction(b.value)) for a, b in part[0])
        for _, part in found
    ]
    stable, passive, required = (
        None if pairs is None else tuple((float(a), float(b)) for a, b in pairs) for pairs in sets
    )
    ends = tuple(
        end
        for name, (task, part) in zip(_NAMES, found, strict=True)
        if part
        for end in _ends(name, task, part[0])
    )
    first, second, third = sets
    if first is None or second is None or third is None:
        return Proposal(
            Ranges(parameter, stable, passive, required, False, words.RANGES_OPEN, False, ends)
        )
    cover = Cover(trees=() if exact else tuple(part[1] for _, part in found if part))
    section = Ranges(parameter, stable, passive, required, ends=ends)
    return Proposal(section, RangesClaim(first, second, third, cover))


def _ends(name: str, task: Task, intervals: list[Interval]) -> Iterator[RangeEnd]:
    """What fails just beyond each end, and at which frequency."""
    if not any(end.condition is not None for pair in intervals for end in pair):
        return
    evaluator = Evaluator(task, Budget(BUDGET))
    width = float((evaluator.box.high - evaluator.box.low).sum())
    for pair in intervals:
        for end, outward in zip(pair, (-1, 1), strict=True):
            if end.condition is None:
                continue
            value, condition = to_float(end.value), task.conditions[end.condition]
            point = np.array([value + outward * _BEYOND * (abs(value) or _BEYOND**0.5 * width)])
            add_worst_scenarios(
                evaluator, point := point.clip(evaluator.box.low, evaluator.box.high)
            )
            margins = [
                m
                for s, m in evaluator.all_margins(point, None)
                if s and s.condition == end.condition
            ]
            # What has only just failed is the cause; a root that came from infinity has not.
            failed = [m for m in margins if m.value < -ROUNDING]
            nearest = min(failed or margins, key=lambda m: abs(m.value), default=None)
            frequency = None if nearest is None else nearest.frequency
            if not value and task.model.problem.delays and (frequency or 0) * abs(point[0]) > 0.1:
                frequency = math.inf  # that of a delay which has only just left 0
            text = words.name(condition.origin)
            cause = words.range_end(task.model.problem, condition.requirement, text, frequency)
            yield RangeEnd(name, value, cause, frequency, end.included)

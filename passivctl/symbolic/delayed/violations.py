"""Where the real part of a fixed system with delays is negative, rigorously."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import islice

from passivctl.model.problem import Problem
from passivctl.symbolic.budget import Budget
from passivctl.symbolic.cover.task import ParametricProblem, parametric_problem
from passivctl.symbolic.delayed.delay_independent import Span
from passivctl.symbolic.delayed.loop import DelayedLoop, span_of
from passivctl.symbolic.delayed.negative_intervals import negative_intervals
from passivctl.symbolic.delayed.trigonometric import Undecided
from passivctl.symbolic.parametric.closed_loop import closed_loops
from passivctl.symbolic.polynomials import rational

MOST_VIOLATIONS = 20
WORK = 20_000


@dataclass(frozen=True, eq=False)
class FixedSystem:
    """One loop for each plant, with no parameter left."""

    problem: Problem
    loops: list[DelayedLoop]

    @property
    def band(self) -> Span:
        return span_of(self.problem.passivation[0])

    @cached_property
    def violations(self) -> list[Span] | None:
        """The first intervals, one more than are listed if there are more. None if undecided."""
        rate = self.problem.passivation[0].supply_rate()
        assert rate is not None
        forms = [form for loop in self.loops for form in loop.forms(rate)]
        try:
            intervals = negative_intervals(forms, self.band, Budget(WORK))
            return list(islice(intervals, MOST_VIOLATIONS + 1))
        except Undecided:
            return None


def fixed_system(problem: Problem) -> FixedSystem | None:
    """None unless the problem is one square system, with a delay and a transfer function.

    The same problem gives the same object, so that a proof repeats no exact work of a search.
    """
    return (
        _fixed_system(parametric_problem(problem))
        if problem.delays and not problem.is_measured
        else None
    )


@lru_cache(maxsize=2)
def _fixed_system(model: ParametricProblem) -> FixedSystem | None:
    problem = model.problem
    every, (outputs, inputs) = (*problem.parameters, *problem.uncertain), problem.plants[0].shape
    if outputs != inputs or any(parameter.free for parameter in every):
        return None
    values = {i: rational(parameter.low) for i, parameter in enumerate(every)}
    try:
        loops = [DelayedLoop(problem, loop, values) for loop in closed_loops(problem)]
    except Undecided:
        return None
    return FixedSystem(problem, loops) if all(loop.exists for loop in loops) else None

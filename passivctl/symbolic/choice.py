"""The one place that chooses a representation for exact work on a system with parameters."""

from __future__ import annotations

from passivctl.model.problem import Problem
from passivctl.model.systems import Plant
from passivctl.symbolic.measured.family import MeasuredFamily
from passivctl.symbolic.measured.loop import MeasuredLoop, measured_loops
from passivctl.symbolic.measured.samples import uses_data
from passivctl.symbolic.parametric.closed_loop import ClosedLoop, closed_loops
from passivctl.symbolic.parametric.family import Family
from passivctl.symbolic.parametric.rational_family import RationalFamily


def families(
    problem: Problem, maps: tuple[Plant, ...] = ()
) -> list[tuple[ClosedLoop | MeasuredLoop, Family]]:
    """The loop of each plant, or each of the `maps`, with its family."""
    if uses_data(problem, maps):
        return [(loop, MeasuredFamily(loop)) for loop in measured_loops(problem, maps)]
    if problem.delays:
        from passivctl.symbolic.delayed.family import DelayedFamily

        return [(loop, DelayedFamily(problem, loop)) for loop in closed_loops(problem, maps)]
    return [(loop, RationalFamily(problem, loop)) for loop in closed_loops(problem, maps)]

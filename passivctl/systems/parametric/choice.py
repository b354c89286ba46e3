"""The one place that chooses a representation for work in floating point."""

from __future__ import annotations

from passivctl.model.problem import Problem
from passivctl.symbolic.measured.loop import MeasuredLoop
from passivctl.symbolic.parametric.closed_loop import ClosedLoop
from passivctl.systems.parametric.rational import RationalSampler
from passivctl.systems.parametric.sampler import Sampler


def sampler_of(problem: Problem, loop: ClosedLoop | MeasuredLoop) -> Sampler:
    if isinstance(loop, MeasuredLoop):
        from passivctl.systems.measured.sampler import MeasuredSampler

        return MeasuredSampler(loop)
    if problem.delays:
        from passivctl.systems.delayed.sampler import DelayedSampler

        return DelayedSampler(problem, loop)
    return RationalSampler(problem, loop)

"""Loops of neutral type whose stability no amount of work would decide."""

from __future__ import annotations

from passivctl.model.problem import Problem
from passivctl.reasons.delays import BORDERLINE_NEUTRAL
from passivctl.symbolic.delayed.loop import DelayedLoop
from passivctl.symbolic.delayed.violations import fixed_system
from passivctl.symbolic.parametric.half_plane import factors


def neutral_reason(problem: Problem) -> str | None:
    """Why a fixed system is undecided, if in its highest power the delayed terms are to blame."""
    system = fixed_system(problem)
    borderline = system is not None and any(map(_is_borderline, system.loops))
    return BORDERLINE_NEUTRAL if borderline else None


def _is_borderline(loop: DelayedLoop) -> bool:
    for factor, _ in factors(loop.loop.modes):
        quasi = loop.delays.quasi(factor)
        terms = sorted(
            (length.leading_coefficient(), abs(a.leading_coefficient()))
            for length, a in quasi.power(quasi.degree).terms
        )
        if sum(size for _, size in terms[1:]) >= terms[0][1]:
            return True
    return False

"""The family of a loop without delays."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from functools import cache, lru_cache

from flint import fmpq

from passivctl.model.band import Band
from passivctl.model.cover import Probe
from passivctl.model.problem import Problem
from passivctl.model.requirements import Requirement
from passivctl.symbolic.axis import Axis, axis_of
from passivctl.symbolic.budget import Budget
from passivctl.symbolic.parametric.cells import fixed, point_cell, varying
from passivctl.symbolic.parametric.closed_loop import ClosedLoop
from passivctl.symbolic.parametric.family import Cell, Counterexample, Inequality
from passivctl.symbolic.parametric.guards import Finding, anchor, extends
from passivctl.symbolic.parametric.mode_cuts import mode_cut
from passivctl.symbolic.parametric.modes import ModeCondition
from passivctl.symbolic.parametric.no_index import lacks_index, member_lacks_index
from passivctl.symbolic.parametric.response import Response
from passivctl.symbolic.parametric.supply import Supply
from passivctl.symbolic.parametric.supply_cuts import supply_cut, tracking_cut
from passivctl.symbolic.parametric.tracks import Track
from passivctl.symbolic.polynomials import rational

_CUTS = 2048

_Pins = tuple[tuple[int, fmpq], ...]


class RationalFamily:
    """See `Family`. What follows from the parameters that a cell fixes is worked out once."""

    def __init__(self, problem: Problem, loop: ClosedLoop) -> None:
        self.problem, self.loop = problem, loop
        box = tuple(
            (rational(p.low), rational(p.high)) for p in (*problem.parameters, *problem.uncertain)
        )
        self._pinned = cache(self._pin)
        self._response = cache(lambda pins: Response.of(self._pinned(pins), problem.sampled, box))
        self._test = lru_cache(_CUTS)(self._make_test)
        self._supply_cut = lru_cache(_CUTS)(supply_cut)
        self._tracking_cut = lru_cache(_CUTS)(tracking_cut)
        self._mode_cut = lru_cache(_CUTS)(mode_cut)
        self.axis = cache(self._axis)

    def _pin(self, pins: _Pins) -> ClosedLoop:
        return self.loop.pinned(dict(pins))

    def _axis(self, band: Band | None) -> Axis:
        return axis_of(replace(self.problem, band=band))

    def _make_test(
        self, requirement: Requirement, pins: _Pins, lenient: bool
    ) -> ModeCondition | Supply:
        if requirement.supply_rate() is None:
            return ModeCondition(self._pinned(pins), requirement, self.problem.dt, lenient)
        axis = self.axis(requirement.band)
        return Supply(self._response(pins), requirement, axis.inner if lenient else axis.outer)

    def test(self, requirement: Requirement, cell: Cell, lenient: bool) -> ModeCondition | Supply:
        """The requirement on a cell, with an irrational edge rounded for it or against it."""
        rounded = self.problem.sampled and bool(requirement.band or requirement.decay_rate())
        return self._test(requirement, tuple(fixed(cell).items()), lenient and rounded)

    def holds(self, requirement: Requirement, cell: Cell, budget: Budget) -> bool | Counterexample:
        found = self._holds(requirement, cell, budget)
        if isinstance(found, bool):
            return found
        failing = (x for x in found if self.fails(requirement, point_cell(x), budget))
        return next(map(Counterexample, failing), False)

    def _holds(self, requirement: Requirement, cell: Cell, budget: Budget) -> Finding:
        if not budget.spend():
            return False
        test = self.test(requirement, cell, lenient=False)
        found = test.holds(cell, budget)
        if found is not True or not varying(cell):
            return found
        guards = test.guards(cell)
        start = anchor(guards, cell)
        if start is None:
            return False
        return extends(guards, start, cell, budget, lambda p: self._holds(requirement, p, budget))

    def fails(self, requirement: Requirement, cell: Cell, budget: Budget) -> bool:
        budget.spend(0.5)
        test = self.test(requirement, cell, lenient=True)
        return test.fails(cell)

    def lacks_index(self, requirement: Requirement, cell: Cell, budget: Budget) -> bool:
        test = self.test(replace(requirement, level=Fraction(0)), cell, lenient=True)
        if isinstance(test, ModeCondition):
            return not test.loop.well_posed and test.fails(cell)
        if test.never:
            return True
        if not budget.spend(2) or test.span.low not in test.span:
            return False
        if not varying(cell) and not requirement.property.is_gain:
            return member_lacks_index(test, self.axis(requirement.band))
        single = len(self.loop.num) == len(self.loop.num[0]) == 1
        return single and lacks_index(
            test, cell, budget, lambda part: self.lacks_index(requirement, part, budget)
        )

    def cut(
        self, requirement: Requirement, probe: Probe, cell: Cell, beyond: bool = False
    ) -> Inequality | None:
        test = self.test(requirement, cell, lenient=True)
        if isinstance(test, Supply) and probe.test == "track":
            track = Track.of(probe, cell, *test.squares)
            pins = tuple(fixed(cell).items())
            return None if track is None else self._tracking_cut(test, track, pins, beyond)
        if isinstance(test, Supply):
            return self._supply_cut(test, probe, beyond)
        return self._mode_cut(test, probe, test.lead_sign(cell))

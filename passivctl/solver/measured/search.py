"""The search for every problem whose loops use measured data."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from passivctl.model import limits
from passivctl.model.options import Options, Question
from passivctl.model.proposal import Proposal, left_open
from passivctl.model.requirements import Requirement
from passivctl.model.result import Index, Ranges, Section
from passivctl.reasons import measured
from passivctl.solver.affine.search import ConvexSearch
from passivctl.solver.branch_and_bound.search import BranchAndBound
from passivctl.solver.measured.fixed import FixedSearch
from passivctl.solver.search import Search, SearchProgress
from passivctl.symbolic.measured.samples import sampled_at, uses_data
from passivctl.symbolic.polynomials import rational
from passivctl.systems.measured.system import MeasuredSystem
from passivctl.systems.system import AffineSystem

_LARGEST_STEP = 90


class MeasuredSearch:
    """Answers at the samples, by the searches for a fixed, an affine or any other loop.

    Those take the modes as good, so nothing that they say of modes is passed on, and no claim.
    """

    def __init__(self, system: MeasuredSystem, options: Options, progress: SearchProgress) -> None:
        self._system, self._problem = system, system.problem
        self._others: list[Search] = []
        if not (self._problem.is_design or self._problem.is_uncertain):
            self._others.append(FixedSearch(self._system))
        if isinstance(self._system, AffineSystem):
            self._others.append(ConvexSearch(self._system, options, progress))
        self._others.append(BranchAndBound(self._problem, options, progress))

    def propose(self, question: Question) -> Proposal | None:
        found = self._propose(question)
        if found is None:
            return None
        warnings = (*found.warnings, *self._warnings(), *self._sparse(found.section))
        return Proposal(self._without_modes(found.section), warnings=warnings)

    def _propose(self, question: Question) -> Proposal | None:
        problem = self._problem
        if question is Question.STABILITY:
            return left_open(question, measured.NO_MODES, problem)
        if question is Question.OPTIMUM and self._turns_on_modes(question):
            return left_open(question, measured.MODES_ASKED, problem)
        # With this many gains the branch and bound would refuse the file, and is no fallback.
        many = sum(parameter.free for parameter in problem.parameters) > limits.NONCONVEX_PARAMETERS
        first = None
        for found in filter(None, (search.propose(question) for search in self._others)):
            if found.settled or many:
                return found
            first = first or found
        return first

    def _turns_on_modes(self, question: Question) -> bool:
        """Whether a rate of decay is asked of measured loops, or nothing but their stability."""
        problem, asked = self._problem, list(self._problem.required)
        goal = problem.objective.quantity if problem.objective else None
        if question is Question.OPTIMUM and isinstance(goal, Requirement):
            asked.append(goal)
        blind = [r for r in asked if r.supply_rate() is None and uses_data(problem, r.maps)]
        return len(blind) == len(asked) or any(r.property.is_decay for r in blind)

    def _without_modes(self, section: Section) -> Section:
        if isinstance(section, Index):
            return replace(section, stable=None)
        if not isinstance(section, Ranges):
            return section
        if self._turns_on_modes(Question.RANGES):
            section = replace(section, required=None, reason=measured.MODES_ASKED, decided=False)
        ends = (end for end in section.ends if getattr(section, end.range) is not None)
        return replace(section, stable=None, ends=tuple(ends))

    def _warnings(self) -> Iterator[str]:
        problem = self._problem
        if problem.is_design or problem.asks_optimum:
            yield measured.UNKNOWN_STABILITY
        for plant, loop in zip(problem.plants, self._system.loops, strict=True):
            if problem.dt and (count := len(sampled_at(problem, plant)) - len(loop.points)):
                yield measured.past_nyquist(problem.dt, count)
            band = loop.within(problem.band)
            if len(void := loop.frequencies[band][~loop.terms[:, band].any(axis=(0, 2, 3))]):
                yield measured.indeterminate(void[0])

    def _sparse(self, section: Section) -> Iterator[str]:
        """Where an index's loop turns fast between samples. The reader warns of the data itself."""
        if not isinstance(section, Index) or section.exact_parameters is None:
            return
        values = self._system.values([*map(rational, section.exact_parameters.values())])
        for loop in (loop for loop in self._system.loops if not loop.bare):
            band = loop.within(self._problem.band)
            ports = np.diagonal(loop.response(values, band), axis1=1, axis2=2)
            steps = np.nan_to_num(np.abs(np.angle(ports[1:] / ports[:-1], deg=True))).max(axis=1)
            if steps.max(initial=0) > _LARGEST_STEP:
                yield measured.sparse(steps.max(), *loop.frequencies[band][steps.argmax() :][:2])

"""The search that answers the paper's questions, each from what the earlier ones found."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import numpy as np

from passivctl.model.evidence import IndexClaim, IndexKind, OptimumClaim
from passivctl.model.modes import ModeClass
from passivctl.model.options import Method, Options, Question
from passivctl.model.proposal import Proposal, left_open
from passivctl.model.result import Index, Limit, Optimum, Verdict
from passivctl.reasons import passivity, stability, undecided, warnings
from passivctl.solver.affine.ifp import best_ifp
from passivctl.solver.affine.indices import IndexProposal, index_of, open_index
from passivctl.solver.affine.optimiser import Optimiser, Outcome, Solved
from passivctl.solver.affine.passivity import PassivityProposal, design_passivity, fixed_passivity
from passivctl.solver.affine.stability import box_stability, hidden_modes
from passivctl.solver.search import SearchProgress
from passivctl.solver.violations import violations_in
from passivctl.symbolic.closed_form import designed_controller
from passivctl.symbolic.polynomials import rational
from passivctl.systems.local_minima import combined
from passivctl.systems.state_space.rounding_tolerance import BEYOND_DOUBLES
from passivctl.systems.system import AffineSystem


class ConvexSearch:
    """Frequency exchange, on any representation of a system in the paper's class."""

    def __init__(self, system: AffineSystem, options: Options, progress: SearchProgress) -> None:
        self.system, self.options, self.progress = system, options, progress
        self.problem = system.problem

    @cached_property
    def optimiser(self) -> Optimiser:
        return Optimiser(self.system)

    def propose(self, question: Question) -> Proposal | None:
        try:
            found = self._propose(question)
        except BEYOND_DOUBLES as error:
            return left_open(question, undecided.beyond_doubles(error), self.problem)
        return found and replace(found, warnings=tuple(self._warnings(question)))

    def _propose(self, question: Question) -> Proposal | None:
        match question:
            case Question.STABILITY:
                self.progress("deciding stability")
                return box_stability(self.system)
            case Question.PASSIVITY:
                return self.passivity
            case Question.IFP | Question.OFP:
                return self._index(IndexKind(question.value))
            case Question.VIOLATIONS:
                return self._violations()
            case Question.OPTIMUM:
                return self._optimum()
        return None

    @cached_property
    def _ofp(self) -> Outcome:
        self.progress("searching for the OFP index")
        return self.optimiser.index(IndexKind.OFP)

    @cached_property
    def _decisive(self) -> Outcome:
        """The index whose sign decides passivity."""
        if self.problem.is_design:
            return self._ofp
        self.progress("searching for the IFP index")
        return self.optimiser.index(IndexKind.IFP)

    @cached_property
    def passivity(self) -> PassivityProposal:
        decide = design_passivity if self.problem.is_design else fixed_passivity
        return decide(self.system, self._decisive)

    def _index(self, kind: IndexKind) -> IndexProposal:
        found, outcome = (
            self._ifp() if kind is IndexKind.IFP else (index_of(self.system, self._ofp), self._ofp)
        )
        index, gap = found.section, self.options.gap
        if (
            gap
            and index.decided
            and index.value
            and abs(index.value) * gap < (index.upper or 0) - index.value < math.inf
        ):
            found = found.left_open(undecided.STALLED)
        if (
            kind is IndexKind.OFP
            and self.problem.is_design
            and index.stable is not True
            and found.claim
            and found.claim.gains
        ):
            # Over a band only stable designs count; on the whole axis the best is the shortage.
            counts = self.system.axis.whole or self.system.has_passive_modes(
                list(map(rational, found.claim.gains))
            )
            reason = index.reason or (undecided.BEST_NOT_STABLE if index.stable is False else None)
            found = found.because(reason) if counts else open_index(undecided.BEST_NOT_STABLE)
        return self.revised(kind, found, outcome) if isinstance(outcome, Solved) else found

    def revised(self, kind: IndexKind, found: IndexProposal, solved: Solved) -> IndexProposal:
        """The index to report, given the optimum. A subclass may follow another method."""
        return found

    def _ifp(self) -> tuple[IndexProposal, Outcome | None]:
        if not self.problem.is_design:
            return index_of(self.system, self._decisive), self._decisive
        verdict, claim = self.passivity.section, self.passivity.claim
        if claim is None:
            return open_index(undecided.because_of_passivity(verdict.reason)), None
        if claim.gains is None:
            index = Index(None, reason=passivity.no_design_passivates(verdict.reason))
            return IndexProposal(index, IndexClaim(claim.evidence)), None
        self.progress("searching for the IFP index")
        return best_ifp(self.optimiser, list(map(rational, claim.gains)))

    def _violations(self) -> Proposal | None:
        system = self.system
        self.progress("finding where the real part is negative")
        spans = [] if self.passivity.section.verdict is Verdict.YES else system.negative_spans()
        if spans is None:
            return None
        each = (system.response(plant, system.region.gains([])) for plant in system.plants)
        return violations_in(spans, list(filter(None, each)) if spans else [], system.axis)

    def _optimum(self) -> Proposal | None:
        """An optimum that is one of the paper's questions."""
        question, objective = self.problem.convex_objective, self.problem.objective
        if question is None or (feasible := self.passivity.claim) is None:
            return None
        verdict = self.passivity.section
        section = Optimum(
            verdict.verdict, reason=verdict.reason, objective=objective.text if objective else None
        )
        if feasible.gains is None:
            conflicting = tuple(Limit(each.text) for each in self.problem.required)
            return Proposal(
                replace(section, limited_by=conflicting), OptimumClaim(feasible.evidence)
            )
        if objective is None:
            names = (parameter.name for parameter in self.problem.parameters)
            section = replace(
                section,
                exact_parameters=dict(zip(names, feasible.gains, strict=True)),
                controller=designed_controller(self.problem, list(map(rational, feasible.gains))),
            )
            return Proposal(section, OptimumClaim(feasible.evidence, feasible.gains))
        found = self._index(IndexKind(question.value))
        index, claim = found.section, found.claim
        if not (
            found.settled and claim and claim.gains and claim.value is not None and claim.value >= 0
        ):
            return None
        if not self.system.has_passive_modes(list(map(rational, claim.gains))):
            return None
        section = replace(
            section,
            value=index.value,
            bound=index.upper,
            exact_parameters=index.exact_parameters,
            limited_by=(Limit(objective.text, index.frequency), *map(Limit, index.rests_on)),
            reason=index.reason,
            method=index.method,
            controller=index.controller,
        )
        return Proposal(
            section, OptimumClaim(claim.evidence, claim.gains, claim.value, claim.upper)
        )

    def _warnings(self, question: Question) -> Iterator[str]:
        system, problem, method = self.system, self.problem, self.options.method
        for plant in system.plants:
            if modes := hidden_modes(system, plant):
                yield stability.hidden_mode(problem, plant, modes)
        if method in (Method.SOS, Method.PAPER) and self.optimiser.sos is None:
            yield warnings.method_unused(method.value)
        if question not in (Question.PASSIVITY, Question.IFP):
            return
        with suppress(*BEYOND_DOUBLES):
            if warning := self._rounding_warning():
                yield warning
        passive = question is Question.PASSIVITY and self.passivity.section.verdict is Verdict.YES
        if passive and not problem.is_design:
            gains = system.region.gains([])
            if any(system.mode_class(k, gains) is ModeClass.ILL_POSED for k in system.plants):
                yield warnings.ILL_POSED

    def _rounding_warning(self) -> str | None:
        solved = self._decisive
        if not isinstance(solved, Solved) or (design := solved.bracket.design) is None:
            return self.system.rounding_warning(None, math.inf)
        terms = solved.program.responses[design.worst.plant].grid_terms
        size = np.abs(combined(terms, design.free_gains)).max(initial=0)
        return self.system.rounding_warning(
            design.value, abs(design.worst.level) / size if size else 0
        )

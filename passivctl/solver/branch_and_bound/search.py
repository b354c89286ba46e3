"""The search that takes any problem: each question is requirements, an objective, and a cover."""

from __future__ import annotations

import itertools
from dataclasses import replace
from functools import cached_property

import numpy as np

from passivctl.model import limits
from passivctl.model.cover import Cover
from passivctl.model.diagnostics import InputError
from passivctl.model.evidence import StabilityClaim
from passivctl.model.options import Options, Question
from passivctl.model.parameters import Gains
from passivctl.model.problem import Problem
from passivctl.model.proposal import Proposal, left_open
from passivctl.model.requirements import Property, Requirement
from passivctl.model.result import Stability, Verdict
from passivctl.model.systems import Controller
from passivctl.reasons import design as words
from passivctl.solver.branch_and_bound import proposals
from passivctl.solver.branch_and_bound.optimise import Optimisation
from passivctl.solver.neutral_loops import neutral_reason
from passivctl.solver.ranges.search import propose_ranges
from passivctl.solver.robust_stability import RobustCheck
from passivctl.solver.search import SearchProgress
from passivctl.symbolic.budget import BUDGET, Budget
from passivctl.symbolic.closed_form import closed_form_loops
from passivctl.symbolic.cover.task import STABLE, parametric_problem

_CONVEX = {Property.STABLE, Property.PASSIVE, Property.IFP, Property.OFP}
_TIGHT_GAP, _LOOSE_GAP = 1e-6, 1e-4
_HIGHEST_ORDER, _HIGHEST_FIXED_ORDER = 150, 250
_HIGHEST_FALLBACK_ORDER = 40
_FALLBACK_SHARE = 0.2


class BranchAndBound:
    """For a problem in the paper's form it is a fallback, and takes only what is small."""

    def __init__(self, problem: Problem, options: Options, progress: SearchProgress) -> None:
        self.problem, self.options, self.progress = problem, options, progress
        self.model = parametric_problem(problem)
        self._fallback = problem.plant_and_controller is not None and not (
            problem.is_uncertain or (problem.asks_optimum and problem.is_design)
        )
        self._witnesses: list[Gains] = []
        self._done: dict[Question, Optimisation] = {}

    def propose(self, question: Question) -> Proposal | None:
        try:
            return self._propose(question)
        except (OverflowError, np.linalg.LinAlgError):
            fallback = self._fallback and question is not Question.OPTIMUM
            return None if fallback else left_open(question, words.BEYOND_DOUBLES, self.problem)

    def _propose(self, question: Question) -> Proposal | None:
        problem = self.problem
        if question is Question.VIOLATIONS:
            return None
        if question is Question.RANGES:
            return propose_ranges(self.model, self.options, self.progress)
        if not self._is_small(question):
            return None
        if question is Question.STABILITY:
            return self._stability()
        if question is Question.IFP and problem.is_design:
            passivity = self._optimised(Question.PASSIVITY)
            if passivity.best is None:
                return proposals.proposal(question, passivity)
        search = self._optimised(question)
        if question is Question.OPTIMUM and search.decided and not search.best:
            return self._without_design(search)
        return proposals.proposal(question, search)

    def _without_design(self, search: Optimisation) -> Proposal:
        """The requirements may yet be met, by designs that give the objective no value."""
        question, task = Question.OPTIMUM, self.model.task(self.problem.required)
        if all(source.condition < len(task.conditions) for source in search.tree.sources()):
            return proposals.proposal(question, search)
        plain = Optimisation(task, search.gap, self._budget(question))
        plain.run()
        if plain.best is None:
            return proposals.proposal(question, plain)
        return proposals.without_value(search, plain)

    def _is_small(self, question: Question) -> bool:
        problem = self.problem
        fallback = self._fallback and question is not Question.OPTIMUM
        count = sum(p.free for p in (*problem.parameters, *problem.uncertain))
        if count > limits.NONCONVEX_PARAMETERS and not fallback and not self._is_convex:
            raise InputError(words.too_many_parameters(count), file=problem.file)
        highest = _HIGHEST_ORDER if count else _HIGHEST_FIXED_ORDER
        highest = _HIGHEST_FALLBACK_ORDER if fallback else highest
        small = max(plant.order for plant in problem.plants) <= highest * self.options.effort
        return small and not (fallback and count > limits.NONCONVEX_PARAMETERS)

    @cached_property
    def _is_convex(self) -> bool:
        """Whether 1/G is affine, and is asked only to have indices on the whole axis."""
        problem, asked = self.problem, list(self.problem.required)
        goal = problem.objective.quantity if problem.objective else None
        if isinstance(goal, Requirement):
            asked.append(goal)
        elif goal and any(
            sum(powers) > most
            for part, most in ((goal.num, 1), (goal.den, 0))
            for powers, _ in part
        ):
            return False
        if any(
            r.property not in _CONVEX or r.maps or (r.band and not problem.is_measured)
            for r in asked
        ):
            return False
        if problem.is_uncertain or all(r.property is Property.STABLE for r in asked):
            return False
        if problem.is_measured:
            return isinstance(problem.controller, Controller) and not problem.measurements
        return problem.plant_and_controller is not None or bool(closed_form_loops(problem))

    def _budget(self, question: Question) -> Budget:
        fallback = self._fallback and question is not Question.OPTIMUM
        return Budget(BUDGET * self.options.effort * (_FALLBACK_SHARE if fallback else 1))

    def _optimised(self, question: Question) -> Optimisation:
        if question not in self._done:
            single = len(self.model.region.box) <= 1
            gap = self.options.gap or (_TIGHT_GAP if single or self._is_convex else _LOOSE_GAP)
            search = Optimisation(self.model.task_for(question), gap, self._budget(question))
            self.progress(f"searching the box for the {question.value}")
            starts = tuple(done.best.point for done in self._done.values() if done.best)
            for k, scenario in itertools.product(
                range(len(search.task.conditions)), self._witnesses
            ):
                search.evaluator.add_scenario(k, scenario)
            search.run(lambda: self.progress(*proposals.so_far(question, search)), starts)
            if question is Question.OFP and self.problem.is_design:
                self._prefer_stable(search)
            self._done[question] = search
            if search.best is None:
                self._witnesses += [s.scenario for s in itertools.islice(search.tree.sources(), 1)]
        return self._done[question]

    def _prefer_stable(self, search: Optimisation) -> None:
        """Where the best design is not stable, a stable one within the gap takes its place."""
        best, bound = search.best, search.bound
        if best is None or bound is None or proposals.is_stable(search, best) is not False:
            return
        task = self.model.task([STABLE], search.task.objective, modes=False)
        stable = Optimisation(task, search.gap / 10, Budget(search.budget.left / 10))
        stable.find_design((best.point,))
        value = stable.best.value if stable.best else None
        if value is not None and bound - value <= search.gap * abs(value) + 1e-10 * (not bound):
            search.best = stable.best

    def _stability(self) -> Proposal:
        problem, question = self.problem, Question.STABILITY
        self.progress("deciding stability for every member of the box")
        found = RobustCheck(self.model.task_for(question), self._budget(question)).decide()
        if found is None:
            return left_open(question, neutral_reason(problem) or words.NO_WITNESS, problem)
        if isinstance(found, Cover):
            return Proposal(Stability(Verdict.YES), StabilityClaim(True, evidence=found))
        self._witnesses.append(found.values[len(problem.parameters) :])
        plant, every = found.plant, (*problem.parameters, *problem.uncertain)
        section = Stability(
            Verdict.NO,
            reason=found.reason,
            plant=plant + 1 if len(problem.plants) > 1 else None,
        )
        if any(parameter.free for parameter in every):
            named = problem.parameters * problem.is_design + problem.uncertain
            section = replace(
                section, exact_witness=proposals.named(named, found.values[-len(named) :])
            )
        return Proposal(section, StabilityClaim(False, found.values, evidence=Cover()))

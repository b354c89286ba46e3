"""One problem from start to finish: which question is asked of what, and the result."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from passivctl.model.diagnostics import Diagnostic, InputError
from passivctl.model.evidence import Claims, ViolationsClaim
from passivctl.model.options import Options, Progress, Question
from passivctl.model.problem import Problem
from passivctl.model.proposal import Proposal, left_open
from passivctl.model.result import Result, Section, Status
from passivctl.pipeline.analysis import Analysis
from passivctl.pipeline.irrational_constants import unless_sensitive_to_rounding
from passivctl.reasons import undecided, warnings
from passivctl.solver.interior import interior
from passivctl.solver.paper.cross_checks import with_cross_checks
from passivctl.symbolic.decimals import is_printable
from passivctl.symbolic.measured.samples import judged_band
from passivctl.symbolic.polynomials import rational

_OF_ONE_LOOP = (Question.STABILITY, Question.PASSIVITY, Question.IFP, Question.OFP)


def solve(problem: Problem, options: Options, progress: Progress | None = None) -> Result:
    """Answer the questions that the options ask. Raises InputError if no gains are admissible."""
    # Poles and overflow give infinities and NaNs by design; each stage screens for them.
    with np.errstate(all="ignore"):
        return _Run(problem, options, progress).result()


class _Run:
    def __init__(self, problem: Problem, options: Options, progress: Progress | None) -> None:
        self._problem, self._options, self._progress = problem, options, progress
        self._answers: dict[Question, Proposal] = {}
        self._question, self._band = Question.STABILITY, judged_band(problem)

    def result(self) -> Result:
        problem, asked = self._problem, self._options.questions
        whole = self._analyses(problem)
        _require_admissible_gains(whole[0])
        subject: list[Analysis] | None = whole
        if problem.asks_for_design and asked - {Question.RANGES}:
            optimum = self._ask(whole, Question.OPTIMUM)
            design = getattr(optimum, "exact_parameters", None)
            subject = None if design is None else self._analyses(problem.pinned([*design.values()]))
        elif problem.asks_optimum and Question.OPTIMUM in asked:
            # A fixed system is described whether it meets its requirements or not.
            self._ask(whole, Question.OPTIMUM)
        for question in _OF_ONE_LOOP:
            if subject and question in asked:
                self._ask(subject, question)
        if subject and Question.VIOLATIONS in asked and not subject[0].problem.is_design:
            self._ask_violations(subject)
        if (
            Question.RANGES in asked
            and sum(parameter.free for parameter in problem.parameters) == 1
        ):
            self._ask(whole, Question.RANGES)
        return self._assembled(self._answers)

    def _analyses(self, problem: Problem) -> list[Analysis]:
        """The problem's analysis, then one for each other rounding of its irrational constants."""
        quick = replace(self._options, prove=False)
        others = (Analysis(other, quick, lambda *_: None) for other in problem.roundings)
        return [Analysis(problem, self._options, self._report), *others]

    def _ask(self, analyses: list[Analysis], question: Question) -> Section | None:
        """Pose, propose and prove."""
        (analysis, *roundings), self._question = analyses, question
        found = analysis.answer(question)
        if found is None and question is Question.VIOLATIONS:
            return None
        found = found or left_open(question, undecided.NO_METHOD, analysis.problem)
        found = unless_sensitive_to_rounding(found, question, roundings)
        found = with_cross_checks(analysis.exact, self._options, question, found, self._report)
        if found.settled or not self._is_optional(question):
            self._answers[question] = found
            self._report(f"{question.value} answered", found.section)
        return found.section

    def _is_optional(self, question: Question) -> bool:
        """Whether a section that the paper lacks comes unasked, for a file in the paper's form."""
        problem = self._problem
        plain = problem.plant_and_controller and not (problem.port or problem.asks_optimum)
        unasked = question not in _OF_ONE_LOOP and self._options.questions == frozenset(Question)
        return bool(plain) and unasked

    def _ask_violations(self, analyses: list[Analysis]) -> None:
        """With tolerances, they are those of the worst case."""
        problem = analyses[0].problem
        if not problem.is_uncertain:
            self._ask(analyses, Question.VIOLATIONS)
            return
        worst = _worst_case(analyses[0])
        scenario = tuple(worst.get(p.name, (p.low + p.high) / 2) for p in problem.uncertain)
        pinned = problem.pinned([*(p.low for p in problem.parameters), *scenario])
        if self._ask(self._analyses(pinned), Question.VIOLATIONS):
            found: Any = self._answers[Question.VIOLATIONS]
            names = {p.name: x for p, x in zip(problem.uncertain, scenario, strict=True)}
            claim = isinstance(found.claim, ViolationsClaim) and replace(
                found.claim, scenario=scenario
            )
            section = replace(found.section, exact_worst_case=names)
            self._answers[Question.VIOLATIONS] = replace(
                found, section=section, claim=claim or None
            )

    def _report(self, stage: str, so_far: Section | None = None, /) -> None:
        if self._progress and so_far is None:
            self._progress(stage)
        elif self._progress and so_far is not None:
            self._progress(
                stage, self._assembled({self._question: Proposal(so_far)} | self._answers)
            )

    def _assembled(self, answers: Mapping[Question, Proposal]) -> Result:
        problem = self._problem
        sections: dict[str, Any] = {q.value: found.section for q, found in answers.items()}
        claims: dict[str, Any] = {q.value: found.claim for q, found in answers.items()}
        # These two are expected to stay undecided, which is no failure.
        box_of_ports = problem.is_design and not problem.single_port and not problem.asks_optimum
        excused = Question.STABILITY if problem.is_measured or box_of_ports else None
        settled = all(found.settled or question is excused for question, found in answers.items())
        texts = (
            text
            for found in answers.values()
            for text in (*found.warnings, *_fractions(problem, found))
        )
        return Result(
            problem.file,
            problem.name,
            Status.SOLVED if settled else Status.UNDECIDED,
            problem.is_design,
            warnings=(*problem.warnings, *map(Diagnostic, dict.fromkeys(texts))),
            claims=Claims(**claims),
            band=self._band,
            port=problem.port,
            measured=problem.is_measured,
            uncertain=problem.is_uncertain,
            notes=problem.notes,
            **sections,
        )


def _require_admissible_gains(analysis: Analysis) -> None:
    problem, region = analysis.problem, analysis.exact.region
    if not problem.constraints:
        return
    found = interior(region) if region.consistent else None
    if found is None or found.free_gains is None:
        message = undecided.no_admissible_gains(certain=found is None or found.empty is not None)
        raise InputError(Diagnostic(message, problem.constraints[0].place), file=problem.file)


def _worst_case(analysis: Analysis) -> Mapping[str, Fraction]:
    """The uncertain values at which the real part is least; failing that, a witness's."""
    for question, field in (
        (Question.IFP, "exact_worst_case"),
        (Question.PASSIVITY, "exact_witness"),
    ):
        if (found := analysis.answer(question)) and (values := getattr(found.section, field)):
            return dict(values)
    return {}


def _fractions(problem: Problem, found: Proposal) -> list[str]:
    """A warning for each free gain of a design that no double gives exactly."""
    gains = getattr(found.section, "exact_parameters", None) or {}
    free = (p.name for p in problem.parameters if p.free and p.name in gains)
    return [warnings.no_decimal(name) for name in free if not is_printable(rational(gains[name]))]

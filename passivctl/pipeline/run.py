"""One problem from start to finish."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

import numpy as np
from flint import fmpq

from passivctl.model.diagnostics import Diagnostic, InputError
from passivctl.model.evidence import Claims
from passivctl.model.options import Options, Progress, Question
from passivctl.model.problem import Problem
from passivctl.model.result import Result, Stability, Status, Verdict
from passivctl.pipeline.indices import undecided
from passivctl.pipeline.models import ExactModel, Model, affords_exact, prefers_exact
from passivctl.pipeline.notes import notes
from passivctl.pipeline.passivation import open_question
from passivctl.pipeline.stages import Stages
from passivctl.solver.interior import interior
from passivctl.symbolic.exact_problem import ExactProblem
from passivctl.symbolic.region import Region
from passivctl.systems.state_space.rounding_tolerance import BEYOND_DOUBLES

Section = TypeVar("Section")
Claim = TypeVar("Claim")


def solve(problem: Problem, options: Options, progress: Progress | None = None) -> Result:
    """Answer the questions that the options ask. Raises InputError if no gains are admissible."""
    exact, progress = ExactProblem(problem), progress or (lambda stage: None)
    inside = _admissible_gains(problem, exact.region)
    # Poles and overflow give infinities and NaNs by design; each stage screens for them.
    with np.errstate(all="ignore"):
        if not prefers_exact(problem, options):
            from passivctl.pipeline.large import LargeModel

            progress("factoring the model")
            result = _answer(LargeModel(exact), inside, options, progress)
            if result.status is Status.SOLVED or not affords_exact(problem):
                return result
        progress("forming the exact loop")
        return _answer(ExactModel(exact), inside, options, progress)


def _admissible_gains(problem: Problem, region: Region) -> list[fmpq]:
    found = interior(region) if region.consistent else None
    if found and found.free_gains is not None:
        return region.gains(found.free_gains)
    if found and found.empty is None:
        message = "the constraints leave too thin a set to find gains in; write it as an equality"
    else:
        message = "no gains in the box meet every constraint"
    raise InputError(Diagnostic(message, problem.constraints[0].place), file=problem.file)


def _answer(model: Model, inside: list[fmpq], options: Options, progress: Progress) -> Result:
    problem, stages = model.problem, Stages(model, options, progress)

    def answer(
        question: Question,
        stage: Callable[[], tuple[Section, Claim | None]],
        otherwise: Callable[[str], Section],
    ) -> tuple[Section | None, Claim | None]:
        """What doubles cannot settle costs that question alone."""
        try:
            return stage() if question in options.questions else (None, None)
        except BEYOND_DOUBLES as error:
            if model.exact:
                raise
            return otherwise(f"{error}; --prove solves it in exact arithmetic"), None

    stability, stable = answer(
        Question.STABILITY,
        lambda: stages.stability(inside),
        lambda reason: Stability(Verdict.UNDECIDED, reason=reason),
    )
    passivity, passive = answer(
        Question.PASSIVITY, stages.passivity, lambda reason: open_question(reason).passivity
    )
    ifp, ifp_claim = answer(Question.IFP, stages.ifp, lambda reason: undecided(reason).index)
    ofp, ofp_claim = answer(Question.OFP, stages.ofp, lambda reason: undecided(reason).index)

    # With several ports the box is expected to stay undecided, which is no failure.
    verdicts = [passivity, stability if problem.single_port or not problem.is_design else None]
    settled = all(not section or section.verdict is not Verdict.UNDECIDED for section in verdicts)
    settled &= all(not index or index.decided for index in (ifp, ofp))
    result = Result(
        problem.file,
        problem.name,
        Status.SOLVED if settled else Status.UNDECIDED,
        problem.is_design,
        warnings=problem.warnings,
        band=problem.band,
        stability=stability,
        passivity=passivity,
        ifp=ifp,
        ofp=ofp,
        claims=Claims(stable, passive, ifp_claim, ofp_claim),
    )
    warnings = tuple(map(Diagnostic, notes(stages, options, result)))
    return replace(result, warnings=result.warnings + warnings)

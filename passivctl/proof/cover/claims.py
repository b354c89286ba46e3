"""The check of a claim whose evidence is a cover: a tree of splits, and an argument in each leaf.

Every cut is rebuilt from the problem, and every sign is found in exact arithmetic.
"""

from __future__ import annotations

from fractions import Fraction

from passivctl.model.cover import Cover, Holding, Node
from passivctl.model.evidence import (
    Claim,
    IndexClaim,
    OptimumClaim,
    PassivityClaim,
    RangesClaim,
    StabilityClaim,
)
from passivctl.model.options import Question
from passivctl.model.parameters import Gains
from passivctl.model.problem import Problem
from passivctl.proof.cover.ranges import confirms_ranges
from passivctl.proof.cover.tree import PROOF_BUDGET, holds_on, leaves, rules_out
from passivctl.symbolic.budget import Budget
from passivctl.symbolic.cover.pieces import Piece
from passivctl.symbolic.cover.task import STABLE, ParametricProblem, Task, parametric_problem
from passivctl.symbolic.parametric.cells import point_cell
from passivctl.symbolic.parametric.family import Counterexample
from passivctl.symbolic.polynomials import rational


def confirms(problem: Problem, question: Question, claim: Claim) -> bool:
    """True only if the claim holds. Nothing in it is trusted."""
    model, cover = parametric_problem(problem), claim.evidence
    if not isinstance(cover, Cover):
        return False
    match claim, question:
        case StabilityClaim() as stability, Question.STABILITY:
            return _stability(model.task_for(question), stability, cover)
        case PassivityClaim(passive, gains), Question.PASSIVITY if passive == (gains is not None):
            return _best(model.task_for(question), OptimumClaim(cover, gains), cover)
        case IndexClaim() as index, Question.IFP | Question.OFP:
            return _index(model.task_for(question), index, cover)
        case OptimumClaim() as optimum, Question.OPTIMUM:
            return _optimum(model, optimum, cover)
        case RangesClaim() as ranges, Question.RANGES:
            return confirms_ranges(model, ranges, cover)
    return False


def _stability(task: Task, claim: StabilityClaim, cover: Cover) -> bool:
    if claim.segment_end is not None or claim.stable != (claim.witness is None):
        return False
    if claim.witness is None:
        found, unconditioned = _leaves(task, cover), task.model.task([])
        return found is not None and all(
            holds_on(task, piece)
            if isinstance(leaf, Holding)
            else rules_out(unconditioned, piece, leaf, None)
            for piece, leaf in found
        )
    values, count = tuple(map(rational, claim.witness)), len(task.model.problem.parameters)
    bounds = task.model.tolerances
    return (
        len(values) == count + len(bounds)
        and task.model.region.contains(values[:count])
        and all(low <= x <= high for x, (low, high) in zip(values[count:], bounds, strict=True))
        and task.fails(values, Budget(PROOF_BUDGET)) is not None
    )


def _index(task: Task, claim: IndexClaim, cover: Cover) -> bool:
    if not _best(task, OptimumClaim(cover, claim.gains, claim.value, claim.upper), cover):
        return False
    if claim.stable is None:
        return True
    if claim.gains is None:
        return False
    cell = point_cell([rational(x) for x in claim.gains])
    found = task.model.task([STABLE]).holds(cell, None, Budget(PROOF_BUDGET))
    return found is True if claim.stable else isinstance(found, Counterexample)


def _optimum(model: ParametricProblem, claim: OptimumClaim, cover: Cover) -> bool:
    """An objective has conditions of its own, such as a finite gain, which no requirement asks."""
    task, required = model.task_for(Question.OPTIMUM), model.task(model.problem.required)
    if claim.gains is None:
        return _best(required, claim, cover)
    if claim.value is None and task.objective is not None:
        return (
            claim.bound is None
            and _covers(task, cover, None)
            and _achieves(required, claim.gains, None)
        )
    return _best(task, claim, cover)


def _best(task: Task, claim: OptimumClaim, cover: Cover) -> bool:
    """Whether the gains achieve the value and none beat the bound; or no gains meet the task."""
    if claim.gains is None:
        return claim.value is None and claim.bound is None and _covers(task, cover, None)
    if (claim.value is None) != (task.objective is None):
        return False
    bounded = not cover.trees if claim.bound is None else _covers(task, cover, claim.bound)
    return bounded and _achieves(task, claim.gains, claim.value)


def _leaves(task: Task, cover: Cover) -> list[tuple[Piece, Node]] | None:
    if len(cover.trees) != 1:
        return None
    return leaves(task, cover.trees[0])


def _covers(task: Task, cover: Cover, bound: Fraction | None) -> bool:
    """Whether no design beats the bound; or, without one, meets the conditions at all."""
    found = _leaves(task, cover)
    return found is not None and all(rules_out(task, piece, leaf, bound) for piece, leaf in found)


def _achieves(task: Task, gains: Gains, value: Fraction | None) -> bool:
    exact = [rational(x) for x in gains]
    if not task.model.region.contains(exact):
        return False
    if task.function and value is not None:
        reached = task.function_value(exact)
        if reached is None or task.sign * reached < task.sign * rational(value):
            return False
    return task.holds(point_cell(exact), value, Budget(PROOF_BUDGET)) is True

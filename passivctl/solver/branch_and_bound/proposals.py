"""What a branch and bound has reached, as a section of the result and the claim that proves it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from passivctl.model.evidence import IndexClaim, OptimumClaim, PassivityClaim
from passivctl.model.options import Question
from passivctl.model.parameters import Gains, Parameter
from passivctl.model.proposal import Proposal
from passivctl.model.result import Index, Limit, Optimum, Passivity, Section, Verdict
from passivctl.reasons import design as words
from passivctl.solver.branch_and_bound.active_constraints import conflicting, limits
from passivctl.solver.branch_and_bound.exact_design import Design
from passivctl.solver.branch_and_bound.local_search import best_near, feasible_near
from passivctl.solver.branch_and_bound.optimise import Optimisation
from passivctl.solver.cover.diagnosis import diagnosis
from passivctl.solver.cover.evaluator import Evaluator
from passivctl.solver.cover.worst_case import worst_scenario
from passivctl.symbolic.budget import BUDGET, Budget
from passivctl.symbolic.closed_form import designed_controller
from passivctl.symbolic.cover.task import STABLE
from passivctl.symbolic.parametric.cells import point_cell
from passivctl.symbolic.polynomials import fraction


def named(parameters: Sequence[Parameter], values: Sequence[Fraction]) -> dict[str, Fraction]:
    return {parameter.name: x for parameter, x in zip(parameters, values, strict=True)}


def is_stable(search: Optimisation, design: Design) -> bool | None:
    """For every uncertain value; None if that is undecided."""
    task = search.task.model.task([STABLE])
    found = task.holds(point_cell(design.gains), None, Budget(BUDGET / 10))
    return None if found is False else found is True


def so_far(question: Question, search: Optimisation) -> tuple[str, Section]:
    """A stage that shows the closing gap, and the section that stands if the search is cut off."""
    value, bound = _figures(search)
    return words.stage(question.value, value, bound, search.tree.cells), _section(question, search)


def proposal(question: Question, search: Optimisation) -> Proposal:
    section, best, cover = _section(question, search), search.best, search.cover
    gains = _gains(best) if best else None
    if isinstance(section, Passivity):
        return Proposal(
            section, PassivityClaim(best is not None, gains, cover) if search.decided else None
        )
    value = best.value if best else None
    if isinstance(section, Optimum):
        return Proposal(
            section, OptimumClaim(cover, gains, value, search.bound) if search.decided else None
        )
    claim = IndexClaim(cover, value, search.bound, gains, section.stable)
    return Proposal(section, claim if search.decided else None)


def without_value(search: Optimisation, plain: Optimisation) -> Proposal:
    """For an objective that has no value; `plain` found a design that meets the requirements."""
    assert plain.best is not None
    section = _optimum(plain)
    reason = words.no_value(section.objective or "the objective")
    return Proposal(replace(section, reason=reason), OptimumClaim(search.cover, _gains(plain.best)))


def _gains(design: Design) -> Gains:
    return tuple(map(fraction, design.gains))


def _figures(search: Optimisation) -> tuple[float | None, float | None]:
    if search.best is None or search.best.value is None:
        return None, None
    bound = search.bound
    return float(search.best.value), search.task.sign * math.inf if bound is None else float(bound)


def _section(question: Question, search: Optimisation) -> Passivity | Index | Optimum:
    if question is Question.PASSIVITY:
        return _passivity(search)
    return _optimum(search) if question is Question.OPTIMUM else _index(question, search)


def _verdict(search: Optimisation) -> tuple[Verdict, str | None]:
    reason = None if search.decided else words.unsettled(bool(search.best), not search.tree.stalled)
    if search.best is not None:
        return Verdict.YES, reason
    return Verdict.NO if search.decided else Verdict.UNDECIDED, reason


def _conflict(search: Optimisation) -> tuple[str, tuple[Limit, ...]]:
    names = [words.name(requirement) for requirement in conflicting(search)]
    return words.conflict(search.task.model.problem, names), tuple(map(Limit, names))


def _passivity(search: Optimisation) -> Passivity:
    (verdict, reason), evaluator, problem = (
        _verdict(search),
        search.evaluator,
        search.task.model.problem,
    )
    if verdict is not Verdict.NO:
        return Passivity(verdict, reason=reason)
    if problem.is_design:
        return Passivity(verdict, reason=_conflict(search)[0])
    source = next(search.tree.sources())
    reason = diagnosis(
        evaluator, source.condition, (*(p.low for p in problem.parameters), *source.scenario)
    )
    witness = named(problem.uncertain, source.scenario) if problem.is_uncertain else None
    return Passivity(verdict, reason=reason, exact_witness=witness)


def _setting(search: Optimisation, design: Design) -> tuple[int, Gains, float | None, float | None]:
    """The plant, scenario and frequency that set a design's level; and its nominal level."""
    evaluator, sign = search.evaluator, search.task.sign
    found = [
        (k, scenario, *evaluator.level(k, evaluator.values(design.point, scenario)))
        for k in evaluator.scored
        for scenario in evaluator.scenarios[k]
    ]
    k, scenario, _, frequency = min(found, key=lambda entry: sign * entry[2])
    levels = (
        evaluator.level(i, evaluator.values(design.point, evaluator.nominal))[0]
        for i in evaluator.scored
    )
    nominal = (
        sign * min(sign * x for x in levels) if evaluator.task.model.problem.is_uncertain else None
    )
    return evaluator.task.conditions[k].plant, scenario, frequency, nominal


def _index(question: Question, search: Optimisation) -> Index:
    problem, best, (_, reason) = search.task.model.problem, search.best, _verdict(search)
    if best is None:
        cited = list(search.tree.sources())
        scored = [source for source in cited if source.condition in search.evaluator.scored]
        if search.decided and not scored:
            reason = _conflict(search)[0]
        reason = reason or words.no_index(problem, question is Question.OFP, scored != cited)
        lone = cited and problem.is_uncertain and not problem.is_design
        worst = named(problem.uncertain, cited[0].scenario) if lone else None
        return Index(None, reason=reason, decided=search.decided, exact_worst_case=worst)
    plant, scenario, frequency, nominal = _setting(search, best)
    return Index(
        *_figures(search),
        named(problem.parameters, _gains(best)),
        frequency,
        is_stable(search, best),
        reason=reason,
        decided=search.decided,
        method=words.METHOD,
        plant=plant + 1 if len(problem.plants) > 1 else None,
        rests_on=tuple(
            dict.fromkeys(limit.requirement for limit in limits(search.evaluator, best.point))
        ),
        controller=designed_controller(problem, best.gains),
        exact_worst_case=named(problem.uncertain, scenario) if problem.is_uncertain else None,
        nominal=nominal,
    )


def _optimum(search: Optimisation) -> Optimum:
    problem, best, (verdict, reason) = search.task.model.problem, search.best, _verdict(search)
    goal = search.task.objective
    section = Optimum(
        verdict,
        *_figures(search),
        reason=reason,
        decided=search.decided,
        objective=problem.objective.text if problem.objective else None,
        maximise=not problem.objective or problem.objective.maximise,
        method=words.METHOD,
        cells=search.tree.cells,
    )
    if best is None:
        reason, conflict = _conflict(search) if search.decided else (reason, ())
        return replace(section, reason=reason, limited_by=conflict)
    section = replace(
        section,
        exact_parameters=named(problem.parameters, _gains(best)),
        limited_by=limits(search.evaluator, best.point) if goal else (),
        controller=designed_controller(problem, best.gains),
    )
    return _with_tolerances(section, search, best) if goal and problem.is_uncertain else section


def _with_tolerances(section: Optimum, search: Optimisation, best: Design) -> Optimum:
    """With the worst case, and what could be had without it."""
    evaluator, problem = search.evaluator, search.task.model.problem
    if evaluator.scored:
        _, scenario, _, nominal = _setting(search, best)
        return replace(
            section, exact_worst_case=named(problem.uncertain, scenario), nominal=nominal
        )
    if not search.decided:
        return section
    holding = {limit.requirement for limit in section.limited_by}
    worst = [
        worst_scenario(evaluator, k, best.point, None)
        for k, condition in enumerate(search.task.conditions)
        if words.name(condition.origin) in holding
    ]
    if worst:
        scenario, _ = min(worst, key=lambda pair: pair[1])
        section = replace(section, exact_worst_case=named(problem.uncertain, scenario))
    return replace(section, nominal=_nominal_optimum(search, best))


def _nominal_optimum(search: Optimisation, best: Design) -> float | None:
    """What a local search reaches with each uncertain parameter in the middle of its range."""
    nominal = Evaluator(search.task, Budget(BUDGET / 10))
    point = feasible_near(nominal, nominal.box, best.point)
    if point is None:
        return None
    return search.task.sign * nominal.score(
        best_near(nominal, nominal.box, point, search.gap / 100)
    )

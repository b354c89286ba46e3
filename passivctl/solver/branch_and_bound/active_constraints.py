"""What holds a design back, and which requirements conflict."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from passivctl.model.arrays import Reals
from passivctl.model.requirements import Requirement
from passivctl.model.result import Limit
from passivctl.reasons import design as words
from passivctl.solver.branch_and_bound.local_search import LocalProblem
from passivctl.solver.branch_and_bound.optimise import Optimisation
from passivctl.solver.cover.evaluator import Evaluator, SourcedMargin
from passivctl.symbolic.budget import Budget

_ACTIVE = 1e-4
_CONFLICT_BUDGET = 500

_Active = tuple[Limit | None, Reals]
"""An active constraint, which has no name if it sets the objective's level; and its unit normal."""


def limits(evaluator: Evaluator, point: Reals) -> tuple[Limit, ...]:
    """The requirements, constraints and bounds that have a Lagrange multiplier, largest first."""
    if not len(point):
        return ()
    local = LocalProblem(evaluator, evaluator.box, point, phase_one=False)
    *rows, gradient = local.jacobian(local.origin)
    active = [*_active_margins(local, rows), *_active_bounds(local)]
    weights = np.ones(len(active))
    if len(active) > 1:
        from scipy.optimize import nnls

        weights = nnls(np.array([row for _, row in active]).T, -gradient, maxiter=1000)[0]
    order = (k for k in np.argsort(-weights, kind="stable") if weights[k] > 1e-6 * weights.max())
    found = [limit for k in order if (limit := active[k][0])]
    return tuple(dict.fromkeys(sorted(found, key=lambda limit: limit.frequency is None)))


def _active_margins(local: LocalProblem, gradients: list[Reals]) -> Iterator[_Active]:
    for k, (sourced, gradient) in enumerate(zip(local.constraints, gradients, strict=True)):
        norm, margin = float(np.linalg.norm(gradient)), sourced[1].value
        if not norm or margin > _ACTIVE * norm:
            continue
        # A steep slope may be only a leap from one root or dip to another, which a step shows.
        if margin <= _ACTIVE or local.margins(-2 * _ACTIVE * gradient / norm)[k] < 0:
            yield _limit(local.evaluator, sourced), gradient / norm


def _limit(evaluator: Evaluator, sourced: SourcedMargin) -> Limit | None:
    source, margin = sourced
    if source is None:
        labels = {rule.name: rule.label for rule in evaluator.region.inequalities}
        return Limit(labels[margin.probe.test]) if margin.probe else None
    condition = evaluator.task.conditions[source.condition]
    return None if condition.scored else Limit(words.name(condition.origin), margin.frequency)


def _active_bounds(local: LocalProblem) -> Iterator[_Active]:
    region = local.evaluator.region
    for axis, unit, ends in zip(local.free, np.eye(len(local.origin)), local.bounds, strict=False):
        name = region.parameters[region.coordinates[axis]].name
        for upper, end in enumerate(ends):
            if abs(end) <= _ACTIVE:
                yield Limit(words.bound_of(name, bool(upper))), -unit if upper else unit


def conflicting(search: Optimisation) -> list[Requirement]:
    """Requirements that no design meets together, less those that can be spared."""
    task = search.task
    cited = [task.conditions[k] for k in sorted({s.condition for s in search.tree.sources()})]
    found = list({id(condition.origin): condition.origin for condition in cited}.values())
    if any(c.scored and c.origin in found for c in task.conditions):
        return found
    for spared in list(found):
        if rest := [requirement for requirement in found if requirement is not spared]:
            trial = Optimisation(task.model.task(rest), search.gap, Budget(_CONFLICT_BUDGET))
            trial.run()
            found = rest if trial.tree.closed and trial.best is None else found
    return found

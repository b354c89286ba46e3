"""What holds a design back, and which requirements conflict."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from passivctl.model.cover import Excluded, Failing, Source
from passivctl.model.requirements import Requirement
from passivctl.model.result import Limit
from passivctl.reasons import design as words
from passivctl.solver.branch_and_bound.landscape import Landscape
from passivctl.solver.branch_and_bound.local_search import Neighbourhood
from passivctl.solver.branch_and_bound.optimise import Optimisation
from passivctl.solver.branch_and_bound.tree import Tree
from passivctl.symbolic.parametric.family import Budget
from passivctl.systems.arrays import Reals

_ACTIVE = 1e-4
_CONFLICT_BUDGET = 500


def limits(land: Landscape, point: Reals) -> tuple[Limit, ...]:
    """The requirements, constraints and bounds that have a Lagrange multiplier, largest first."""
    near = Neighbourhood(land, land.scale, point, seeking=False)
    if not len(near.free):
        return ()
    *rows, gradient = near.slopes(near.origin)
    labels = {rule.name: rule.label for rule in land.region.inequalities}
    active: list[tuple[Limit | None, Reals]] = []
    for (source, margin), row in zip(near.anchors, rows, strict=True):
        if (norm := float(np.linalg.norm(row))) and margin.value <= _ACTIVE * norm:
            if source is None:
                limit = Limit(labels[margin.probe.test]) if margin.probe else None
            else:
                condition = land.task.conditions[source.condition]
                limit = (
                    None
                    if condition.scored
                    else Limit(words.name(condition.origin), margin.frequency)
                )
            active.append((limit, row / norm))
    for i, (unit, ends) in enumerate(
        zip(np.eye(len(gradient)), near.bounds[: len(near.free)], strict=False)
    ):
        name = land.region.parameters[land.region.coordinates[near.free[i]]].name
        for upper, end in enumerate(ends):
            if abs(end) <= _ACTIVE:
                active.append((Limit(words.bound_of(name, bool(upper))), -unit if upper else unit))
    weights = np.ones(len(active))
    if len(active) > 1:
        from scipy.optimize import nnls

        weights = nnls(np.array([row for _, row in active]).T, -gradient, maxiter=1000)[0]
    order = (k for k in np.argsort(-weights, kind="stable") if weights[k] > 1e-6 * weights.max())
    found = [limit for k in order if (limit := active[k][0])]
    return tuple(dict.fromkeys(sorted(found, key=lambda limit: limit.frequency is None)))


def sources(tree: Tree) -> Iterator[Source]:
    """Those that the leaves cite."""
    for node in tree.nodes():
        if isinstance(node, Failing):
            yield node.source
        elif isinstance(node, Excluded):
            yield from (cut.source for _, cut in node.cuts if cut.source)


def conflicting(search: Optimisation) -> list[Requirement]:
    """Requirements that no design meets together, from which those that can be spared are left."""
    task = search.task
    cited = {id(task.conditions[source.condition].origin) for source in sources(search.tree)}
    found = list(
        {id(c.origin): c.origin for c in task.conditions if id(c.origin) in cited}.values()
    )
    if any(c.scored and id(c.origin) in cited for c in task.conditions):
        return found
    for spared in list(found):
        rest = [requirement for requirement in found if requirement is not spared]
        if rest:
            trial = Optimisation(task.model.task(rest), search.gap, Budget(_CONFLICT_BUDGET))
            trial.run()
            found = rest if trial.tree.closed and trial.best is None else found
    return found

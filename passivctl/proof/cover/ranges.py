"""The check of a claim about ranges: by critical values found again, or by a cover for each."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from itertools import groupby

from flint import fmpq

from passivctl.model.cover import Cover, Holding, Node, Unsettled
from passivctl.model.evidence import RangesClaim
from passivctl.proof.cover.tree import PROOF_BUDGET, holds_on, leaves, rules_out
from passivctl.proof.violations import ends_agree
from passivctl.symbolic.cover.critical_values import (
    has_critical_values,
    intervals_of,
    is_negligible,
    work,
)
from passivctl.symbolic.cover.task import Model, Task
from passivctl.symbolic.polynomials import rational

_Pairs = Sequence[tuple[Fraction, Fraction]]


def confirms_ranges(model: Model, claim: RangesClaim, cover: Cover) -> bool:
    if sum(parameter.free for parameter in model.problem.parameters) != 1:
        return False
    asked = list(
        zip(model.range_tasks(), (claim.stable, claim.passive, claim.required), strict=True)
    )
    if not cover.trees:
        return all(_are_critical(task, pairs) for task, pairs in asked)
    return len(cover.trees) == len(asked) and all(
        _are_covered(task, pairs, tree)
        for (task, pairs), tree in zip(asked, cover.trees, strict=True)
    )


def _are_critical(task: Task, pairs: _Pairs) -> bool:
    if not has_critical_values(task) or work(task) > PROOF_BUDGET:
        return False
    return ends_agree(pairs, [(low.value, high.value) for low, high in intervals_of(task)])


def _are_covered(task: Task, pairs: _Pairs, tree: Sequence[Node]) -> bool:
    """Each end must lie in the sliver that parts a run that holds from one that fails."""
    region, found = task.model.region, leaves(task, tree)
    if found is None:
        return False
    free = next(i for i, parameter in enumerate(region.parameters) if parameter.free)
    for piece, leaf in found:
        if isinstance(leaf, Holding):
            admitted = all(region.contains([ends[side] for ends in piece.cell]) for side in (0, 1))
            if not (admitted and holds_on(task, piece)):
                return False
        elif not (isinstance(leaf, Unsettled) or rules_out(task, piece, leaf, None)):
            return False
    runs: list[tuple[bool | None, fmpq, fmpq]] = []
    for holds, run in groupby(
        found, lambda pair: None if pair[1] == Unsettled() else pair[1] == Holding()
    ):
        spans = [piece.cell[free] for piece, _ in run]
        runs.append((holds, spans[0][0], spans[-1][1]))
    windows, width = [], runs[-1][2] - runs[0][1]
    for k, (holds, low, high) in enumerate(runs):
        before, after = runs[k - 1 : k] if k else [], runs[k + 1 : k + 2]
        if holds is None:
            sides = [run[0] for run in (*before, *after)]
            if len(sides) != 2 or sides[0] == sides[1] or not is_negligible(low, high, width):
                return False
        elif holds:
            windows += [
                next((run[1:] for run in side if run[0] is None), (x, x))
                for side, x in ((before, low), (after, high))
            ]
    ends = [rational(x) for pair in pairs for x in pair]
    return len(ends) == len(windows) and all(
        a <= x <= b for x, (a, b) in zip(ends, windows, strict=True)
    )

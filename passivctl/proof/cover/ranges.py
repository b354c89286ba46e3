"""The check of a claim about ranges: by critical values found again, or by a cover for each."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from itertools import groupby
from typing import NamedTuple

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
from passivctl.symbolic.cover.pieces import Piece
from passivctl.symbolic.cover.task import ParametricProblem, Task
from passivctl.symbolic.polynomials import rational

_Pairs = Sequence[tuple[Fraction, Fraction]]


class _Run(NamedTuple):
    """Neighbouring cells that all hold, all fail, or (None) are all unsettled."""

    holds: bool | None
    low: fmpq
    high: fmpq


def confirms_ranges(model: ParametricProblem, claim: RangesClaim, cover: Cover) -> bool:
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
    """Each end must lie where a run that holds ends, or in a negligible sliver beside it."""
    region, found = task.model.region, leaves(task, tree)
    if found is None or not all(_is_true(task, piece, leaf) for piece, leaf in found):
        return False
    free = next(i for i, parameter in enumerate(region.parameters) if parameter.free)
    runs = []
    for holds, run in groupby(found, lambda pair: _outcome(pair[1])):
        spans = [piece.cell[free] for piece, _ in run]
        runs.append(_Run(holds, spans[0][0], spans[-1][1]))
    width = runs[-1].high - runs[0].low
    windows: list[tuple[fmpq, fmpq]] = []
    for k, (holds, low, high) in enumerate(runs):
        before, after = runs[k - 1 : k] if k else [], runs[k + 1 : k + 2]
        if holds is None:
            # Anywhere else, a sliver could hide an interval or a gap.
            beside_one = sum(bool(side.holds) for side in (*before, *after)) == 1
            if not (beside_one and is_negligible(low, high, width)):
                return False
        elif holds:
            for side, end in (before, low), (after, high):
                slivers = [(each.low, each.high) for each in side if each.holds is None]
                windows += slivers or [(end, end)]
    ends = [rational(x) for pair in pairs for x in pair]
    return len(ends) == len(windows) and all(
        a <= x <= b for x, (a, b) in zip(ends, windows, strict=True)
    )


def _outcome(leaf: Node) -> bool | None:
    return None if isinstance(leaf, Unsettled) else isinstance(leaf, Holding)


def _is_true(task: Task, piece: Piece, leaf: Node) -> bool:
    if isinstance(leaf, Holding):
        corners = ([ends[side] for ends in piece.cell] for side in (0, 1))
        return all(map(task.model.region.contains, corners)) and holds_on(task, piece)
    return isinstance(leaf, Unsettled) or rules_out(task, piece, leaf, None)

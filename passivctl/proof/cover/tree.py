"""The pieces of a cover, and what each leaf shows of its piece."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from passivctl.model.cover import Excluded, Failing, Node, Split
from passivctl.symbolic.budget import Budget
from passivctl.symbolic.cover.pieces import Piece, excludes, inequality, scenario_cell
from passivctl.symbolic.cover.task import Task
from passivctl.symbolic.polynomials import rational

PROOF_BUDGET = 600_000
"""For each statement that is shown by subdivision: twenty times what a search has in all."""


def leaves(task: Task, nodes: Sequence[Node]) -> list[tuple[Piece, Node]] | None:
    """Each leaf with its piece, in order. None unless the tree is whole, and so covers the box."""
    pending = [Piece.whole(task.model.region)]
    found: list[tuple[Piece, Node]] = []
    for node in nodes:
        if not pending:
            return None
        piece = pending.pop()
        if not isinstance(node, Split):
            found.append((piece, node))
        elif parts := piece.split(node.parameter, rational(node.at)):
            pending += reversed(parts)
        else:
            return None
    return None if pending else found


def holds_on(task: Task, piece: Piece) -> bool:
    return task.holds(piece.cell, None, Budget(PROOF_BUDGET)) is True


def rules_out(task: Task, piece: Piece, leaf: Node, bound: Fraction | None) -> bool:
    """Whether no design of the piece beats the bound; or, without one, meets the conditions."""
    if not isinstance(leaf, Excluded | Failing):
        return False
    if leaf.level is not None and (bound is None or task.sign * leaf.level > task.sign * bound):
        return False
    if isinstance(leaf, Excluded):
        found = [
            (w, row) for w, cut in leaf.cuts if (row := inequality(task, cut, piece, leaf.level))
        ]
        return len(found) == len(leaf.cuts) and excludes(found, leaf.degrees, piece)
    cell = scenario_cell(task, leaf.source, piece)
    if cell is None:
        return False
    return task.conditions[leaf.source.condition].fails(leaf.level, cell, Budget(PROOF_BUDGET))

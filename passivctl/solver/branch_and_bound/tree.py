"""The cover of a box, grown until each piece is excluded; the least certain piece first."""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import count

from passivctl.model.cover import CellCut, Node, Split, Unsettled
from passivctl.model.requirements import Property
from passivctl.solver.branch_and_bound.bounding import Attempt
from passivctl.solver.branch_and_bound.landscape import Landscape
from passivctl.symbolic.parametric.pieces import Piece
from passivctl.symbolic.polynomials import rational

_PLAIN_CELLS = 30
_MISSES = 6


@dataclass(eq=False)
class Branch:
    """No design in the piece scores above `ceiling`, as far as doubles can tell."""

    piece: Piece
    depths: tuple[int, ...]
    cuts: list[CellCut] = field(default_factory=list)
    ceiling: float = math.inf
    fresh: bool = True
    tries: int = 0
    node: Node = field(default_factory=Unsettled)
    children: tuple[Branch, ...] = ()

    def divide(self, split: Split) -> None:
        parts = self.piece.split(split.parameter, rational(split.at))
        assert parts is not None
        depths = tuple(d + (i == split.parameter) for i, d in enumerate(self.depths))
        size = len(self.piece.variables)
        self.children = tuple(
            Branch(part, depths, self.cuts, self.ceiling, len(part.variables) < size)
            for part in parts
        )
        self.node, self.cuts = split, []


class Tree:
    def __init__(self, land: Landscape, piece: Piece) -> None:
        self.land, self.cells = land, 0
        self.root = Branch(piece, (0,) * len(land.region.parameters))
        self.stuck: list[Branch] = []
        self._order, self._misses = count(), 0
        self._open: list[tuple[float, int, Branch]] = []
        self.put_back(self.root)

    def put_back(self, branch: Branch) -> None:
        heapq.heappush(self._open, (-branch.ceiling, next(self._order), branch))

    def take(self) -> Branch | None:
        return heapq.heappop(self._open)[2] if self._open else None

    @property
    def closed(self) -> bool:
        return not self._open and not self.stuck

    @property
    def stalled(self) -> bool:
        """Whether all that is left is too small to split, so that more work would not help."""
        return not self._open and self.land.budget.left > 0

    @property
    def ceiling(self) -> float:
        """Over the pieces that are not excluded."""
        left = [*self.stuck, *(branch for *_, branch in self._open[:1])]
        return max((branch.ceiling for branch in left), default=-math.inf)

    def attempt(self, branch: Branch, level: Fraction | None) -> Attempt:
        """Try to exclude a piece that has been taken."""
        attempt = Attempt(self.land, branch.piece, level)
        # Tracks are tried once plain cuts have had their chance, and then as often as they help.
        track = self.cells >= _PLAIN_CELLS and self.cells % (1 + self._misses // _MISSES) == 0
        attempt.run(branch.cuts, branch.fresh, track)
        if attempt.tracked:
            self._misses = max(self._misses + (1 if attempt.leaf is None else -_MISSES), 0)
        self.cells += 1
        self.land.budget.spend(0.3)
        branch.cuts = attempt.bequest()
        if attempt.leaf is not None:
            branch.node, branch.cuts = attempt.leaf, []
        elif level is not None:
            branch.ceiling = min(branch.ceiling, self._raised(float(level), attempt.excess))
        return attempt

    def _raised(self, level: float, excess: float) -> float:
        """The score at which the cuts have fallen by so many times their slope."""
        task = self.land.task
        if any(c.scored and c.requirement.property is Property.GAIN for c in task.conditions):
            return -math.sqrt(max(level**2 - excess, 0))
        return task.sign * level + excess

    def divide(self, branch: Branch, attempt: Attempt) -> None:
        split = attempt.split(branch.depths)
        if split is None:
            self.stuck.append(branch)
            return
        branch.divide(split)
        for child in branch.children:
            self.put_back(child)

    def nodes(self) -> Iterator[Node]:
        """In preorder."""
        pending = [self.root]
        while pending:
            branch = pending.pop()
            yield branch.node
            pending += reversed(branch.children)

"""The cover of a box, grown until each piece is excluded; the least certain piece first."""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import count

from passivctl.model.cover import CellCut, Excluded, Failing, Node, Source, Split, Unsettled
from passivctl.solver.cover.branching import choose_split
from passivctl.solver.cover.evaluator import Evaluator
from passivctl.solver.cover.relaxation import Relaxation
from passivctl.symbolic.cover.pieces import Piece
from passivctl.symbolic.polynomials import rational

_PLAIN_CELLS = 30
_MISSES = 6


@dataclass(eq=False)
class Branch:
    """A node of the tree. As far as doubles can tell, no design in it scores above `upper_bound`.

    `depths` counts the splits so far of each parameter, and `cuts` are those to try first.
    """

    piece: Piece
    depths: tuple[int, ...]
    cuts: list[CellCut] = field(default_factory=list)
    upper_bound: float = math.inf
    new_face: bool = True
    tries: int = 0
    node: Node = field(default_factory=Unsettled)
    children: tuple[Branch, ...] = ()

    @property
    def excluded(self) -> bool:
        return isinstance(self.node, Excluded | Failing)

    def divide(self, split: Split) -> tuple[Branch, ...]:
        """Make the two children."""
        parts = self.piece.split(split.parameter, rational(split.at))
        assert parts is not None
        depths = tuple(d + (i == split.parameter) for i, d in enumerate(self.depths))
        size = len(self.piece.variables)
        self.children = tuple(
            Branch(part, depths, self.cuts, self.upper_bound, len(part.variables) < size)
            for part in parts
        )
        self.node, self.cuts = split, []
        return self.children


class Tree:
    """`stuck` holds the branches that are neither excluded nor wide enough to split, and `levels`
    those at which the others were excluded.
    """

    def __init__(self, evaluator: Evaluator, piece: Piece) -> None:
        self.evaluator, self.cells = evaluator, 0
        self.root = Branch(piece, (0,) * len(evaluator.region.parameters))
        self.stuck: list[Branch] = []
        self.levels: set[Fraction] = set()
        self._order, self._misses = count(), 0
        self._open: list[tuple[float, int, Branch]] = []
        self.put_back(self.root)

    def put_back(self, branch: Branch) -> None:
        heapq.heappush(self._open, (-branch.upper_bound, next(self._order), branch))

    def take(self) -> Branch | None:
        return heapq.heappop(self._open)[2] if self._open else None

    @property
    def closed(self) -> bool:
        return not self._open and not self.stuck

    @property
    def stalled(self) -> bool:
        """Whether all that is left is too small to split, so that more work would not help."""
        return not self._open and self.evaluator.budget.left > 0

    @property
    def upper_bound(self) -> float:
        """Over the pieces that are not excluded."""
        left = [*self.stuck, *(branch for *_, branch in self._open[:1])]
        return max((branch.upper_bound for branch in left), default=-math.inf)

    def relax(self, branch: Branch, level: Fraction | None) -> Relaxation:
        """Try to exclude a piece that has been taken."""
        relaxation = Relaxation(self.evaluator, branch.piece, level)
        # Tracks are tried once plain cuts have had their chance, and then as often as they help.
        track = self.cells >= _PLAIN_CELLS and self.cells % (1 + self._misses // _MISSES) == 0
        relaxation.run(branch.cuts, branch.new_face, track)
        if relaxation.used_tracks:
            self._misses = max(self._misses + (1 if relaxation.leaf is None else -_MISSES), 0)
        self.cells += 1
        self.evaluator.budget.spend(0.3)
        branch.cuts = relaxation.cuts_to_keep()
        if relaxation.leaf is not None:
            branch.node, branch.cuts = relaxation.leaf, []
            if relaxation.leaf.level is not None:
                self.levels.add(relaxation.leaf.level)
        elif level is not None:
            branch.upper_bound = min(
                branch.upper_bound, self._raised(float(level), relaxation.excess)
            )
        return relaxation

    def _raised(self, level: float, excess: float) -> float:
        """The score at which the cuts have fallen by so many times their slope."""
        task = self.evaluator.task
        if any(c.scored and c.requirement.property.is_gain for c in task.conditions):
            return -math.sqrt(max(level**2 - excess, 0))
        return task.sign * level + excess

    def divide(self, branch: Branch, relaxation: Relaxation) -> None:
        split = choose_split(relaxation, branch.depths)
        if split is None:
            self.stuck.append(branch)
            return
        for child in branch.divide(split):
            self.put_back(child)

    def sources(self) -> Iterator[Source]:
        """Those that the leaves cite."""
        for node in self.nodes():
            if isinstance(node, Failing):
                yield node.source
            elif isinstance(node, Excluded):
                yield from (cut.source for _, cut in node.cuts if cut.source)

    def nodes(self) -> Iterator[Node]:
        """In preorder."""
        pending = [self.root]
        while pending:
            branch = pending.pop()
            yield branch.node
            pending += reversed(branch.children)

"""One closed-loop map with delays, judged over whole cells of its parameters."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache

from flint import fmpq

from passivctl.model.cover import Probe
from passivctl.model.problem import Problem
from passivctl.model.requirements import Requirement
from passivctl.symbolic.budget import Budget
from passivctl.symbolic.delayed.cuts import cut
from passivctl.symbolic.delayed.loop import DelayedLoop
from passivctl.symbolic.delayed.modes import CellVerdict
from passivctl.symbolic.delayed.no_index import rule_out_index
from passivctl.symbolic.delayed.trigonometric import Undecided, vertices
from passivctl.symbolic.parametric.cells import centre, point_cell
from passivctl.symbolic.parametric.closed_loop import ClosedLoop
from passivctl.symbolic.parametric.family import Cell, Counterexample, Inequality


class DelayedFamily:
    """The `Family` of a loop with delays."""

    def __init__(self, problem: Problem, loop: ClosedLoop) -> None:
        self._pinned = lru_cache(256)(lambda known: DelayedLoop(problem, loop, dict(known)))
        self._cuts = lru_cache(4096)(cut)

    def on(self, cell: Cell) -> DelayedLoop:
        """The loop with the values that the cell fixes."""
        return self._pinned(tuple((i, low) for i, (low, high) in enumerate(cell) if low == high))

    def holds(self, requirement: Requirement, cell: Cell, budget: Budget) -> bool | Counterexample:
        middle = centre(cell)
        try:
            if self._throughout(requirement, cell, budget, True):
                return True
            if cell == point_cell(middle):
                return Counterexample(middle)
            place = point_cell(middle)
        except Undecided as undecided:
            if cell == point_cell(middle):
                return False
            place = undecided.box[1 : 1 + len(cell)] if undecided.box else cell
        suspects = [*dict.fromkeys([*vertices(place), middle, *vertices(cell)])]
        # A member that the search met may be one where a square factor hides the failure.
        suspects += [tuple(x + (c - x) / 1024 for x, c in zip(suspects[0], middle, strict=True))]
        found = (
            x
            for x in suspects
            if budget.left > 0 and self.fails(requirement, point_cell(x), budget)
        )
        return False if (values := next(found, None)) is None else Counterexample(values)

    def fails(self, requirement: Requirement, cell: Cell, budget: Budget) -> bool:
        try:
            return not self._throughout(requirement, cell, budget, False)
        except Undecided:
            return False

    def lacks_index(self, requirement: Requirement, cell: Cell, budget: Budget) -> bool:
        try:
            found = rule_out_index(self.on(cell), requirement, cell, budget)
        except Undecided:
            return False
        return all(self.lacks_index(requirement, face, budget) for face in _faces(cell, found))

    def cut(
        self, requirement: Requirement, probe: Probe, cell: Cell, beyond: bool = False
    ) -> Inequality | None:
        try:
            loop = self.on(cell)
            return self._cuts(loop, requirement, probe, cell, beyond)
        except Undecided:
            return None

    def _throughout(
        self, requirement: Requirement, cell: Cell, budget: Budget, sought: bool
    ) -> bool:
        """Whether the requirement holds, where all members agree."""
        found = self.on(cell).judge(requirement, cell, budget, sought)
        for face in _faces(cell, found):
            if self._throughout(requirement, face, budget, sought) != found.holds:
                raise Undecided(((fmpq(), fmpq()), *face))
        return found.holds


def _faces(cell: Cell, found: CellVerdict) -> Iterator[Cell]:
    """Those of which a finding says nothing."""
    for i in sorted(found.faces):
        yield from ((*cell[:i], (end, end), *cell[i + 1 :]) for end in cell[i])

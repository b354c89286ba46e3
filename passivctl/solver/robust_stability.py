"""Whether conditions hold for every admissible design and every uncertain value."""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass

import numpy as np

from passivctl.model.arrays import Reals
from passivctl.model.cover import Cover, Holding, Split
from passivctl.model.parameters import Gains
from passivctl.solver.cover.diagnosis import diagnosis
from passivctl.solver.cover.evaluator import Evaluator, infeasibility
from passivctl.solver.cover.scaled_box import ScaledBox
from passivctl.solver.cover.tree import Branch, Tree
from passivctl.solver.cover.worst_case import decimals, least
from passivctl.symbolic.budget import Budget
from passivctl.symbolic.cover.pieces import Piece
from passivctl.symbolic.cover.task import Task
from passivctl.symbolic.parametric.cells import centre
from passivctl.symbolic.parametric.family import Counterexample
from passivctl.symbolic.polynomials import fraction, rational, to_float

_PIECE_BUDGET = 300


@dataclass(frozen=True, eq=False)
class Witness:
    """Admissible parameters, and then uncertain values, at which a condition certainly fails."""

    values: Gains
    plant: int
    reason: str


class RobustCheck:
    """A *member* has a value for each coordinate of the region, and then each uncertain one."""

    def __init__(self, task: Task, budget: Budget) -> None:
        self.task, self.budget, self.evaluator = task, budget, Evaluator(task, budget)
        self.region = region = task.model.region
        self._count = len(region.box)
        self._box = ScaledBox.of((*region.box, *task.model.tolerances))
        self._ranges = [
            *(region.parameters[i] for i in region.coordinates),
            *task.model.problem.uncertain,
        ]

    def decide(self) -> Cover | Witness | None:
        """None if neither a cover nor a witness was found."""
        return self._witness_near(self._box.at(0.5), explore=True) or self._cover()

    def _margin(self, member: Reals) -> float:
        point, evaluator = member[: self._count], self.evaluator
        if missed := infeasibility(evaluator.constraint_margins(point)):
            return 1 + missed
        values = evaluator.values(point, member[self._count :])
        found = (
            m.value
            for k in range(len(evaluator.samplers))
            for m in evaluator.margins(k, values, None)
        )
        return min(found, default=1.0)

    def _witness_near(self, start: Reals, explore: bool) -> Witness | None:
        worst = least(self._margin, self._box, [start], explore)
        if self._margin(worst) > 1e-6:
            return None
        return next(
            filter(None, map(self._witness_at, dict.fromkeys(decimals(worst, self._ranges)))), None
        )

    def _witness_at(self, member: Gains) -> Witness | None:
        exact = [rational(x) for x in member]
        gains = self.region.gains(exact[: self._count])
        values = (*gains, *exact[self._count :])
        failed = self.task.fails(values, self.budget) if self.region.contains(gains) else None
        if failed is None:
            return None
        member = tuple(map(fraction, values))
        return Witness(
            member,
            failed.plant,
            diagnosis(self.evaluator, self.task.conditions.index(failed), member),
        )

    def _from(self, found: Counterexample) -> Witness | None:
        """The same failure in short decimals, if possible."""
        kept = [*self.region.point(found.values), *found.values[len(self.region.parameters) :]]
        member = np.array([to_float(x) for x in kept])
        candidates = (*dict.fromkeys(decimals(member, self._ranges)), tuple(map(fraction, kept)))
        return self._witness_near(member, False) or next(
            filter(None, map(self._witness_at, candidates)), None
        )

    def _cover(self) -> Cover | Witness | None:
        """Each piece holds, or is outside the constraints. Without any, one piece is enough."""
        region, budget = self.region, self.budget
        tree = Tree(Evaluator(self.task.model.task([]), budget), Piece.whole(region))
        narrowed = bool(region.inequalities)
        pending = deque([tree.root])
        while pending and budget.left > 0:
            branch = pending.popleft()
            if narrowed and tree.relax(branch, None).leaf is not None:
                continue
            budget.spend()
            with budget.share(_PIECE_BUDGET if narrowed else budget.left) as share:
                found = self.task.holds(branch.piece.cell, None, share)
            if found is True:
                branch.node = Holding()
                continue
            witness = self._from(found) if isinstance(found, Counterexample) else None
            if witness or not narrowed or not branch.piece.variables:
                return witness
            pending += _halved(branch)
        return None if pending else Cover(trees=(tuple(tree.nodes()),))


def _halved(branch: Branch) -> tuple[Branch, ...]:
    piece = branch.piece
    parameter = min((i - 1 for i in piece.variables), key=branch.depths.__getitem__)
    at = centre(piece.box)[piece.region.coordinates.index(parameter)]
    return branch.divide(Split(parameter, fraction(at)))

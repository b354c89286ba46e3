"""Branch and bound: the best design for a task, and a cover that shows that none is better."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np
from flint import fmpq

from passivctl.model.cover import Cover, Excluded, Failing
from passivctl.solver.branch_and_bound.achievement import Design, Trial, below
from passivctl.solver.branch_and_bound.bounding import Attempt
from passivctl.solver.branch_and_bound.designs import design_near
from passivctl.solver.branch_and_bound.landscape import Landscape, Scale
from passivctl.solver.branch_and_bound.local_search import best_near, feasible_near
from passivctl.solver.branch_and_bound.tree import Branch, Tree
from passivctl.solver.robust_stability.worst_case import learn_scenarios
from passivctl.symbolic.parametric.critical_values import has_critical_values, intervals_of, work
from passivctl.symbolic.parametric.family import Budget
from passivctl.symbolic.parametric.pieces import Piece
from passivctl.symbolic.parametric.task import Task
from passivctl.symbolic.polynomials import to_float
from passivctl.systems.arrays import Reals

BUDGET = 30_000

_STARTS = 3
_REPORT_EVERY = 500
_ZERO = Fraction(4, 10**10)
_DEEP = 10


class Optimisation:
    """After `run`: the `best` design, if one was found; and if `decided`, the `cover`."""

    def __init__(self, task: Task, gap: float, budget: Budget) -> None:
        self.task, self.gap, self.budget = task, gap, budget
        self.land = Landscape(task, budget)
        self.tree = Tree(self.land, Piece.whole(task.model.region))
        self.best: Design | None = None
        self._failures = 0
        self._patience = 0
        self._zero = _ZERO

    @property
    def decided(self) -> bool:
        return self.tree.closed or (self.best is not None and self.task.objective is None)

    @property
    def cover(self) -> Cover:
        return Cover(trees=(tuple(self.tree.nodes()),) if self.tree.closed else ())

    @property
    def bound(self) -> Fraction | None:
        """What no design beats; None if there is no such number yet."""
        if self.best is None or self.best.value is None or self.tree.ceiling == math.inf:
            return None
        sign, leaves = (
            self.task.sign,
            (n for n in self.tree.nodes() if isinstance(n, Excluded | Failing)),
        )
        scores = [sign * leaf.level for leaf in leaves if leaf.level is not None]
        if not self.tree.closed:
            scores.append(-below(-self.tree.ceiling, self.gap))
        return sign * max([sign * self.best.value, *scores])

    def run(
        self, report: Callable[[], None] = lambda: None, starts: tuple[Reals, ...] = ()
    ) -> None:
        self.seek(starts)
        reported = math.inf
        while not self.decided and self.budget.left > 0 and (branch := self.tree.take()):
            self._settle(branch)
            if self.budget.left < reported - _REPORT_EVERY and not self.decided:
                reported = self.budget.left
                report()
        if not self.decided and self.best is not None and self.tree.ceiling == math.inf:
            self._settle_for_less()

    def seek(self, starts: tuple[Reals, ...] = ()) -> None:
        """Local searches from the best few of some points, until one gives a design."""
        land = self.land
        points = [*starts, *land.scale.spread(2 + 4 * len(land.scale.low))]
        learn_scenarios(land, points[0])
        ranked = sorted(
            ((missed, -score, k) for k, (missed, score) in enumerate(map(land.assess, points)))
        )
        typical = max((abs(score) for _, score, _ in ranked if math.isfinite(score)), default=0)
        self._zero = _ZERO * below(min(typical, 1) or 1, 1)
        for *_, k in ranked[: min(_STARTS, len(land.scale.low) or 1)]:
            if self._improve(points[k], land.scale):
                break
        if len(land.scale.low) == 1:
            self._try_special_values()

    def _try_special_values(self) -> None:
        """One parameter may meet the conditions at a single value, which no search would hit."""
        land, ((low, high),) = self.land, self.land.region.box
        values = [low, high, *[fmpq(0)] * (low < 0 < high)]
        if (
            self.best is None
            and self.task.conditions
            and has_critical_values(self.task)
            and not land.scored
            and work(self.task) < self.budget.left / 30
        ):
            pairs = intervals_of(self.task)
            values = [(a.value + b.value) / 2 for a, b in pairs]
        for value in values:
            point = np.array([to_float(value)])
            beats = self.best is None or (
                self.task.objective and land.score(point) > land.score(self.best.point)
            )
            if beats and (self.best is None or not land.assess(point)[0]):
                self._adopt(Trial(land, [value], self.gap).design())

    def _improve(self, start: Reals, box: Scale) -> bool:
        # Slack costs a little of the objective, which may be why the last search gained nothing.
        slack = self.gap / 100 * (1, 1e-2, 1e-4, 10)[self._failures % 4]
        return self._adopt(design_near(self.land, box, start, self.gap, max(slack, 1e-13)))

    def _adopt(self, found: Design | None) -> bool:
        if found is None or not self._is_better(found):
            self._failures += 1
            return False
        self.best, self._failures = found, 0
        return True

    def _is_better(self, design: Design) -> bool:
        if self.best is None or self.best.value is None or design.value is None:
            return self.best is None
        return self.task.sign * design.value > self.task.sign * self.best.value

    def _target(self, branch: Branch, gap: float) -> Fraction | None:
        """The level that is just within the gap, which is absolute near 0."""
        if self.best is None or self.best.value is None:
            return None
        score = self.task.sign * self.best.value
        target = score + abs(score) * Fraction(0.9 * gap / (1 + gap * (score < 0)))
        if abs(score) < self._zero:
            deep = max(branch.depths, default=0) >= _DEEP or (
                branch.tries > 0 and not branch.piece.variables
            )
            target = max(target, self._zero if deep and score >= 0 else Fraction(0))
        return self.task.sign * below(target, gap)

    def _settle(self, branch: Branch) -> None:
        level, best = self._target(branch, self.gap), self.best
        # Where the box alone holds the design back, or its value is 0, the bound may be the value.
        sharp = branch is self.tree.root and best and best.value != level and self._is_sharp(best)
        if best and sharp and self.tree.attempt(branch, best.value).leaf is not None:
            return
        attempt = self.tree.attempt(branch, level)
        if attempt.leaf is not None:
            return
        branch.tries += 1
        if self._explore(branch, attempt):
            self.tree.put_back(branch)
        else:
            self.tree.divide(branch, attempt)

    def _is_sharp(self, design: Design) -> bool:
        box = self.land.scale
        return not design.value or bool(
            self.task.function and all((design.point == box.low) | (design.point == box.high))
        )

    def _explore(self, branch: Branch, attempt: Attempt) -> bool:
        """Look for a better design, or a worse scenario, from a piece that is not excluded."""
        cells, point = self.tree.cells, attempt.promising
        if point is not None and learn_scenarios(self.land, point):
            return True
        if not attempt.piece.variables:
            known, only = self.land.lessons, [low for low, _ in attempt.piece.box]
            found = Trial(self.land, only, self.gap).design(doubted=True)
            return self._adopt(found) or self.land.lessons > known or branch.tries < 2
        # A thin feasible set holds no point that is tried, so search now and then regardless.
        due = cells >= 8 and cells & (cells - 1) == 0
        if not due and (point is None or cells < self._patience):
            return False
        box, piece = self.land.scale, Scale.of(attempt.piece.box)
        flat = piece.low == piece.high
        face = Scale(box.low + 0, box.high + 0)
        face.low[flat] = face.high[flat] = piece.low[flat]
        if self._improve(attempt.point if point is None else point, face):
            return True
        self._patience = cells + 2 ** min(self._failures, 12) // 4
        return False

    def _settle_for_less(self) -> None:
        """Some bound, where cuts have no slope from which to read one: try ever wider gaps."""
        self.budget.left = BUDGET / 10
        pieces = [*iter(self.tree.take, None), *self.tree.stuck]
        for branch in pieces:
            for gap in (self.gap * 10**k for k in range(1, 9)):
                level = self._target(branch, gap)
                if branch.ceiling < math.inf or self.budget.left < 0 or level is None:
                    break
                attempt = Attempt(self.land, branch.piece, level)
                attempt.run(branch.cuts, fresh=False)
                if attempt.leaf is not None:
                    branch.ceiling = self.task.sign * float(level)
        self.tree.stuck, self.budget.left = pieces, 0

    def nominal_optimum(self) -> float | None:
        """What a local search reaches with each uncertain parameter in the middle of its range."""
        assert self.best is not None
        land = Landscape(self.task, Budget(BUDGET / 10))
        point = feasible_near(land, land.scale, self.best.point)
        if point is None:
            return None
        return self.task.sign * land.score(best_near(land, land.scale, point, self.gap / 100))

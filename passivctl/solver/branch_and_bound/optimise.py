"""Branch and bound: the best design for a task, and a cover that shows that none is better."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np
from flint import fmpq

from passivctl.model.arrays import Reals
from passivctl.model.cover import Cover
from passivctl.solver.branch_and_bound.design_search import design_near, designs_in_ranges
from passivctl.solver.branch_and_bound.exact_design import Design, ExactDesign, rounded_down
from passivctl.solver.cover.evaluator import Evaluator
from passivctl.solver.cover.relaxation import Relaxation
from passivctl.solver.cover.scaled_box import ScaledBox
from passivctl.solver.cover.tree import Branch, Tree
from passivctl.solver.cover.worst_case import add_worst_scenarios
from passivctl.symbolic.budget import BUDGET, Budget
from passivctl.symbolic.cover.critical_values import has_critical_values, work
from passivctl.symbolic.cover.pieces import Piece
from passivctl.symbolic.cover.task import Task
from passivctl.symbolic.polynomials import to_float

_STARTS = 3
_REPORT_EVERY = 100
_CHEAP_RANGES = 100
_ABSOLUTE_GAP = Fraction(4, 10**10)
_DEEP = 10
_SLACKS = (1e-2, 1e-4, 1e-6, 1e-1)
"""Shares of the gap that a local search keeps from each constraint. Slack costs a little of the
objective, which may be why a search gained nothing, so each failure moves on to the next.
"""


class Optimisation:
    """After `run`: the `best` design, if one was found; and if `decided`, the `cover`."""

    def __init__(self, task: Task, gap: float, budget: Budget) -> None:
        self.task, self.gap, self.budget = task, gap, budget
        self.evaluator = Evaluator(task, budget)
        self.tree = Tree(self.evaluator, Piece.whole(task.model.region))
        self.best: Design | None = None
        self._failures = 0
        self._next_search, self._next_blind_search = 0, 8
        self._last_search = budget.left, budget.left
        self._absolute_gap = _ABSOLUTE_GAP
        self._target: Fraction | None = None

    @property
    def decided(self) -> bool:
        return self.tree.closed or (self.best is not None and self.task.objective is None)

    @property
    def cover(self) -> Cover:
        return Cover(trees=(tuple(self.tree.nodes()),) if self.tree.closed else ())

    @property
    def bound(self) -> Fraction | None:
        """What no design beats; None if there is no such number yet."""
        if self.best is None or self.best.value is None or self.tree.upper_bound == math.inf:
            return None
        sign = self.task.sign
        scores = [sign * level for level in self.tree.levels]
        if not self.tree.closed:
            scores.append(-rounded_down(-self.tree.upper_bound, self.gap))
        return sign * max([sign * self.best.value, *scores])

    def run(
        self, report: Callable[[], None] = lambda: None, starts: tuple[Reals, ...] = ()
    ) -> None:
        """`report` is called now and then, when `best` and `bound` may be read."""
        self.find_design(starts)
        reported = math.inf
        while not self.decided and self.budget.left > 0 and (branch := self.tree.take()):
            best = self.best
            self._process(branch)
            due = self.budget.left < reported - _REPORT_EVERY or self.best is not best
            if due and not self.decided:
                reported = self.budget.left
                report()
        if not self.decided and self.best is not None and self.tree.upper_bound == math.inf:
            self._find_loose_bound()

    def find_design(self, starts: tuple[Reals, ...] = ()) -> None:
        """A first design: from the exact ranges of a single parameter, or by local searches."""
        evaluator = self.evaluator
        points = [*starts, *evaluator.box.spread(2 + 4 * len(evaluator.region.box))]
        add_worst_scenarios(evaluator, points[0])
        scores = filter(math.isfinite, map(evaluator.score, points))
        self._absolute_gap *= rounded_down(min(max(map(abs, scores), default=0), 1) or 1, 1)
        ranges_work = work(self.task) if has_critical_values(self.task) else math.inf
        if ranges_work > _CHEAP_RANGES:
            self._multistart(points)
        if self.best is None and ranges_work < max(self.budget.left / 30, _CHEAP_RANGES):
            for design in designs_in_ranges(evaluator, self.gap):
                if self._adopt(design) and self.decided:
                    break
            if not evaluator.scored:
                return
            if self.best is None and ranges_work <= _CHEAP_RANGES:
                self._multistart(points)
        if len(evaluator.region.box) == 1:
            self._try_special_values()

    def _multistart(self, points: list[Reals]) -> None:
        """Local searches from the best few of the points, until one gives a design."""
        evaluator, count = self.evaluator, len(self.evaluator.region.box)
        assessed = enumerate(map(evaluator.assess, points))
        ranked = sorted((missed, -score, k) for k, (missed, score) in assessed)
        for *_, k in ranked[: min(_STARTS, count or 1)]:
            if self._search_from(points[k], evaluator.box):
                break

    def _try_special_values(self) -> None:
        """The conditions may hold at a bound or at 0 alone, which no local search would hit."""
        evaluator, ((low, high),) = self.evaluator, self.evaluator.region.box
        for value in (low, high, *[fmpq(0)] * (low < 0 < high)):
            point = np.array([to_float(value)])
            if self.best is None or (
                evaluator.score(point) > evaluator.score(self.best.point)
                and not evaluator.assess(point)[0]
            ):
                self._adopt(ExactDesign(evaluator, [value], self.gap).design())

    def _search_from(self, start: Reals, box: ScaledBox) -> bool:
        slack = max(self.gap * _SLACKS[self._failures % len(_SLACKS)], 1e-13)
        before = self.budget.left
        found = design_near(self.evaluator, box, start, self.gap, slack)
        self._last_search = before, self.budget.left
        return self._adopt(found)

    def _adopt(self, found: Design | None) -> bool:
        """Whether the design is the best so far."""
        if found is None or not self._is_better(found):
            self._failures += 1
            return False
        self.best, self._failures = found, 0
        self._target = self._within(self.gap)
        return True

    def _is_better(self, design: Design) -> bool:
        if self.best is None or self.best.value is None or design.value is None:
            return self.best is None
        return self.task.sign * design.value > self.task.sign * self.best.value

    def _within(self, gap: float) -> Fraction | None:
        """The level that is better than the best design's by a little less than a relative gap."""
        if self.best is None or self.best.value is None:
            return None
        score = self.task.sign * self.best.value
        target = score + abs(score) * Fraction(0.9 * gap / (1 + gap * (score < 0)))
        return self.task.sign * rounded_down(target, gap)

    def _level_for(self, branch: Branch, target: Fraction | None) -> Fraction | None:
        """No relative gap closes on 0. There the level is 0 at first, and then an absolute gap."""
        if target is None or abs(target) >= self._absolute_gap:
            return target
        score = self.task.sign * target
        retried = branch.tries > 0 and not branch.piece.variables
        # Cuts on the modes have no slope, and so never show that nothing beats a level that is met.
        deep = retried or self.task.maximises_decay or max(branch.depths, default=0) >= _DEEP
        return self.task.sign * max(score, self._absolute_gap * (deep and score >= 0))

    def _process(self, branch: Branch) -> None:
        """Exclude the piece; or find a better design and try it again; or split it."""
        level, best = self._level_for(branch, self._target), self.best
        if branch is self.tree.root and best and best.value != level and self._may_be_exact(best):
            self.tree.relax(branch, best.value)
        if branch.excluded:
            return
        relaxation = self.tree.relax(branch, level)
        if branch.excluded:
            return
        branch.tries += 1
        if self._explore(branch, relaxation):
            self.tree.put_back(branch)
        else:
            self.tree.divide(branch, relaxation)

    def _may_be_exact(self, design: Design) -> bool:
        """Where the box alone holds the design back, or its value is 0, that may be the bound."""
        box = self.evaluator.box
        on_bounds = (design.point == box.low) | (design.point == box.high)
        return not design.value or bool(self.task.function and on_bounds.all())

    def _explore(self, branch: Branch, relaxation: Relaxation) -> bool:
        """Look for a better design, or a worse scenario, from a piece that is not excluded."""
        evaluator, cells, point = self.evaluator, self.tree.cells, relaxation.candidate
        if point is not None and add_worst_scenarios(evaluator, point):
            return True
        if not branch.piece.variables:
            known, only = evaluator.scenario_count, [low for low, _ in branch.piece.box]
            found = ExactDesign(evaluator, only, self.gap).design(bisect=True)
            return self._adopt(found) or evaluator.scenario_count > known or branch.tries < 2
        # A thin feasible set holds no point that is tried. So search regardless, each time that
        # the cells have doubled and have cost as much as the last search.
        before, after = self._last_search
        due = cells >= self._next_blind_search and after - self.budget.left >= before - after
        self._next_blind_search = 2 * cells if due else self._next_blind_search
        if not due and (point is None or cells < self._next_search):
            return False
        face = evaluator.box.on_faces_of(ScaledBox.of(branch.piece.box))
        if self._search_from(relaxation.point if point is None else point, face):
            return True
        self._next_search = cells + 2 ** min(self._failures, 12) // 4
        return False

    def _find_loose_bound(self) -> None:
        """Some bound, where cuts have no slope from which to read one: try ever wider gaps."""
        self.budget.left = BUDGET / 10
        branches = [*iter(self.tree.take, None), *self.tree.stuck]
        for branch in branches:
            for gap in (self.gap * 10**k for k in range(1, 9)):
                level = self._level_for(branch, self._within(gap))
                if branch.upper_bound < math.inf or self.budget.left < 0 or level is None:
                    break
                relaxation = Relaxation(self.evaluator, branch.piece, level)
                relaxation.run(branch.cuts)
                if relaxation.leaf is not None:
                    branch.upper_bound = self.task.sign * float(level)
        self.tree.stuck, self.budget.left = branches, 0

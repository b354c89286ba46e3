"""Ranges of a loop with tolerances or delays: found by bisection, and proved by a cover.

The cover leaves out a sliver about each end, which is within the precision that ends have.
"""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

import numpy as np

from passivctl.model.cover import Holding, Node, Split
from passivctl.solver.branch_and_bound.evaluator import Evaluator, infeasibility
from passivctl.solver.branch_and_bound.tree import Branch, Tree
from passivctl.solver.robust_stability.worst_case import add_worst_scenarios, worst_scenario
from passivctl.symbolic.parametric.critical_values import End, Interval, zero_width
from passivctl.symbolic.parametric.family import Budget, Counterexample
from passivctl.symbolic.parametric.pieces import Piece
from passivctl.symbolic.parametric.task import Task
from passivctl.symbolic.polynomials import fraction, rational
from passivctl.systems.parametric.compiled import short
from passivctl.systems.parametric.sampler import ROUNDING

_SAMPLES = 9
_ATTEMPTS = 30
_HALF_SLIVER = 4e-7
_PRECISION = 2e-9


@dataclass(frozen=True)
class _Edge:
    """The sliver in which the conditions start or stop holding."""

    low: Fraction
    high: Fraction
    end: End


class Covering:
    def __init__(self, task: Task, budget: Budget) -> None:
        self._task, self._budget, self._evaluator = task, budget, Evaluator(task, budget)
        self._region = region = task.model.region
        self._free = next(i for i, parameter in enumerate(region.parameters) if parameter.free)
        low, high = map(fraction, Piece.whole(region).cell[self._free])
        self._zero = float(fraction(zero_width(rational(high - low)))) / 2
        shares = [k / (_SAMPLES - 1) for k in range(1, _SAMPLES - 1) if region.box]
        inner = [short(self._evaluator.box.at(share)[0], 6) for share in shares]
        self._samples = sorted({low, high, *(x for x in (*inner, Fraction(0)) if low < x < high)})
        self._certain: dict[Fraction, bool] = {}

    def run(self) -> tuple[list[Interval], tuple[Node, ...]] | None:
        """The intervals and their cover; None if they were not settled."""
        for _ in range(_ATTEMPTS):
            if self._budget.left < 0:
                break
            known = len(self._samples), len(self._certain), self._evaluator.scenario_count
            holds = [self._seems_to_hold(x) for x in self._samples]
            pairs = zip(pairwise(self._samples), pairwise(holds), strict=True)
            edges = [
                self._edge(a, b, first) for (a, b), (first, second) in pairs if first != second
            ]
            if any(
                add_worst_scenarios(self._evaluator, self._point(x))
                for x in self._extremes(edges, holds[0])
            ):
                continue
            tree = Tree(self._evaluator, Piece.whole(self._region))
            if self._prove(tree.root, edges, holds[0]):
                first, last = (End(rational(self._samples[k]), True) for k in (0, -1))
                ends = [first] * holds[0] + [edge.end for edge in edges] + [last] * holds[-1]
                return list(zip(ends[0::2], ends[1::2], strict=True)), tuple(tree.nodes())
            if known == (len(self._samples), len(self._certain), self._evaluator.scenario_count):
                break
        return None

    def _point(self, value: Fraction | float) -> np.ndarray[tuple[int], np.dtype[np.float64]]:
        return np.full(len(self._region.box), float(value))

    def _seems_to_hold(self, value: Fraction | float) -> bool:
        if value in self._certain:
            return self._certain[Fraction(value)]
        return not infeasibility(self._evaluator.all_margins(self._point(value), None))

    def _extremes(self, edges: list[_Edge], holds: bool) -> list[Fraction]:
        """The ends of the runs that seem to hold."""
        ends = [
            self._samples[0],
            *(x for edge in edges for x in (edge.low, edge.high)),
            self._samples[-1],
        ]
        return [x for k, x in enumerate(ends) if (k // 2 % 2 == 0) == holds]

    def _edge(self, first: Fraction, second: Fraction, holds: bool) -> _Edge:
        low, high = float(first), float(second)
        # A sample is often the very point at which the answer changes.
        for trial in (low + self._room(low) / 2, high - self._room(high) / 2):
            if low < trial < high:
                low, high = (trial, high) if self._seems_to_hold(trial) == holds else (low, trial)
        while (
            high - low > self._room(low) * _PRECISION / _HALF_SLIVER
            and low > first
            and high < second
        ):
            middle = (low + high) / 2
            low, high = (middle, high) if self._seems_to_hold(middle) == holds else (low, middle)
        value = (
            first
            if low == float(first)
            else second
            if high == float(second)
            else short((low + high) / 2, 8)
        )
        value = min(max(value, first), second)
        start, stop = (short(float(value) + side * self._room(value), 10) for side in (-1, 1))
        start, stop = max(first, start), min(second, stop)
        outside = stop if holds else start
        margins = self._evaluator.all_margins(self._point(outside), None)
        cause = next((s.condition for s, m in margins if s and m.value < -ROUNDING), None)
        return _Edge(start, stop, End(rational(value), None, cause))

    def _room(self, value: Fraction | float) -> float:
        size = abs(float(value))
        return _HALF_SLIVER * size if size > self._zero / 2 else self._zero

    def _prove(self, rest: Branch, edges: list[_Edge], holds: bool) -> bool:
        for edge in edges:
            if len(rest.piece.variables) == 0:
                return False
            rest.divide(Split(self._free, edge.low))
            run, rest = rest.children
            if not self._settle(run, holds) or len(rest.piece.variables) == 0:
                return False
            rest.divide(Split(self._free, edge.high))
            rest, holds = rest.children[1], not holds
        return self._settle(rest, holds)

    def _settle(self, branch: Branch, holds: bool) -> bool:
        return self._clear(branch) if holds else self._exclude(branch)

    def _learn(self, value: Fraction, holds: bool) -> None:
        self._samples = sorted({*self._samples, value})
        self._certain[value] = holds

    def _clear(self, branch: Branch) -> bool:
        evaluator, cell = self._evaluator, branch.piece.cell
        for k, condition in enumerate(self._task.conditions):
            found = self._task.model.holds(
                condition, None, (*cell, *self._task.model.tolerances), self._budget
            )
            if isinstance(found, Counterexample):
                value, scenario = (
                    fraction(found.values[self._free]),
                    tuple(map(fraction, found.values[len(cell) :])),
                )
                if scenario:
                    evaluator.add_scenario(
                        k, worst_scenario(evaluator, k, self._point(value), None, scenario)[0]
                    )
                self._learn(value, False)
            if found is not True:
                return False
        branch.node = Holding()
        return True

    def _exclude(self, root: Branch) -> bool:
        tree = Tree(self._evaluator, root.piece)
        while self._budget.left > 0 and (branch := tree.take()):
            relaxation = tree.relax(branch, None)
            if relaxation.leaf is not None:
                continue
            if (point := relaxation.candidate) is not None:
                if add_worst_scenarios(self._evaluator, point):
                    tree.put_back(branch)
                    continue
                if self._is_counterexample(branch.piece, point):
                    return False
            tree.divide(branch, relaxation)
        root.node, root.children = tree.root.node, tree.root.children
        return tree.closed

    def _is_counterexample(
        self, piece: Piece, point: np.ndarray[tuple[int], np.dtype[np.float64]]
    ) -> bool:
        """Whether the conditions do hold there, in a run that seemed to fail."""
        low, high = map(fraction, piece.cell[self._free])
        value = min(max(short(point[0], 12), low), high) if len(point) else low
        gains = self._region.gains([rational(value)] * len(point))
        found = self._region.contains(gains) and self._task.holds(
            tuple((x, x) for x in gains), None, self._budget
        )
        if found is True:
            self._learn(value, True)
        elif isinstance(found, Counterexample):
            failed = self._task.fails(found.values, self._budget)
            if failed is not None:
                scenario = tuple(map(fraction, found.values[len(gains) :]))
                self._evaluator.add_scenario(self._task.conditions.index(failed), scenario)
        return found is True

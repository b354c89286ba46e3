"""Ranges of a loop with tolerances or delays: found by bisection, and proved by a cover.

The cover leaves out a sliver about each end, which is within the precision that ends have.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import pairwise

import numpy as np

from passivctl.model.arrays import Reals
from passivctl.model.cover import Holding, Node, Split
from passivctl.solver.cover.evaluator import Evaluator, infeasibility
from passivctl.solver.cover.tree import Branch, Tree
from passivctl.solver.cover.worst_case import add_worst_scenarios, worst_scenario
from passivctl.symbolic.budget import Budget
from passivctl.symbolic.cover.critical_values import (
    CriticalValues,
    End,
    Interval,
    members_are_exact,
    work,
    zero_width,
)
from passivctl.symbolic.cover.pieces import Piece
from passivctl.symbolic.cover.task import Task
from passivctl.symbolic.parametric.cells import point_cell
from passivctl.symbolic.parametric.family import Counterexample
from passivctl.symbolic.polynomials import fraction, rational
from passivctl.systems.parametric.compiled import short
from passivctl.systems.parametric.sampler import ROUNDING

_STEPS = 8
_ATTEMPTS = 30
_HALF_SLIVER = 4e-7
_BISECTED_TO = 1 / 200
"""The share of half a sliver to which an end is found."""
_CHEAP_NOMINAL_RANGES = 100


@dataclass(frozen=True)
class _Sliver:
    """An interval, in which the conditions start or stop holding at about `value`."""

    low: Fraction
    value: Fraction
    high: Fraction


class Covering:
    """A *run* is the interval between two slivers, which holds or fails throughout.

    A proof that goes wrong adds a sample or a scenario, and the search starts again.
    """

    def __init__(self, task: Task, budget: Budget) -> None:
        self._task, self._budget, self._evaluator = task, budget, Evaluator(task, budget)
        self._region = region = task.model.region
        self._free = next(i for i, parameter in enumerate(region.parameters) if parameter.free)
        self._low, self._high = map(fraction, Piece.whole(region).cell[self._free])
        self._zero = float(fraction(zero_width(rational(self._high - self._low)))) / 2
        inner = (x for x in self._first_samples() if self._low < x < self._high)
        self._samples = sorted({self._low, self._high, *inner})
        self._certain: dict[Fraction, bool] = {}

    def _first_samples(self) -> Iterator[Fraction]:
        """A grid; and the nominal system's intervals, which may be too thin for it."""
        task, evaluator = self._task, self._evaluator
        if not self._region.box:
            return
        yield Fraction(0)
        yield from (short(evaluator.box.at(k / _STEPS)[0], 6) for k in range(1, _STEPS))
        if members_are_exact(task) and work(task) <= _CHEAP_NOMINAL_RANGES:
            nominal = CriticalValues(task, tuple(map(rational, evaluator.nominal))).intervals()
            for before, after in pairwise(end.value for ends in nominal for end in ends):
                yield short(float(fraction(before + after)) / 2, 12)

    def run(self) -> tuple[list[Interval], tuple[Node, ...]] | None:
        """The intervals and their cover; None if they were not settled."""
        for _ in range(_ATTEMPTS):
            if self._budget.left < 0:
                break
            known = self._knowledge()
            holds = [self._seems_to_hold(x) for x in self._samples]
            slivers = self._slivers(holds)
            ends = (self._low, *(x for s in slivers for x in (s.low, s.high)), self._high)
            held = [x for k, x in enumerate(ends) if (k // 2 % 2 == 0) == holds[0]]
            if any(add_worst_scenarios(self._evaluator, self._point(x)) for x in held):
                continue
            tree = Tree(self._evaluator, Piece.whole(self._region))
            if self._prove(tree.root, slivers, holds[0]):
                return self._intervals(slivers, holds[0]), tuple(tree.nodes())
            if known == self._knowledge():
                break
        return None

    def _knowledge(self) -> tuple[int, int]:
        return len(self._certain), self._evaluator.scenario_count

    def _point(self, value: Fraction | float) -> Reals:
        return np.full(len(self._region.box), float(value))

    def _seems_to_hold(self, value: Fraction | float) -> bool:
        if value in self._certain:
            return self._certain[Fraction(value)]
        return not infeasibility(self._evaluator.all_margins(self._point(value), None))

    def _half_width(self, value: Fraction | float) -> float:
        size = abs(float(value))
        return _HALF_SLIVER * size if size > self._zero / 2 else self._zero

    def _around(self, value: Fraction) -> _Sliver:
        low, high = (short(float(value) + side * self._half_width(value), 10) for side in (-1, 1))
        return _Sliver(max(low, self._low), value, min(high, self._high))

    def _slivers(self, holds: list[bool]) -> list[_Sliver]:
        """One for each change. Two that would overlap stop at the sample between them."""
        found: list[_Sliver] = []
        for (first, second), (before, after) in zip(
            pairwise(self._samples), pairwise(holds), strict=True
        ):
            if before != after:
                sliver = self._around(self._change(first, second, before))
                if found and found[-1].high >= sliver.low:
                    found[-1], sliver = replace(found[-1], high=first), replace(sliver, low=first)
                found.append(sliver)
        return found

    def _change(self, first: Fraction, second: Fraction, holds: bool) -> Fraction:
        """Where the answer changes between two samples, which is often at one of them."""
        low, high = float(first), float(second)
        if self._seems_to_hold(min(low + self._half_width(low) / 2, high)) != holds:
            return first
        if self._seems_to_hold(max(high - self._half_width(high) / 2, low)) == holds:
            return second
        while high - low > self._half_width(low) * _BISECTED_TO:
            middle = (low + high) / 2
            low, high = (middle, high) if self._seems_to_hold(middle) == holds else (low, middle)
        return min(max(short((low + high) / 2, 8), first), second)

    def _intervals(self, slivers: list[_Sliver], holds: bool) -> list[Interval]:
        ends = [End(rational(self._low), True)] * holds
        for sliver in slivers:
            outside = self._point(sliver.high if holds else sliver.low)
            margins = self._evaluator.all_margins(outside, None)
            cause = next((s.condition for s, m in margins if s and m.value < -ROUNDING), None)
            ends.append(End(rational(sliver.value), None, cause))
            holds = not holds
        ends += [End(rational(self._high), True)] * holds
        return list(zip(ends[0::2], ends[1::2], strict=True))

    def _prove(self, rest: Branch, slivers: list[_Sliver], holds: bool) -> bool:
        for sliver in slivers:
            if not rest.piece.variables:
                return False
            run, rest = rest.divide(Split(self._free, sliver.low))
            if not self._prove_run(run, holds) or not rest.piece.variables:
                return False
            _, rest = rest.divide(Split(self._free, sliver.high))
            holds = not holds
        return self._prove_run(rest, holds)

    def _prove_run(self, run: Branch, holds: bool) -> bool:
        """A run that holds may do without its ends of the box, which can be boundary cases."""
        if not holds:
            return self._prove_fails(run)
        known, (low, high) = self._knowledge(), map(fraction, run.piece.cell[self._free])
        start = self._around(low).high if low == self._low else low
        stop = self._around(high).low if high == self._high else high
        can_shrink = start < stop and (start, stop) != (low, high)
        with self._budget.share(self._budget.left / (2 if can_shrink else 1)) as share:
            if self._prove_holds(run, share):
                return True
        if not can_shrink or known != self._knowledge():
            return False
        if start > low:
            _, run = run.divide(Split(self._free, start))
        if stop < high:
            run, _ = run.divide(Split(self._free, stop))
        return self._prove_holds(run, self._budget)

    def _add_sample(self, value: Fraction, holds: bool) -> None:
        self._samples = sorted({*self._samples, value})
        self._certain[value] = holds

    def _prove_holds(self, run: Branch, budget: Budget) -> bool:
        evaluator, model, cell = self._evaluator, self._task.model, run.piece.cell
        for k, condition in enumerate(self._task.conditions):
            found = model.holds(condition, None, (*cell, *model.tolerances), budget)
            if isinstance(found, Counterexample):
                value = fraction(found.values[self._free])
                if scenario := tuple(map(fraction, found.values[len(cell) :])):
                    worst, _ = worst_scenario(evaluator, k, self._point(value), None, scenario)
                    evaluator.add_scenario(k, worst)
                self._add_sample(value, False)
            if found is not True:
                return False
        run.node = Holding()
        return True

    def _prove_fails(self, run: Branch) -> bool:
        tree = Tree(self._evaluator, run.piece)
        while self._budget.left > 0 and (branch := tree.take()):
            relaxation = tree.relax(branch, None)
            if branch.excluded:
                continue
            if (point := relaxation.candidate) is not None:
                if add_worst_scenarios(self._evaluator, point):
                    tree.put_back(branch)
                    continue
                if self._does_hold(branch.piece, point):
                    return False
            tree.divide(branch, relaxation)
        run.node, run.children = tree.root.node, tree.root.children
        return tree.closed

    def _does_hold(self, piece: Piece, point: Reals) -> bool:
        """Whether the conditions hold at a point of a run that seemed to fail."""
        low, high = map(fraction, piece.cell[self._free])
        value = min(max(short(point[0], 12), low), high) if len(point) else low
        task, gains = self._task, self._region.gains([rational(value)] * len(point))
        found = self._region.contains(gains) and task.holds(point_cell(gains), None, self._budget)
        if found is True:
            self._add_sample(value, True)
        elif isinstance(found, Counterexample):
            scenario = tuple(map(fraction, found.values[len(gains) :]))
            if failed := task.fails(found.values, self._budget):
                self._evaluator.add_scenario(task.conditions.index(failed), scenario)
        return found is True

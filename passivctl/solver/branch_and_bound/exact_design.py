"""What one design achieves, in exact arithmetic. Doubles only give the first guess."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from flint import fmpq

from passivctl.model.arrays import Reals
from passivctl.solver.cover.evaluator import Evaluator
from passivctl.solver.cover.worst_case import worst_scenario
from passivctl.symbolic.decimals import round_down
from passivctl.symbolic.parametric.cells import Values, point_cell
from passivctl.symbolic.parametric.family import Counterexample
from passivctl.symbolic.polynomials import fraction, rational, to_float
from passivctl.systems.parametric.compiled import short

_NEGLIGIBLE = Fraction(1, 10**11)
_UNBOUNDED = Fraction(10**15)

_STRIDE = 16
_STRIDES = 14
_BISECTIONS = 80


@dataclass(frozen=True, eq=False)
class Design:
    """`gains` meet every condition and, if there is an objective, achieve `value`."""

    gains: Values
    point: Reals
    value: Fraction | None


def rounded_down(score: Fraction | float, gap: float) -> Fraction:
    """A score rounded down to the digits that the gap calls for."""
    digits = min(15, max(10, 3 - math.floor(math.log10(gap))))
    return fraction(round_down(rational(score), digits))


class ExactDesign:
    """The design at a point. Any counterexample that is met joins the evaluator's scenarios."""

    def __init__(self, evaluator: Evaluator, point: Sequence[fmpq], gap: float) -> None:
        self._evaluator, self._task, self._gap = evaluator, evaluator.task, gap
        self._gains, self._point = (
            tuple(evaluator.region.gains(point)),
            np.array([to_float(x) for x in point]),
        )

    def design(self, bisect: bool = False) -> Design | None:
        """None unless it meets the conditions. With `bisect`, doubles may have underrated it."""
        evaluator, task = self._evaluator, self._task
        plain = [k for k in range(len(task.conditions)) if k not in evaluator.scored]
        if not evaluator.region.contains(self._gains) or not self._meets(plain, None):
            return None
        if task.objective is None:
            return Design(self._gains, self._point, None)
        if task.function:
            value = task.function_value(self._gains)
            score = None if value is None else rounded_down(task.sign * fraction(value), self._gap)
        else:
            score = self._best_score(bisect)
        return None if score is None else Design(self._gains, self._point, task.sign * score)

    def _meets(self, conditions: Iterable[int], level: Fraction | None) -> bool:
        evaluator, model = self._evaluator, self._task.model
        cell = (*point_cell(self._gains), *model.tolerances)
        for k in conditions:
            with evaluator.budget.share(evaluator.budget.left / 3, least=200) as share:
                found = model.holds(self._task.conditions[k], level, cell, share)
            if isinstance(found, Counterexample):
                start = tuple(map(fraction, found.values[len(self._gains) :]))
                if start not in evaluator.scenarios[k]:
                    worst, _ = worst_scenario(evaluator, k, self._point, level, start)
                    evaluator.add_scenario(k, start if worst in evaluator.scenarios[k] else worst)
            if found is not True:
                return False
        return True

    def _achieves(self, score: Fraction) -> bool:
        return self._meets(self._evaluator.scored, self._task.sign * score)

    def _guesses(self, score: float) -> Iterator[Fraction]:
        """The best first. A subdivision needs more room than one member does."""
        problem = self._task.model.problem
        sharp = not problem.delays and not problem.is_uncertain
        if -_NEGLIGIBLE < score <= 0:
            yield Fraction(0)
        if abs(float(short(score, 5)) - score) < 1e-11 * abs(score) and not problem.is_uncertain:
            yield short(score, 5)
        for share in (0.001, 0.3) if sharp else (0.1, 0.4):
            yield rounded_down(
                score - share * (self._gap * abs(score) or float(_NEGLIGIBLE)), self._gap
            )
        if 0 < score < _NEGLIGIBLE:
            yield Fraction(0)

    def _best_score(self, bisect: bool) -> Fraction | None:
        evaluator = self._evaluator
        for _ in range(_STRIDES):
            if evaluator.task.model.problem.is_uncertain and self._lacks_index():
                break
            known, score = evaluator.scenario_count, evaluator.score(self._point)
            score = max(min(score, float(_UNBOUNDED)), -float(_UNBOUNDED))
            for guess in self._guesses(score):
                if self._achieves(guess):
                    return self._raised(guess) if bisect and score < _UNBOUNDED else guess
                if evaluator.scenario_count > known and evaluator.score(self._point) < guess:
                    break
            else:
                return None if self._lacks_index() else self._lowered(guess)
        return None

    def _lacks_index(self) -> bool:
        evaluator = self._evaluator
        return any(
            self._task.conditions[source.condition].fails(
                None, point_cell((*self._gains, *map(rational, source.scenario))), evaluator.budget
            )
            for source in evaluator.sources(evaluator.scored)
        )

    def _strides(self, score: Fraction, direction: int) -> Iterator[Fraction]:
        step = abs(score) * Fraction(self._gap) / 2 or _NEGLIGIBLE
        for k in range(_STRIDES if self._evaluator.budget.left > 0 else 0):
            yield rounded_down(score + direction * step * _STRIDE**k, self._gap)

    def _lowered(self, high: Fraction) -> Fraction | None:
        for low in self._strides(high, -1):
            if self._achieves(low):
                return self._bisected(low, high)
            high = low
        return None

    def _raised(self, low: Fraction) -> Fraction:
        for high in self._strides(low, 1):
            if not self._achieves(high):
                return self._bisected(low, high)
            low = high
        return low

    def _bisected(self, low: Fraction, high: Fraction) -> Fraction:
        for _ in range(_BISECTIONS):
            if high - low <= self._gap * abs(low) / 2 or self._evaluator.budget.left < 0:
                break
            middle = Fraction(0) if low < 0 < high else rounded_down((low + high) / 2, self._gap)
            if low * high > 0 and not 1 / 8 < low / high < 8:
                middle = rounded_down(math.copysign(math.sqrt(low * high), low), self._gap)
            low, high = (middle, high) if self._achieves(middle) else (low, middle)
        return low

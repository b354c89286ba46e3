"""A task in floating point: how well a design meets each condition, and what it scores."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache

import numpy as np

from passivctl.model.arrays import Reals
from passivctl.model.cover import Probe, Source
from passivctl.model.parameters import Gains
from passivctl.solver.cover.scaled_box import ScaledBox
from passivctl.symbolic.budget import Budget
from passivctl.symbolic.cover.task import Condition, Task
from passivctl.symbolic.parametric.closed_loop import ClosedLoop
from passivctl.symbolic.polynomials import to_float
from passivctl.systems.choice import sampler_of
from passivctl.systems.parametric.compiled import Compiled, short
from passivctl.systems.parametric.sampler import ROUNDING, Margin

_MOST_SCENARIOS = 6
_LOW_ORDER = 10

_sampler = lru_cache(maxsize=256)(lambda model, loop: sampler_of(model.problem, loop))

SourcedMargin = tuple[Source | None, Margin]
"""A margin, and whose it is: a condition's in one scenario, or else a constraint's."""


class Evaluator:
    """A *point* has a value for each coordinate of the admissible region, and a *score* is the
    objective with the sign that makes more better.

    Each condition is judged in a few `scenarios` of the uncertain values, the worst met so far.
    `scenario_count` counts all that have been added. `distinct` leaves out the conditions that
    repeat another, as when several maps of one loop must each be stable.
    """

    def __init__(self, task: Task, budget: Budget) -> None:
        problem, region = task.model.problem, task.model.region
        self.task, self.budget, self.region = task, budget, region
        self.box = ScaledBox.of(tuple(region.box))
        self.nominal: Gains = tuple((p.low + p.high) / 2 for p in problem.uncertain)
        self.scenarios = [[self.nominal] for _ in task.conditions]
        self.scenario_count = 0
        self.scored = [k for k, condition in enumerate(task.conditions) if condition.scored]
        self.distinct = [
            k
            for k, condition in enumerate(task.conditions)
            if not any(_asks_the_same(condition, other) for other in task.conditions[:k])
        ]
        self.samplers = [_sampler(task.model, condition.loop) for condition in task.conditions]
        forms = [[to_float(c) for c in form] for form in region.gain_forms]
        self._gain_forms = np.array(forms).reshape(len(forms), len(region.box) + 1)
        self._constraints = {
            rule.name: np.array([[[*map(to_float, row)] for row in t.tolist()] for t in rule.terms])
            for rule in region.inequalities
        }
        self._function = Compiled(task.function, len(forms)) if task.function else None
        small = problem.single_port and max(p.order for p in problem.plants) <= _LOW_ORDER
        self._cost = 3.0 if problem.delays else 0.25 if small else 1.5

    def values(self, point: Reals, scenario: Gains | Reals) -> Reals:
        """Those of the parameters, and then of the uncertain ones, as a sampler takes them."""
        gains: Reals = self._gain_forms[:, 0] + self._gain_forms[:, 1:] @ point
        return np.concatenate([gains, [*map(float, scenario)]]) if len(scenario) else gains

    def add_scenario(self, condition: int, scenario: Gains) -> bool:
        """Judge a condition in this scenario too, from now on. False if that is nothing new."""
        known = self.scenarios[condition]
        if scenario in known:
            return False
        self.scenario_count += 1
        if condition not in self.distinct:
            self.distinct.append(condition)
        known[:] = [scenario, *(s for s in known if s != self.nominal)][:_MOST_SCENARIOS]
        return True

    def sources(self, conditions: Iterable[int]) -> Iterator[Source]:
        """Each of these conditions in each of its scenarios."""
        return (Source(k, scenario) for k in conditions for scenario in self.scenarios[k])

    def margins(self, condition: int, values: Reals, level: Fraction | None) -> list[Margin]:
        self.budget.spend(self._cost)
        return self.samplers[condition].margins(self.task.conditions[condition].at(level), values)

    def level(self, condition: int, values: Reals) -> tuple[float, float | None]:
        """The best level at which a condition holds, and the frequency that sets it."""
        self.budget.spend(self._cost)
        return self.samplers[condition].level(self.task.conditions[condition].requirement, values)

    def constraint_margins(self, point: Reals) -> list[SourcedMargin]:
        """The least eigenvalue of each constraint, over the size of its terms."""
        found: list[SourcedMargin] = []
        for name, terms in self._constraints.items():
            eigenvalues, vectors = np.linalg.eigh(np.tensordot(np.append(1, point), terms, 1))
            vector = vectors[:, 0]
            reach = np.append(1, np.abs(point) + 1e-3 * (self.box.high - self.box.low))
            size = np.abs(vector) @ np.tensordot(reach, np.abs(terms), 1) @ np.abs(vector)
            probe = Probe(name, tuple(map(short, vector)))
            found.append((None, Margin(float(eigenvalues[0] / (size or 1)), None, probe)))
        return found

    def all_margins(self, point: Reals, level: Fraction | None) -> list[SourcedMargin]:
        """Of the constraints and the conditions; without a level, not of those that need one."""
        found = self.constraint_margins(point)
        asked = (k for k in self.distinct if level is not None or k not in self.scored)
        for source in self.sources(asked):
            margins = self.margins(source.condition, self.values(point, source.scenario), level)
            found += [(source, margin) for margin in margins]
        return found

    def score(self, point: Reals) -> float:
        """−∞ where the objective has no value, and 0 if there is no objective."""
        sign = self.task.sign
        if self._function:
            (num,), (den,) = self._function.at(self.values(point, ()))
            return sign * float(num / den) if den else -math.inf
        levels = (
            self.level(source.condition, self.values(point, source.scenario))[0]
            for source in self.sources(self.scored)
        )
        return min((-math.inf if math.isnan(x) else sign * x for x in levels), default=0.0)

    def level_near(self, score: float, slack: float = 1e-6) -> Fraction | None:
        """A level that a design with this score meets, if its poles allow any."""
        if not self.scored:
            return None
        finite = max(min(score, 1e30), -1e30)
        return short(self.task.sign * (finite - slack * abs(finite)), 15)

    def assess(self, point: Reals) -> tuple[float, float]:
        """A design's infeasibility, and its score."""
        score = self.score(point)
        missed = infeasibility(self.all_margins(point, self.level_near(score)))
        return missed + (score == -math.inf), score


def _asks_the_same(first: Condition, second: Condition) -> bool:
    """Whether both put the same modes in the same region."""
    a, b = first.loop, second.loop
    return (
        not (first.scored or second.scored or first.requirement.supply_rate())
        and replace(first.requirement, maps=()) == replace(second.requirement, maps=())
        and isinstance(a, ClosedLoop)
        and isinstance(b, ClosedLoop)
        and a.well_posed == b.well_posed
        and a.modes * b.modes.leading_coefficient() == b.modes * a.modes.leading_coefficient()
    )


def infeasibility(margins: list[SourcedMargin]) -> float:
    """The sum of the violations: 0 for a design that meets everything."""
    return -sum(margin.value for _, margin in margins if margin.value < -ROUNDING)

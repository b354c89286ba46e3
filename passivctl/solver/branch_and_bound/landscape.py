"""A task in floating point: how well a design meets each condition, and what it scores."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

import numpy as np

from passivctl.model.cover import Probe, Source
from passivctl.model.parameters import Gains
from passivctl.symbolic.parametric.family import Budget, Cell
from passivctl.symbolic.parametric.task import Task
from passivctl.symbolic.polynomials import to_float
from passivctl.systems.arrays import Reals
from passivctl.systems.choice import sampler_of
from passivctl.systems.parametric.compiled import Compiled, short
from passivctl.systems.parametric.sampler import ROUNDING, Margin

_SCENARIOS = 6
_WIDE = 8
_PRIMES = (2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37)

_sampler = lru_cache(maxsize=256)(lambda model, loop: sampler_of(model.problem, loop))

Reading = tuple[Source | None, Margin]
"""A margin, and whose it is: a condition's in one scenario, or else a constraint's."""


@dataclass(frozen=True, eq=False)
class Scale:
    """A box in doubles, whose axes are logarithmic where they span a wide range of one sign."""

    low: Reals
    high: Reals

    @staticmethod
    def of(cell: Cell) -> Scale:
        low, high = (np.array([to_float(ends[k]) for ends in cell]) for k in (0, 1))
        return Scale(low, high)

    @property
    def wide(self) -> np.ndarray[tuple[int], np.dtype[np.bool_]]:
        return (self.low > 0) & (self.high > _WIDE * self.low)

    def at(self, shares: Reals | float) -> Reals:
        """The point that is so far along each axis."""
        wide = self.wide
        ratio = np.where(wide, self.high, 1) / np.where(wide, self.low, 1)
        point = np.where(wide, self.low * ratio**shares, self.low + (self.high - self.low) * shares)
        return np.where(np.equal(shares, 1), self.high, np.clip(point, self.low, self.high))

    def shares(self, point: Reals) -> Reals:
        wide = self.wide
        low, high, x = (
            np.where(wide, np.log(np.where(wide, v, 1)), v) for v in (self.low, self.high, point)
        )
        shares: Reals = (x - low) / np.where(high > low, high - low, 1)
        return shares.clip(0, 1)

    def spread(self, count: int) -> list[Reals]:
        """The centre, and then points that fill the box evenly (a Kronecker sequence)."""
        steps = np.sqrt(
            np.resize(_PRIMES, len(self.low)) + np.arange(len(self.low)) // len(_PRIMES) * 41
        )
        return [self.at((0.5 + k * steps) % 1) for k in range(count if len(steps) else 1)]


class Landscape:
    """A *point* has a value for each coordinate of the admissible region.

    Each condition is judged in a few `scenarios`, the worst that have been met so far; `lessons`
    counts them.
    """

    def __init__(self, task: Task, budget: Budget) -> None:
        self.task, self.budget, self.region = task, budget, task.model.region
        problem, region = task.model.problem, task.model.region
        self.scale = Scale.of(tuple(region.box))
        self.samplers = [_sampler(task.model, condition.loop) for condition in task.conditions]
        self.nominal: Gains = tuple((p.low + p.high) / 2 for p in problem.uncertain)
        self.scenarios = [[self.nominal] for _ in task.conditions]
        self.lessons = 0
        self.scored = [k for k, condition in enumerate(task.conditions) if condition.scored]
        forms = [[to_float(c) for c in form] for form in region.gain_forms]
        self._forms = np.array(forms).reshape(len(forms), len(region.box) + 1)
        self._rules = [
            (
                rule.name,
                np.array([[[to_float(x) for x in row] for row in t.tolist()] for t in rule.terms]),
            )
            for rule in region.inequalities
        ]
        self._function = task.function and Compiled(task.function, len(forms))
        self._cost = 3.0 if problem.delays else 0.25 if problem.single_port else 1.5

    def values(self, point: Reals, scenario: Gains | Reals) -> Reals:
        gains = self._forms[:, 0] + self._forms[:, 1:] @ point
        return np.concatenate([gains, [float(x) for x in scenario]])

    def remember(self, condition: int, scenario: Gains) -> bool:
        """Judge a condition in this scenario too, from now on. False if that is nothing new."""
        known = self.scenarios[condition]
        if scenario in known:
            return False
        self.lessons += 1
        known[:] = [scenario, *(s for s in known if s != self.nominal)][:_SCENARIOS]
        return True

    def margins(self, condition: int, values: Reals, level: Fraction | None) -> list[Margin]:
        self.budget.spend(self._cost)
        return self.samplers[condition].margins(self.task.conditions[condition].at(level), values)

    def level(self, condition: int, values: Reals) -> tuple[float, float | None]:
        self.budget.spend(self._cost)
        return self.samplers[condition].level(self.task.conditions[condition].requirement, values)

    def constraints(self, point: Reals) -> list[Margin]:
        found = []
        for name, terms in self._rules:
            weights = np.concatenate([[1], point])
            eigenvalues, vectors = np.linalg.eigh(np.tensordot(weights, terms, 1))
            vector = vectors[:, 0]
            reach = np.concatenate([[1], np.abs(point) + 1e-3 * (self.scale.high - self.scale.low)])
            size = np.abs(vector) @ np.tensordot(reach, np.abs(terms), 1) @ np.abs(vector)
            probe = Probe(name, tuple(map(short, vector)))
            found.append(Margin(float(eigenvalues[0] / (size or 1)), None, probe))
        return found

    def readings(self, point: Reals, level: Fraction | None) -> list[Reading]:
        """Of the constraints and the conditions; without a level, not of those that need one."""
        found: list[Reading] = [(None, margin) for margin in self.constraints(point)]
        for k, scenarios in enumerate(self.scenarios):
            for scenario in scenarios if level is not None or k not in self.scored else ():
                source = Source(k, scenario)
                found += [(source, m) for m in self.margins(k, self.values(point, scenario), level)]
        return found

    def score(self, point: Reals) -> float:
        """The objective, with the sign that makes more better. −∞ where it has no value."""
        if self._function:
            (num,), (den,) = self._function.at(self.values(point, ()))
            return self.task.sign * float(num / den) if den else -math.inf
        levels = (
            self.level(k, self.values(point, s))[0] for k in self.scored for s in self.scenarios[k]
        )
        return min(
            (-math.inf if math.isnan(x) else self.task.sign * x for x in levels), default=0.0
        )

    def level_near(self, score: float, slack: float = 1e-6) -> Fraction | None:
        """A level that a design with this score meets, if its poles allow any."""
        if not self.scored:
            return None
        finite = max(min(score, 1e30), -1e30)
        return short(self.task.sign * (finite - slack * abs(finite)), 15)

    def assess(self, point: Reals) -> tuple[float, float]:
        """By how much a design falls short of the conditions (0 if not at all), and its score."""
        score = self.score(point)
        missed = shortfall(self.readings(point, self.level_near(score)))
        return missed + (score == -math.inf), score


def shortfall(readings: list[Reading]) -> float:
    return -sum(margin.value for _, margin in readings if margin.value < -ROUNDING)

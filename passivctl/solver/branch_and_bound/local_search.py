"""A design that is best in its neighbourhood, by sequential quadratic programming.

Each local minimum of a margin is a constraint of its own, so that a design which touches its limit
at two frequencies is a corner for the method and not a kink.
"""

from __future__ import annotations

import math
import warnings
from fractions import Fraction

import numpy as np

from passivctl.model.arrays import Reals
from passivctl.model.cover import Source
from passivctl.solver.cover.evaluator import Evaluator, SourcedMargin, infeasibility
from passivctl.solver.cover.scaled_box import ScaledBox
from passivctl.systems.parametric.sampler import ROUNDING, Margin

_STEP = 1e-7
_RESTARTS = 4
_ITERATIONS = 40
_LINE_SEARCH_POINTS = 80
_ENOUGH_MARGIN = 0.02
_NEAREST_SHARE = -30.0
_IDLE_ITERATIONS = 5
_SIMPLEX, _SIMPLEX_POINTS = 1e-2, 200

_Place = tuple[tuple[str, bool] | None, float, float]


class _StalledError(Exception):
    """The method gains nothing, or spends its time in line searches, as it does at a kink."""


class LocalProblem:
    """The task as a nonlinear program about one point, in steps of about unit size.

    A step has an entry for each coordinate that may move, and then one for the level if there is
    one. In `phase_one` that last entry is the least margin, which is to be raised.
    """

    def __init__(self, evaluator: Evaluator, box: ScaledBox, point: Reals, phase_one: bool) -> None:
        self.evaluator, self.box, self.point, self.phase_one = evaluator, box, point, phase_one
        self.free = np.flatnonzero(box.low < box.high)
        width, self._logarithmic = box.high - box.low, box.logarithmic[self.free]
        self._units = np.minimum(width, np.maximum(np.abs(point), 0.02 * width))[self.free]
        score = evaluator.score(point)
        self._score = score if math.isfinite(score) else 0.0
        self._size = abs(self._score) or 1.0
        self._has_level = phase_one or bool(evaluator.scored)
        self.origin = np.zeros(len(self.free) + self._has_level)
        self.bounds = [*zip(self._step_to(box.low), self._step_to(box.high), strict=True)]
        self.bounds += [(-math.inf, _ENOUGH_MARGIN if phase_one else math.inf)] * self._has_level
        self.constraints = evaluator.all_margins(point, self._level(self.origin))
        self._places: dict[Source | None, list[tuple[int, _Place]]] = {}
        for i, (source, margin) in enumerate(self.constraints):
            self._places.setdefault(source, []).append((i, _place(margin)))
        self._known = {self.origin.tobytes(): self._matched(self.constraints)}

    def _step_to(self, point: Reals) -> Reals:
        here, there = self.point[self.free], point[self.free]
        ratio = np.where(self._logarithmic, there, 1) / np.where(self._logarithmic, here, 1)
        return np.where(self._logarithmic, np.log(ratio), (there - here) / self._units)

    def moved(self, step: Reals) -> Reals:
        point, step = self.point.copy(), step[: len(self.free)]
        here = point[self.free]
        grown = here * np.exp(step * self._logarithmic)
        point[self.free] = np.where(self._logarithmic, grown, here + step * self._units)
        near = 1e-12 * np.abs(point) + 1e-15 * (self.box.high - self.box.low)
        point = np.where(point < self.box.low + near, self.box.low, point)
        return np.where(point > self.box.high - near, self.box.high, point)

    def _level(self, step: Reals) -> Fraction | None:
        if self.phase_one:
            return self.evaluator.level_near(self._score - self._size)
        if not self._has_level:
            return None
        return self.evaluator.level_near(self._score + self._size * step[-1], 0)

    def _matched(self, margins: list[SourcedMargin]) -> Reals:
        """For each constraint, the least of the margins that resemble it most; or infinity."""
        found = [math.inf] * len(self.constraints)
        for source, margin in margins:
            kind, frequency, value = _place(margin)
            distances = [
                (2 * (kind != k) + abs(frequency - w) / (frequency + w or 1) + abs(value - v), i)
                for i, (k, w, v) in self._places.get(source, ())
            ]
            if distances:
                _, i = min(distances)
                found[i] = min(found[i], margin.value)
        return np.array(found)

    def margins(self, step: Reals) -> Reals:
        """One for each of the `constraints`."""
        step = np.append(step[:-1], 0.0) if self.phase_one else step
        if (key := step.tobytes()) not in self._known:
            found = self.evaluator.all_margins(self.moved(step), self._level(step))
            self._known[key] = self._matched(found)
        return self._known[key]

    def objective(self, step: Reals) -> float:
        """The rise in the score, relative to its size."""
        if self._has_level:
            return float(step[-1])
        return max((self.evaluator.score(self.moved(step)) - self._score) / self._size, -1e9)

    def jacobian(self, step: Reals) -> Reals:
        """Of the margins and, in the last row, of the objective; by forward differences."""
        here, columns = np.append(self.margins(step), self.objective(step)), []
        for k, (_, high) in enumerate(self.bounds):
            there = step.copy()
            there[k] += (change := _STEP if step[k] + _STEP <= high else -_STEP)
            with np.errstate(invalid="ignore"):
                rise = np.append(self.margins(there), self.objective(there)) - here
            columns.append(rise / change)
        found: Reals = np.array(columns).T.reshape(len(here), -1)
        return np.where(np.isfinite(found), found, 0.0)

    def solve(self, slack: float, tolerance: float) -> tuple[Reals, bool]:
        """Where the method ends, keeping `slack` from each constraint; and whether it converged."""
        from scipy.optimize import minimize

        iterates = [(self.origin, self.jacobian(self.origin))]
        scores: list[float] = []
        norms = np.linalg.norm(iterates[0][1][:-1], axis=1)
        # A margin that nothing moves may be 0 by structure, and can be given no slack.
        live = norms > 100 * ROUNDING / _STEP * np.abs(self.margins(self.origin)).clip(1e-6, 1)
        norms = np.where(live, norms, 1.0)
        lift = np.outer(live, np.arange(len(self.origin)) == len(self.free)) * self.phase_one

        def margins(step: Reals) -> Reals:
            found = (self.margins(step) + ROUNDING * ~live) / norms
            return np.asarray(np.where(found < math.inf, found, 1.0) - slack * live - lift @ step)

        def jacobian(step: Reals) -> Reals:
            if not np.array_equal(step, iterates[-1][0]):
                searched = len(self._known) - len(iterates) * (len(step) + 1)
                scores.append(self.objective(step))
                recent = scores[-_IDLE_ITERATIONS:]
                idle = len(scores) > _IDLE_ITERATIONS and max(recent) - min(recent) < 10 * tolerance
                if idle or searched > _LINE_SEARCH_POINTS or self.evaluator.budget.left < 0:
                    raise _StalledError
                iterates.append((step.copy(), self.jacobian(step)))
            return iterates[-1][1]

        constraint = {
            "type": "ineq",
            "fun": margins,
            "jac": lambda step: jacobian(step)[:-1] / norms[:, None] - lift,
        }
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                found = minimize(
                    lambda step: -self.objective(step),
                    self.origin,
                    jac=lambda step: -jacobian(step)[-1],
                    method="SLSQP",
                    bounds=self.bounds,
                    constraints=[constraint] if len(norms) else [],
                    options={"maxiter": _ITERATIONS, "ftol": tolerance},
                )
        except _StalledError:
            return self.moved(iterates[-1][0]), False
        return self.moved(np.nan_to_num(found.x)), bool(found.success)


def _place(margin: Margin) -> _Place:
    """What a margin is recognised by at another point: its test, frequency and, slightly, value."""
    probe, kind = margin.probe, None
    if probe is not None:
        kind = probe.test, bool(probe.numbers and probe.numbers[0])
    return kind, min(margin.frequency or 0.0, 1e300), 1e-3 * margin.value


def feasible_near(evaluator: Evaluator, box: ScaledBox, point: Reals) -> Reals | None:
    """A point that meets the conditions, found by raising the least margin."""
    missed, _ = evaluator.assess(point)
    for _ in range(_RESTARTS if np.any(box.low < box.high) else 0):
        if not missed or evaluator.budget.left < 0:
            break
        point, _ = LocalProblem(evaluator, box, point, phase_one=True).solve(0.0, 1e-9)
        missed, before = evaluator.assess(point)[0], missed
        if missed > 0.9 * before:
            break
    return None if missed else point


def best_near(evaluator: Evaluator, box: ScaledBox, start: Reals, slack: float) -> Reals:
    """From a point that meets the conditions, one that does and scores no less."""
    if not np.any(box.low < box.high):
        return start
    if evaluator.task.maximises_decay:
        point = _by_gradients(evaluator, box, start, slack, restarts=1)
        return _by_simplex(evaluator, box, point, slack)
    return _by_gradients(evaluator, box, start, slack, _RESTARTS)


def _by_simplex(evaluator: Evaluator, box: ScaledBox, start: Reals, slack: float) -> Reals:
    """Nelder and Mead's method. The best decay rate lies on a cusp, where roots coalesce."""
    from scipy.optimize import minimize

    free, shares, best = box.low < box.high, box.shares(start), start
    record = evaluator.score(start)
    if not math.isfinite(record) or evaluator.budget.left < 0:
        return start

    def cost(moved: Reals) -> float:
        nonlocal best, record
        shares[free] = moved.clip(0, 1)
        score = evaluator.score(point := box.at(shares))
        if not math.isfinite(score) or infeasibility(evaluator.all_margins(point, None)):
            return 1e300
        best, record = (point, score) if score > record else (best, record)
        return -score + abs(score) * float(np.abs(moved - shares[free]).sum())

    here = shares[free]
    steps = np.diag(np.where(here < 0.5, _SIMPLEX, -_SIMPLEX))
    options = {
        "initial_simplex": np.vstack([here, here + steps]),
        "maxfev": min(_SIMPLEX_POINTS * len(here), max(int(evaluator.budget.left / 20), 10)),
        "fatol": slack * abs(record),
        "xatol": 1.0,
    }
    minimize(cost, here, method="Nelder-Mead", options=options)
    return best


def _by_gradients(
    evaluator: Evaluator, box: ScaledBox, start: Reals, slack: float, restarts: int
) -> Reals:
    best, score, point = start, evaluator.score(start), start
    for restart in range(restarts):
        if not math.isfinite(score) or evaluator.budget.left < 0:
            break
        local = LocalProblem(evaluator, box, point, phase_one=False)
        # One try keeps no slack, for a feasible set that has no interior.
        point, converged = local.solve(slack * (restart != 2), slack / 10)
        missed, reached = evaluator.assess(point)
        if missed and reached > score:
            edge = _last_feasible(evaluator, best, point)
            reached, point = evaluator.score(edge), point if converged else edge
            best, score = (edge, reached) if reached > score else (best, score)
        elif not missed and reached >= score - slack * abs(score):
            gained, best, score = reached - score, point, reached
            if gained <= slack * abs(score) or (converged and (restart or len(local.origin) == 1)):
                break
        else:
            point = best
    return best


def _last_feasible(evaluator: Evaluator, inside: Reals, outside: Reals) -> Reals:
    """On the way from one to the other. The end is mostly near, so the search is geometric."""
    feasible, infeasible = 0.0, _NEAREST_SHARE
    for _ in range(8):
        middle = (feasible + infeasible) / 2
        missed, _ = evaluator.assess(outside + (inside - outside) * 2**middle)
        feasible, infeasible = (feasible, middle) if missed else (middle, infeasible)
    return inside if feasible == 0 else outside + (inside - outside) * 2**feasible

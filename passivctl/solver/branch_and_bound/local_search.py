"""A design that is best in its neighbourhood, by sequential quadratic programming.

Each local minimum of a margin is a constraint of its own, so that a design which touches its limit
at two frequencies is a corner for the method and not a kink.
"""

from __future__ import annotations

import math
import warnings
from fractions import Fraction

import numpy as np

from passivctl.solver.branch_and_bound.landscape import Landscape, Reading, Scale
from passivctl.systems.arrays import Reals
from passivctl.systems.parametric.sampler import ROUNDING

_STEP = 1e-7
_RESTARTS = 4
_ITERATIONS = 40
_ROOM = 0.02
_BISECTIONS = 30


class Neighbourhood:
    """The problem about one point, in steps of about unit size.

    A step has an entry for each coordinate that may move, and then one for the level if there is
    one. With `seeking`, the level is that of the point, and the last entry is the least margin.
    """

    def __init__(self, land: Landscape, box: Scale, point: Reals, seeking: bool) -> None:
        self.land, self.box, self.point, self.seeking = land, box, point, seeking
        self.free = np.flatnonzero(box.low < box.high)
        width, self._logarithmic = box.high - box.low, box.wide[self.free]
        self._units = np.minimum(width, np.maximum(np.abs(point), 0.02 * width))[self.free]
        self.score = land.score(point)
        if not math.isfinite(self.score):
            self.score = 0.0
        self.size = abs(self.score) or 1.0
        self.lifted = seeking or bool(land.scored)
        self.origin = np.zeros(len(self.free) + self.lifted)
        self.bounds = [*zip(self._step_to(box.low), self._step_to(box.high), strict=True)]
        self.bounds += [(-math.inf, _ROOM if seeking else math.inf)] * self.lifted
        self.anchors = land.readings(point, self._level(self.origin))
        self._seen: dict[bytes, Reals] = {self.origin.tobytes(): self._slots(self.anchors)}

    def _step_to(self, point: Reals) -> Reals:
        here, there = self.point[self.free], point[self.free]
        ratio = np.where(self._logarithmic, there, 1) / np.where(self._logarithmic, here, 1)
        return np.where(self._logarithmic, np.log(ratio), (there - here) / self._units)

    def moved(self, step: Reals) -> Reals:
        point, step = self.point.copy(), step[: len(self.free)]
        here = point[self.free]
        grown = here * np.exp(np.where(self._logarithmic, step, 0))
        point[self.free] = np.where(self._logarithmic, grown, here + step * self._units)
        near = 1e-12 * np.abs(point) + 1e-15 * (self.box.high - self.box.low)
        point = np.where(point < self.box.low + near, self.box.low, point)
        return np.where(point > self.box.high - near, self.box.high, point)

    def _level(self, step: Reals) -> Fraction | None:
        if self.seeking:
            return self.land.level_near(self.score - self.size)
        return self.land.level_near(self.score + self.size * step[-1], 0) if self.lifted else None

    def _slots(self, readings: list[Reading]) -> Reals:
        """Each margin goes to the anchor that it most resembles. An empty slot is infinite."""
        slots = np.full(len(self.anchors), math.inf)
        for reading in readings:
            distances = [_distance(reading, anchor) for anchor in self.anchors]
            if min(distances, default=math.inf) < math.inf:
                k = distances.index(min(distances))
                slots[k] = min(slots[k], reading[1].value)
        return slots

    def margins(self, step: Reals) -> Reals:
        step = np.append(step[:-1], 0.0) if self.seeking else step
        if (key := step.tobytes()) not in self._seen:
            self._seen[key] = self._slots(self.land.readings(self.moved(step), self._level(step)))
        return self._seen[key]

    def gain(self, step: Reals) -> float:
        """The rise in the score, relative to its size."""
        if self.lifted:
            return float(step[-1])
        return max((self.land.score(self.moved(step)) - self.score) / self.size, -1e9)

    def slopes(self, step: Reals) -> Reals:
        """Of each margin and, in the last row, of the gain."""
        here, columns = np.append(self.margins(step), self.gain(step)), []
        for k, (_, high) in enumerate(self.bounds):
            there = step.copy()
            there[k] += (change := _STEP if step[k] + _STEP <= high else -_STEP)
            with np.errstate(invalid="ignore"):
                columns.append((np.append(self.margins(there), self.gain(there)) - here) / change)
        jacobian: Reals = np.array(columns).T.reshape(len(here), -1)
        return np.where(np.isfinite(jacobian), jacobian, 0.0)


def _distance(reading: Reading, anchor: Reading) -> float:
    (source, margin), (other, known) = reading, anchor
    if source != other:
        return math.inf
    kinds = [
        m.probe and (m.probe.test, m.probe.numbers[:1] == (Fraction(0),)) for m in (margin, known)
    ]
    a, b = (min(m.frequency or 0.0, 1e300) for m in (margin, known))
    apart = abs(a - b) / (a + b) if a != b else 0.0
    return 2 * (kinds[0] != kinds[1]) + apart + 1e-3 * abs(margin.value - known.value)


def _solve(near: Neighbourhood, slack: float, tolerance: float) -> tuple[Reals, bool]:
    """Where the method ends, keeping `slack` from each constraint; and whether it converged."""
    from scipy.optimize import minimize

    norms = np.linalg.norm(near.slopes(near.origin)[:-1], axis=1)
    # A margin that nothing moves may be 0 by structure, and can be given no slack.
    live = norms > 100 * ROUNDING / _STEP * np.abs(near.margins(near.origin)).clip(1e-6, 1)
    norms = np.where(live, norms, 1.0)
    lift = np.outer(live, np.arange(len(near.origin)) == len(near.free)) * near.seeking

    def margins(step: Reals) -> Reals:
        found = np.nan_to_num((near.margins(step) + ROUNDING * ~live) / norms, posinf=1.0)
        return np.asarray(found - slack * live - lift @ step)

    constraint = {
        "type": "ineq",
        "fun": margins,
        "jac": lambda x: near.slopes(x)[:-1] / norms[:, None] - lift,
    }
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        found = minimize(
            lambda x: -near.gain(x),
            near.origin,
            jac=lambda x: -near.slopes(x)[-1],
            method="SLSQP",
            bounds=near.bounds,
            constraints=[constraint] if len(norms) else [],
            options={"maxiter": _ITERATIONS, "ftol": tolerance},
        )
    return near.moved(np.nan_to_num(found.x)), bool(found.success)


def feasible_near(land: Landscape, box: Scale, point: Reals) -> Reals | None:
    """A point that meets the conditions, found by raising the least margin."""
    missed = land.assess(point)[0]
    for _ in range(_RESTARTS if np.any(box.low < box.high) else 0):
        if not missed or land.budget.left < 0:
            break
        point, _ = _solve(Neighbourhood(land, box, point, seeking=True), 0.0, 1e-9)
        missed, before = land.assess(point)[0], missed
        if missed > 0.9 * before:
            break
    return None if missed else point


def best_near(land: Landscape, box: Scale, start: Reals, slack: float) -> Reals:
    """From a point that meets the conditions, one that does and scores no less."""
    best, score, point = start, land.score(start), start
    for restart in range(_RESTARTS if np.any(box.low < box.high) else 0):
        if not math.isfinite(score) or land.budget.left < 0:
            break
        near = Neighbourhood(land, box, point, seeking=False)
        point, converged = _solve(near, slack * (restart != 2), slack / 10)
        missed, reached = land.assess(point)
        if missed and reached > score:
            edge = _last_feasible(land, best, point)
            reached, point = land.score(edge), point if converged else edge
            best, score = (edge, reached) if reached > score else (best, score)
        elif not missed and reached >= score - slack * abs(score):
            gained, best, score = reached - score, point, reached
            if gained <= slack * abs(score) or (converged and (restart or len(near.origin) == 1)):
                break
        else:
            point = best
    return best


def _last_feasible(land: Landscape, inside: Reals, outside: Reals) -> Reals:
    """On the way from one to the other. The end is mostly near, so the search is geometric."""
    near, far = 0.0, -_BISECTIONS * 1.0
    for _ in range(8):
        middle = (near + far) / 2
        missed, _ = land.assess(outside + (inside - outside) * 2**middle)
        near, far = (near, middle) if missed else (middle, far)
    return inside if near == 0 else outside + (inside - outside) * 2**near

"""The frequency response of one member of a loop with delays, and its extremes over a band."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np

from passivctl.model.arrays import Complexes, Reals
from passivctl.model.requirements import Measure, Property
from passivctl.symbolic.delayed.doubles import FloatQuasiPolynomial, QuasiTable
from passivctl.symbolic.delayed.loop import DelayedLoop
from passivctl.systems.delayed.limits import Traces, TraceTables, Weights
from passivctl.systems.delayed.sweep import (
    PHASE_STEP,
    SHARPEST,
    Curve,
    frequencies,
    local_minima,
    longest_delay,
)
from passivctl.systems.real_part import least_real_part

_REAL_PART: Weights = (0, 0.5, 0)
_INPUT: Weights = (0, 0, 1)
RATIOS: dict[Measure | None, tuple[Weights, Weights]] = {
    Measure.REAL_PART: (_REAL_PART, _INPUT),
    Measure.INVERSE_REAL_PART: (_REAL_PART, (1, 0, 0)),
    Measure.GAIN: ((-1, 0, 0), _INPUT),
}
"""The forms whose least ratio is an index, or minus the gain squared."""

_FOLLOWED_PHASE = 100
_DENSE = PHASE_STEP * np.arange(-2000, 2000)
_BESIDE = np.array([1 - SHARPEST, 1 + SHARPEST])
_LOST_IN_ROUNDING = 1e-7


class Responses:
    """The responses of all members of a loop."""

    def __init__(self, loop: DelayedLoop) -> None:
        self._loop, self.shape = loop, (len(loop.num), len(loop.num[0]))
        entries = [loop.den, *(entry for row in loop.num for entry in row)]
        self._tables = [QuasiTable(loop.delays.quasi(entry)) for entry in entries]

    def at(self, values: Reals) -> Response | None:
        """None for a member that has no transfer function."""
        members = [table.at(values) for table in self._tables]
        finite = all(np.isfinite(m.rows).all() and np.isfinite(m.delays).all() for m in members)
        return Response(self, values, members) if finite and members[0].degree >= 0 else None

    @cached_property
    def traces(self) -> TraceTables:
        return TraceTables(self._loop)


@dataclass(frozen=True, eq=False)
class Response:
    """`members` holds the denominator, and then the numerators row by row."""

    family: Responses
    values: Reals
    members: list[FloatQuasiPolynomial]
    _grids: dict[tuple[float, float], Reals] = field(default_factory=dict)

    def __call__(self, omega: Reals) -> Complexes:
        """G(jω), with a matrix for each frequency."""
        den, *entries = (member.on_axis(omega) for member in self.members)
        g: Complexes = (np.array(entries) / den).T.reshape(-1, *self.family.shape)
        return g

    @cached_property
    def traces(self) -> Traces:
        return Traces(self.family.traces, self.values)

    def index(self, kind: Property, omega: Reals) -> Reals:
        """The index at each frequency, or minus the gain squared; infinite where there is none."""
        g = self(omega)
        if kind.is_inverse and self.family.shape == (1, 1):
            g = 1 / g
        elif kind.is_inverse:
            usable = np.isfinite(g).all(axis=(1, 2)) & (np.linalg.det(np.nan_to_num(g)) != 0)
            g[usable], g[~usable] = np.linalg.inv(g[usable]), np.nan
        return least_real_part(self._supply(RATIOS[kind.measure][0], g, omega, kind.is_inverse))

    def margin(self, weights: Weights, omega: Reals) -> Reals:
        """The least supply rate, over the sum of the sizes of its three terms."""
        g, (q, s, r) = self(omega), weights
        size = np.linalg.norm(g, axis=(1, 2))
        least = least_real_part(self._supply(weights, g, omega))
        return np.asarray(np.fmin(least / (abs(q) * size**2 + 2 * s * size + abs(r)), np.inf))

    def failing_minor(self, weights: Weights, frequency: float) -> int:
        """Which sum of principal minors, from 0, best shows the least eigenvalue's sign."""
        omega, last = np.array([frequency]), self.family.shape[1] - 1
        if not last:
            return 0
        found = np.linalg.eigvalsh(np.nan_to_num(self._supply(weights, self(omega), omega)[0]))
        relative = np.nan_to_num(np.poly(-found)[1:] / np.poly(-abs(found))[1:])
        return int(relative.argmin()) if found[0] < 0 else last

    def _supply(
        self, weights: Weights, g: Complexes, omega: Reals, inverted: bool = False
    ) -> Complexes:
        """q·G*G + 2s·He G + r at each frequency, where g is G or its inverse."""
        (q, s, r), adjoint = weights, g.conj().swapaxes(1, 2)
        if self.family.shape == (1, 1):
            real, square = g.real.copy(), (adjoint * g).real
            doubtful = (real * real < _LOST_IN_ROUNDING**2 * square).ravel()
            if s and doubtful.any():
                den = self.members[inverted].on_axis(omega[doubtful])
                real[doubtful, 0, 0] = self.traces.real_product(omega[doubtful]) / abs(den) ** 2
            return np.asarray(q * square + 2 * s * real + r)
        matrix: Complexes = q * adjoint @ g + r * np.eye(g.shape[2])
        return matrix + s * (g + adjoint) if s else matrix

    def minima(self, curve: Curve, low: float, high: float, count: int) -> tuple[Reals, Reals]:
        """The lowest local minima of a curve over a band: their places and values."""
        if (low, high) not in self._grids:
            self._grids[low, high] = frequencies(self.members, low, high)
        grid, longest = self._grids[low, high], longest_delay(self.members)
        if self.family.shape != (1, 1):
            # The limits at 0 and at infinity are known for the trace alone.
            far = grid[-1] * 10.0 ** np.arange(1, 6 * (high == math.inf))
            turns = np.arange(32) * PHASE_STEP / longest if longest else np.zeros(1)
            near = grid[0] * np.array([0, 1e-2] if low == 0 else [])
            grid = np.union1d(np.append(near, grid), far[:, None] + turns)
        places, values = local_minima(curve, grid, count)
        if len(places) and places[0] * longest > _FOLLOWED_PHASE and places[0] < 0.8 * grid[-1]:
            # Out here the grid has skipped turns.
            dense = places[0] + _DENSE / longest
            dense = dense[(abs(dense / places[0] - 1) < 0.2) & (dense > low)]
            places, values = local_minima(curve, np.union1d(grid, dense), count)
        return places[values < np.inf], values[values < np.inf]

    def least(self, kind: Property, low: float, high: float) -> tuple[float, float | None]:
        """The least of `index` over the band, limits included, and where it is."""
        curve = partial(self.index, kind)
        found: list[tuple[float, float | None]] = [(math.inf, None)]
        if low == 0:
            found.append((self.traces.ratio_at_zero(*RATIOS[kind.measure]), 0.0))
        if high == math.inf:
            found.append((self.traces.ratio_at_infinity(*RATIOS[kind.measure]), math.inf))
        limit = min(found, key=lambda pair: np.fmin(pair[0], np.inf))
        places, values = self.minima(curve, low, high, 1)
        if not len(values) or values[0] >= limit[0] - 1e-12 * abs(values[0]):
            return limit
        at_pole = values[0] < 0 and curve(places[0] * _BESIDE).min() > values[0] / 4
        return -math.inf if at_pole else float(values[0]), float(places[0])

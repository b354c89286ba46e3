"""Stability of a box or segment of gains for a large plant, from its frequency response.

p_D = p_N·H, and p_N does not depend on the gains: the value set of H reaches zero where that of
p_D does. Eigenvalues are computed only to confirm what the sweep finds.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import islice
from typing import Protocol

import numpy as np
from flint import fmpq

from passivctl.model.arrays import Complexes, Reals
from passivctl.symbolic.decimals import round_down
from passivctl.symbolic.polynomial_family import Box, ExactGains, Segment, between
from passivctl.symbolic.polynomials import rational, to_float
from passivctl.systems.value_set.peaks import Peak, highest_peaks
from passivctl.systems.value_set.witness import Witness

_TOUCH = 1e-6  # a μ this close to 1 is settled by eigenvalues
_DECADES_BEYOND_GRID = 3
_NEAR_LIMIT = 1e-9  # how far beyond the grid ω = 0 and ω = ∞ are approached
_OVERSHOOTS = (0.1, 1e-3, 1e-5)
_MOST_SOLVES = 6


class ResponseModel(Protocol):
    """A loop that is known by its frequency response and its eigenvalues."""

    @property
    def grid(self) -> Reals: ...

    def response(self, points: Reals) -> Complexes: ...

    def unstable_pole(self, gains: Sequence[fmpq]) -> complex | None: ...


class Sweep:
    """One port's value set, sampled along the axis."""

    def __init__(self, model: ResponseModel) -> None:
        self._model = model
        self._peaks = cache(self._find_peaks)

    def _find_peaks(self, box: Box) -> list[Peak]:
        """The highest peaks of the box's μ, those at ω = 0 and ω = ∞ included."""
        rows = [(fmpq(1), *box.centre), *((fmpq(0), *axis) for axis in box.axes)]
        mixture = np.array([[to_float(x) for x in row] for row in rows]).T

        def sample(points: Reals) -> Complexes:
            return np.asarray(self._model.response(points)[:, :, 0, 0] @ mixture)

        grid = self._model.grid
        grid = grid[(grid > 0) & np.isfinite(grid)]
        beyond = np.logspace(0, _DECADES_BEYOND_GRID, 4 * _DECADES_BEYOND_GRID)
        with np.errstate(all="ignore"):
            ends = sample(np.array([grid.min() * _NEAR_LIMIT, grid.max() / _NEAR_LIMIT]))
            found = [peak for row in ends for peak in _limit_peaks(row[1:] / row[0])]
            floor = max((peak.height for peak in found), default=0.0)
            grid = np.unique(np.concatenate([grid.min() / beyond, grid, grid.max() * beyond]))
            found += highest_peaks(sample, grid, min(floor, 1.0))
        return sorted(found, key=lambda peak: -peak.height)

    def margin(self, box: Box) -> float:
        peaks = self._peaks(box)
        return max(1 / peaks[0].height, 1.0) if peaks else math.inf

    def in_box(self, box: Box) -> Witness | None:
        """Gains of the box that are not stable; None if its peaks stay short of instability.

        Where a peak is clearly too high and no eigenvalue bears that out, they are a suspect.
        """
        peaks = self._peaks(box)
        tries = list(dict.fromkeys(islice(_suspects(box, peaks), 4 * _MOST_SOLVES)))
        for gains in tries[:_MOST_SOLVES]:
            if self._model.unstable_pole(gains) is not None:
                return Witness(gains)
        return Witness(tries[0]) if peaks and peaks[0].height > 1 + _TOUCH else None

    def on_edges(self, edges: Iterable[Segment]) -> Witness | None:
        """A witness on the first segment along which a pole meets the boundary."""
        for start, end in edges:
            centre = between(start, end, fmpq(1, 2))
            box = Box(centre, (tuple(b - c for b, c in zip(end, centre, strict=True)),))
            if found := self.in_box(box):
                return found
        return None


def _limit_peaks(ratios: Complexes) -> list[Peak]:
    """μ next to ω = 0 or ω = ∞, where the ratios are real unless they grow unbounded."""
    height = float(np.abs(ratios).sum())
    if not 0 < height < np.inf:
        return []
    largest = ratios[np.abs(ratios).argmax()]
    if abs(largest.real) >= abs(largest.imag):
        return [Peak(height, -np.sign(ratios.real))]
    # The centre has a lower degree than the rest of the box: one side or the other is unstable.
    return [Peak(height, way * np.sign(ratios.imag)) for way in (1, -1)]


def _suspects(box: Box, peaks: Sequence[Peak]) -> Iterator[ExactGains]:
    """Gains past each peak's crossing: on the box's surface, then ever nearer to the crossing."""
    reaching = [peak for peak in peaks if peak.height > 1 - _TOUCH]
    for overshoot in (np.inf, *_OVERSHOOTS):
        for peak in reaching:
            share = min((1 + overshoot) / peak.height, 1.0)
            yield box.at([round_down(rational(u * share)) for u in peak.weights.tolist()])

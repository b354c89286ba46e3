"""Loops that are known at samples alone. Their modes cannot be told."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from passivctl.model.arrays import Complexes, Reals
from passivctl.symbolic.exact_problem import ExactProblem
from passivctl.symbolic.measured.loop import MeasuredLoop, measured_loops
from passivctl.systems.real_part import least_real_part
from passivctl.systems.system import FrequencyResponse, System

_DRAWN = 4000


def at_samples(points: Reals, values: Complexes) -> FrequencyResponse:
    """Values at ascending points. Between them the nearest stands in, and beyond them NaN."""

    def sample(at: Reals) -> Complexes:
        found = values[nearest_samples(points, at)]
        found[(at < points[0]) | (at > points[-1])] = np.nan
        return found

    step = len(points) // _DRAWN + 1
    shown = np.append(np.arange(0, len(points), step), len(points) - 1)
    if values.ndim == 3 and values.shape[1] == values.shape[2]:
        # The worst sample of each step is drawn too, so that no violation drops out of a picture.
        levels = np.pad(least_real_part(values), (0, -len(points) % step), constant_values=np.inf)
        shown = np.append(shown, shown[:-1] + levels.reshape(-1, step).argmin(axis=1))
    return FrequencyResponse(sample, np.zeros(0, complex), points[np.unique(shown)])


def nearest_samples(points: Reals, at: Reals) -> NDArray[np.intp]:
    after = np.searchsorted(points, at).clip(max=len(points) - 1)
    before = (after - 1).clip(min=0)
    return np.where(at - points[before] < points[after] - at, before, after)


class MeasuredSystem(System):
    """Each uncertain parameter is taken in the middle of its range."""

    def __init__(self, exact: ExactProblem, loops: list[MeasuredLoop] | None = None) -> None:
        super().__init__(exact)
        self.loops = loops or measured_loops(self.problem)

    @property
    def stability_cost(self) -> float:
        return 1e-6

    def mode_class(self, plant: int, gains: Sequence[fmpq] | None) -> None:
        return None

    def has_passive_modes(self, gains: Sequence[fmpq]) -> bool:
        """Taken as met: a design is judged at the samples alone."""
        return True

    counts_as_stable = has_passive_modes

    def response(self, plant: int, gains: Sequence[fmpq] | None) -> FrequencyResponse | None:
        return self._response(plant, gains, inverse=False)

    def inverse(self, plant: int, gains: Sequence[fmpq] | None) -> FrequencyResponse | None:
        return self._response(plant, gains, inverse=True)

    def _response(
        self, plant: int, gains: Sequence[fmpq] | None, inverse: bool
    ) -> FrequencyResponse | None:
        problem, loop = self.problem, self.loops[plant]
        if gains is None and problem.has_controller:
            loop = MeasuredLoop(problem, problem.plants[plant], controlled=False)
        values = loop.response(self.values(gains), slice(None), inverse)
        return None if np.isnan(values).all() else at_samples(loop.points, values)

"""Loops with delays as a `System`, for the pictures. It samples what the search samples."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from flint import fmpq

from passivctl.model.arrays import Complexes, Reals
from passivctl.model.modes import ModeClass
from passivctl.symbolic.cover.task import STABLE
from passivctl.symbolic.delayed.loop import DelayedLoop
from passivctl.symbolic.measured.loop import quotient
from passivctl.symbolic.parametric.closed_loop import ClosedLoop, closed_loops
from passivctl.symbolic.polynomials import rational
from passivctl.systems.delayed.response import Responses
from passivctl.systems.delayed.sampler import DelayedSampler
from passivctl.systems.delayed.spectrum import Spectrum
from passivctl.systems.delayed.sweep import longest_delay
from passivctl.systems.system import FrequencyResponse, System

_LEAST_DAMPING = 1e-3
_MOST_PHASE = 50


class DelayedSystem(System):
    """Gains may go on to the uncertain parameters; any left out is in the middle of its range."""

    @cached_property
    def _loops(self) -> list[ClosedLoop]:
        return closed_loops(self.problem)

    @cached_property
    def _delayed(self) -> list[DelayedLoop]:
        every = enumerate((*self.problem.parameters, *self.problem.uncertain))
        fixed = {i: rational(p.low) for i, p in every if not p.free}
        return [DelayedLoop(self.problem, loop, fixed) for loop in self._loops]

    @property
    def stability_cost(self) -> float:
        return 3e-3

    def mode_class(self, plant: int, gains: Sequence[fmpq] | None) -> ModeClass | None:
        """Stable or unstable: doubles cannot tell a mode on the boundary."""
        if gains is None:
            return None
        margins = DelayedSampler(self.problem, self._loops[plant]).margins(
            STABLE, self.values(gains)
        )
        return ModeClass.STABLE if all(m.value > 0 for m in margins) else ModeClass.UNSTABLE

    def response(self, plant: int, gains: Sequence[fmpq] | None) -> FrequencyResponse | None:
        return self._response(plant, gains, inverse=False)

    def inverse(self, plant: int, gains: Sequence[fmpq] | None) -> FrequencyResponse | None:
        return self._response(plant, gains, inverse=True)

    def _response(
        self, plant: int, gains: Sequence[fmpq] | None, inverse: bool
    ) -> FrequencyResponse | None:
        """There are endless poles. Those given are the sharpest, and marks of where detail lies."""
        loop, values = self._delayed[plant], self.values(gains)
        response = None if gains is None else Responses(loop).at(values)
        outputs, inputs = self.problem.plants[plant].shape
        if response is None or (inverse and outputs != inputs):
            return None

        def sample(points: Reals) -> Complexes:
            found = response(points)
            found[~np.isfinite(found)] = np.nan
            return quotient(np.ones_like(found) * np.eye(inputs), found) if inverse else found

        longest = longest_delay(response.members)
        marks = np.concatenate([member.break_roots for member in response.members])
        marks = np.append(marks, [1 / longest] if longest else [])
        poles = 1j * marks.imag - np.maximum(np.abs(marks.real), _LEAST_DAMPING * marks.imag)
        roots = None if inverse else Spectrum(loop.den, loop.delays).at(tuple(values))[0]
        if roots is not None:
            sharp = np.abs(roots.real) < _LEAST_DAMPING * roots.imag
            poles = np.append(poles, roots[sharp & (roots.imag * longest < _MOST_PHASE)])
        low = np.abs(marks).min(initial=1) * np.array([1e-5, 1e-4])
        nearer, near = np.abs(sample(low)).max(axis=(1, 2))
        return FrequencyResponse(sample, np.append(poles, [0j] * bool(nearer > 5 * near)))

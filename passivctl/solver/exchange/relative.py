"""A design whose level is exactly 0 or more, where 0 is also the most that can be had.

The real part often vanishes at some frequency whatever the gains, and near it is too small for a
solver to see. Divided by its own size there, it is as plain as anywhere else.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
from flint import fmpq, fmpq_mat

from passivctl.model.arrays import Complexes, Reals
from passivctl.solver.exchange.iteration import exchange
from passivctl.solver.exchange.program import FreeGains, Program
from passivctl.symbolic.axis import Point
from passivctl.systems.local_minima import combined
from passivctl.systems.response import AffineResponse


class _Relative(AffineResponse):
    """A response divided by the size that it can take in the box, and 1 where that is 0."""

    def __init__(self, program: Program, response: AffineResponse) -> None:
        self._scaled, self._response = program.scaled, response
        self.continuous = response.continuous
        super().__init__(False, response.span, response.grid)

    def terms(self, points: Reals) -> Complexes:
        terms = self._response.terms(points)
        diagonal = np.abs(np.einsum("ktii->kti", self._scaled.terms(terms, axis=1))).sum(axis=1)
        scales = np.where(diagonal > 0, diagonal, 1) ** -0.5
        scaled: Complexes = terms * scales[:, None, :, None] * scales[:, None, None, :]
        scaled[:, 0] += (diagonal == 0)[:, :, None] * np.eye(terms.shape[-1])
        return scaled

    def function(self, free_gains: Sequence[fmpq]) -> Callable[[Reals], Complexes]:
        return lambda points: combined(self.terms(points), free_gains)

    def rational_terms(self, point: Point) -> list[fmpq_mat] | None:
        return self._response.rational_terms(point)

    def probes(self, free_gains: Sequence[fmpq], level: fmpq) -> list[Point] | None:
        return self._response.probes(free_gains, level)


def most_passive(program: Program, start: FreeGains) -> FreeGains:
    """The gains at which the real part, relative to its size, stays furthest above 0."""
    relative = Program(
        program.region, [_Relative(program, response) for response in program.responses]
    )
    return exchange(relative, relative.trial(start)).trial.free_gains

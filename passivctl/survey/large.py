"""A large plant, surveyed in floating-point state space."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from flint import fmpq

from passivctl.survey.loops import Function, SurveyLoop, sampler, with_absent_inverse
from passivctl.symbolic.affine_family import AffineFamily
from passivctl.systems.arrays import Complexes, Reals
from passivctl.systems.grids import roots_of, unstable_roots
from passivctl.systems.state_space.decomposition import Decomposition
from passivctl.systems.state_space.loop import StateSpaceLoop
from passivctl.systems.state_space.modes import Modes, in_schur_form
from passivctl.systems.state_space.realisation import Realisation
from passivctl.systems.state_space.rounding_tolerance import ROUNDING


class LargeSurveyLoop(SurveyLoop):
    """Its methods raise IllConditioned where doubles do not suffice."""

    def __init__(self, loop: StateSpaceLoop, sampled: bool) -> None:
        self._loop, self._sampled = loop, sampled

    @cached_property
    def _plant_poles(self) -> Complexes:
        return _poles(self._loop.plant)

    def system(self, gains: Sequence[fmpq] | None) -> Function | None:
        loop = self._loop
        closed = loop.plant if gains is None else loop.closed(gains)
        if closed is None:
            return None
        poles, parts = self._plant_poles if gains is None else _poles(closed), loop.inverse
        if parts is None:
            modes = Modes(in_schur_form(closed), closed.speed)
            return Function(
                lambda points: with_absent_inverse((modes.response(points) + closed.d)[:, None]),
                poles,
                poles[:0],
            )
        small = parts.exact if gains is None else loop.family.at(gains)
        exact_part = sampler(AffineFamily.of(small))

        def sample(points: Reals) -> Complexes:
            modal = parts.rest.response(points) + parts.boundary.response(points)
            inverse = exact_part(points)[:, 0] + modal
            return np.stack([_inverted(inverse), inverse], axis=1)

        return Function(sample, poles, np.append(roots_of(small.den), _modal_poles(parts)))

    def inverse_terms(self) -> Function | None:
        loop = self._loop
        if loop.inverse is None:
            return None
        poles = np.append(roots_of(loop.family.den), _modal_poles(loop.inverse))
        # Only their range: a lightly damped pole of the plant is no detail of its inverse.
        return Function(loop.response, poles, np.abs(self._plant_poles).astype(complex))

    def is_stable(self, gains: Sequence[fmpq] | None) -> bool:
        if gains is not None:
            return self._loop.unstable_pole(gains) is None
        cancelled = unstable_roots(self._loop.cancelled, self._sampled)
        return not cancelled and bool((self._plant_poles.real < 0).all())

    @property
    def stability_cost(self) -> float:
        order = len(self._loop.plant.a)
        return 1e-3 + 1e-6 * order**2 + 1e-9 * order**3


def _modal_poles(parts: Decomposition) -> Complexes:
    return np.append(parts.rest.poles, parts.boundary.poles)


def _poles(system: Realisation) -> Complexes:
    """The poles, put on the axis or at 0 where only rounding keeps them off it."""
    poles = np.linalg.eigvals(system.a).astype(complex)
    for part in (poles.real, poles.imag):
        part[np.abs(part) <= ROUNDING * system.speed] = 0
    return np.append(poles, np.full(len(system.polynomial) - 1, np.inf))


def _inverted(values: Complexes) -> Complexes:
    inverses = np.full_like(values, np.nan)
    finite = np.isfinite(values).all(axis=(1, 2))
    if values.shape[-1] == 1:
        inverses[~finite] = 0
    usable = np.flatnonzero(finite)
    usable = usable[np.linalg.slogdet(values[usable])[0] != 0]
    inverses[usable] = np.linalg.inv(values[usable])
    return inverses

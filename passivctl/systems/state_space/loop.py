"""One large plant under the controller structure."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np
from flint import fmpq

from passivctl.model.arrays import Complexes, Reals
from passivctl.model.systems import RationalPlant, Transfer
from passivctl.symbolic.affine_family import AffineFamily
from passivctl.symbolic.axis import Axis, Span
from passivctl.symbolic.axis_response import AxisResponse
from passivctl.symbolic.controllers import ExactController
from passivctl.symbolic.polynomials import Poly, to_poly
from passivctl.symbolic.state_space.loop import lost_modes
from passivctl.systems.evaluation import evaluate
from passivctl.systems.grids import grid_for
from passivctl.systems.roots import roots_of, unstable_roots
from passivctl.systems.state_space.decomposition import Decomposition, decompose
from passivctl.systems.state_space.direct_solve import DirectSolve
from passivctl.systems.state_space.exact_checks import ExactChecks
from passivctl.systems.state_space.from_transfer import (
    realise,
    realise_inverse,
    realise_plant,
)
from passivctl.systems.state_space.realisation import Realisation
from passivctl.systems.state_space.rounding_tolerance import ROUNDING, IllConditioned, once
from passivctl.systems.state_space.sensitivity import rightmost_unstable


class StateSpaceLoop:
    """Everything is on the half plane: in sampled time, after z = (1 + s)/(1 − s)."""

    def __init__(self, plant: RationalPlant, controller: ExactController, axis: Axis) -> None:
        self._axis, self._sampled = axis, axis.dt is not None
        self.controller, self._written = controller, plant
        # The map to the half plane can itself lose digits, so checks go back to the plant in z.
        self.plant, self._in_z = realise_plant(plant, self._sampled)
        self.cancelled = to_poly(plant.hidden) if isinstance(plant, Transfer) else Poly([1])
        self._poles: dict[tuple[fmpq, ...], Callable[[], complex | None]] = {}
        self._exact = ExactChecks(plant, controller, self._sampled)
        self._inverse = once(self._split_inverse)

    @property
    def inverse(self) -> Decomposition | None:
        """1/G0; None if the plant has no inverse."""
        return self._inverse()

    def _split_inverse(self) -> Decomposition | None:
        inverse = realise_inverse(self._written, self.plant, self._sampled)
        if inverse is None:
            return None
        reference = DirectSolve(self._in_z or self.plant, bool(self._in_z), inverted=True)
        return decompose(inverse, self._axis, reference)

    def hidden_modes(self) -> list[complex]:
        """The plant's cancelled modes that are not stable."""
        cancelled, eigen = unstable_roots(self.cancelled, self._sampled), self.plant.eigen
        if (-eigen.poles.real > ROUNDING * self.plant.speed * eigen.conditions).all():
            return cancelled
        hidden = self.inverse.poles.hidden if self.inverse else []
        if hidden and not any(pole.real for pole in hidden) and not self._exact.is_marginal(None):
            raise IllConditioned("a mode that cancels is within rounding of the boundary")
        return cancelled + hidden

    @cached_property
    def family(self) -> AffineFamily:
        """The controller, plus the exact part of 1/G0 if there is one."""
        family = AffineFamily(self.controller.terms, self.controller.den).on_half_plane(
            self._sampled
        )
        if self.inverse is None:
            return family
        return family + AffineFamily.of(self.inverse.exact, len(family.terms) - 1)

    def response(self, points: Reals) -> Complexes:
        """The terms of H = 1/G0 + C at s = j·point, indexed [point, term, row, column]."""
        terms = evaluate(AxisResponse.of(self.family), points)
        if self.inverse is not None:
            terms[:, 0] += self.inverse.rest.response(points) + self.inverse.boundary.response(
                points
            )
        return terms

    @cached_property
    def grid(self) -> Reals:
        """Points above 0, and finite, that resolve every resonance of H."""
        parts = [roots_of(self.family.den)]
        if self.inverse is not None:
            parts += [self.inverse.rest.poles, self.inverse.boundary.poles]
        return grid_for(np.concatenate(parts), np.zeros(0), Span(fmpq(0), None))[1:-1]

    def closed(self, gains: Sequence[fmpq]) -> Realisation | None:
        """G with every mode of the plant; None if the loop is ill posed."""
        return self.plant.feedback(realise(self.controller.at(gains).on_half_plane(self._sampled)))

    def split_closed(self, gains: Sequence[fmpq]) -> Decomposition | None:
        """G, if it exists and is square."""
        closed, controller = self.closed(gains), self.controller.at(gains)
        if closed is None or closed.d.shape[0] != closed.d.shape[1]:
            return None
        in_z = self._in_z.feedback(realise(controller)) if self._in_z else None
        return decompose(closed, self._axis, DirectSolve(in_z or closed, bool(in_z)))

    def unstable_pole(self, gains: Sequence[fmpq]) -> complex | None:
        """The rightmost pole unless the loop is stable; infinite if the loop is ill posed."""
        if (key := tuple(gains)) not in self._poles:
            self._poles[key] = once(lambda: self._unstable_pole(key))
        return self._poles[key]()

    def _unstable_pole(self, gains: Sequence[fmpq]) -> complex | None:
        if roots := unstable_roots(
            lost_modes(self._written, self.controller, gains), self._sampled
        ):
            return roots[0]
        closed = self.closed(gains)
        if closed is None or (self._sampled and len(closed.polynomial) > 1):
            if self._exact.is_ill_posed(gains) or self._exact.is_marginal(gains):
                return complex(np.inf)
            raise IllConditioned("the loop is within rounding of being ill posed")
        # One channel's growth can hide another's fault from any one number.
        coupled = closed.d.size > 1 and not self._sampled
        if coupled and self._has_improper_gain(gains) and self._exact.is_ill_posed(gains):
            return complex(np.inf)
        return rightmost_unstable(closed, lambda: self._exact.is_marginal(gains))

    def _has_improper_gain(self, gains: Sequence[fmpq]) -> bool:
        controller = realise(self.controller.at(gains))
        if len(controller.polynomial) == len(self.plant.polynomial) == 1:
            return False
        return len(controller.series(self.plant).polynomial) > 1

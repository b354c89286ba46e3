"""One plant under one controller as exact descriptor systems, with no polynomial of its order."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from flint import fmpq, nmod_poly

from passivctl.model.systems import RationalPlant, StateSpace
from passivctl.symbolic.controllers import ExactController
from passivctl.symbolic.linear_algebra import PRIME, dense, part
from passivctl.symbolic.matrices import RationalMatrix, entries
from passivctl.symbolic.polynomials import Poly, to_poly
from passivctl.symbolic.state_space.deflation import real_boundary
from passivctl.symbolic.state_space.descriptor import Descriptor, descriptor_of, exact_descriptor


def plant_descriptor(plant: RationalPlant) -> Descriptor:
    if isinstance(plant, StateSpace):
        return exact_descriptor(plant)
    return descriptor_of(RationalMatrix.of(plant.entries))


def lost_modes(plant: RationalPlant, controller: ExactController, gains: Sequence[fmpq]) -> Poly:
    """The loop's modes that minimal realisations of its transfer functions leave out."""
    lost = controller.modes(gains) // controller.at(gains).pole_polynomial()
    return lost if isinstance(plant, StateSpace) else lost * to_poly(plant.hidden)


@dataclass(frozen=True, eq=False)
class DescriptorLoop:
    """Everything is in the problem's own variable, s or z."""

    plant: Descriptor
    controller: RationalMatrix
    sampled: bool

    @property
    def is_open(self) -> bool:
        return not any(entries(self.controller.num))

    @cached_property
    def _both(self) -> Descriptor:
        return self.plant.reduced.feedback(descriptor_of(self.controller))

    @cached_property
    def closed(self) -> Descriptor:
        """G, with every mode of the loop."""
        if self.is_open:
            return self.plant
        both, inputs = self._both.reduced, range(self.plant.d.ncols())
        b, d = (part(m, range(m.nrows()), inputs) for m in (both.b, both.d))
        return replace(both, b=b, d=d)

    @cached_property
    def inverse(self) -> Descriptor:
        """H = 1/G0 + C, for a square plant."""
        return self.plant.reduced.inverse + descriptor_of(self.controller)

    @cached_property
    def is_well_posed(self) -> bool | None:
        """Whether (I + G0·C)⁻¹ is proper, and in sampled time G too. None if the index hides it."""
        outputs, inputs = self.plant.d.nrows(), self.plant.d.ncols()
        split = (self.plant if self.is_open else self._both).split
        if split is None:
            return None
        slope = split[1]
        judged = range(0 if self.sampled else inputs, slope.ncols())
        return not any(part(slope, range(outputs), judged).entries())

    @property
    def is_plainly_unstable(self) -> bool:
        """True only if it is ill posed, has a mode at s = 0 or z = ±1, or has no net damping."""
        if self.closed.split is None or self.is_well_posed is False:
            return self.is_well_posed is False
        e, a, order = (proper := self.closed.split[0]).e, proper.a, proper.order
        if any((a - e * place).rank() < order for place in real_boundary(self.sampled)):
            return True
        if (
            self.sampled
            or not order
            or e != dense({(k, k): e[k, k] for k in range(order)}, order, order)
        ):
            return False
        return sum((a[k, k] / e[k, k] for k in range(order)), fmpq(0)) >= 0

    @property
    def has_mirrored_modes(self) -> bool:
        """Whether some mode's mirror image in the boundary is a mode too, as one on it is.

        Such a loop is not stable. The test is modulo a prime, so it is no proof.
        """
        modes = self.closed.modular_modes
        mirrored = modes.reverse() if self.sampled else modes.compose(nmod_poly([0, -1], PRIME))
        return modes.gcd(mirrored).degree() != 0

"""What the exact data says of a loop that doubles find within rounding of the boundary."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from flint import fmpq

from passivctl.model.systems import RationalPlant, StateSpace
from passivctl.symbolic.controllers import ExactController
from passivctl.symbolic.loop import Loop
from passivctl.symbolic.matrices import RationalMatrix
from passivctl.symbolic.plants import exact_plant
from passivctl.symbolic.polynomials import Poly, paraconjugate, reverse
from passivctl.symbolic.state_space.descriptor import exact_descriptor
from passivctl.symbolic.state_space.loop import DescriptorLoop
from passivctl.systems.state_space.rounding_tolerance import IllConditioned

_MOST_ENTRIES = 10**6  # of A; exact numbers take a hundred bytes each


@dataclass(frozen=True, eq=False)
class ExactChecks:
    plant: RationalPlant
    controller: ExactController
    sampled: bool

    def is_ill_posed(self, gains: Sequence[fmpq]) -> bool:
        if not isinstance(self.plant, StateSpace):
            return self._characteristic(gains) is None
        loop = self._loop(self.plant, gains)
        if loop.is_well_posed is None and loop.closed.modular_modes:
            raise IllConditioned("the loop's index is above 2")
        return not loop.is_well_posed

    def is_marginal(self, gains: Sequence[fmpq] | None) -> bool:
        """Whether a mode lies on the boundary, or two mirror each other in it.

        Without gains, the modes are those of the plant alone.
        """
        if isinstance(self.plant, StateSpace):
            return self._loop(self.plant, gains).has_mirrored_modes
        modes = self._characteristic(gains) or Poly()
        mirrored = reverse(modes, modes.degree()) if self.sampled else paraconjugate(modes)
        return modes.gcd(mirrored).degree() != 0

    def _characteristic(self, gains: Sequence[fmpq] | None) -> Poly | None:
        plant = exact_plant(self.plant, self.sampled)
        return plant.modes if gains is None else Loop(plant, self.controller).characteristic(gains)

    def _loop(self, plant: StateSpace, gains: Sequence[fmpq] | None) -> DescriptorLoop:
        if (plant.a.values != 0).sum() > _MOST_ENTRIES:
            raise IllConditioned("a pole is within rounding of the boundary")
        none = RationalMatrix([[Poly()]], Poly([1]))
        controller = none if gains is None else self.controller.at(gains)
        return DescriptorLoop(exact_descriptor(plant), controller, self.sampled)

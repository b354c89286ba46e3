"""The closed loop G = G0 / (1 + G0·C), exactly."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

from flint import fmpq

from passivctl.model.modes import ModeClass
from passivctl.model.problem import Problem
from passivctl.symbolic.affine_family import AffineFamily
from passivctl.symbolic.controllers import ExactController, exact_controller
from passivctl.symbolic.matrices import RationalMatrix, determinant
from passivctl.symbolic.plants import ExactPlant, exact_plant
from passivctl.symbolic.polynomials import Poly, combine
from passivctl.symbolic.roots import mode_class

_LARGEST_CLEARING_FACTOR = 1000


@dataclass(frozen=True, eq=False)
class LoopPolynomials:
    """One port's G = p_N / p_D in s or z, with p_D = p_d[0] + Σ ρᵢ·p_d[i + 1].

    The loop is well posed where p_D has at least `posed_degree`. Modes that cancel within the
    plant are not among p_D's roots.
    """

    p_n: Poly
    p_d: list[Poly]
    posed_degree: int

    def at(self, gains: Sequence[fmpq]) -> Poly:
        return combine([fmpq(1), *gains], self.p_d)


@dataclass(frozen=True, eq=False)
class Loop:
    """One plant under the controller structure. Gains list every parameter, fixed ones too."""

    plant: ExactPlant
    controller: ExactController
    _classes: dict[tuple[fmpq, ...], ModeClass] = field(
        default_factory=dict, init=False, repr=False
    )

    @property
    def sampled(self) -> bool:
        return self.plant.sampled

    @property
    def single_port(self) -> bool:
        return len(self.plant.transfer.num) == len(self.plant.transfer.num[0]) == 1

    @cached_property
    def polynomials(self) -> LoopPolynomials:
        """p_N and p_D at the paper's scale. For one port only."""
        num, den = self.plant.transfer.num[0][0], self.plant.transfer.den
        p_n = num * self.controller.den
        p_d = [num * term[0][0] for term in self.controller.terms]
        open_loop = den * self.controller.den
        p_d[0] = p_d[0] + open_loop
        factor = math.lcm(*(int(poly.denom()) for poly in (p_n, *p_d)))
        if factor > _LARGEST_CLEARING_FACTOR:
            factor = 1
        posed = max(open_loop.degree(), p_n.degree() if self.sampled else 0)
        return LoopPolynomials(p_n * factor, [poly * factor for poly in p_d], posed)

    def _return_difference(self, gains: Sequence[fmpq]) -> RationalMatrix:
        return (self.plant.transfer @ self.controller.at(gains)).shifted(fmpq(1))

    def characteristic(self, gains: Sequence[fmpq]) -> Poly | None:
        """The polynomial of every closed-loop mode, hidden ones too; None if ill posed."""
        if self.single_port:
            p_d = self.polynomials.at(gains)
            if p_d.degree() < self.polynomials.posed_degree:
                return None
            return p_d * (self.plant.modes // self.plant.transfer.den)
        difference = self._return_difference(gains)
        sensitivity = difference.inverse()
        if sensitivity is None or not sensitivity.is_proper:
            return None
        if self.sampled and not (sensitivity @ self.plant.transfer).is_proper:
            return None
        num, den = determinant(difference.num), difference.den ** len(difference.num)
        return self.plant.modes * self.controller.modes(gains) * num // den

    def mode_class(self, gains: Sequence[fmpq]) -> ModeClass:
        """Where the worst mode lies, hidden ones too."""
        if (key := tuple(gains)) not in self._classes:
            self._classes[key] = mode_class(self.characteristic(gains), self.sampled)
        return self._classes[key]

    def is_stable(self, gains: Sequence[fmpq]) -> bool:
        return self.mode_class(gains) is ModeClass.STABLE

    @cached_property
    def inverse_family(self) -> AffineFamily | None:
        """H = 1/G0 + C on the half plane, in the gains; None if the plant has no inverse."""
        if self.plant.inverse is None:
            return None
        return AffineFamily.inverse_loop(self.plant.inverse, self.controller).on_half_plane(
            self.sampled
        )

    def closed(self, gains: Sequence[fmpq]) -> RationalMatrix | None:
        """G in lowest terms; None if I + G0·C is singular at every frequency."""
        sensitivity = self._return_difference(gains).inverse()
        return None if sensitivity is None else sensitivity @ self.plant.transfer

    def inverse(self, gains: Sequence[fmpq]) -> RationalMatrix | None:
        """H = 1/G = 1/G0 + C in lowest terms; None if the plant has no inverse."""
        inverse = self.plant.inverse
        return None if inverse is None else inverse + self.controller.at(gains)


def exact_loops(problem: Problem) -> list[Loop]:
    """One loop for each plant; none unless the problem has plants and an affine controller."""
    if problem.plant_and_controller is None:
        return []
    plants, structure = problem.plant_and_controller
    controller = exact_controller(structure)
    return [Loop(exact_plant(plant, problem.sampled), controller) for plant in plants]

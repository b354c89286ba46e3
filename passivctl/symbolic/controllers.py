"""A controller structure over one common denominator."""

from __future__ import annotations

import random
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from flint import fmpq

from passivctl.model.systems import Controller
from passivctl.symbolic.matrices import PolyMatrix, RationalMatrix, mix, scaled
from passivctl.symbolic.polynomials import Poly, lcm, to_poly


@dataclass(frozen=True, eq=False)
class ExactController:
    """C = (terms₀ + Σ ρᵢ·termsᵢ) / den, where `den` keeps the poles of every basis function."""

    terms: list[PolyMatrix]
    den: Poly

    def at(self, gains: Sequence[fmpq]) -> RationalMatrix:
        """The controller at these gains, with nothing cancelled."""
        return RationalMatrix(mix([fmpq(1), *gains], self.terms), self.den)

    @cached_property
    def generic_modes(self) -> Poly:
        """The modes of a realisation that is minimal for generic gains."""
        # The order drops only on a thin algebraic set, which 60-bit gains do not meet in practice.
        draw = random.Random(0)
        gains = [fmpq(draw.getrandbits(60) + 1) for _ in self.terms[1:]]
        return lcm([self.den, self.at(gains).pole_polynomial()])

    def modes(self, gains: Sequence[fmpq]) -> Poly:
        """The characteristic polynomial of that realisation at these gains."""
        return lcm([self.generic_modes, self.at(gains).pole_polynomial()])


def exact_controller(controller: Controller) -> ExactController:
    parts = [RationalMatrix.of(part) for part in (controller.offset, *controller.basis)]
    den = lcm([to_poly(controller.poles), *(part.den for part in parts)])
    return ExactController([scaled(part.num, den // part.den) for part in parts], den)

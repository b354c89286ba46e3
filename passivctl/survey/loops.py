"""One plant under the controller structure, as a survey sees it: exact, or in state space.

Everything is on the half plane: in sampled time, after z = (1 + s)/(1 − s).
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from flint import fmpq

from passivctl.symbolic.affine_family import AffineFamily
from passivctl.symbolic.loop import Loop
from passivctl.symbolic.matrices import RationalMatrix
from passivctl.symbolic.roots import is_stable
from passivctl.symbolic.spectrum import Spectrum
from passivctl.systems.arrays import Complexes, Reals
from passivctl.systems.evaluation import evaluate
from passivctl.systems.grids import roots_of

Sampler = Callable[[Reals], Complexes]


@dataclass(frozen=True, eq=False)
class Function:
    """`sample` is indexed [point, term, row, column], and gives NaN where there is no value.

    `poles` are those of the first term, with infinity among them if it is improper. `zeros` are
    further places of detail.
    """

    sample: Sampler
    poles: Complexes
    zeros: Complexes


class SurveyLoop(ABC):
    """Gains list every parameter; where they may be None, that stands for the plant alone."""

    @abstractmethod
    def system(self, gains: Sequence[fmpq] | None) -> Function | None:
        """The two terms G and 1/G, for a square plant; None if the loop has no response."""

    @abstractmethod
    def inverse_terms(self) -> Function | None:
        """The terms of 1/G, which is affine in the gains; None if the plant has no inverse."""

    @abstractmethod
    def is_stable(self, gains: Sequence[fmpq] | None) -> bool: ...

    @property
    @abstractmethod
    def stability_cost(self) -> float:
        """Roughly the seconds that `is_stable` takes. It depends on the problem alone."""


def sampler(family: AffineFamily) -> Sampler:
    spectrum = Spectrum.of(family)
    return lambda points: evaluate(spectrum, points)


def with_absent_inverse(values: Complexes) -> Complexes:
    return np.concatenate([values, np.full_like(values, np.nan)], axis=1)


class ExactSurveyLoop(SurveyLoop):
    def __init__(self, loop: Loop) -> None:
        self._loop = loop

    def system(self, gains: Sequence[fmpq] | None) -> Function | None:
        loop = self._loop
        closed = loop.plant.transfer if gains is None else loop.closed(gains)
        if closed is None:
            return None
        forward, poles = self._response(closed)
        inverse = loop.plant.inverse if gains is None else loop.inverse(gains)
        if inverse is None:
            return Function(lambda points: with_absent_inverse(forward(points)), poles, poles[:0])
        backward, zeros = self._response(inverse)
        return Function(lambda at: np.concatenate([forward(at), backward(at)], 1), poles, zeros)

    def _response(self, function: RationalMatrix) -> tuple[Sampler, Complexes]:
        function = function.on_half_plane(self._loop.sampled)
        infinite = np.full(function.degree - function.den.degree(), np.inf)
        # A pole too fast for a double must not pass for one at infinity.
        poles = np.nan_to_num(roots_of(function.den), posinf=1e305, neginf=-1e305)
        return sampler(AffineFamily.of(function)), np.append(poles, infinite)

    def inverse_terms(self) -> Function | None:
        loop = self._loop
        if loop.plant.inverse is None:
            return None
        family = AffineFamily.inverse_loop(loop.plant.inverse, loop.controller)
        family = family.on_half_plane(loop.sampled)
        plant = loop.plant.transfer.on_half_plane(loop.sampled)
        return Function(sampler(family), roots_of(family.den), roots_of(plant.den))

    def is_stable(self, gains: Sequence[fmpq] | None) -> bool:
        if gains is None:
            return is_stable(self._loop.plant.modes, self._loop.sampled)
        return self._loop.is_stable(gains)

    @property
    def stability_cost(self) -> float:
        order = self._loop.plant.modes.degree() + self._loop.controller.den.degree()
        ports = len(self._loop.plant.transfer.num)
        return 6e-5 * (1 + (order / 7) ** 3) * (1 if self._loop.single_port else 4 * ports**2)

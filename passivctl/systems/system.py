"""What the searches and the pictures ask of a problem's loops, whatever represents them.

A *point* is a place on the imaginary axis, as in `symbolic.axis`, and poles and modes are in s: in
sampled time, after z = (1 + s)/(1 − s). Plants count from 0. Gains list every parameter; where
they may be None, that stands for the plant alone. A representation in floating point raises
IllConditioned where it cannot tell.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from flint import fmpq

from passivctl.model.arrays import Complexes, Reals
from passivctl.model.evidence import IndexKind
from passivctl.model.modes import ModeClass, PoleFault
from passivctl.symbolic.axis import Span
from passivctl.symbolic.controllers import ExactController
from passivctl.symbolic.exact_problem import ExactProblem
from passivctl.symbolic.index_program import IndexProgram
from passivctl.symbolic.matrices import RationalMatrix
from passivctl.symbolic.obstructions import Unstabilisable
from passivctl.symbolic.polynomial_family import Box, Segment
from passivctl.symbolic.polynomials import to_float
from passivctl.symbolic.region import Form, Region
from passivctl.systems.response import AffineResponse
from passivctl.systems.value_set.witness import Witness


@dataclass(frozen=True, eq=False)
class FrequencyResponse:
    """A function along the axis. `sample` is indexed [point, ..., row, column], and NaN at a pole.

    Infinity is among the `poles` if the function is improper. A function that is known at some
    `points` alone lists those to draw.
    """

    sample: Callable[[Reals], Complexes]
    poles: Complexes
    points: Reals | None = None


class System(ABC):
    """A problem's loops, one for each plant."""

    def __init__(self, exact: ExactProblem) -> None:
        self.problem, self.region, self.axis = exact.problem, exact.region, exact.axis
        self.plants = range(len(self.problem.plants))

    @property
    @abstractmethod
    def stability_cost(self) -> float:
        """Roughly the seconds that one loop's `mode_class` takes, from the problem's size alone."""

    @abstractmethod
    def mode_class(self, plant: int, gains: Sequence[fmpq] | None) -> ModeClass | None:
        """Where the worst mode lies; None if that cannot be told."""

    @abstractmethod
    def response(self, plant: int, gains: Sequence[fmpq] | None) -> FrequencyResponse | None:
        """G; None if the loop has no transfer function."""

    @abstractmethod
    def inverse(self, plant: int, gains: Sequence[fmpq] | None) -> FrequencyResponse | None:
        """1/G; None if there is none."""

    def values(self, gains: Sequence[fmpq] | None = None) -> Reals:
        """The gains, and the middle of every range that they leave."""
        every = (*self.problem.parameters, *self.problem.uncertain)
        given = [to_float(gain) for gain in gains or ()]
        return np.array([*given, *(float(p.low + p.high) / 2 for p in every[len(given) :])])

    def is_stable(self, gains: Sequence[fmpq] | None) -> bool | None:
        """Whether every plant's loop is stable; None if that cannot be told."""
        found = {self.mode_class(plant, gains) for plant in self.plants}
        return False if found - {None, ModeClass.STABLE} else None if None in found else True

    def counts_as_stable(self, gains: Sequence[fmpq]) -> bool:
        """Whether a search for a stable design may stop at these gains."""
        return bool(self.is_stable(gains))

    def has_passive_modes(self, gains: Sequence[fmpq]) -> bool:
        """True only if the modes are where the problem needs a passive loop's to be."""
        worst = self.problem.worst_passive_modes
        return worst is ModeClass.ILL_POSED or all(
            (found := self.mode_class(plant, gains)) is not None and found <= worst
            for plant in self.plants
        )


class ValueSet(Protocol):
    """The values of one port's p_D as the gains vary, in which zero marks a mode on the boundary.

    Some loop of each set that is asked about must be known to be stable.
    """

    def in_box(self, box: Box) -> Witness | None:
        """Gains of the box that are not stable, if there are any."""

    def on_edges(self, edges: Iterable[Segment]) -> Witness | None:
        """The same for the first segment that has some. It reads no further."""

    def margin(self, box: Box) -> float:
        """The factor by which a stable box can grow about its centre and stay stable."""


class AffineSystem(System):
    """A system in the paper's class: its inverse loop H = 1/G0 + C is affine in the gains."""

    @property
    @abstractmethod
    def order(self) -> int:
        """About the order of the largest loop."""

    @abstractmethod
    def controller(self, plant: int) -> ExactController: ...

    @abstractmethod
    def inverse_terms(self, plant: int) -> FrequencyResponse | None:
        """H's term for 1 and for each gain, indexed [point, term, row, column]."""

    def rational_inverse(self, plant: int) -> RationalMatrix | None:
        """1/G0 exactly; None if there is none, or it is too large."""
        return None

    @abstractmethod
    def index_program(self, kind: IndexKind) -> IndexProgram | None:
        """The program for an index; None if the function to test does not exist."""

    @abstractmethod
    def responses(self, kind: IndexKind, program: IndexProgram) -> Sequence[AffineResponse]:
        """The program's function for each plant, with its level crossings."""

    def pole_faults(self, kind: IndexKind) -> list[tuple[int, PoleFault, complex]]:
        """By plant, the poles that leave no index and that the program does not hold."""
        return []

    def vanishing(self, program: IndexProgram) -> list[Form] | None:
        """The equalities under which H is 0 throughout; None if it is not known ever to be."""
        return None

    def is_positive_real(self, gains: Sequence[fmpq]) -> bool | None:
        """A direct test of one loop; None where there is none, or it cannot tell."""
        return None

    @abstractmethod
    def negative_spans(self) -> list[Span] | None:
        """Where a fixed system's real part is negative; None if it has no real part."""

    @abstractmethod
    def unstable_modes(self, plant: int, gains: Sequence[fmpq]) -> list[complex] | None:
        """The modes that are not stable, one of each conjugate pair; None if it is ill posed."""

    def hidden_modes(self, plant: int) -> list[complex]:
        """The same for the modes that cancel within the plant."""
        return []

    @abstractmethod
    def value_set(self, plant: int) -> ValueSet: ...

    def obstruction(self, plant: int, region: Region) -> Unstabilisable | None:
        """A plain reason why no gains that meet the region's equalities are stable."""
        return None

    def has_unstable_zero(self, plant: int) -> bool:
        """True only if every stable loop has a zero beyond the boundary."""
        return False

    @abstractmethod
    def boundary_zero(self, plant: int) -> float | None:
        """A point of the band at which every stable loop of the plant is singular."""

    def rounding_warning(self, index: fmpq | None, share: float) -> str | None:
        """A warning if the verdict on passivity hinges on the last digits of the data.

        `index` is the one whose sign gives the verdict, and `share` its size beside the response.
        """
        return None

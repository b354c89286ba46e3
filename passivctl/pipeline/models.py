"""The two forms in which a problem is solved: exact, or in floating-point state space."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np
from flint import fmpq

from passivctl.model.evidence import Kind, StabilityClaim
from passivctl.model.options import Method, Options
from passivctl.model.problem import Problem
from passivctl.model.result import Stability
from passivctl.model.systems import Plant, StateSpace
from passivctl.pipeline.stability import box_stability
from passivctl.solver.design.program import Program
from passivctl.symbolic.controllers import exact_controller
from passivctl.symbolic.exact_problem import ExactProblem
from passivctl.symbolic.index_program import IndexProgram
from passivctl.symbolic.matrices import RationalMatrix
from passivctl.symbolic.obstructions import Unstabilisable, boundary_zero, never_stable
from passivctl.symbolic.pole_conditions import PoleFault
from passivctl.symbolic.region import Region
from passivctl.systems.grids import unstable_roots
from passivctl.systems.response import PolynomialResponse

_EXACT_ORDER = 60
_EXACT_ORDER_IF_SHORT = 120
_SHORT_DIGITS_PER_STATE = 40
_EXACT_ORDER_TIMES_PORTS = 64
_SMALL_ORDER = 16
_SOS_ORDER = 120
_FALLBACK_ORDER = 200


class Model(ABC):
    """What the stages ask of a problem. `exact` is None where nothing can be proved."""

    exact: ExactProblem | None = None

    def __init__(self, shared: ExactProblem) -> None:
        self.problem, self.region, self.axis = shared.problem, shared.region, shared.axis
        self.controller = exact_controller(self.problem.controller)

    @property
    def order(self) -> int:
        """About the order of the largest loop."""
        return max(map(_order, self.problem.plants)) + len(self.problem.parameters)

    @abstractmethod
    def target(self, kind: Kind) -> IndexProgram | None:
        """The program for an index; None if the function to test does not exist."""

    def faults(self, kind: Kind) -> list[tuple[int, PoleFault, complex]]:
        """By plant, poles on the half plane that leave no index, though the target omits them."""
        return []

    def rounded_poles(self, kind: Kind) -> bool:
        """Whether a pole of the function to test was taken to lie on the boundary."""
        return False

    @abstractmethod
    def program(self, kind: Kind, target: IndexProgram) -> Program: ...

    @abstractmethod
    def is_stable(self, gains: Sequence[fmpq]) -> bool: ...

    @abstractmethod
    def stability(self, inside: list[fmpq]) -> tuple[Stability, StabilityClaim | None]:
        """The verdict on every admissible loop, given admissible gains."""

    @abstractmethod
    def hidden_modes(self, plant: int) -> list[complex]:
        """The plant's cancelled modes that are not stable, on the half plane."""

    @abstractmethod
    def doom(self, plant: int, region: Region) -> Unstabilisable | None:
        """A plain reason why no gains that meet the region's equalities are stable."""

    @abstractmethod
    def boundary_zero(self, plant: int) -> float | None:
        """A point of the band at which every stable loop of the plant is singular."""


class ExactModel(Model):
    exact: ExactProblem

    def __init__(self, exact: ExactProblem) -> None:
        super().__init__(exact)
        self.exact = exact

    def target(self, kind: Kind) -> IndexProgram | None:
        return self.exact.target(kind)

    def program(self, kind: Kind, target: IndexProgram) -> Program:
        return Program(
            target.region, [PolynomialResponse(target, k) for k in range(len(target.functions))]
        )

    def is_stable(self, gains: Sequence[fmpq]) -> bool:
        return self.exact.is_stable(gains)

    def stability(self, inside: list[fmpq]) -> tuple[Stability, StabilityClaim | None]:
        return box_stability(self.problem, self.exact.loops, inside)

    def hidden_modes(self, plant: int) -> list[complex]:
        hidden = self.exact.loops[plant].plant.unstable_hidden
        return [] if hidden is None else unstable_roots(hidden, self.problem.sampled)

    def doom(self, plant: int, region: Region) -> Unstabilisable | None:
        return never_stable(self.exact.loops[plant], region)

    def boundary_zero(self, plant: int) -> float | None:
        return boundary_zero(self.exact.loops[plant], self.axis.inner)


def prefers_exact(problem: Problem, options: Options) -> bool:
    """Whether exact arithmetic is asked for, or cheap."""
    if options.prove:
        return True
    order, ports = max(map(_order, problem.plants)), max(problem.plants[0].shape)
    realised = all(isinstance(plant, StateSpace) for plant in problem.plants)
    if order <= _SMALL_ORDER:
        return True
    if ports == 1 and (options.method in (Method.SOS, Method.PAPER) or options.kyp):
        return order <= _SOS_ORDER
    if options.prove is False and realised:
        return False
    if ports > 1:
        return order * ports <= _EXACT_ORDER_TIMES_PORTS
    short = all(map(_has_short_data, problem.plants))
    return order <= (_EXACT_ORDER_IF_SHORT if short else _EXACT_ORDER)


def affords_exact(problem: Problem) -> bool:
    """Whether exact arithmetic is worth its wait where doubles have failed."""
    return max(map(_order, problem.plants)) <= _FALLBACK_ORDER


def _order(plant: Plant) -> int:
    """The plant's order; for a transfer matrix that is plainly large, a lower bound on it."""
    if isinstance(plant, StateSpace) or plant.shape == (1, 1):
        return plant.order
    transfer = RationalMatrix.of(plant.entries)
    if transfer.degree > max(_SMALL_ORDER, _EXACT_ORDER_TIMES_PORTS // max(plant.shape)):
        return transfer.degree
    return max(transfer.degree, transfer.pole_polynomial().degree())


def _has_short_data(plant: Plant) -> bool:
    """Whether A is sparse and its entries have few digits, which keeps exact numbers small."""
    if not isinstance(plant, StateSpace) or plant.order > _EXACT_ORDER_IF_SHORT:
        return False
    entries = plant.a.values[np.nonzero(plant.a.values)].tolist()
    return sum(len(repr(x)) for x in entries) <= _SHORT_DIGITS_PER_STATE * plant.order

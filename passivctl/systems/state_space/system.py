"""Loops in floating-point state space: the representation for large models."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from flint import fmpq

from passivctl.model.arrays import Complexes, Reals
from passivctl.model.evidence import IndexKind
from passivctl.model.modes import ModeClass, Obstruction, PoleFault
from passivctl.reasons import warnings
from passivctl.symbolic.affine_family import AffineFamily
from passivctl.symbolic.axis import Span
from passivctl.symbolic.controllers import ExactController, exact_controller
from passivctl.symbolic.exact_problem import ExactProblem
from passivctl.symbolic.index_program import (
    IndexProgram,
    fixed_program,
    inverse_program,
    real_part_program,
)
from passivctl.symbolic.obstructions import Unstabilisable, cancelled_poles, idle_poles
from passivctl.symbolic.pole_conditions import unstable_factors
from passivctl.symbolic.polynomials import X
from passivctl.symbolic.region import Region
from passivctl.symbolic.residues import boundary_poles
from passivctl.symbolic.roots import is_stable
from passivctl.systems.polynomial import frequency_response
from passivctl.systems.response import AffineResponse
from passivctl.systems.roots import roots_of, unstable_roots
from passivctl.systems.state_space.decomposition import Decomposition
from passivctl.systems.state_space.loop import StateSpaceLoop
from passivctl.systems.state_space.response import StateSpaceResponse
from passivctl.systems.state_space.rounding_tolerance import BEYOND_DOUBLES, HARMLESS, once
from passivctl.systems.state_space.violations import frequency_response_of, negative_spans
from passivctl.systems.state_space.zeros import plain_unstable_zero
from passivctl.systems.system import AffineSystem, FrequencyResponse, ValueSet
from passivctl.systems.value_set.sweep import Sweep


class StateSpaceSystem(AffineSystem):
    def __init__(self, exact: ExactProblem) -> None:
        super().__init__(exact)
        assert self.problem.plant_and_controller is not None
        self.written, structure = self.problem.plant_and_controller
        self._controller, self._fixed_gains = exact_controller(structure), exact.fixed_gains
        self._closed = once(lambda: [loop.split_closed(self._fixed_gains) for loop in self.loops])

    @cached_property
    def loops(self) -> list[StateSpaceLoop]:
        return [StateSpaceLoop(plant, self._controller, self.axis) for plant in self.written]

    @property
    def order(self) -> int:
        return max(len(loop.plant.a) for loop in self.loops) + self._controller.den.degree()

    @property
    def stability_cost(self) -> float:
        return 1e-3 + 1e-6 * self.order**2 + 1e-9 * self.order**3

    def mode_class(self, plant: int, gains: Sequence[fmpq] | None) -> ModeClass | None:
        try:
            if gains is None:
                poles = frequency_response_of(self.loops[plant].plant).poles
                cancelled = unstable_roots(self.loops[plant].cancelled, self.problem.sampled)
                modes = [*cancelled, *poles[np.isfinite(poles) & (poles.real >= 0)]]
            elif (pole := self.loops[plant].unstable_pole(gains)) == np.inf:
                return ModeClass.ILL_POSED
            else:
                modes = [] if pole is None else [pole]
        except BEYOND_DOUBLES:
            return None
        if any(mode.real > 0 for mode in modes):
            return ModeClass.UNSTABLE
        return ModeClass.MARGINAL if modes else ModeClass.STABLE

    def unstable_modes(self, plant: int, gains: Sequence[fmpq]) -> list[complex] | None:
        worst = self.loops[plant].unstable_pole(gains)
        if worst is None or (response := self.response(plant, gains)) is None or worst == np.inf:
            return [] if worst is None else None
        poles = response.poles[np.isfinite(response.poles)]
        return poles[(poles.real >= 0) & (poles.imag >= 0)].tolist() or [worst]

    def response(self, plant: int, gains: Sequence[fmpq] | None) -> FrequencyResponse | None:
        loop = self.loops[plant]
        closed = loop.plant if gains is None else loop.closed(gains)
        return frequency_response_of(closed) if closed else None

    def inverse(self, plant: int, gains: Sequence[fmpq] | None) -> FrequencyResponse | None:
        loop = self.loops[plant]
        if (parts := loop.inverse) is None:
            return None
        small = frequency_response(parts.exact if gains is None else loop.family.at(gains))

        def sample(points: Reals) -> Complexes:
            return (
                small.sample(points) + parts.rest.response(points) + parts.boundary.response(points)
            )

        return FrequencyResponse(sample, np.append(small.poles, _modal_poles(parts)))

    def controller(self, plant: int) -> ExactController:
        return self._controller

    def inverse_terms(self, plant: int) -> FrequencyResponse | None:
        loop = self.loops[plant]
        if loop.inverse is None:
            return None
        poles = np.append(roots_of(loop.family.den), _modal_poles(loop.inverse))
        return FrequencyResponse(loop.response, poles)

    def _tests_closed_loop(self, kind: IndexKind) -> bool:
        return kind is IndexKind.IFP and not self.problem.is_design

    def _decompositions(self, kind: IndexKind) -> list[Decomposition]:
        """One for each plant, or none at all."""
        each = self._closed() if self._tests_closed_loop(kind) else [k.inverse for k in self.loops]
        found = [parts for parts in each if parts is not None]
        return found if len(found) == len(each) else []

    @cached_property
    def _ofp_program(self) -> IndexProgram:
        return real_part_program([loop.family for loop in self.loops], self.region, self.axis)

    def index_program(self, kind: IndexKind) -> IndexProgram | None:
        if not (each := self._decompositions(kind)):
            return None
        if self._tests_closed_loop(kind):
            return fixed_program([parts.exact for parts in each], self.region, self.axis)
        return self._ofp_program if kind is IndexKind.OFP else inverse_program(self._ofp_program)

    def responses(self, kind: IndexKind, program: IndexProgram) -> Sequence[AffineResponse]:
        each = enumerate(self._decompositions(kind))
        return [StateSpaceResponse(program, plant, parts) for plant, parts in each]

    def pole_faults(self, kind: IndexKind) -> list[tuple[int, PoleFault, complex]]:
        each = enumerate(self._decompositions(kind))
        return [(plant, *fault) for plant, parts in each for fault in parts.poles.faults]

    def unstable_zeros(self) -> list[tuple[int, PoleFault, complex]]:
        """Some of the OFP index's `pole_faults`, which can be told where the others cannot."""
        found = enumerate(plain_unstable_zero(loop.plant) for loop in self.loops)
        return [(k, PoleFault.UNSTABLE, zero) for k, zero in found if zero and self.axis.whole]

    def negative_spans(self) -> list[Span] | None:
        closed = [system for loop in self.loops if (system := loop.closed(self._fixed_gains))]
        outputs, inputs = self.written[0].shape
        if len(closed) < len(self.loops) or outputs != inputs:
            return None
        return negative_spans(closed, self.axis.inner)

    def hidden_modes(self, plant: int) -> list[complex]:
        return self.loops[plant].hidden_modes()

    def value_set(self, plant: int) -> ValueSet:
        return Sweep(self.loops[plant])

    def obstruction(self, plant: int, region: Region) -> Unstabilisable | None:
        sampled, inverse, own = self.problem.sampled, self.loops[plant].inverse, self._controller
        modes = idle_poles(own, region)
        if inverse:
            # A pole of the controller that meets a zero of the plant stays a pole of the loop.
            zeros, mapped = inverse.exact, AffineFamily(own.terms, own.den).on_half_plane(sampled)
            controller = ExactController(list(mapped.terms), mapped.den)
            if cancelled_poles(zeros, controller, region, sampled=False)(0) == 0:
                modes *= X - 1 if sampled else X
            if sampled and self.problem.single_port and not zeros.is_proper:
                modes *= own.den.gcd(X + 1)
        return None if is_stable(modes, sampled) else Unstabilisable(Obstruction.FIXED_MODE, modes)

    def boundary_zero(self, plant: int) -> float | None:
        loop, span = self.loops[plant], self.axis.inner
        if loop.inverse is None:
            return None
        for factor, _ in unstable_factors(loop.family.den):
            for pole in boundary_poles(factor):
                if pole.within(span):
                    return float(pole.point)
        grows = loop.family.degree > loop.family.den.degree() and self.problem.sampled
        if span.high is None and (grows or not loop.inverse.exact.is_proper):
            return math.inf
        return min(loop.inverse.poles.lossless, default=None)

    def rounding_warning(self, index: fmpq | None, share: float) -> str | None:
        design = self.problem.is_design
        if index == 0:
            return warnings.taken_for_exact(warnings.LEVEL)
        if share <= HARMLESS and not design:
            return warnings.NEARLY_ZERO
        for parts in self._decompositions(IndexKind.OFP if design else IndexKind.IFP):
            at_nyquist = self.problem.sampled and not parts.exact.is_proper
            if parts.poles.lossless or parts.exact.den.degree() or at_nyquist:
                return warnings.taken_for_exact(warnings.ZERO if design else warnings.POLE)
        return None


def _modal_poles(parts: Decomposition) -> Complexes:
    return np.append(parts.rest.poles, parts.boundary.poles)

"""A problem whose plants stay in floating-point state space."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property

from flint import fmpq

from passivctl.model.evidence import Kind, StabilityClaim
from passivctl.model.result import Stability
from passivctl.pipeline.models import Model
from passivctl.pipeline.stability_large import numerical_box_stability
from passivctl.solver.design.program import Program
from passivctl.symbolic.affine_family import AffineFamily
from passivctl.symbolic.controllers import ExactController
from passivctl.symbolic.exact_problem import ExactProblem
from passivctl.symbolic.index_program import IndexProgram, inverse_program, real_part_program
from passivctl.symbolic.obstructions import Obstruction, Unstabilisable, idle_poles, swallowed_poles
from passivctl.symbolic.pole_conditions import PoleFault, unstable_factors
from passivctl.symbolic.polynomials import X
from passivctl.symbolic.region import Region
from passivctl.symbolic.residues import boundary_poles
from passivctl.symbolic.roots import is_stable
from passivctl.systems.grids import unstable_roots
from passivctl.systems.state_space.decomposition import Decomposition
from passivctl.systems.state_space.loop import StateSpaceLoop
from passivctl.systems.state_space.response import StateSpaceResponse
from passivctl.systems.state_space.rounding_tolerance import IllConditioned, once


class LargeModel(Model):
    """Its methods raise IllConditioned where doubles cannot settle a question."""

    def __init__(self, shared: ExactProblem) -> None:
        super().__init__(shared)
        self._fixed_gains = shared.fixed_gains
        self._closed = once(lambda: [loop.split_closed(self._fixed_gains) for loop in self.loops])

    @cached_property
    def loops(self) -> list[StateSpaceLoop]:
        return [StateSpaceLoop(plant, self.controller, self.axis) for plant in self.problem.plants]

    def _tests_closed_loop(self, kind: Kind) -> bool:
        return kind is Kind.IFP and not self.problem.is_design

    def _splits(self, kind: Kind) -> list[Decomposition]:
        """One for each plant, or none at all."""
        each = self._closed() if self._tests_closed_loop(kind) else [k.inverse for k in self.loops]
        found = [parts for parts in each if parts is not None]
        return found if len(found) == len(each) else []

    @cached_property
    def _ofp_target(self) -> IndexProgram:
        return real_part_program([loop.family for loop in self.loops], self.region, self.axis)

    def target(self, kind: Kind) -> IndexProgram | None:
        splits = self._splits(kind)
        if not splits:
            return None
        if self._tests_closed_loop(kind):
            families = [AffineFamily.of(parts.exact, len(self._fixed_gains)) for parts in splits]
            return real_part_program(families, self.region, self.axis)
        return self._ofp_target if kind is Kind.OFP else inverse_program(self._ofp_target)

    def faults(self, kind: Kind) -> list[tuple[int, PoleFault, complex]]:
        return [
            (k, *fault)
            for k, parts in enumerate(self._splits(kind))
            for fault in parts.poles.faults
        ]

    def rounded_poles(self, kind: Kind) -> bool:
        for parts in self._splits(kind):
            at_nyquist = self.problem.sampled and parts.exact.degree > parts.exact.den.degree()
            if parts.poles.lossless or parts.exact.den.degree() or at_nyquist:
                return True
        return False

    def program(self, kind: Kind, target: IndexProgram) -> Program:
        splits = enumerate(self._splits(kind))
        return Program(target.region, [StateSpaceResponse(target, k, parts) for k, parts in splits])

    def is_stable(self, gains: Sequence[fmpq]) -> bool:
        try:
            return all(loop.unstable_pole(gains) is None for loop in self.loops)
        except IllConditioned:
            # A search has other gains to try.
            if self.problem.is_design:
                return False
            raise

    def stability(self, inside: list[fmpq]) -> tuple[Stability, StabilityClaim | None]:
        return numerical_box_stability(self.problem, self.loops, inside), None

    def hidden_modes(self, plant: int) -> list[complex]:
        loop = self.loops[plant]
        cancelled = unstable_roots(loop.cancelled, self.problem.sampled)
        return cancelled + (loop.inverse.poles.hidden if loop.inverse else [])

    def doom(self, plant: int, region: Region) -> Unstabilisable | None:
        sampled, inverse = self.problem.sampled, self.loops[plant].inverse
        modes = idle_poles(self.controller, region)
        if inverse:
            # A pole of the controller that meets a zero of the plant stays a pole of the loop.
            zeros = inverse.exact
            mapped = AffineFamily(self.controller.terms, self.controller.den).on_half_plane(sampled)
            controller = ExactController(list(mapped.terms), mapped.den)
            swallowed = swallowed_poles(zeros, controller, region, sampled=False)
            if swallowed(0) == 0:
                modes *= X - 1 if sampled else X
            if sampled and self.problem.single_port and zeros.degree > zeros.den.degree():
                modes *= self.controller.den.gcd(X + 1)
        return None if is_stable(modes, sampled) else Unstabilisable(Obstruction.FIXED_MODE, modes)

    def boundary_zero(self, plant: int) -> float | None:
        loop, span = self.loops[plant], self.axis.inner
        if loop.inverse is None:
            return None
        for factor, _ in unstable_factors(loop.family.den):
            for pole in boundary_poles(factor):
                if pole.within(span):
                    return float(pole.point)
        own = loop.inverse.exact
        grows = loop.family.degree > loop.family.den.degree() and self.problem.sampled
        if span.high is None and (grows or own.degree > own.den.degree()):
            return math.inf
        return min(loop.inverse.poles.lossless, default=None)

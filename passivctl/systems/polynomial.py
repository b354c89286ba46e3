"""Loops as exact polynomials: the representation for small and moderate orders."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from flint import fmpq

from passivctl.model.evidence import IndexKind
from passivctl.model.modes import ModeClass
from passivctl.reasons import warnings
from passivctl.symbolic import obstructions
from passivctl.symbolic.affine_family import AffineFamily, vanishing
from passivctl.symbolic.axis import Span
from passivctl.symbolic.axis_response import AxisResponse
from passivctl.symbolic.controllers import ExactController
from passivctl.symbolic.exact_problem import ExactProblem
from passivctl.symbolic.index_program import IndexProgram
from passivctl.symbolic.matrices import RationalMatrix
from passivctl.symbolic.polynomials import Poly, paraconjugate
from passivctl.symbolic.region import Form, Region
from passivctl.symbolic.roots import mode_class
from passivctl.systems.evaluation import evaluate
from passivctl.systems.response import AffineResponse, PolynomialResponse
from passivctl.systems.roots import roots_of, unstable_roots
from passivctl.systems.system import AffineSystem, FrequencyResponse, ValueSet
from passivctl.systems.value_set.edges import PolynomialValueSet

_LAST_DIGITS = 1e-13
_DAMPING = 1e-11


def frequency_response(function: RationalMatrix) -> FrequencyResponse:
    """That of a function on the half plane."""
    on_axis = AxisResponse.of(AffineFamily.of(function))
    infinite = np.full(function.degree - function.den.degree(), np.inf)
    # A pole too fast for a double must not pass for one at infinity.
    poles = np.nan_to_num(roots_of(function.den), posinf=1e305, neginf=-1e305)
    return FrequencyResponse(lambda at: evaluate(on_axis, at)[:, 0], np.append(poles, infinite))


class PolynomialSystem(AffineSystem):
    def __init__(self, exact: ExactProblem) -> None:
        super().__init__(exact)
        self.exact = exact

    @cached_property
    def order(self) -> int:
        return max(k.plant.modes.degree() + k.controller.den.degree() for k in self.exact.loops)

    @property
    def stability_cost(self) -> float:
        ports = 1 if self.problem.single_port else 4 * self.problem.plants[0].shape[0] ** 2
        return 6e-5 * (1 + (self.order / 7) ** 3) * ports

    def mode_class(self, plant: int, gains: Sequence[fmpq] | None) -> ModeClass:
        loop = self.exact.loops[plant]
        return (
            mode_class(loop.plant.modes, loop.sampled) if gains is None else loop.mode_class(gains)
        )

    def response(self, plant: int, gains: Sequence[fmpq] | None) -> FrequencyResponse | None:
        loop = self.exact.loops[plant]
        function = loop.plant.transfer if gains is None else loop.closed(gains)
        return frequency_response(function.on_half_plane(loop.sampled)) if function else None

    def inverse(self, plant: int, gains: Sequence[fmpq] | None) -> FrequencyResponse | None:
        loop = self.exact.loops[plant]
        function = loop.plant.inverse if gains is None else loop.inverse(gains)
        return frequency_response(function.on_half_plane(loop.sampled)) if function else None

    def controller(self, plant: int) -> ExactController:
        return self.exact.loops[plant].controller

    def inverse_terms(self, plant: int) -> FrequencyResponse | None:
        family = self.exact.loops[plant].inverse_family
        if family is None:
            return None
        on_axis = AxisResponse.of(family)
        return FrequencyResponse(lambda points: evaluate(on_axis, points), roots_of(family.den))

    def rational_inverse(self, plant: int) -> RationalMatrix | None:
        inverse = self.exact.loops[plant].plant.inverse
        return inverse and inverse.on_half_plane(self.problem.sampled)

    def index_program(self, kind: IndexKind) -> IndexProgram | None:
        return self.exact.index_program(kind)

    def responses(self, kind: IndexKind, program: IndexProgram) -> Sequence[AffineResponse]:
        return [PolynomialResponse(program, plant) for plant in self.plants]

    def vanishing(self, program: IndexProgram) -> list[Form]:
        columns = (column for function in program.functions for column in function.columns())
        return [form for column in columns for form in vanishing(column)]

    def is_positive_real(self, gains: Sequence[fmpq]) -> bool | None:
        if self.exact.achieves(IndexKind.IFP, gains, fmpq(0)):
            return True
        return False if self.exact.is_active(gains) else None

    def negative_spans(self) -> list[Span] | None:
        return self.exact.violations

    def unstable_modes(self, plant: int, gains: Sequence[fmpq]) -> list[complex] | None:
        modes = self.exact.loops[plant].characteristic(gains)
        return None if modes is None else unstable_roots(modes, self.problem.sampled)

    def hidden_modes(self, plant: int) -> list[complex]:
        hidden = self.exact.loops[plant].plant.unstable_hidden
        return [] if hidden is None else unstable_roots(hidden, self.problem.sampled)

    def value_set(self, plant: int) -> ValueSet:
        return PolynomialValueSet(self.exact.loops[plant])

    def obstruction(self, plant: int, region: Region) -> obstructions.Unstabilisable | None:
        return obstructions.never_stable(self.exact.loops[plant], region)

    def has_unstable_zero(self, plant: int) -> bool:
        return obstructions.has_unstable_zero(self.exact.loops[plant])

    def boundary_zero(self, plant: int) -> float | None:
        return obstructions.boundary_zero(self.exact.loops[plant], self.axis.inner)

    def rounding_warning(self, index: fmpq | None, share: float) -> str | None:
        design, tiny = self.problem.is_design, share <= _LAST_DIGITS
        for loop in self.exact.loops:
            function = loop.plant.transfer if design else loop.closed(self.exact.fixed_gains)
            if function is None or len(function.num) != len(function.num[0]):
                continue
            function = function.on_half_plane(loop.sampled)
            if not design and self._nearly_marginal(function.den, function):
                return warnings.last_digits(warnings.POLE)
            inverse = function.inverse() if design or tiny else None
            if inverse and self._nearly_marginal(inverse.den, function):
                return warnings.last_digits(warnings.ZERO)
        return warnings.last_digits(warnings.LEVEL) if tiny and index and not design else None

    def _nearly_marginal(self, poly: Poly, function: RationalMatrix) -> bool:
        """Whether a root is off the axis, but only by what rounding could account for."""
        sampled, roots = self.problem.sampled, roots_of(poly // poly.gcd(paraconjugate(poly)))
        fastest = np.abs(np.append(roots_of(function.den), 1 if sampled else 0)).max()
        if not np.isfinite([fastest, *roots]).all():
            return False
        allowance = np.maximum(_DAMPING * np.abs(roots), _LAST_DIGITS * fastest)
        at_nyquist = sampled and bool((np.abs(roots) * _LAST_DIGITS >= 1).any())
        return at_nyquist or bool((np.abs(roots.real) <= allowance).any())

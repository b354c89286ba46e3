"""The exact target behind each index of a problem, shared by the search and the proof."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

from flint import fmpq

from passivctl.model.evidence import Kind
from passivctl.model.problem import Problem
from passivctl.symbolic.affine_family import AffineFamily
from passivctl.symbolic.axis import Axis, axis_of
from passivctl.symbolic.index_program import IndexProgram, inverse_program, real_part_program
from passivctl.symbolic.loop import Loop, exact_loops
from passivctl.symbolic.matrices import RationalMatrix
from passivctl.symbolic.polynomials import rational
from passivctl.symbolic.positive_real import is_positive_real
from passivctl.symbolic.region import Region, admissible_region


@dataclass(frozen=True, eq=False)
class ExactProblem:
    """A problem with everything that follows from it by exact algebra, built on first use."""

    problem: Problem
    _stable: dict[tuple[fmpq, ...], bool] = field(default_factory=dict, init=False, repr=False)

    @cached_property
    def loops(self) -> list[Loop]:
        return exact_loops(self.problem)

    @cached_property
    def region(self) -> Region:
        return admissible_region(self.problem)

    @cached_property
    def axis(self) -> Axis:
        return axis_of(self.problem)

    @property
    def fixed_gains(self) -> list[fmpq]:
        """The gains of a fixed system."""
        return [rational(parameter.low) for parameter in self.problem.parameters]

    def is_stable(self, gains: Sequence[fmpq]) -> bool:
        """Whether every plant's loop at these gains is well posed and stable."""
        key = tuple(gains)
        if key not in self._stable:
            self._stable[key] = all(loop.is_stable(gains) for loop in self.loops)
        return self._stable[key]

    def functions(self, kind: Kind, gains: Sequence[fmpq]) -> list[RationalMatrix] | None:
        """G (for IFP) or 1/G (for OFP) of each loop on the half plane; None if one is lacking."""
        rows, columns = self.problem.plants[0].shape
        found = []
        for loop in self.loops:
            function = loop.closed(gains) if kind is Kind.IFP else loop.inverse(gains)
            if function is None or rows != columns:
                return None
            found.append(function.on_half_plane(loop.sampled))
        return found

    def target(self, kind: Kind) -> IndexProgram | None:
        """The program for the index; None if the function to test does not exist."""
        return self._ifp_target if kind is Kind.IFP else self._ofp_target

    @cached_property
    def _ofp_target(self) -> IndexProgram | None:
        functions = []
        for loop in self.loops:
            if loop.plant.inverse is None:
                return None
            family = AffineFamily.inverse_loop(loop.plant.inverse, loop.controller)
            functions.append(family.on_half_plane(loop.sampled))
        return real_part_program(functions, self.region, self.axis)

    @cached_property
    def _ifp_target(self) -> IndexProgram | None:
        if self.problem.is_design:
            return self._ofp_target and inverse_program(self._ofp_target)
        closed = self.functions(Kind.IFP, self.fixed_gains)
        if closed is None:
            return None
        families = [AffineFamily.of(function, len(self.problem.parameters)) for function in closed]
        return real_part_program(families, self.region, self.axis)


def achieves(exact: ExactProblem, kind: Kind, gains: Sequence[fmpq], value: fmpq) -> bool:
    """Whether every plant's loop at these gains has an index of at least `value`."""
    axis = exact.axis
    functions = exact.functions(kind, gains)
    return functions is not None and all(
        is_positive_real(function.shifted(-value), axis.whole, axis.outer) for function in functions
    )


def is_active(exact: ExactProblem, gains: Sequence[fmpq]) -> bool:
    """Whether some plant's loop at these gains is certainly not positive real."""
    axis = exact.axis
    functions = exact.functions(Kind.IFP, gains)
    if functions is None:
        return True
    if axis.inner.low not in axis.inner:
        return False
    return not all(is_positive_real(function, axis.whole, axis.inner) for function in functions)

"""A problem with what follows from it by exact algebra, shared by the search and the proof."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

from flint import fmpq

from passivctl.model.evidence import IndexKind
from passivctl.model.problem import Problem
from passivctl.symbolic.axis import Axis, Span, axis_of
from passivctl.symbolic.closed_form import closed_form_loops
from passivctl.symbolic.index_program import (
    IndexProgram,
    fixed_program,
    inverse_program,
    real_part_program,
)
from passivctl.symbolic.loop import Loop, exact_loops
from passivctl.symbolic.matrices import RationalMatrix
from passivctl.symbolic.polynomials import rational
from passivctl.symbolic.positive_real import is_positive_real
from passivctl.symbolic.region import Region, admissible_region
from passivctl.symbolic.violations import negative_spans


@dataclass(frozen=True, eq=False)
class ExactProblem:
    """Each part is built on first use. All but `region` and `axis` need some `loops`."""

    problem: Problem
    _functions: dict[tuple[IndexKind, tuple[fmpq, ...]], list[RationalMatrix] | None] = field(
        default_factory=dict, init=False, repr=False
    )

    @cached_property
    def region(self) -> Region:
        return admissible_region(self.problem)

    @cached_property
    def axis(self) -> Axis:
        return axis_of(self.problem)

    @cached_property
    def loops(self) -> list[Loop]:
        """One for each plant, if the problem is in the paper's class; otherwise none."""
        return exact_loops(self.problem) or closed_form_loops(self.problem)

    @property
    def fixed_gains(self) -> list[fmpq]:
        """The gains of a fixed system."""
        return [rational(parameter.low) for parameter in self.problem.parameters]

    def is_stable(self, gains: Sequence[fmpq]) -> bool:
        """Whether every plant's loop at these gains is well posed and stable."""
        return all(loop.is_stable(gains) for loop in self.loops)

    def has_passive_modes(self, gains: Sequence[fmpq]) -> bool:
        """Whether the modes at these gains are where the problem needs a passive loop's to be."""
        worst = self.problem.worst_passive_modes
        return all(loop.mode_class(gains) <= worst for loop in self.loops)

    def functions(self, kind: IndexKind, gains: Sequence[fmpq]) -> list[RationalMatrix] | None:
        """G (for IFP) or 1/G (for OFP) of each loop on the half plane; None if one is lacking."""
        if (key := (kind, tuple(gains))) not in self._functions:
            rows, columns = self.problem.plants[0].shape
            each = [
                k.closed(gains) if kind is IndexKind.IFP else k.inverse(gains) for k in self.loops
            ]
            found = [f.on_half_plane(self.problem.sampled) for f in each if f is not None]
            self._functions[key] = found if rows == columns and len(found) == len(each) else None
        return self._functions[key]

    def achieves(self, kind: IndexKind, gains: Sequence[fmpq], value: fmpq) -> bool:
        """Whether every plant's loop at these gains has an index of at least `value`."""
        functions, axis = self.functions(kind, gains), self.axis
        return functions is not None and all(
            is_positive_real(f.shifted(-value), axis.whole, axis.outer) for f in functions
        )

    def is_active(self, gains: Sequence[fmpq]) -> bool:
        """Whether some plant's loop at these gains is certainly not positive real."""
        functions, axis = self.functions(IndexKind.IFP, gains), self.axis
        if functions is None:
            return True
        if axis.inner.low not in axis.inner:
            return False
        return not all(is_positive_real(f, axis.whole, axis.inner) for f in functions)

    @cached_property
    def violations(self) -> list[Span] | None:
        """Where a fixed system's real part is negative; None if it has no real part."""
        functions = self.functions(IndexKind.IFP, self.fixed_gains)
        return None if functions is None else negative_spans(functions, self.axis.inner)

    def index_program(self, kind: IndexKind) -> IndexProgram | None:
        """The program for the index; None if the function to test does not exist."""
        return self._ifp_program if kind is IndexKind.IFP else self._ofp_program

    @cached_property
    def _ofp_program(self) -> IndexProgram | None:
        functions = [loop.inverse_family for loop in self.loops if loop.inverse_family]
        if len(functions) < len(self.loops):
            return None
        return real_part_program(functions, self.region, self.axis)

    @cached_property
    def _ifp_program(self) -> IndexProgram | None:
        if self.problem.is_design:
            return self._ofp_program and inverse_program(self._ofp_program)
        closed = self.functions(IndexKind.IFP, self.fixed_gains)
        return None if closed is None else fixed_program(closed, self.region, self.axis)

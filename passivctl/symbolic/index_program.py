"""An index as a convex program: the functions to test, and the gains that their poles allow."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from passivctl.symbolic.affine_family import AffineFamily, vanishing
from passivctl.symbolic.axis import Axis
from passivctl.symbolic.axis_response import AxisResponse
from passivctl.symbolic.definite import negative_direction
from passivctl.symbolic.matrices import RationalMatrix
from passivctl.symbolic.pole_conditions import PoleCondition, next_equalities, sign_conditions
from passivctl.symbolic.region import Region


@dataclass(frozen=True, eq=False)
class IndexProgram:
    """Maximise the least real part of each function, or of its inverse if `inverse`.

    `functions` are families in the gains on the half plane, one for each plant. `conditions` lists,
    by plant, what their poles asked; `region` holds the gains that comply.
    """

    functions: Sequence[AffineFamily]
    region: Region
    axis: Axis
    conditions: tuple[tuple[int, PoleCondition], ...] = ()
    inverse: bool = False

    @property
    def certain(self) -> bool:
        """Whether `region` holds every real choice of gains that has an index."""
        return all(condition.certain for _, condition in self.conditions)

    @cached_property
    def impossible(self) -> bool:
        """Whether the region is plainly empty. It may be empty otherwise too."""
        return not self.region.consistent or any(
            rule.constant and negative_direction(rule.terms[0]) is not None
            for rule in self.region.inequalities
        )

    @cached_property
    def families(self) -> list[AffineFamily]:
        """The functions in the region's coordinates."""
        return [function.on(self.region) for function in self.functions]

    @cached_property
    def axis_responses(self) -> list[AxisResponse]:
        """What a frequency cut is made of: the function, or just its Hermitian part."""
        return [AxisResponse.of(f if self.inverse else f.hermitian) for f in self.families]


def real_part_program(
    functions: Sequence[AffineFamily], region: Region, axis: Axis
) -> IndexProgram:
    """The largest x for which every function less x is positive real: ξ* of the inverse loops."""
    conditions = []
    for plant, function in enumerate(functions):
        while region.consistent and (condition := next_equalities(function, region, axis)):
            conditions.append((plant, condition))
            region = region.narrowed(condition.equalities)
    for plant, function in enumerate(functions if region.consistent else ()):
        signs = sign_conditions(function, region, axis, plant)
        conditions += [(plant, condition) for condition in signs]
        region = region.narrowed(constraints=[d.inequality for d in signs if d.inequality])
    return IndexProgram(functions, region, axis, tuple(conditions))


def fixed_program(functions: Sequence[RationalMatrix], region: Region, axis: Axis) -> IndexProgram:
    """The index of functions that no gain moves, such as a fixed system's G."""
    families = [AffineFamily.of(function, len(region.parameters)) for function in functions]
    return real_part_program(families, region, axis)


def inverse_program(program: IndexProgram) -> IndexProgram:
    """ν* where it is above 0, from the program for ξ*.

    |H| ≤ 1/ν throughout the band, so H may not grow at an infinity that the band reaches.
    """
    region = program.region
    if program.axis.inner.high is None:
        for function in program.functions:
            for column in function.columns():
                growth = [(poly // function.den).right_shift(1) for poly in column]
                region = region.narrowed(vanishing(growth))
    return replace(program, region=region, inverse=True)

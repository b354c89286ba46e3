"""What a weighted sum of cuts shows about every admissible controller."""

from __future__ import annotations

from collections.abc import Sequence

from flint import fmpq

from passivctl.model.evidence import ConstraintCut, Cut
from passivctl.symbolic.cuts import (
    Plane,
    constraint_plane,
    frequency_plane,
    weighted_sum,
    zero_face,
)
from passivctl.symbolic.index_program import IndexProgram
from passivctl.symbolic.polynomials import rational
from passivctl.symbolic.region import Region


def _plane(program: IndexProgram, cut: Cut) -> Plane | None:
    """None if the cut does not follow from the program."""
    if cut.weight <= 0:
        return None
    if isinstance(cut, ConstraintCut):
        return constraint_plane(cut, program.region)
    point = None if cut.point is None else rational(cut.point)
    size = 2 * program.functions[0].ports
    if not (
        0 <= cut.plant < len(program.functions)
        and point in program.axis.inner
        and len(cut.direction) == size
        and (cut.image is not None and len(cut.image) == size if program.inverse else not cut.image)
    ):
        return None
    terms = program.axis_responses[cut.plant].at(point)
    return None if terms is None else frequency_plane(cut, terms)


def _planes(program: IndexProgram, cuts: Sequence[Cut]) -> list[Plane] | None:
    if not program.certain or not program.region.consistent:
        return None
    planes = [plane for cut in cuts if (plane := _plane(program, cut))]
    return planes if len(planes) == len(cuts) else None


def bounds_level(program: IndexProgram, cuts: Sequence[Cut], level: fmpq | None) -> bool:
    """Whether the cuts show that no gains exceed the level; or reach any, if it is None."""
    planes = _planes(program, cuts)
    if planes is None:
        return False
    form, slope = weighted_sum(planes, program.region)
    most = program.region.maximum(form)
    if slope == 0:
        return most < 0
    return level is not None and most <= slope * level


def shows_shortage(program: IndexProgram, cuts: Sequence[Cut]) -> bool:
    """Whether the cuts show that no gains reach the level 0."""
    planes = _planes(program, cuts)
    return (
        planes is not None and program.region.maximum(weighted_sum(planes, program.region)[0]) < 0
    )


def passive_face(program: IndexProgram, cuts: Sequence[Cut]) -> Region | None:
    """A region that holds all gains which reach the level 0, if the cuts leave no room at it."""
    planes = _planes(program, cuts)
    return None if planes is None else zero_face(planes, program.region)

"""What a weighted sum of cuts shows about every admissible controller."""

from __future__ import annotations

from collections.abc import Sequence

from flint import fmpq

from passivctl.model.evidence import ConstraintCut, Cut
from passivctl.symbolic.cuts import Plane, constraint_plane, frequency_plane, weighted_sum
from passivctl.symbolic.index_program import IndexProgram
from passivctl.symbolic.polynomials import rational
from passivctl.symbolic.region import Region


def _plane(target: IndexProgram, cut: Cut) -> Plane | None:
    """None if the cut does not follow from the target."""
    if cut.weight <= 0:
        return None
    if isinstance(cut, ConstraintCut):
        return constraint_plane(cut, target.region)
    point = None if cut.point is None else rational(cut.point)
    size = 2 * target.functions[0].ports
    if not (
        0 <= cut.plant < len(target.functions)
        and point in target.axis.inner
        and len(cut.direction) == size
        and (cut.image is not None and len(cut.image) == size if target.inverse else not cut.image)
    ):
        return None
    terms = target.spectra[cut.plant].at(point)
    return None if terms is None else frequency_plane(cut, terms)


def _planes(target: IndexProgram, cuts: Sequence[Cut]) -> list[Plane] | None:
    if not target.certain or not target.region.consistent:
        return None
    planes = [plane for cut in cuts if (plane := _plane(target, cut))]
    return planes if len(planes) == len(cuts) else None


def bounds_level(target: IndexProgram, cuts: Sequence[Cut], level: fmpq | None) -> bool:
    """Whether the cuts show that no gains exceed the level; or reach any, if it is None."""
    planes = _planes(target, cuts)
    if planes is None:
        return False
    form, slope = weighted_sum(planes, target.region)
    most = target.region.maximum(form)
    if slope == 0:
        return most < 0
    return level is not None and most <= slope * level


def shows_shortage(target: IndexProgram, cuts: Sequence[Cut]) -> bool:
    """Whether the cuts show that no gains reach the level 0."""
    planes = _planes(target, cuts)
    return planes is not None and target.region.maximum(weighted_sum(planes, target.region)[0]) < 0


def passive_face(target: IndexProgram, cuts: Sequence[Cut]) -> Region | None:
    """A region that holds all gains which reach the level 0, if the cuts leave no room at it.

    Terms that are each at least 0, with a sum of at most 0, are all 0; and the sum is 0 only
    where each coordinate that it depends on is at its best bound.
    """
    region = target.region
    planes = _planes(target, cuts)
    if planes is None:
        return None
    form, _ = weighted_sum(planes, region)
    if region.maximum(form) != 0:
        return None
    equalities = [plane.form for plane in planes]
    for i, (slope, (low, high)) in enumerate(zip(form[1:], region.box, strict=True)):
        if slope:
            unit = [fmpq(int(i == j)) for j in range(len(region.box))]
            equalities.append([-(high if slope > 0 else low), *unit])
    return region.narrowed(region.lifted(equality, fmpq(0)) for equality in equalities)

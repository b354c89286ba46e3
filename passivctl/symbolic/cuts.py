"""Cuts as planes: inequalities affine in a region's coordinates and in the level.

The level t is the index itself, or −1/ν for the real part of an inverse.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from flint import fmpq, fmpq_mat

from passivctl.model.evidence import ConstraintCut, Cut, FrequencyCut
from passivctl.symbolic.definite import quadratic_form
from passivctl.symbolic.polynomials import rational
from passivctl.symbolic.region import Form, Region


@dataclass(frozen=True, eq=False)
class Plane:
    """form(x) ≥ slope·t, with slope ≥ 0: what `cut` says, its weight aside."""

    cut: Cut
    form: Form
    slope: fmpq


def frequency_plane(cut: FrequencyCut, terms: Sequence[fmpq_mat]) -> Plane:
    """The cut's plane, given the function's terms in real form at its point."""
    direction = [rational(x) for x in cut.direction]
    if cut.image is None:
        left, sized = direction, direction
    else:
        sized = [rational(x) for x in cut.image]
        left = [v - 2 * w for v, w in zip(direction, sized, strict=True)]
    form = [quadratic_form(term, left, direction) for term in terms]
    return Plane(cut, form, sum((x * x for x in sized), fmpq(0)))


def constraint_plane(cut: ConstraintCut, region: Region) -> Plane | None:
    """None if the region has no such constraint, or none of that size."""
    for rule in region.inequalities:
        if rule.name == cut.constraint and rule.size == len(cut.direction):
            return Plane(cut, rule.along([rational(x) for x in cut.direction]), fmpq(0))
    return None


def weighted_sum(planes: Iterable[Plane], region: Region) -> tuple[Form, fmpq]:
    """The form and the slope of the planes' sum, each with its cut's weight."""
    form, slope = [fmpq(0)] * (len(region.box) + 1), fmpq(0)
    for plane in planes:
        weight = rational(plane.cut.weight)
        form = [a + weight * b for a, b in zip(form, plane.form, strict=True)]
        slope += weight * plane.slope
    return form, slope


def zero_face(planes: Sequence[Plane], region: Region) -> Region | None:
    """The part of the region where every plane's form is at least 0, if their sum is at most 0.

    Such terms are all 0; and the sum is 0 only where each coordinate that it depends on is at its
    best bound.
    """
    form, _ = weighted_sum(planes, region)
    if region.maximum(form) != 0:
        return None
    equalities = [plane.form for plane in planes]
    for i, (slope, (low, high)) in enumerate(zip(form[1:], region.box, strict=True)):
        if slope:
            unit = [fmpq(int(i == j)) for j in range(len(region.box))]
            equalities.append([-(high if slope > 0 else low), *unit])
    return region.narrowed(region.lifted(equality, fmpq(0)) for equality in equalities)

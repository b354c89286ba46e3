"""Frequency cuts of a model in state space, from enclosures of its response."""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache

from flint import fmpq, fmpq_mat

from passivctl.model.evidence import Cut, FrequencyCut, IndexKind
from passivctl.symbolic.axis import Point
from passivctl.symbolic.axis_response import AxisResponse
from passivctl.symbolic.cuts import Plane, constraint_plane, frequency_plane
from passivctl.symbolic.definite import real_form
from passivctl.symbolic.enclosure import doubles, enclose_solution
from passivctl.symbolic.polynomials import rational
from passivctl.symbolic.state_space.descriptor import Descriptor
from passivctl.symbolic.state_space.problem import DescriptorProblem


def enclosed_plane(posed: DescriptorProblem, kind: IndexKind, cut: Cut) -> Plane | None:
    """A plane that a well-formed cut implies. None at a pole, or too near one for doubles."""
    if not isinstance(cut, FrequencyCut):
        return constraint_plane(cut, posed.region)
    point, hermitian = None if cut.point is None else rational(cut.point), cut.image is None
    enclosure = response(posed.tested(cut.plant, kind), point, posed.sampled, hermitian)
    if enclosure is None:
        return None
    terms, radius = [enclosure[0]], enclosure[1]
    if posed.problem.is_design:
        family = posed.family.on(posed.region)
        moved = AxisResponse.of(family.hermitian if hermitian else family).at(point)
        if moved is None:
            return None
        terms = [terms[0] + moved[0], *moved[1:]]
    plane = frequency_plane(cut, terms)
    direction, image = (sum(map(abs, vector)) for vector in (cut.direction, cut.image or ()))
    slack = radius * rational((direction + 2 * image) * direction)
    return replace(plane, form=[plane.form[0] + slack, *plane.form[1:]])


@lru_cache(maxsize=64)
def response(
    system: Descriptor, point: Point, sampled: bool, hermitian: bool
) -> tuple[fmpq_mat, fmpq] | None:
    """The value at a point of the axis in real form, and how far any entry may be from it.

    If `hermitian`, only the Hermitian part need be right.
    """
    if point is None and not sampled:
        if system.split is None:
            return None
        proper, slope = system.split
        finite = slope == (slope.transpose() if hermitian else slope * 0)
        return (real_form(proper.d.tolist(), (slope * 0).tolist()), fmpq(0)) if finite else None
    real, imag = _place(point, sampled)
    pencil = system.e * real - system.a
    if (enclosure := enclose_solution(pencil, system.e * imag, system.b)) is None:
        return None
    value, turned = system.c * enclosure[0] + system.d, system.c * enclosure[1]
    radius = 2 * enclosure[2] * rational(float(abs(doubles(system.c)).sum()) + 1e-300)
    if not imag and any(abs(value[k, k]) <= radius for k in range(value.nrows())):
        # An index of exactly 0 needs the exact value.
        value, turned, radius = system.c * pencil.solve(system.b) + system.d, turned * 0, fmpq(0)
    return real_form(value.tolist(), turned.tolist()), radius


def _place(point: Point, sampled: bool) -> tuple[fmpq, fmpq]:
    """The real and imaginary parts of s, or of z = (1 + s)/(1 − s)."""
    if point is None:
        return fmpq(-1), fmpq(0)
    size = 1 + point**2
    return ((1 - point**2) / size, 2 * point / size) if sampled else (fmpq(0), point)

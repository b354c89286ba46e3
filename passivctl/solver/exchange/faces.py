"""Cuts that may show that every design which reaches the level 0 lies on one thin face."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from flint import fmpq

from passivctl.model.evidence import ConstraintCut, Cut
from passivctl.solver.exchange.program import FreeGains, Program
from passivctl.solver.exchange.relaxation import planes_of, tangent_cut
from passivctl.symbolic.cuts import Plane
from passivctl.symbolic.decimals import nearest_decimal
from passivctl.symbolic.polynomials import rational
from passivctl.symbolic.simplex import Simplex


def face_planes(
    program: Program, free_gains: FreeGains, known: list[Plane]
) -> Iterator[list[Plane]]:
    """For each linear constraint and local minimum: planes that keep it from rising above 0.

    A loop with such a residue or real part at 0 often has a mode on the boundary.
    """
    cuts: list[Cut] = [
        ConstraintCut(Fraction(1), rule.name, tuple(Fraction(i == k) for i in range(rule.size)))
        for rule in program.region.inequalities
        for k in range(rule.size)
    ]
    for plant, minima in enumerate(program.trial(free_gains, 0.0).minima):
        for point, value in zip(minima.points, minima.values, strict=True):
            # A minimum that touches 0 does so at a round number, if at any rational one.
            short = nearest_decimal(rational(point), 6) if point < math.inf else None
            if short in program.responses[plant].span:
                cuts += tangent_cut(program, plant, short, value, 0)
    objectives = planes_of(program, cuts)
    for objective in objectives:
        simplex = Simplex(program.region.box)
        simplex.add([replace(objective, slope=fmpq(1))])
        simplex.add(replace(plane, slope=fmpq(0)) for plane in (*objectives, *known))
        vertex = simplex.solve()
        if vertex is not None and vertex.level == 0:
            yield planes_of(program, (plane.cut for plane in vertex.planes))

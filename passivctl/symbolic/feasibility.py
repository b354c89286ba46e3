"""Whether a region holds any gains, by Kelley's cutting planes in exact arithmetic."""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction

from flint import fmpq

from passivctl.model.evidence import ConstraintCut, Cut
from passivctl.symbolic.cuts import constraint_plane
from passivctl.symbolic.decimals import round_down
from passivctl.symbolic.definite import negative_direction, quadratic_form
from passivctl.symbolic.polynomials import fraction
from passivctl.symbolic.region import Region
from passivctl.symbolic.simplex import Simplex

_ROUNDS = 200


@dataclass(frozen=True, eq=False)
class Feasibility:
    """`free_gains` are exactly admissible. Without them, the cuts `empty` show that none are.

    With neither, the region is too thin to tell.
    """

    free_gains: list[fmpq] | None = None
    empty: tuple[Cut, ...] | None = None


def feasibility(region: Region) -> Feasibility:
    """Maximise the least slack of the constraints. The region's equalities must be consistent."""
    simplex, point = Simplex(region.box), [(low + high) / 2 for low, high in region.box]
    for _ in range(_ROUNDS):
        violated = []
        for rule in region.inequalities:
            if direction := negative_direction(matrix := rule.at(point)):
                size = max(map(abs, direction))
                short = [round_down(x / size, 20) for x in direction]
                direction = short if quadratic_form(matrix, short, short) < 0 else direction
                cut = ConstraintCut(Fraction(1), rule.name, tuple(map(fraction, direction)))
                violated.append(constraint_plane(cut, region))
        if not violated:
            return Feasibility(point)
        simplex.add(replace(plane, slope=fmpq(1)) for plane in violated if plane)
        vertex = simplex.solve()
        if vertex is None or vertex.free_gains is None or vertex.level is None:
            break
        if vertex.level < 0:
            return Feasibility(empty=tuple(plane.cut for plane in vertex.planes))
        point = vertex.free_gains
    return Feasibility()

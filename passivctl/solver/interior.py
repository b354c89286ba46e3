"""A place well inside a region, or the evidence that the region is empty."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from flint import fmpq

from passivctl.model.evidence import ConstraintCut, Cut
from passivctl.solver import cones
from passivctl.solver.scaling import ScaledRegion
from passivctl.symbolic.cuts import Plane, constraint_plane
from passivctl.symbolic.decimals import roundings
from passivctl.symbolic.definite import negative_direction
from passivctl.symbolic.polynomials import fraction
from passivctl.symbolic.region import Region
from passivctl.symbolic.simplex import Simplex

_ROUNDS = 100
_NEAR_DEEPEST = 1e-3


@dataclass(frozen=True, eq=False)
class Interior:
    """`free_gains` is exactly admissible. Without one, `empty` holds cuts that show there is none.

    With neither, the region is too thin to tell.
    """

    free_gains: list[fmpq] | None = None
    empty: tuple[Cut, ...] | None = None


def constraint_planes(cuts: Iterable[ConstraintCut], region: Region) -> list[Plane]:
    return [plane for cut in cuts if (plane := constraint_plane(cut, region))]


def interior(region: Region) -> Interior:
    """The region's equalities must be consistent."""
    free_gains = deepest_gains(region)
    return _by_cutting(region) if free_gains is None else Interior(free_gains)


def deepest_gains(region: Region) -> list[fmpq] | None:
    """An exactly admissible place, if floating point finds one."""
    scaled = ScaledRegion(region)
    deepest = scaled.centre
    if any(not rule.constant for rule in region.inequalities):
        deepest = _deepest(scaled) or deepest
    for free_gains in roundings(region, deepest):
        moved = np.abs(scaled.variables(free_gains) - scaled.variables(deepest)).max(initial=0)
        if moved < _NEAR_DEEPEST and region.contains(region.gains(free_gains)):
            return free_gains
    return None


def _deepest(scaled: ScaledRegion) -> list[fmpq] | None:
    """The place whose least slack is largest."""
    blocks = scaled.blocks(margin=1)
    solution = cones.maximise(np.eye(len(scaled.centre) + 1)[-1], blocks)
    return None if solution is None else scaled.free_gains(solution.point[:-1])


def _by_cutting(region: Region) -> Interior:
    """Cut violated constraints off the box, exactly, until a vertex is left or nothing is."""
    scaled, simplex = ScaledRegion(region), Simplex(region.box, cap=fmpq(0))
    for _ in range(_ROUNDS):
        vertex = simplex.solve()
        if vertex is None:
            break
        if vertex.free_gains is None:
            return Interior(empty=tuple(plane.cut for plane in vertex.planes))
        cuts = scaled.violations(vertex.free_gains, 1e-14) or [
            ConstraintCut(Fraction(1), rule.name, tuple(map(fraction, direction)))
            for rule in region.inequalities
            if (direction := negative_direction(rule.at(vertex.free_gains)))
        ]
        if not cuts:
            return Interior(vertex.free_gains)
        simplex.add(constraint_planes(cuts, region))
    return Interior()

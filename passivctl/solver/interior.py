"""Gains well inside a region, or the evidence that the region is empty."""

from __future__ import annotations

import numpy as np
from flint import fmpq

from passivctl.solver import cones
from passivctl.solver.scaling import ScaledRegion
from passivctl.symbolic.decimals import roundings
from passivctl.symbolic.feasibility import Feasibility, feasibility
from passivctl.symbolic.region import Region

_NEAR_DEEPEST = 1e-3


def interior(region: Region) -> Feasibility:
    """The region's equalities must be consistent."""
    free_gains = deepest_gains(region)
    return feasibility(region) if free_gains is None else Feasibility(free_gains)


def deepest_gains(region: Region) -> list[fmpq] | None:
    """Exactly admissible gains, if floating point finds some."""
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
    """The gains whose least slack is largest."""
    blocks = scaled.blocks(margin=1)
    solution = cones.maximise(np.eye(len(scaled.centre) + 1)[-1], blocks)
    return None if solution is None else scaled.free_gains(solution.point[:-1])

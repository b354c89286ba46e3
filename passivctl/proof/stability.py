"""Checks of the claim that every admissible loop is stable, or that some loop is not."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from passivctl.model.evidence import ConstraintCut, StabilityClaim
from passivctl.symbolic.edge_theorem import unstable_edge, unstable_segment
from passivctl.symbolic.exact_problem import ExactProblem
from passivctl.symbolic.loop import Loop
from passivctl.symbolic.polynomial_family import (
    Box,
)
from passivctl.symbolic.polynomials import rational
from passivctl.symbolic.polytope import polytope_edges
from passivctl.symbolic.region import Form, Region


def confirms_stability(exact: ExactProblem, claim: StabilityClaim) -> bool:
    problem, region, loops = exact.problem, exact.region, exact.loops
    if not claim.stable:
        return _confirms_unstable(region, loops, claim)
    if claim.witness is not None or claim.segment_end is not None:
        return False
    if not region.coordinates:
        return all(loop.is_stable(region.gains([])) for loop in loops)
    cuts = cut_forms(region, claim.cuts)
    if cuts is None or not problem.single_port:
        return False
    return all(_region_is_stable(loop, region, cuts) for loop in loops)


def _confirms_unstable(region: Region, loops: list[Loop], claim: StabilityClaim) -> bool:
    if claim.witness is None:
        return False
    start = tuple(map(rational, claim.witness))
    end = start if claim.segment_end is None else tuple(map(rational, claim.segment_end))
    if not (region.contains(start) and region.contains(end)):
        return False
    if start == end:
        return not all(loop.is_stable(start) for loop in loops)
    return any(loop.single_port and unstable_edge(loop, [(start, end)]) for loop in loops)


def cut_forms(region: Region, cuts: Iterable[ConstraintCut]) -> list[Form] | None:
    """Each cut as a function of the coordinates that is ≥ 0 in the region; None if one is bad."""
    named = {inequality.name: inequality for inequality in region.inequalities}
    forms = []
    for cut in cuts:
        inequality = named.get(cut.constraint)
        if inequality is None or len(cut.direction) != inequality.size:
            return None
        forms.append(inequality.along([rational(x) for x in cut.direction]))
    return forms


def _region_is_stable(loop: Loop, region: Region, cuts: Sequence[Form]) -> bool:
    """Whether one of the sets that hold the region is stable."""
    boxes = dict.fromkeys([Box.around(Region(region.parameters)), Box.around(region)])
    if any(unstable_segment(loop, box) is None for box in boxes):
        return True
    edges = polytope_edges(region, cuts) if region.inequalities else None
    return edges is not None and unstable_edge(loop, edges) is None

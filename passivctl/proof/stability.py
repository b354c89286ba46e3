"""Whether every admissible loop is stable, decided exactly.

For one port p_D is affine in the gains. A convex set of such polynomials is stable if and only
if one of the highest degree is, no coefficient changes sign, none that a well-posed loop needs
is 0, and no member has a root on the axis. Roots then neither cross the axis nor come back from
infinity, even where a derivative gain of 0 lowers the degree.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from flint import fmpq

from passivctl.model.evidence import ConstraintCut, StabilityClaim
from passivctl.model.problem import Problem
from passivctl.proof.value_set import exposed_sides, sign
from passivctl.symbolic.loop import Loop
from passivctl.symbolic.polynomial_family import (
    Box,
    ExactGains,
    Phasor,
    Segment,
    on_half_plane,
    opposed,
)
from passivctl.symbolic.polynomials import rational
from passivctl.symbolic.polytope import polytope_edges
from passivctl.symbolic.region import Form, Region, admissible_region


def confirms(problem: Problem, loops: list[Loop], claim: StabilityClaim) -> bool:
    """True only if the claim holds. The claim need not be trusted, nor well formed."""
    region = admissible_region(problem)
    if not region.consistent:
        return False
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


def unstable_edge(loop: Loop, edges: Iterable[Segment]) -> Segment | None:
    """The first segment that holds a loop that is not stable. For one port only.

    By the edge theorem, a polytope is stable if its edges are.
    """
    stable_ends: set[ExactGains] = set()
    seen: set[frozenset[ExactGains]] = set()
    for edge in edges:
        if frozenset(edge) in seen:
            continue
        seen.add(frozenset(edge))
        if not all(end in stable_ends or loop.is_stable(end) for end in edge):
            return edge
        stable_ends.update(edge)
        first, second = (loop.polynomials.at(end) for end in edge)
        if loop.sampled and first.degree() != second.degree():
            return edge  # a root comes in from z = ∞
        (first, second), _ = on_half_plane(loop, [first, second])
        if first[0] * second[0] < 0 or opposed(Phasor.of(first), Phasor.of(second)):
            return edge
    return None


def unstable_segment(loop: Loop, box: Box) -> Segment | None:
    """A segment of the box that holds a loop that is not stable; None if the box is stable."""
    if not loop.is_stable(box.centre):
        return box.centre, box.centre
    terms = box.terms(loop)
    for i, generator in enumerate(terms[1:]):
        if loop.sampled and generator.degree() > terms[0].degree():
            return box.centre, box.at([int(i == j) for j in range(len(box.axes))])
    (centre, *generators), posed = on_half_plane(loop, terms)
    side = sign(centre[0])
    for k in range(max(poly.degree() for poly in (centre, *generators)) + 1):
        least = side * centre[k] - sum((abs(g[k]) for g in generators), fmpq(0))
        if least < 0 or (least == 0 and k <= posed):
            return box.centre, box.at([-side * sign(g[k]) or -1 for g in generators])
    if not any(generators):
        return None
    sides = exposed_sides(centre, generators)
    return unstable_edge(loop, ((box.at(start), box.at(end)) for start, end in sides))

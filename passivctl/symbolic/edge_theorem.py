"""Stability of a polytope of gains, by the edge theorem of Bartlett, Hollot and Huang.

For one port p_D is affine in the gains. A convex set of such polynomials is stable if and only
if one of the highest degree is, no coefficient changes sign, none that a well-posed loop needs
is 0, and no member has a root on the axis. Roots then neither cross the axis nor come back from
infinity, even where a derivative gain of 0 lowers the degree.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache

from flint import fmpq

from passivctl.symbolic.loop import Loop
from passivctl.symbolic.polynomial_family import (
    Box,
    ExactGains,
    Phasor,
    Segment,
    on_half_plane,
    opposed,
)
from passivctl.symbolic.value_set import exposed_sides, sign


def unstable_edge(loop: Loop, edges: Iterable[Segment]) -> Segment | None:
    """The first segment that holds a loop that is not stable. For one port only.

    By the edge theorem, a polytope is stable if its edges are.
    """
    seen: set[frozenset[ExactGains]] = set()
    for edge in edges:
        if frozenset(edge) in seen:
            continue
        seen.add(frozenset(edge))
        if not all(loop.is_stable(end) for end in edge):
            return edge
        first, second = (loop.polynomials.at(end) for end in edge)
        if loop.sampled and first.degree() != second.degree():
            return edge  # a root comes in from z = ∞
        (first, second), _ = on_half_plane(loop, [first, second])
        if first[0] * second[0] < 0 or opposed(Phasor.of(first), Phasor.of(second)):
            return edge
    return None


@lru_cache(maxsize=8)  # the proof asks again what the search has just asked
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

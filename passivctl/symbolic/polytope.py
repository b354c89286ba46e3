"""The edges of a polytope around the admissible gains, by the double description method."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations, product
from typing import NamedTuple

from flint import fmpq

from passivctl.symbolic.polynomial_family import Segment, between
from passivctl.symbolic.region import Form, Region, evaluate

VERTEX_LIMIT = 2000


class _Vertex(NamedTuple):
    point: tuple[fmpq, ...]
    faces: int  # one bit for each inequality that holds with equality


def polytope_edges(region: Region, cuts: Sequence[Form] = ()) -> list[Segment] | None:
    """Every edge of the set where the bounds, the linear constraints and `cuts` (≥ 0) hold.

    Cuts are functions of the region's coordinates, and edges are pairs of gains. A single point
    is one edge of no length. None if the set is empty or takes over `VERTEX_LIMIT` vertices.
    """
    size = len(region.box)
    linear = [c.along([fmpq(1)]) for c in region.inequalities if c.size == 1]
    upper = [
        [high, *(fmpq(-int(i == j)) for j in range(size))] for i, (_, high) in enumerate(region.box)
    ]
    vertices = _simplex(region.box)
    # The upper bounds come last: where constraints make them idle, no 2^p corners ever appear.
    for face, form in enumerate([*linear, *cuts, *upper], size + 1):
        vertices = _cut(vertices, form, 1 << face)
        if not 0 < len(vertices) <= VERTEX_LIMIT:
            return None
    gains = [tuple(region.gains(vertex.point)) for vertex in vertices]
    pairs = _adjacent(vertices, combinations(range(len(vertices)), 2))
    return [(gains[i], gains[j]) for i, j in pairs] or [(gains[0], gains[0])]


def _simplex(box: Sequence[tuple[fmpq, fmpq]]) -> list[_Vertex]:
    """A simplex that holds the box. Its faces are the lower bounds, and one more."""
    size = len(box)
    every_face = (2 << size) - 1
    return [
        _Vertex(
            tuple(low + (high - low) * size * int(i == k) for i, (low, high) in enumerate(box)),
            every_face - (1 << k),
        )
        for k in range(size + 1)
    ]


def _cut(vertices: list[_Vertex], form: Form, face: int) -> list[_Vertex]:
    """The vertices of the part of the polytope where the form is at least 0."""
    values = [evaluate(form, vertex.point) for vertex in vertices]
    kept = [
        vertex if value else _Vertex(vertex.point, vertex.faces | face)
        for vertex, value in zip(vertices, values, strict=True)
        if value >= 0
    ]
    inner = [i for i, value in enumerate(values) if value > 0]
    outer = [i for i, value in enumerate(values) if value < 0]
    for i, j in _adjacent(vertices, product(inner, outer)):
        point = between(vertices[i].point, vertices[j].point, values[i] / (values[i] - values[j]))
        kept.append(_Vertex(point, vertices[i].faces & vertices[j].faces | face))
        if len(kept) > VERTEX_LIMIT:
            break
    return kept


def _adjacent(
    vertices: list[_Vertex], pairs: Iterator[tuple[int, int]]
) -> Iterator[tuple[int, int]]:
    """The pairs that span an edge: no third vertex lies on every face that both lie on."""
    faces = [vertex.faces for vertex in vertices]
    least = len(vertices[0].point) - 1
    for i, j in pairs:
        shared = faces[i] & faces[j]
        if shared.bit_count() >= least and sum(shared & other == shared for other in faces) == 2:
            yield i, j

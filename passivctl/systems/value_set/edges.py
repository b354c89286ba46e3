"""The value set of exact polynomials, searched by the edge theorem."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from passivctl.symbolic.edge_theorem import unstable_edge, unstable_segment
from passivctl.symbolic.loop import Loop
from passivctl.symbolic.polynomial_family import Box, Segment
from passivctl.systems.value_set.margin import box_margin
from passivctl.systems.value_set.witness import Witness, witness_on


@dataclass(frozen=True)
class PolynomialValueSet:
    loop: Loop

    def in_box(self, box: Box) -> Witness | None:
        segment = unstable_segment(self.loop, box)
        return segment and witness_on(self.loop, segment)

    def on_edges(self, edges: Iterable[Segment]) -> Witness | None:
        segment = unstable_edge(self.loop, edges)
        return segment and witness_on(self.loop, segment)

    def margin(self, box: Box) -> float:
        return box_margin(self.loop, box)

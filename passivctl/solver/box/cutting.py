"""Stability under constraints: trim a polytope until it is stable or yields a witness."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction

from flint import fmpq

from passivctl.model.evidence import ConstraintCut
from passivctl.solver.box.trial_gains import boundary_crossing, on_faces
from passivctl.symbolic.decimals import round_down
from passivctl.symbolic.definite import negative_direction
from passivctl.symbolic.polynomial_family import ExactGains, Segment
from passivctl.symbolic.polynomials import fraction
from passivctl.symbolic.polytope import polytope_edges
from passivctl.symbolic.region import Form, Region
from passivctl.systems.value_set.witness import Witness

Inspector = Callable[[Iterable[Segment]], Witness | None]
"""Gives a witness on the first segment that is not stable, and reads no further."""


class OuterPolytope:
    """A polytope that holds the region. `cuts` are the tangents that have trimmed it so far."""

    def __init__(self, region: Region, inside: Sequence[fmpq]) -> None:
        self.cuts: list[ConstraintCut] = []
        self._forms: list[Form] = []
        self._region = region
        self._inside = tuple(inside)

    def refine(self, inspect: Inspector, rounds: int) -> Witness | bool:
        """An admissible witness; or True if every edge is stable, and False if it cannot tell."""
        # A face may be unstable with nothing near it so, as at ki = 0. Tangents never reach it.
        if found := inspect(
            (self._inside, gains) for gains in on_faces(self._region, self._inside)
        ):
            return found
        cleared: set[Segment] = set()

        def unseen(edges: list[Segment]) -> Iterator[Segment]:
            for edge in edges:
                if edge not in cleared:
                    yield edge
                    cleared.add(edge)

        for _ in range(rounds):
            edges = polytope_edges(self._region, self._forms)
            if edges is None:
                return False
            found = inspect(unseen(edges))
            if found is None:
                return True
            if admissible := self.towards(found, inspect):
                return admissible
        return False

    def towards(self, found: Witness, inspect: Inspector) -> Witness | None:
        """An admissible witness on the way to this one. Failing that, this one is cut off."""
        outside = [g for g in (found.gains, found.end) if g and not self._region.contains(g)]
        if not outside:
            return found
        last, beyond = boundary_crossing(self._region, self._inside, outside[0])
        nearer = inspect([(self._inside, last)])
        if nearer is None:
            self._cut_off(beyond)
        return nearer

    def _cut_off(self, gains: ExactGains) -> None:
        point = self._region.point(gains)
        for inequality in self._region.inequalities:
            if inequality.size > 1 and (direction := negative_direction(inequality.at(point))):
                direction = [round_down(x) for x in direction]
                written = tuple(map(fraction, direction))
                self.cuts.append(ConstraintCut(Fraction(1), inequality.name, written))
                self._forms.append(inequality.along(direction))

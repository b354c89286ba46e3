"""A line or a plane of gains through the box, and a lattice of loops on it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from flint import fmpq

from passivctl.model.arrays import Reals
from passivctl.symbolic.polynomials import fraction, rational, to_float
from passivctl.symbolic.region import Region
from passivctl.systems.evaluation import to_doubles


@dataclass(frozen=True, eq=False)
class Slice:
    """The region's first one or two coordinates sweep their ranges, and the others are `held`.

    A *node* gives, for each swept coordinate, its share of the way from low to high. Nodes are
    evenly spaced, or in equal ratios along a coordinate that is `logarithmic`.
    """

    region: Region
    held: tuple[fmpq, ...]
    logarithmic: tuple[bool, ...] = (False, False)

    @staticmethod
    def through(region: Region, gains: Sequence[fmpq], stretch: bool = False) -> Slice:
        """With `stretch`, a positive range is logarithmic if the gains lie in its lowest fifth."""
        point = region.point(gains)
        crowded = (
            stretch and 0 < 20 * low < high and 5 * (x - low) < high - low
            for (low, high), x in zip(region.box[:2], point, strict=False)
        )
        return Slice(region, tuple(point[2:]), tuple(crowded))

    @property
    def box(self) -> list[tuple[fmpq, fmpq]]:
        return self.region.box[:2]

    @property
    def names(self) -> list[str]:
        """The swept coordinates' names, and then the held ones'."""
        return [self.region.parameters[i].name for i in self.region.coordinates]

    @property
    def held_gains(self) -> dict[str, Fraction]:
        return dict(zip(self.names[2:], map(fraction, self.held), strict=True))

    def ticks(self, side: int) -> tuple[Reals, ...]:
        return tuple(
            np.asarray((np.geomspace if log else np.linspace)(to_float(low), to_float(high), side))
            for (low, high), log in zip(self.box, self.logarithmic, strict=False)
        )

    def _share(self, axis: int, step: int, side: int) -> fmpq:
        if not self.logarithmic[axis] or step in (0, side - 1):
            return fmpq(step, side - 1)
        ratio = to_float(self.box[axis][1] / self.box[axis][0])
        return rational((ratio ** (step / (side - 1)) - 1) / (ratio - 1))

    def nodes(self, side: int) -> Reals:
        """A row for each node of a lattice with `side` nodes a side: 1, and then the node."""
        axes = range(len(self.box))
        shares = [[to_float(self._share(axis, k, side)) for k in range(side)] for axis in axes]
        columns = [grid.ravel() for grid in np.meshgrid(*shares, indexing="ij")]
        return np.column_stack([np.ones(len(columns[0])), *columns])

    def _point(self, node: Sequence[fmpq]) -> list[fmpq]:
        swept = [low + (high - low) * x for (low, high), x in zip(self.box, node, strict=True)]
        return [*swept, *self.held]

    def gains(self, side: int, number: int) -> list[fmpq]:
        """The exact gains at that row of `nodes`."""
        steps = divmod(number, side)[-len(self.box) :]
        return self.region.gains(
            self._point([self._share(*each, side) for each in enumerate(steps)])
        )

    def _corners(self) -> list[list[fmpq]]:
        """The point at the lowest corner, and at the far end of each edge from it."""
        count = len(self.box)
        units = ([fmpq(int(i == k)) for i in range(count)] for k in range(-1, count))
        return [self._point(node) for node in units]

    @property
    def mixtures(self) -> Reals:
        """Weights on the terms of a function affine in the gains, giving its terms in a node."""
        origin, *ends = ([fmpq(1), *self.region.gains(point)] for point in self._corners())
        edges = [[b - a for a, b in zip(origin, end, strict=True)] for end in ends]
        return to_doubles([origin, *edges])

    def slack(self, side: int) -> Reals:
        """At each node, the least eigenvalue of any constraint, relative to that one's size."""
        nodes = self.nodes(side)
        slack = np.ones(len(nodes))
        for rule in self.region.inequalities:
            origin, *ends = (rule.at(point) for point in self._corners())
            terms = [origin, *(end - origin for end in ends)]
            size = max(abs(entry) for term in terms for entry in term.entries()) or fmpq(1)
            doubles = np.array([to_doubles((term / size).tolist()) for term in terms])
            least = np.linalg.eigvalsh(np.tensordot(nodes, doubles, 1))[:, 0]
            slack = np.minimum(slack, np.where(np.abs(least) < 1e-14, 0, least))
        return slack

"""A region with each coordinate scaled to [−1, 1], as the paper's programs are posed here."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from flint import fmpq

from passivctl.model.arrays import Reals
from passivctl.solver.blocks import Block
from passivctl.symbolic.polynomials import rational, to_float
from passivctl.symbolic.region import Inequality, Region


def normalised(rows: Sequence[Sequence[fmpq]]) -> tuple[Reals, fmpq]:
    """The numbers as doubles of size at most 1, and what they were divided by."""
    scale = max((abs(x) for row in rows for x in row), default=fmpq(0)) or fmpq(1)
    return np.array([[to_float(x / scale) for x in row] for row in rows]), scale


@dataclass(frozen=True, eq=False)
class UnitBox:
    region: Region

    @property
    def size(self) -> int:
        return len(self.region.coordinates)

    @cached_property
    def _weights(self) -> list[list[fmpq]]:
        """Weights on an affine function's terms in the region's coordinates, giving those here."""
        box = self.region.box
        weights = [[fmpq(1), *((low + high) / 2 for low, high in box)]]
        for i, (low, high) in enumerate(box, 1):
            weights.append([(high - low) / 2 * int(i == j) for j in range(self.size + 1)])
        return weights

    @cached_property
    def mixtures(self) -> list[list[fmpq]]:
        """Weights on the terms of a function affine in the gains, giving its terms here."""
        forms = self.region.gain_forms
        return [
            [row[0], *(sum((w * c for w, c in zip(row, f, strict=True)), fmpq(0)) for f in forms)]
            for row in self._weights
        ]

    @cached_property
    def inequalities(self) -> list[Inequality]:
        return [
            Inequality(each.name, each.label, [each.weighted(row) for row in self._weights])
            for each in self.region.inequalities
        ]

    def point(self, scaled: Sequence[float]) -> list[fmpq]:
        """The region's coordinates, kept within its box."""
        return [
            (low + high) / 2 + (high - low) / 2 * rational(min(max(x, -1.0), 1.0))
            for x, (low, high) in zip(scaled, self.region.box, strict=True)
        ]

    def blocks(self) -> list[Block]:
        """The box and the constraints, on the scaled coordinates and one more unknown."""
        sides = np.hstack([np.eye(self.size + 1, self.size), -np.eye(self.size + 1, self.size)])
        blocks = [Block(np.vstack([np.ones(2 * self.size), sides]))] if self.size else []
        for each in self.inequalities:
            terms, _ = normalised([term.entries() for term in each.terms])
            padded = np.vstack([terms, np.zeros(each.size**2)])
            blocks.append(Block(padded.reshape(-1, each.size, each.size)))
        return blocks

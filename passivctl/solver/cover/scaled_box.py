"""A box of parameters in doubles, with a scale on each axis that suits its range."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from passivctl.model.arrays import Reals
from passivctl.symbolic.parametric.family import Cell
from passivctl.symbolic.polynomials import to_float

_WIDE = 8
_PRIMES = (2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37)


@dataclass(frozen=True, eq=False)
class ScaledBox:
    """An axis is logarithmic where it spans a wide range above 0."""

    low: Reals
    high: Reals

    @staticmethod
    def of(cell: Cell) -> ScaledBox:
        low, high = (np.array([to_float(ends[k]) for ends in cell]) for k in (0, 1))
        return ScaledBox(low, high)

    @cached_property
    def logarithmic(self) -> NDArray[np.bool_]:
        return (self.low > 0) & (self.high > _WIDE * self.low)

    def at(self, shares: Reals | float) -> Reals:
        """The point that is so far along each axis."""
        wide = self.logarithmic
        ratio = np.where(wide, self.high, 1) / np.where(wide, self.low, 1)
        point = np.where(wide, self.low * ratio**shares, self.low + (self.high - self.low) * shares)
        return np.where(np.equal(shares, 1), self.high, np.clip(point, self.low, self.high))

    def shares(self, point: Reals) -> Reals:
        """The inverse of `at`."""
        wide = self.logarithmic
        low, high, x = (
            np.where(wide, np.log(np.where(wide, v, 1)), v) for v in (self.low, self.high, point)
        )
        shares: Reals = (x - low) / np.where(high > low, high - low, 1)
        return shares.clip(0, 1)

    def on_faces_of(self, part: ScaledBox) -> ScaledBox:
        """This box, with each axis fixed that is a point in the other."""
        flat = part.low == part.high
        return ScaledBox(np.where(flat, part.low, self.low), np.where(flat, part.high, self.high))

    def spread(self, count: int) -> list[Reals]:
        """The centre, and then points that fill the box evenly (a Kronecker sequence)."""
        axes = np.arange(len(self.low))
        steps = np.sqrt(np.resize(_PRIMES, len(axes)) + axes // len(_PRIMES) * 41)
        return [self.at((0.5 + k * steps) % 1) for k in range(count if len(steps) else 1)]

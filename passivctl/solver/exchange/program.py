"""The convex program for one index: maximise the least level of some responses over a region."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from flint import fmpq

from passivctl.model.arrays import Complexes
from passivctl.model.evidence import FrequencyCut, Vector
from passivctl.solver.scaling import ScaledRegion
from passivctl.symbolic.axis import Point
from passivctl.symbolic.decimals import shortest_decimal
from passivctl.symbolic.polynomials import fraction
from passivctl.symbolic.region import Region
from passivctl.systems.local_minima import LocalMinima, local_minima
from passivctl.systems.response import AffineResponse

FreeGains = Sequence[fmpq]
"""A value for each of the region's coordinates."""


@dataclass(frozen=True, eq=False)
class Trial:
    """Gains, and the local minima that a search of each response found at them."""

    free_gains: FreeGains
    minima: list[LocalMinima]

    @property
    def level(self) -> float:
        return float(min(minima.levels.min(initial=math.inf) for minima in self.minima))


@dataclass(frozen=True, eq=False)
class Program:
    region: Region
    responses: Sequence[AffineResponse]

    @property
    def inverse(self) -> bool:
        return self.responses[0].inverse

    @cached_property
    def scaled(self) -> ScaledRegion:
        return ScaledRegion(self.region)

    def trial(self, free_gains: FreeGains, ceiling: float = -math.inf) -> Trial:
        return Trial(
            free_gains, [local_minima(response, free_gains, ceiling) for response in self.responses]
        )


def vector_of(numbers: Complexes) -> Vector:
    """Real parts, then imaginary parts, each as its shortest decimal."""
    return tuple(map(shortest_decimal, numbers.real.tolist() + numbers.imag.tolist()))


def frequency_cut(
    weight: float, plant: int, point: Point, direction: Complexes, image: Complexes | None
) -> FrequencyCut:
    return FrequencyCut(
        shortest_decimal(float(weight)),
        plant,
        None if point is None else fraction(point),
        vector_of(direction),
        None if image is None else vector_of(image),
    )

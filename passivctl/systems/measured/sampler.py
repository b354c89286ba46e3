"""Margins and best levels of one measured loop, over its samples."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from passivctl.model.arrays import Complexes, Reals
from passivctl.model.requirements import Property, Requirement
from passivctl.symbolic.measured.loop import MeasuredLoop
from passivctl.systems.parametric.sampler import Margin
from passivctl.systems.real_part import least_real_part

PASSIVE = Requirement(Property.PASSIVE)

_MINIMA = 4


def real_parts(values: Complexes, margins: Reals) -> Reals:
    """The least real part of each matrix, with the sign of its sample's margin of passivity.

    So it is 0 within rounding; and infinite where there is no matrix.
    """
    levels = np.abs(least_real_part(values))
    return np.where(np.isinf(levels) & (margins == 0), np.inf, np.sign(margins) * levels)


def lowest_minima(levels: Reals, count: int) -> NDArray[np.intp]:
    """The positions of the lowest local minima, ends included, the least first."""
    padded = np.concatenate([[np.inf], levels, [np.inf]])
    minima = np.flatnonzero((levels < padded[:-2]) & (levels <= padded[2:]))
    return minima[np.argsort(levels[minima], kind="stable")[:count]]


class MeasuredSampler:
    """The `Sampler` of a measured loop. Conditions on the modes are taken as met."""

    def __init__(self, loop: MeasuredLoop) -> None:
        self._loop = loop

    def margins(self, requirement: Requirement, values: Reals) -> list[Margin]:
        if requirement.supply_rate() is None:
            return [Margin(1.0)]
        loop, samples = self._loop, self._loop.within(requirement.band)
        margins = loop.margins(requirement, values, samples)
        return [
            Margin(
                float(margins[k - samples.start]),
                float(loop.frequencies[k]),
                loop.probe(requirement, values, k),
            )
            for k in (samples.start + lowest_minima(margins, _MINIMA)).tolist()
        ]

    def level(self, requirement: Requirement, values: Reals) -> tuple[float, float | None]:
        if requirement.supply_rate() is None:
            return math.inf, None
        loop, samples = self._loop, self._loop.within(requirement.band)
        sign = -1 if requirement.property.is_gain else 1
        if loop.missing[samples].any() or not (sign < 0 or loop.is_square):
            return -sign * math.inf, None
        response = loop.response(values, samples, requirement.property.is_inverse)
        if sign > 0:
            levels = real_parts(response, loop.margins(PASSIVE, values, samples))
        else:
            gains = np.nan_to_num(response, nan=1e150)
            single = min(gains.shape[1:]) == 1
            levels = -np.linalg.norm(gains, None if single else 2, axis=(1, 2))
        if (least := float(levels.min())) == math.inf:
            return -math.inf, None
        return sign * least, float(loop.frequencies[samples][levels.argmin()])

"""Samples of a frequency response: put in order, and checked for repeats and for gaps."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from passivctl.model.measured import MeasuredResponse
from passivctl.reasons.frequencies import hertz_text
from passivctl.spec.faults import Fault

_REPEATABILITY = 0.05
_LARGEST_STEP = 45
"""In degrees, between neighbours. A lightly damped mode turns the phase by 180."""


@dataclass
class Samples:
    """A response as it was read, in any order. `account` says how, and `doubts` become warnings.

    `lines` holds each sample's line, if it came from a table.
    """

    frequencies: Any
    values: Any
    account: str
    lines: Any = None
    scattering: Any = None
    doubts: list[str] = field(default_factory=list)

    def response(self) -> MeasuredResponse:
        """The samples in ascending order, each once. Adds to `doubts`."""
        if not (np.isfinite(self.frequencies) & (self.frequencies >= 0)).all():
            raise Fault("has a frequency that is negative or not finite")
        if not np.isfinite(self._measured).all():
            raise Fault("holds NaN or infinity; leave those samples out")
        kept, frequencies = self._distinct(np.argsort(self.frequencies, kind="stable"))
        if len(np.unique(self.frequencies[kept])) < 2:
            raise Fault("has fewer than two frequencies")
        scattering = None if self.scattering is None else self.scattering[kept]
        response = MeasuredResponse(frequencies, self.values[kept], scattering)
        self._doubt_gaps(response)
        return response

    @property
    def _measured(self) -> Any:
        return self.values if self.scattering is None else self.scattering

    def _distinct(self, order: Any) -> tuple[Any, Any]:
        """The samples to keep, and their frequencies. A mean of two could hide a violation."""
        repeats = np.flatnonzero(np.diff(self.frequencies[order]) == 0)
        first, second = self._measured[order[repeats]], self._measured[order[repeats + 1]]
        with np.errstate(all="ignore"):
            change = abs(first - second).max(axis=(1, 2)) / abs(first).max(axis=(1, 2))
        if (change > _REPEATABILITY).any():
            pair = order[repeats[(change > _REPEATABILITY).argmax()] :][:2]
            where = "" if self.lines is None else ", on lines {} and {}".format(*self.lines[pair])
            at = hertz_text(self.frequencies[pair[0]])
            raise Fault(
                f"gives two different responses at {at}{where}; "
                "keep one sweep, or write the frequencies with more digits"
            )
        if (change > 0).any():
            at = hertz_text(self.frequencies[order[repeats[(change > 0).argmax()]]])
            self.doubts.append(
                f"it repeats a frequency, such as {at}; each of its values is judged"
            )
        order = np.delete(order, repeats[~(change > 0)] + 1)
        frequencies = self.frequencies[order].astype(float)
        for k in np.flatnonzero(np.diff(frequencies) == 0):
            frequencies[k + 1] = np.nextafter(frequencies[k], math.inf)
        return order, frequencies

    def _doubt_gaps(self, response: MeasuredResponse) -> None:
        driving_points = np.diagonal(response.values, axis1=1, axis2=2)
        steps = abs((np.diff(np.angle(driving_points, deg=True), axis=0) + 180) % 360 - 180)
        has_phase = abs(driving_points) > 0
        steps = np.where(has_phase[1:] & has_phase[:-1], steps, 0).max(axis=1)
        if count := int((steps > _LARGEST_STEP).sum()):
            low, high = map(hertz_text, response.frequencies[steps.argmax() :][:2])
            others = f", and by over {_LARGEST_STEP}° in {count - 1} other places" * (count > 1)
            self.doubts.append(
                f"the phase jumps by {steps.max():.0f}° between {low} and {high}{others}; "
                "the samples may be too sparse to show a violation there"
            )

"""Where a measured system's real part is negative, with edges interpolated between samples."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from passivctl.model.arrays import Reals
from passivctl.model.result import Violation, Violations
from passivctl.reasons import measured
from passivctl.symbolic.measured.loop import MeasuredLoop

_MOST = 1000


def joined(found: list[Violation], reason: str | None) -> Violations:
    """The union of the stretches, in order."""
    bands: list[Violation] = []
    for band in sorted(found, key=lambda each: each.low):
        if bands and band.low <= (last := bands[-1]).high:
            worst = min(last, band, key=lambda each: each.worst)
            bands[-1] = Violation(last.low, max(last.high, band.high), worst.worst, worst.frequency)
        else:
            bands.append(band)
    if len(bands) > _MOST:
        reason = measured.many_violations(len(bands), _MOST)
    return Violations(tuple(bands[:_MOST]), len(bands) <= _MOST, reason=reason)


def stretches(loop: MeasuredLoop, levels: Reals) -> Iterator[Violation]:
    """One for each run of negative samples in the band."""
    band, frequencies = loop.problem.band, loop.frequencies
    inside, low, high = loop.within(band), 0.0, math.inf
    if band is not None:
        low, high = float(band.low), high if band.high is None else float(band.high)

    def edge(negative: int, beside: int) -> float:
        """A neighbour that is negative too lies outside the band, and one at a pole is the edge."""
        beside = min(max(beside, 0), len(levels) - 1)
        here, there = float(levels[negative]), float(levels[beside])
        share = here / (here - there) if -math.inf < here and 0 < there < math.inf else 1.0
        at = frequencies[negative] * (1 - share) + frequencies[beside] * share
        return min(max(float(at), low), high)

    changes = np.flatnonzero(np.diff(levels[inside] < 0, prepend=False, append=False))
    for start, stop in (inside.start + changes).reshape(-1, 2).tolist():
        worst = start + int(levels[start:stop].argmin())
        at = min(max(float(frequencies[worst]), low), high)
        yield Violation(edge(start, start - 1), edge(stop - 1, stop), float(levels[worst]), at)

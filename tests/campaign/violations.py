"""Checks of the listed stretches of the axis where a fixed system's real part is negative."""

import math
from fractions import Fraction
from itertools import pairwise

from tests.campaign.examiner import ANY_LEVEL, printed
from tests.campaign.requirement import Requirement

# Edges are trusted to this share of their frequency.
EDGE = Fraction(1, 10**6)


def violations(examiner, answer):
    if not answer.decided:
        return
    case, truth = examiner.case, examiner.truth
    values = examiner.member(examiner.pinned, answer.exact_worst_case)
    if values is None and answer.bands:
        yield "the worst case is missing or not admissible"
        return
    values = examiner.pinned if values is None else values

    def above(level, low, high):
        return truth.holds([Requirement("ifp", level, (low, high), modes=False)], values)

    start, stop = case.band or (0, math.inf)
    stop = min(stop, printed(math.pi) / case.dt) if case.dt else stop
    edges = [_exact(edge) for band in answer.bands for edge in (band.low, band.high)]
    if any(a > b for a, b in pairwise([start * (1 - EDGE), *edges, stop * (1 + EDGE)])):
        yield f"the stretches are out of order or off the axis: {answer.bands}"
        return
    if any(a.high == b.low for a, b in pairwise(answer.bands)):
        yield "stretches that touch are listed apart"
    limits = [start, *edges, *([stop] if answer.complete else [])]
    for low, high in zip(limits[::2], limits[1::2], strict=False):
        low, high = low * (1 + EDGE), high * (1 - EDGE)
        if low < high and above(0, low, high) is False:
            yield f"one is missing between {float(low)!r} and {float(high)!r}"
    for band in answer.bands:
        yield from (f"{fault}: {band}" for fault in _stretch(truth, values, band, above))


def _exact(frequency):
    return frequency if frequency == math.inf else printed(frequency)


def _stretch(truth, values, band, above):
    low, high = _exact(band.low), _exact(band.high)
    inner = (low * (1 + EDGE), high * (1 - EDGE))
    if inner[0] < inner[1]:
        first = inner[0] or min(inner[1], 1) / Fraction(10**4)
        last = inner[1] if high < math.inf else max(first, 1) * 10**4
        for k in range(13):
            frequency = min(max(printed(first * (last / first) ** (k / 12)), first), last)
            parts = [system.real("ifp", frequency) for system in truth.case.systems(values)]
            rounding = 0 if truth.case.exact else 1e-12
            if None not in parts and all(real > rounding * size for real, size in parts):
                yield f"the real part is positive at {float(frequency)!r}"
                return
    if band.worst == -math.inf:
        if truth.case.exact and above(ANY_LEVEL, low * (1 - EDGE), high * (1 + EDGE)):
            yield "the real part is bounded"
        return
    worst = printed(band.worst)
    if inner[0] < inner[1] and above(worst * (1 + 100 * EDGE), *inner) is False:
        yield "the real part falls below the worst"
    elif not low * (1 - EDGE) <= band.frequency <= high * (1 + EDGE):
        yield "the worst lies outside its stretch"
    elif worst > 0 or not truth.attains("ifp", values, worst, band.frequency):
        yield "the worst is not attained at its frequency"

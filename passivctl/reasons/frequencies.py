"""Frequencies, given in rad/s, as text: in Hz with rad/s beside them, to six digits."""

from __future__ import annotations

import math

_MULTIPLES = ((1e9, "GHz"), (1e6, "MHz"))


def _in_hertz(frequency: float) -> tuple[float, str]:
    hertz = frequency / math.tau
    size, unit = next((each for each in _MULTIPLES if hertz >= each[0] * (1 - 1e-9)), (1, "Hz"))
    return hertz / size, unit


def _span(low: tuple[float, str], high: tuple[float, str]) -> str:
    """Between two numbers with units, with more digits where they would look the same."""
    for digits in range(6, 18):
        start, end = (f"{number + 0.0:.{digits}g} {unit}" for number, unit in (low, high))
        if start != end:
            return f"{start.removesuffix(f' {high[1]}')} to {end}"
    return f"{low[0] + 0.0:.6g} {low[1]}"


def hertz_text(low: float, high: float | None = None) -> str:
    """A frequency or a band, in Hz alone."""
    if high == math.inf:
        return f"{hertz_text(low)} to infinity"
    return _span(_in_hertz(low), _in_hertz(low if high is None else high))


def band_text(low: float, high: float) -> str:
    if high == math.inf:
        return f"{frequency_text(low)} to infinity"
    return f"{hertz_text(low, high)} ({_span((low, 'rad/s'), (high, 'rad/s'))})"


def frequency_text(frequency: float) -> str:
    special = {0: "0 Hz", math.inf: "infinite frequency"}
    return special.get(frequency) or band_text(frequency, frequency)

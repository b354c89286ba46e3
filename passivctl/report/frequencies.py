"""Frequencies as text: in Hz, with rad/s beside them, to six digits."""

from __future__ import annotations

import math

from passivctl.model.band import Band
from passivctl.report.numbers import interval, to_double


def band_ends(band: Band) -> tuple[float, float]:
    return to_double(band.low), math.inf if band.high is None else to_double(band.high)


def hertz_text(low: float, high: float) -> str:
    """A band that is given in rad/s, in Hz alone."""
    return f"{interval(low / math.tau, high / math.tau)} Hz"


def band_text(low: float, high: float) -> str:
    return f"{hertz_text(low, high)} ({interval(low, high)} rad/s)"


def frequency_text(frequency: float) -> str:
    special = {0: "0 Hz", math.inf: "infinite frequency"}
    return special.get(frequency) or band_text(frequency, frequency)

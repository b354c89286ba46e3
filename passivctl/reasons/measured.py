"""What samples of a response can and cannot show."""

from __future__ import annotations

import math
from fractions import Fraction

from passivctl.model.band import Band
from passivctl.model.evidence import IndexKind
from passivctl.model.problem import Problem
from passivctl.reasons.frequencies import band_text, hertz_text
from passivctl.reasons.locations import at_frequency, of_plant

NO_MODES = "samples of a response do not show where its poles are"
UNKNOWN_STABILITY = (
    "the stability of the loop is not known: a design is judged at the samples alone, and any "
    "condition on its poles is taken as met. Check it by the Nyquist criterion, or on a model"
)
MODES_ASKED = f"{NO_MODES}, so stability and decay cannot be judged; fit a model to the data"
NET_POWER = (
    "without an impedance or an admittance, the real part shown is that of I − S*S: the least "
    "share of the incident power that is absorbed"
)

_LAST_DIGITS = 1e-5


def no_sample(band: Band, first: float, last: float) -> str:
    low, high = float(band.low), math.inf if band.high is None else float(band.high)
    return (
        f"the band from {band_text(low, high)} holds no sample; "
        f"the data runs from {hertz_text(first, last)}"
    )


def past_nyquist(dt: Fraction, count: int | None = None) -> str:
    """For so many samples, or else for all."""
    past = f"past the Nyquist frequency, {hertz_text(math.pi / float(dt))}"
    if count is None:
        return f"every sample is {past}; check `dt`, and the unit of frequency"
    return f"{'1 sample is' if count == 1 else f'{count} samples are'} {past}, and not judged"


def no_matrix(frequency: float) -> str:
    return (
        "the impedance (with `as: admittance`, the admittance) does not exist "
        f"{at_frequency(frequency)}; leave that frequency out of `band`, or try the other `as`"
    )


def indeterminate(frequency: float) -> str:
    return f"the system is 0/0 {at_frequency(frequency)}, so that sample is not judged"


def sparse(degrees: float, low: float, high: float) -> str:
    return (
        f"the loop's phase jumps by {degrees:.0f}° between {hertz_text(low)} and "
        f"{hertz_text(high)}; the samples may be too sparse to show a violation there"
    )


def overflow(frequency: float) -> str:
    return f"the system does not fit a double {at_frequency(frequency)}; choose other units"


def amplifies(problem: Problem, plant: int, gain: float, frequency: float) -> str:
    size = f"1 + {gain - 1:.3g}" if gain - 1 < _LAST_DIGITS else f"{gain:.6g}"
    text = f"{of_plant(problem, plant)}the largest singular value of S is {size}"
    doubt = ", which may be no more than the rounding of the file" * (gain - 1 < _LAST_DIGITS)
    return f"{text} {at_frequency(frequency)}{doubt}"


def singular(kind: IndexKind, frequency: float | None = None) -> str:
    where = "at every sample" if frequency is None else at_frequency(frequency)
    if kind is IndexKind.OFP:
        return f"G is singular {where}, so 1/G does not exist"
    return f"1/G is singular {where}, so G does not exist"


def many_violations(count: int, listed: int) -> str:
    return f"the first {listed} of {count} are listed; so many may be noise in the data"

"""Poles, zeros and frequencies as an engineer would write them."""

from __future__ import annotations

import cmath
import math

from passivctl.model.problem import Problem
from passivctl.reasons.frequencies import frequency_text


def in_own_variable(problem: Problem, pole: complex) -> complex:
    """A pole given in s, in the problem's own variable: in sampled time z = (1 + s)/(1 − s)."""
    if not problem.sampled:
        return pole
    if cmath.isinf(pole):
        return -1
    z = cmath.inf if pole == 1 else (1 + pole) / (1 - pole)
    return complex(0, z.imag) if abs(z.real) < 1e-15 * abs(z.imag) else z


def located(problem: Problem, pole: complex) -> str:
    """A pole given in s, with its conjugate. One off the unit circle has the digits to show it."""
    own = in_own_variable(problem, pole)
    if cmath.isinf(own):
        return "infinity"
    digits = 6
    if problem.sampled and pole.real and cmath.isfinite(pole):
        gap = abs(abs(own) - 1)
        if gap < 1e-14:
            side = "outside" if pole.real > 0 else "inside"
            return f"{_text(problem, own, digits)} (just {side} the unit circle)"
        digits = max(digits, 2 - math.floor(math.log10(gap)))
    size = f" (|z| = {abs(own):.{digits}g})" if problem.sampled and own.imag else ""
    return _text(problem, own, digits) + size


def _text(problem: Problem, pole: complex, digits: int) -> str:
    real, imag = f"{pole.real + 0.0:.{digits}g}", f"{abs(pole.imag):.{digits}g}j"
    text = real if not pole.imag else f"{real} ± {imag}" if pole.real else f"±{imag}"
    return f"{problem.variable} = {text}"


def at_frequency(frequency: float) -> str:
    """A frequency given in rad/s."""
    return f"at {frequency_text(frequency)}"


def of_plant(problem: Problem, plant: int) -> str:
    """A prefix that names the plant, where there are several."""
    return f"plant {plant + 1}: " if len(problem.plants) > 1 else ""


def subject(problem: Problem) -> str:
    return "the port" if problem.port else "the plant"

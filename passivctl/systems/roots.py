"""The roots of exact polynomials, in doubles."""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np
from flint import fmpq

from passivctl.model.arrays import Complexes, Reals
from passivctl.symbolic.pole_conditions import unstable_factors
from passivctl.symbolic.polynomials import Poly, bilinear
from passivctl.symbolic.roots import complex_roots


def roots_of(poly: Poly) -> Complexes:
    """Every root, repeated as often as it counts, each to the accuracy of a double."""
    if poly.degree() < 1:
        return np.zeros(0, complex)
    return np.array(_roots(tuple(poly.coeffs())))


@lru_cache(maxsize=16)
def _roots(coefficients: tuple[fmpq, ...]) -> list[complex]:
    """Several stages ask for the same roots, which are dear at high orders."""
    found = complex_roots(Poly(list(coefficients)))
    # A real part that cannot be told from 0 is 0.
    roots = [(complex(0 if 0 in r.real else float(r.real), float(r.imag)), n) for r, n in found]
    return [root for root, times in roots for _ in range(times)]


def octave_of(number: fmpq) -> float:
    """log₂ of the size of a number that is not 0, and need not fit a double."""
    return math.log2(abs(int(number.p))) - math.log2(int(number.q))


def root_octaves(poly: Poly) -> list[float]:
    """log₂ of the size of the least and of the largest root that is not 0, roughly."""
    sizes = [(k, octave_of(c)) for k, c in enumerate(poly.coeffs()) if c]
    if len(sizes) < 2:
        return []
    (first, lowest), (last, highest) = sizes[0], sizes[-1]
    return [
        min((lowest - size) / (k - first) for k, size in sizes[1:]),
        max((size - highest) / (last - k) for k, size in sizes[:-1]),
    ]


def corners_of(poly: Poly) -> Reals:
    """Rough sizes of the smallest and the largest nonzero root, from the coefficients alone."""
    return np.array([2.0 ** min(max(octave, -900), 900) for octave in root_octaves(poly)])


def unstable_roots(poly: Poly, sampled: bool) -> list[complex]:
    """The roots that are not stable, on the half plane and the worst first. z = −1 is infinite."""
    mapped = bilinear(poly, poly.degree()) if sampled else poly
    found = [complex(math.inf)] * (poly.degree() - mapped.degree())
    for factor, power in unstable_factors(mapped):
        found += roots_of(factor).tolist() * power
    return sorted((s for s in found if s.real >= 0 and s.imag >= 0), key=lambda s: -s.real)

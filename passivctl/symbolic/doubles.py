"""Polynomials in doubles, for guesses. Nothing here is trusted."""

from __future__ import annotations

import math

import numpy as np

from passivctl.model.arrays import Complexes, Reals


def roots(ascending: Reals) -> Complexes:
    """The roots that are not exactly 0; none if a coefficient has overflowed."""
    present = ascending.nonzero()[0]
    if len(present) < 2:
        return np.zeros(0, complex)
    first, last = present[0], present[-1]
    companion = np.eye(last - first, k=-1)
    companion[0] = ascending[first:last][::-1] / -ascending[last]
    if not math.isfinite(companion[0].sum()):
        return np.zeros(0, complex)
    found = companion[0] if last - first == 1 else np.linalg.eigvals(companion)
    return np.asarray(found, complex)

"""Direct solves on a model as it was given, by which its factored form is judged."""

from __future__ import annotations

import numpy as np
from scipy.linalg import get_lapack_funcs

from passivctl.model.arrays import Complexes, Reals
from passivctl.systems.state_space.realisation import Realisation
from passivctl.systems.state_space.rounding_tolerance import EPSILON


class DirectSolve:
    """A system in s, or in z if `sampled`; its inverse if `inverted`. A new point costs O(n³)."""

    def __init__(self, system: Realisation, sampled: bool, inverted: bool = False) -> None:
        self._system, self._sampled, self._inverted = system, sampled, inverted
        self._known: dict[float, tuple[Complexes, Reals]] = {}

    def at(self, point: float) -> tuple[Complexes, Reals]:
        """The value at s = j·point, and how far the last digit of each datum could move it.

        That error depends neither on the states' units nor on modes that are much faster.
        At a pole it is infinite.
        """
        if point not in self._known:
            s = 1j * point
            value, error = self._solve((1 + s) / (1 - s) if self._sampled else s)
            self._known[point] = value, np.where(np.isnan(error), np.inf, error)
        return self._known[point]

    def _solve(self, s: complex) -> tuple[Complexes, Reals]:
        system = self._system
        shifted = s * np.eye(len(system.a)) - system.a
        right, left = system.b.astype(complex), system.c.astype(complex)
        if len(shifted):
            factorise, solve = get_lapack_funcs(("getrf", "getrs"), (shifted,))
            factors = factorise(shifted)[:2]
            right, left = solve(*factors, right)[0], solve(*factors, left.T, trans=1)[0].T
        terms = np.array([p * s**k for k, p in enumerate(system.polynomial)])
        value = terms.sum(axis=0) + system.c @ right + left @ (system.b - shifted @ right)
        size = np.abs(terms).sum(axis=0) + np.abs(system.c) @ np.abs(right)
        if self._inverted:
            try:
                value = np.linalg.inv(value)
            except np.linalg.LinAlgError:
                value = value * np.nan
            left, right, size = value @ left, right @ value, np.abs(value) @ size @ np.abs(value)
        # The entries of A are rounded independently, so their effects add as squares.
        entries = np.abs(system.a) + abs(s) * np.eye(len(shifted))
        squares = np.abs(left) ** 2 @ entries**2 @ np.abs(right) ** 2
        return value, 4 * EPSILON * (size + np.sqrt(squares))

"""Quasi-polynomials in doubles: their values, and their roots near the axis.

Nothing here is trusted. A proof uses it only to guess where to look.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from passivctl.model.arrays import Complexes, Reals
from passivctl.symbolic.delayed.quasi_polynomial import QuasiPolynomial
from passivctl.symbolic.doubles import roots
from passivctl.symbolic.parametric.ring import MPoly
from passivctl.symbolic.polynomials import to_float

_NEWTON_STEPS = 30
_PATIENCE = 6
_LONGEST_STEP = 2.0
_FAR_LEFT = -20
_FACTORIALS = np.array([math.factorial(k) for k in range(6)])
_PADE = np.array([math.comb(5, k) / math.perm(10, k) for k in range(6)])
"""The denominator of the fifth Padé approximant of exp(−s), which serves for guesses alone."""


class Table:
    """Polynomials in s and the parameters, to be given values of the parameters quickly."""

    def __init__(self, polys: list[MPoly]) -> None:
        terms = [(i, *e) for i, poly in enumerate(polys) for e in poly.monoms()]
        places = np.array(terms, dtype=int).reshape(len(terms), 1 + polys[0].context().nvars())
        self._shape = len(polys), int(places[:, 1].max(initial=0)) + 1
        self._places, self._exponents = places[:, 0] * self._shape[1] + places[:, 1], places[:, 2:]
        self._coefficients = np.array([to_float(c) for poly in polys for c in poly.coeffs()])

    def at(self, values: Reals) -> Reals:
        """A row of ascending coefficients for each polynomial."""
        terms = self._coefficients * (values ** self._exponents[:, : len(values)]).prod(axis=1)
        sums = np.bincount(self._places, terms, self._shape[0] * self._shape[1])
        return sums.reshape(self._shape).astype(np.float64)


class QuasiTable:
    """A quasi-polynomial with parameters."""

    def __init__(self, quasi: QuasiPolynomial) -> None:
        self._table = Table([quasi.scale, *(poly for term in quasi.terms for poly in term)])

    def at(self, values: Reals) -> FloatQuasiPolynomial:
        rows = self._table.at(values)
        delays, rows = rows[1::2, 0] / rows[0, 0], rows[2::2]
        if len(set(delays)) < len(delays):
            distinct = np.unique(delays)
            delays, rows = distinct, (distinct[:, None] == delays) @ rows
        used = rows.any(axis=1)
        return FloatQuasiPolynomial(
            delays[used], rows[used, : 1 + np.flatnonzero(rows.any(axis=0)).max(initial=0)]
        )


@dataclass(frozen=True, eq=False)
class FloatQuasiPolynomial:
    """Σ rowₖ(s)·exp(−s·delayₖ), with no row zero and no delay twice."""

    delays: Reals
    rows: Reals

    def __call__(self, s: Complexes) -> Complexes:
        total = np.zeros_like(s)
        for delay, row in zip(self.delays.tolist(), self._descending, strict=True):
            term: float | Complexes = row[0]
            for c in row[1:]:
                term = term * s + c
            total += term * np.exp(-delay * s) if delay else term
        return total

    def on_axis(self, omega: Reals) -> Complexes:
        return self(np.asarray(1j * omega))

    @cached_property
    def _descending(self) -> list[list[float]]:
        return [row[: np.flatnonzero(row).max(initial=0) + 1][::-1].tolist() for row in self.rows]

    @property
    def degree(self) -> int:
        return self.rows.shape[1] - 1 if len(self.rows) else -1

    @cached_property
    def longest(self) -> float:
        """The largest difference between two delays."""
        return float(np.ptp(self.delays)) if len(self.delays) else 0.0

    def leading(self, degree: int) -> FloatQuasiPolynomial:
        """What multiplies that power of s, which is at least the degree."""
        return FloatQuasiPolynomial(self.delays, self.rows[:, -1:] * (degree == self.degree))

    def undelayed(self) -> FloatQuasiPolynomial:
        order = np.argsort(self.delays)
        return FloatQuasiPolynomial(self.delays[order] - self.delays.min(), self.rows[order])

    @cached_property
    def break_roots(self) -> Complexes:
        """The roots of each term, and of the whole with its delays to second order.

        As in a Bode plot, they give the break frequencies.
        """
        polys = [*self._descending]
        if len(polys) > 1:
            lags = self.delays - self.delays.min()
            series = np.column_stack([lags * lags / 2, -lags, np.ones_like(lags)])
            polys.append(np.sum([*map(np.convolve, self.rows[:, ::-1], series)], axis=0).tolist())
        found = [roots(np.array(p[::-1])) for p in polys]
        marks = np.concatenate([np.zeros(0, complex), *found])
        return np.asarray(marks[marks.imag >= 0])

    @cached_property
    def starts(self) -> Complexes:
        """Where a search for the roots of lowest frequency starts, a little off the real axis.

        They are the break roots, and the roots with each delay replaced by a rational function.
        """
        marks = self.break_roots
        if self.longest:
            powers = np.arange(len(_PADE))
            lags = (self.delays.min() - self.delays) / self.longest
            tops = (np.convolve(_PADE, lag**powers / _FACTORIALS)[: len(_PADE)] for lag in lags)
            scaled = self.rows / self.longest ** np.arange(self.rows.shape[1])
            whole = np.sum([*map(np.convolve, scaled, tops)], axis=0)
            found = roots(whole) / self.longest
            marks = np.append(marks, found[found.imag >= 0])
        return np.asarray(marks[marks.real * self.longest > _FAR_LEFT] * (1 + 0.01j))

    def roots_from(
        self, starts: Complexes, order: int = 0, steps: int = _NEWTON_STEPS
    ) -> Complexes:
        """The roots that Newton's method reaches, but for one of that order at 0."""
        count, powers = len(self.rows), np.arange(self.rows.shape[1])
        slopes = -self.delays[:, None] * self.rows
        slopes[:, :-1] += self.rows[:, 1:] * powers[1:]
        both, lags = np.vstack([self.rows, slopes]).astype(complex), -self.delays[:, None]
        s, found, reach = starts, [], self.longest / _LONGEST_STEP
        rightmost = -np.inf
        for taken in range(steps):
            terms = (both @ s ** powers[:, None]).reshape(2, count, -1)
            value, slope = (terms * np.exp(lags * s)).sum(axis=1)
            step = value / (slope - order * value / s if order else slope)
            size = abs(step)
            s = s - step / np.maximum(1, size * reach)
            arrived = size <= 1e-8 * abs(s)
            found.append(s[arrived])
            rightmost = found[-1].real.max(initial=rightmost)
            # One that still wanders, left of a root that is known, is not worth waiting for.
            hopeful = (
                size < np.inf
                if taken < _PATIENCE
                else (size < 1e-2 * abs(s)) | (s.real > rightmost)
            )
            if not len(s := s[~arrived & hopeful]):
                break
        reached = np.concatenate(found)
        reached = np.sort_complex(reached.real + 1j * abs(reached.imag))
        return np.asarray(reached[abs(np.diff(reached, prepend=np.inf)) > 1e-6 * abs(reached)])

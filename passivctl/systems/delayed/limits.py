"""The trace of a supply rate's form in doubles, and its limits at ω = 0 and at infinity.

The forms are multiplied out exactly, so that no rounding stands in for terms that cancel.
"""

from __future__ import annotations

import cmath
import math
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from functools import partial

import numpy as np

from passivctl.model.arrays import Reals
from passivctl.model.requirements import SupplyRate
from passivctl.symbolic.delayed.asymptotes import at_zero
from passivctl.symbolic.delayed.doubles import FloatQuasiPolynomial, QuasiTable, Table
from passivctl.symbolic.delayed.forms import Form, supply_matrix
from passivctl.symbolic.delayed.loop import DelayedLoop
from passivctl.symbolic.parametric.ring import total
from passivctl.systems.delayed.sweep import PHASE_STEP, Curve, local_minima

Weights = tuple[float, float, float]
"""A supply rate's q, s and r."""

_ONE_TURN, _MANY_TURNS = 16, 4000
_NOISE = 1e-11


class TraceTables:
    """For all members of a loop, the traces of the three forms that q, s and r multiply."""

    def __init__(self, loop: DelayedLoop) -> None:
        square, forms = len(loop.num) == len(loop.num[0]), []
        for unit in ((1, 0, 0), (0, int(square), 0), (0, 0, 1)):
            rate = SupplyRate(*map(Fraction, unit))
            matrix = supply_matrix(loop.num, loop.den, rate, loop.delays)
            trace = total((row[i] for i, row in enumerate(matrix)), loop.den.context())
            forms.append(Form(trace, loop.delays))
        self.orders = [form.quasi.order if form.quasi.terms else math.inf for form in forms]
        self.firsts = Table([loop.delays.scale, *(at_zero(f, f.quasi.order) for f in forms)])
        sole = loop.delays.sole
        self.sole = None if sole is None else Table([sole])
        self.tables = [QuasiTable(form.quasi) for form in forms]


class Traces:
    """Those of one member."""

    def __init__(self, tables: TraceTables, values: Reals) -> None:
        scale, *firsts = tables.firsts.at(values)[:, 0]
        self._phase_rate = 1.0 if tables.sole is None else tables.sole.at(values)[0, 0] / scale
        self._members = [table.at(values) for table in tables.tables]
        self._firsts = [(k, c / scale**k) for k, c in zip(tables.orders, firsts, strict=True)]

    def _terms(self, weights: Weights) -> list[tuple[float, FloatQuasiPolynomial]]:
        return [(w, member) for w, member in zip(weights, self._members, strict=True) if w]

    def real_product(self, omega: Reals) -> Reals:
        """Re N·D̄."""
        return self._members[1].on_axis(omega).real / 2

    def ratio_at_zero(self, form: Weights, weight: Weights) -> float:
        (order, above), (other, below) = self._first_term(form), self._first_term(weight)
        return 0.0 if order > other else float(above / below if order == other else above * np.inf)

    def ratio_at_infinity(self, form: Weights, weight: Weights) -> float:
        """The least value that the ratio nears without end."""
        degree = max(self._degree(form), self._degree(weight))
        above, below = self._leading(form, degree), self._leading(weight, degree)
        if degree > self._degree(weight):
            margin = self.margin_at_infinity(form)
            return -math.inf if margin and margin[0] < -_NOISE else math.inf
        least = self._over_phases(lambda omega: _sum(above, omega) / _sum(below, omega))[0]
        return 0.0 if abs(least) <= _NOISE * _size(above) / _size(below) else least

    def margin_at_zero(self, weights: Weights) -> float | None:
        """The first term of the series, over the sum of the sizes of all that makes it up."""
        order, value = self._first_term(weights)
        terms = self._terms(weights) if order < math.inf else []
        size = sum(abs(w) * _series_size(member, int(order)) for w, member in terms)
        return float(value / size) if size else None

    def margin_at_infinity(self, weights: Weights) -> tuple[float, float] | None:
        """The least of the leading term, over its size; and the number that gives its cut."""
        if (degree := self._degree(weights)) < 0:
            return None
        terms = self._leading(weights, degree)
        value, frequency = _least_sum(terms) or self._over_phases(partial(_sum, terms))
        return value / _size(terms), frequency * self._phase_rate

    def _first_term(self, weights: Weights) -> tuple[float, np.float64]:
        terms = [(k, w * c) for w, (k, c) in zip(weights, self._firsts, strict=True) if w]
        order = min((k for k, _ in terms), default=math.inf)
        return order, np.float64(sum(c for k, c in terms if k == order < math.inf))

    def _degree(self, weights: Weights) -> int:
        return max((member.degree for _, member in self._terms(weights)), default=-1)

    def _leading(self, weights: Weights, degree: int) -> list[tuple[complex, FloatQuasiPolynomial]]:
        turn = 1j ** (degree % 4)
        return [(w * turn, member.leading(degree)) for w, member in self._terms(weights)]

    def _over_phases(self, curve: Curve) -> tuple[float, float]:
        """The least value of a curve made of leading terms, and a frequency that gives it."""
        leading = [member.delays[member.rows[:, -1] != 0] for member in self._members]
        delays = np.unique(abs(np.concatenate(leading)))
        if not delays.any():
            return float(curve(np.zeros(1))[0]), 0.0
        points = _ONE_TURN if np.count_nonzero(delays) == 1 else _MANY_TURNS
        grid = np.arange(points) * PHASE_STEP / delays[-1]
        places, values = local_minima(lambda omega: np.fmin(curve(omega), np.inf), grid, 1)
        return (float(values[0]), float(places[0])) if len(values) else (math.inf, 0.0)


def _sum(terms: Sequence[tuple[complex, FloatQuasiPolynomial]], omega: Reals) -> Reals:
    return np.asarray(sum((w * member.on_axis(omega) for w, member in terms), 0 * omega).real)


def _least_sum(terms: Sequence[tuple[complex, FloatQuasiPolynomial]]) -> tuple[float, float] | None:
    """The least value of leading terms and its frequency, if they make one sinusoid at most."""
    phasors: defaultdict[float, complex] = defaultdict(complex)
    for weight, member in terms:
        for delay, c in zip(member.delays.tolist(), member.rows[:, 0].tolist(), strict=True):
            if c:
                phasors[abs(delay)] += (weight * c).conjugate() if delay < 0 else weight * c
    mean = phasors.pop(0.0, 0j).real
    if len(phasors) != 1:
        return None if phasors else (mean, 0.0)
    ((delay, phasor),) = phasors.items()
    return mean - abs(phasor), (cmath.phase(phasor) + math.pi) / delay


def _size(terms: Sequence[tuple[complex, FloatQuasiPolynomial]]) -> float:
    return float(sum(abs(w * member.rows).sum() for w, member in terms))


def _series_size(member: FloatQuasiPolynomial, order: int) -> float:
    powers = order - np.arange(min(order + 1, member.rows.shape[1]))
    terms = abs(member.delays[:, None]) ** powers / [float(math.factorial(k)) for k in powers]
    return float((abs(member.rows[:, : len(powers)]) * terms).sum())

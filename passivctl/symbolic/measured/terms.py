"""Plants and controllers at the samples: polynomials in the parameters, with arrays for numbers."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np
from flint import acb, acb_poly, arb, ctx, fmpq

from passivctl.model.arrays import Complexes, Reals
from passivctl.model.measured import MeasuredResponse
from passivctl.model.problem import Problem
from passivctl.model.systems import Controller, Plant, StateSpace
from passivctl.symbolic.measured.samples import points_of
from passivctl.symbolic.parametric.cells import value
from passivctl.symbolic.parametric.closed_loop import controller_in_ring, plant_in_ring
from passivctl.symbolic.parametric.half_plane import bilinear
from passivctl.symbolic.parametric.ring import MPoly, cancelled, degree, ring_of, to_mpoly
from passivctl.symbolic.polynomials import Poly, rational, to_float

Terms = dict[tuple[int, ...], Complexes]
"""A matrix for each sample, by the exponents of the parameters, uncertain ones and delays."""

_LOW_ORDER = 16


def product(left: Terms, right: Terms, times: Callable[..., Complexes] = np.multiply) -> Terms:
    found: Terms = {}
    for first, a in left.items():
        for second, b in right.items():
            key = tuple(i + j for i, j in zip(first, second, strict=True))
            found[key] = found.get(key, 0) + times(a, b)
    return found


class Evaluator:
    """A problem's systems at some frequencies. What is fixed has its value put in."""

    def __init__(self, problem: Problem, frequencies: Reals) -> None:
        self._problem, self._ring, self.frequencies = problem, ring_of(problem), frequencies
        self.points = points_of(frequencies, problem.dt)
        every = (*problem.parameters, *problem.uncertain)
        self._pins: dict[int | str, fmpq] = {
            i: rational(p.low) for i, p in enumerate(every, 1) if not p.free
        }
        self.lengths = [
            [to_mpoly(poly, self._ring).subs(self._pins) for poly in (length.num, length.den)]
            for length in problem.delays
        ]
        self.constant = (0,) * (len(every) + len(problem.delays))
        self._known = {
            slot: data.values[: len(frequencies), 0, 0]
            for slot, data in enumerate(problem.measurements, len(self.constant) + 1)
        }
        for slot, (num, den) in enumerate(self.lengths, len(every) + 1):
            if num.is_constant() and den.is_constant():
                length = to_float(value(num, ()) / value(den, ()))
                self._known[slot] = np.exp(-1j * frequencies * length)

    def fraction(self, system: Plant | Controller) -> tuple[Terms, Terms]:
        """A numerator, and a denominator that is 1 x 1. Both are finite at a pole."""
        count = len(self.frequencies)
        if isinstance(system, MeasuredResponse):
            ones = np.ones((count, 1, 1), complex)
            return {self.constant: system.values[:count]}, {self.constant: ones}
        if isinstance(system, StateSpace) and system.order > _LOW_ORDER:
            solved = self._solved(system)
            if solved is not None:
                return self.fraction(MeasuredResponse(self.frequencies, solved))
        if isinstance(system, Controller):
            num, den, *_ = controller_in_ring(system, self._ring)
        else:
            num, den, *_ = plant_in_ring(system, self._ring, self._problem.sampled)
        polys = [poly.subs(self._pins) for poly in (den, *(x for row in num for x in row))]
        polys = cancelled(polys) if polys[0] else polys
        terms = self._terms(polys)
        above = {k: x[:, 1:].reshape(count, len(num), -1) for k, x in terms.items()}
        below = {k: x[:, :1, None] for k, x in terms.items()}
        return _present(above), _present(below)

    def _solved(self, system: StateSpace) -> Complexes | None:
        """None if a sample is at a pole."""
        a, b, c, d = (matrix.values for matrix in (system.a, system.b, system.c, system.d))
        e, dt = np.eye(len(a)) if system.e is None else system.e.values, self._problem.dt
        at = 1j * self.frequencies if dt is None else np.exp(1j * self.frequencies * float(dt))
        with suppress(np.linalg.LinAlgError):
            return np.array([c @ np.linalg.solve(s * e - a, b) + d for s in at])
        return None

    def _terms(self, polys: Sequence[MPoly]) -> Terms:
        """Indexed [sample, polynomial], and at each sample scaled alike."""
        top = max(map(degree, polys))
        # Near z = 1, powers of z would cancel each other's digits.
        polys = [bilinear(poly, top) for poly in polys] if self._problem.sampled else polys
        parts: dict[tuple[int, ...], list[fmpq]] = defaultdict(lambda: [fmpq(0)] * (top + 1))
        for i, poly in enumerate(polys):
            for (power, *rest), c in zip(poly.monoms(), poly.coeffs(), strict=True):
                parts[(i, *map(int, rest))][power] = c
        found: Terms = defaultdict(lambda: np.zeros((len(self.points), len(polys)), complex))
        rows = _on_axis([Poly(part) for part in parts.values()], self.points)
        for (i, *powers), row in zip(parts, rows, strict=True):
            for slot, known in self._known.items():
                if powers[slot - 1]:
                    row, powers[slot - 1] = row * known ** powers[slot - 1], 0
            found[tuple(powers[: len(self.constant)])][:, i] += row
        return found


def _present(terms: Terms) -> Terms:
    """Without the terms that are zero, unless all are."""
    kept = {key: x for key, x in terms.items() if x.any()}
    return kept or {(0,) * len(key): x for key, x in terms.items()}


def _on_axis(polys: list[Poly], points: Reals) -> Complexes:
    """Each polynomial at j times each point. At each point the largest is about 1."""
    top = max(poly.degree() for poly in polys)
    if top <= _LOW_ORDER:
        rows = [[to_float(c) for c in reversed(poly.coeffs())] for poly in polys]
        values = np.array([np.polyval(row, 1j * points) for row in rows])
        if np.isfinite(values).all():
            return np.asarray(values * 0.5 ** np.frexp(np.abs(values).max(axis=0))[1])
    # Doubles would lose their digits, or their range.
    with ctx.workprec(128 + 4 * top):
        balls, found = [acb_poly(poly) for poly in polys], []
        for point in points.tolist():
            each = [ball(acb(0, point)) for ball in balls]
            size = sum((x.abs_upper() for x in each), arb(0)).upper()
            found.append([complex(x / size) if size else 0j for x in each])
    return np.array(found).T

"""The sampler of a loop without delays."""

from __future__ import annotations

import math
from dataclasses import replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from passivctl.model.arrays import Complexes, Reals
from passivctl.model.band import Band
from passivctl.model.cover import Probe
from passivctl.model.problem import Problem
from passivctl.model.requirements import Property, Requirement
from passivctl.symbolic.axis import axis_frequency, axis_of
from passivctl.symbolic.doubles import roots
from passivctl.symbolic.parametric.closed_loop import ClosedLoop
from passivctl.symbolic.parametric.response import Response
from passivctl.symbolic.parametric.ring import degree
from passivctl.symbolic.parametric.supply import Supply
from passivctl.symbolic.polynomials import rational, to_float
from passivctl.systems.parametric.compiled import Compiled, typical_shift
from passivctl.systems.parametric.modes import ModeSampler, root_margins
from passivctl.systems.parametric.sampler import Margin
from passivctl.systems.parametric.spectral import (
    Place,
    SpectralForm,
    axis_probe,
    pencil,
    pencil_parameter,
    special_parameters,
)
from passivctl.systems.parametric.sweep import Sweep

_HIGHEST_SPECTRAL_ORDER = 10
_MOST_SPECTRAL_TERMS = 400
_NEVER = [Margin(-1.0)]
_REAL_AXIS = (Fraction(1), Fraction(0))


class RationalSampler:
    """See `Sampler`."""

    def __init__(self, problem: Problem, loop: ClosedLoop) -> None:
        every = (*problem.parameters, *problem.uncertain)
        self._problem = problem
        self._loop = loop.pinned({i: rational(p.low) for i, p in enumerate(every) if not p.free})
        low, high = (
            np.array([to_float(rational(getattr(p, end))) for p in every])
            for end in ("low", "high")
        )
        # A parameter that may be 0 still needs a size, or a term in it alone has only a sign.
        self._floor = np.where(low * high > 0, 0.0, 0.01 * (high - low) + (high == low))
        self._typical = np.sqrt(np.abs(low)) * np.sqrt(np.abs(high)) + 30 * self._floor
        self._tests: dict[tuple[Property, Band | None], _SupplySampler] = {}

    @cached_property
    def _modes(self) -> ModeSampler:
        return ModeSampler(self._loop.modes, self._typical, self._problem.dt)

    @cached_property
    def _response(self) -> Response:
        return Response.of(self._loop, self._problem.sampled)

    def _supply(self, requirement: Requirement) -> _SupplySampler:
        key = requirement.property, requirement.band
        if key not in self._tests:
            span = axis_of(replace(self._problem, band=requirement.band)).inner
            supply = Supply(self._response, requirement, span)
            self._tests[key] = _SupplySampler(supply, self._typical, self._problem.dt)
        return self._tests[key]

    def margins(self, requirement: Requirement, values: Reals) -> list[Margin]:
        magnitudes = np.abs(values) + self._floor
        with np.errstate(all="ignore"):
            if requirement.property.measure is not None:
                found = self._supply(requirement).margins(requirement, values, magnitudes)
            elif self._loop.well_posed:
                found = self._modes.margins(requirement, values, magnitudes)
            else:
                found = _NEVER
        return sorted((m for m in found if math.isfinite(m.value)), key=lambda m: m.value)

    def level(self, requirement: Requirement, values: Reals) -> tuple[float, float | None]:
        with np.errstate(all="ignore"):
            if requirement.property.is_decay:
                return self._modes.level(values)
            best, frequency = self._supply(requirement).best_pencil_parameter(values)
        return (math.sqrt(max(-best, 0)) if requirement.property.is_gain else best), frequency


class _SupplySampler:
    """One property over one band, at any level."""

    def __init__(self, supply: Supply, typical: Reals, dt: Fraction | None) -> None:
        response = supply.response
        polys = [response.den, *(x for row in response.num for x in row)]
        self._supply, self._dt, self._never = supply, dt, supply.never
        self._count, self._shift = len(typical), typical_shift(polys, typical)
        self._sweep = Sweep(response, self._count, self._shift)
        self._pencil = None
        small = (
            max(map(degree, polys)) <= _HIGHEST_SPECTRAL_ORDER
            and max(map(len, polys)) <= _MOST_SPECTRAL_TERMS
        )
        if len(polys) == 2 and small and not self._never:
            self._pencil = pencil(supply)
            self._special = special_parameters(*self._pencil)
        self._forms: dict[Fraction | None, SpectralForm] = {}
        notches = None if self._never else supply.axis_zeros
        self._notches = None if notches is None else Compiled([notches], self._count)

    def _form(self, special: Fraction | None) -> SpectralForm:
        if special not in self._forms:
            assert self._pencil is not None
            base, slope = self._pencil
            if special is not None:
                base, slope = base - slope * rational(special), slope * 0
            self._forms[special] = SpectralForm(
                base, slope, self._supply.span, self._count, self._shift
            )
        return self._forms[special]

    def best_pencil_parameter(self, values: Reals) -> tuple[float, float | None]:
        if self._never:
            return -math.inf, None
        found = self._form(None).best_pencil_parameter(values) if self._pencil else None
        kind, span = self._supply.requirement.property, self._supply.span
        best, point = found or self._sweep.best_pencil_parameter(kind, span, values)
        notches = self._notch_places(values)
        if notches and best > -1e-12:
            best, point = 0.0, notches[0][1]
        return best, axis_frequency(point, self._dt)

    def margins(self, requirement: Requirement, values: Reals, magnitudes: Reals) -> list[Margin]:
        if self._never:
            return _NEVER
        level, rate = requirement.level, requirement.supply_rate()
        assert rate is not None
        if self._pencil is None:
            places = self._sweep.margins(rate, self._supply.span, values)
        else:
            exact = -rate.r if requirement.property.is_gain else level
            form = self._form(exact if exact in self._special else None)
            places = form.margins(
                pencil_parameter(requirement.property, float(level)), values, magnitudes
            )
        if level >= 0:
            margin = -1e-9 if level > 0 else 0.0
            places += [(margin, point, probe) for _, point, probe in self._notch_places(values)]
        found = [
            Margin(value, axis_frequency(point, self._dt), probe) for value, point, probe in places
        ]
        return found + self._poles(requirement, values, magnitudes) if self._supply.whole else found

    def _notch_places(self, values: Reals) -> list[Place]:
        """The lowest zero on the axis, with a probe from well below it to well above."""
        if not self._notches:
            return []
        found, span = roots(self._notches.at(values)[0]), self._supply.span
        points = np.sqrt(np.sort(found.real[(found.imag == 0) & (found.real > 0)]))
        inside = [w for w in points.tolist() if rational(w) in span]
        if not inside:
            return []
        above = math.sqrt(inside[0] * inside[1]) if len(inside) > 1 else 64 * inside[0]
        edges = tuple(axis_probe(w, span).numbers[1] for w in (inside[0] / 64, above))
        return [(0.0, inside[0], Probe("notch", edges))]

    def _poles(self, requirement: Requirement, values: Reals, magnitudes: Reals) -> list[Margin]:
        """Where the function has an eigenvalue of −c right of the axis, it is not positive real."""
        sweep, level = self._sweep, float(requirement.level)
        rows, sizes = sweep.compiled.at(values), sweep.compiled.sizes(magnitudes)
        ports = sweep.shape[0]
        below, above = np.eye(ports)[:, :, None] * rows[0], rows[1:].reshape(ports, ports, -1)
        if self._supply.inverted:
            above, below = below, above
        if not (above.any() and below.any() and np.isfinite(rows).all()):
            return []
        typical = np.abs(above).sum() / np.abs(below).sum() + 2 * abs(level)
        zeros = _zeros(above + (typical - level) * below)
        if ports > 1:
            return self._directed(requirement, rows, zeros)
        found = root_margins(zeros, sweep.unit, self._dt)[:1]
        # Residues at 0 and at infinity pass through 0 smoothly, as their roots do not.
        for test, side, point in (("origin", 0, 0.0), ("infinity", -1, math.inf)):
            (d, n) = (np.flatnonzero(row)[side] for row in sizes)
            pole = (d - n) * (1 if side == 0 else -1) * (-1 if self._supply.inverted else 1)
            if pole > 0:
                value = rows[0, d] * rows[1, n] / (sizes[0, d] * sizes[1, n])
                found.append(
                    Margin(value, axis_frequency(point, self._dt), Probe(test, _REAL_AXIS))
                )
        return found

    def _directed(self, requirement: Requirement, rows: Reals, zeros: Complexes) -> list[Margin]:
        sweep, rate = self._sweep, requirement.supply_rate()
        assert rate is not None
        found = []
        for margin in root_margins(zeros[zeros.real > 1e-9 * np.abs(zeros)], sweep.unit, self._dt):
            assert margin.probe is not None
            point = complex(*map(float, margin.probe.numbers)) / sweep.unit
            matrix = sweep.supplied(rows, rate, np.array([point]))[0]
            if np.linalg.eigvalsh(matrix)[0] < -1e-9:
                probe = Probe("point", (*margin.probe.numbers, *sweep.direction(matrix)))
                found.append(replace(margin, probe=probe))
        return found


def _zeros(matrix: Reals) -> Complexes:
    """Those of the determinant of a matrix of polynomials, whose last axis holds the powers."""
    if len(matrix) == 1:
        return roots(matrix[0, 0])
    from scipy.linalg import eigvals

    ports, order = len(matrix), matrix.shape[2] - 1
    if not order:
        return np.zeros(0, complex)
    blocks = matrix.transpose(0, 2, 1).reshape(ports, -1) / np.abs(matrix).max()
    companion, mass = np.eye(ports * order, k=ports), np.eye(ports * order)
    companion[-ports:], mass[-ports:, -ports:] = -blocks[:, :-ports], blocks[:, -ports:]
    found: Complexes = eigvals(companion, mass)
    return found[np.abs(found) < 1e12]

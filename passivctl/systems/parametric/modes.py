"""How far the modes of a rational loop are inside their region, in doubles."""

from __future__ import annotations

import math
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache

import numpy as np

from passivctl.model.arrays import Complexes, Reals
from passivctl.model.cover import Probe
from passivctl.model.requirements import Requirement
from passivctl.symbolic.axis import axis_frequency
from passivctl.symbolic.doubles import roots
from passivctl.symbolic.parametric.half_plane import bilinear, paraconjugate
from passivctl.symbolic.parametric.ring import MPoly, degree
from passivctl.symbolic.parametric.root_location import is_fixed, mode_factors
from passivctl.systems.parametric.compiled import Compiled, powers, short, typical_shift
from passivctl.systems.parametric.sampler import ROUNDING, Margin

_STRICTLY = 10 * ROUNDING
_NEAREST = 3


def root_margins(
    found: Complexes, unit: float, dt: Fraction | None, modes: bool = False
) -> list[Margin]:
    """For the roots, in units of `unit`, that are furthest right; each with a point beside it."""
    upper = found[found.imag >= 0]
    values = -upper.real / (np.abs(upper) + 1)
    margins = []
    for k in values.argsort()[:_NEAREST]:
        root = complex(upper[k]) * unit
        real = max(abs(root.real), 1e-9 * (abs(root) or unit))
        test = "point"
        if modes and np.abs(found * unit + root.conjugate()).min() < real / 2 < root.real:
            apart = np.sort(np.abs(found * unit - root))[1]
            test, real = "beside", real - min(real, apart) / (len(found) + 1)
        probe = Probe(test, (short(real), short(root.imag)))
        margins.append(Margin(float(values[k]), axis_frequency(root.imag, dt), probe))
    return margins


class _Factor:
    """One factor of the characteristic polynomial, on the half plane."""

    def __init__(self, poly: MPoly, magnitudes: Reals, dt: Fraction | None) -> None:
        moved = poly if dt is None else bilinear(poly, degree(poly))
        self.dt, self.fixed, self.order = dt, is_fixed(poly), degree(poly)
        self.even = moved == paraconjugate(moved)
        self._shift = lru_cache(4)(self._shift_for)
        self.lost = degree(moved) < self.order
        shift = typical_shift([moved], magnitudes)
        self.unit, self.compiled = 2.0**shift, Compiled([moved], len(magnitudes), shift)

    def poles(self, values: Reals) -> Complexes:
        """In s; in sampled time, as log(z)/dt."""
        row = self.compiled.at(values)[0]
        zeros = np.zeros(int((row != 0).argmax()))
        found: Complexes = np.concatenate([roots(row) * self.unit, zeros], dtype=complex)
        if self.dt is None:
            return found
        z = np.concatenate([(1 + found) / (1 - found), -np.ones(self.order - len(found))])
        logs: Complexes = np.log(np.abs(z)) / float(self.dt) + 1j * np.angle(z) / float(self.dt)
        return logs

    def _shift_for(self, rate: float) -> Reals:
        """The matrix that moves the coefficients so that a decay rate becomes 0."""
        count = self.compiled.shape[1] if self.dt is None else self.order + 1
        if self.dt is None:
            above, below = [-rate / self.unit, 1.0], [1.0, 0.0]
        else:
            edge = math.tanh(rate * float(self.dt) / 2)
            above, below = [-edge / self.unit, 1.0], [1.0, -edge * self.unit]
        rising, falling = ([np.ones(1)] for _ in range(2))
        for _ in range(count - 1):
            rising.append(np.convolve(rising[-1], above))
            falling.append(np.convolve(falling[-1], below))
        rows = np.array([np.convolve(a, b) for a, b in zip(rising, reversed(falling), strict=True)])
        return rows[: self.compiled.shape[1]]

    def margins(self, rate: float, strict: bool, values: Reals, magnitudes: Reals) -> list[Margin]:
        row, sizes = self.compiled.at(values)[0], self.compiled.sizes(magnitudes)[0]
        if rate:
            shift = self._shift(rate)
            row, sizes = row @ shift, sizes @ np.abs(shift)
        elif self.lost or not sizes[0]:
            return [Margin(-1.0, axis_frequency(math.inf if self.lost else 0.0, self.dt))] * strict
        elif self.even and strict:
            return [Margin(-1.0)]
        elif self.even:
            row, sizes = (
                x + np.append(x[1:] * np.arange(1, len(x)), 0) / self.unit for x in (row, sizes)
            )
        if self.dt is None:
            row = row if row[-1] else np.trim_zeros(row, "b")
            sizes = sizes[: len(row)]
        if not row.any():
            return [Margin(-1.0)]
        found = root_margins(roots(row), self.unit, self.dt, modes=True)
        if self.fixed:
            return [
                Margin(m.value - _STRICTLY * strict, m.frequency)
                for m in found
                if m.value < _STRICTLY
            ]
        if len(row) > 1:
            worst = found[0].frequency if found else None
            # The root that passes through 0 or infinity jumps; these products do not.
            relative = row / np.where(sizes > 0, sizes, 1)
            slack = _STRICTLY * (strict and self.dt is None)
            far = axis_frequency(math.inf, self.dt)
            found.append(Margin(relative[0] * relative[1], 0.0, Probe("origin")))
            if len(row) > 2 or self.dt is not None:
                found.append(Margin(relative[-1] * relative[-2] + slack, far, Probe("infinity")))
            # Where roots coalesce, as they do at the best decay rate, coefficients stay smooth.
            signed = relative * math.copysign(1, row[-1] if self.dt is None else self._at_one(row))
            found += [
                Margin(signed[k], worst, Probe("coefficient", (Fraction(int(k)),)))
                for k in np.flatnonzero(signed < -ROUNDING)
            ]
        return [replace(m, value=m.value - _STRICTLY) for m in found] if strict else found

    def _at_one(self, row: Reals) -> float:
        """The value at s = 1, which is z = ∞, times a number above 0."""
        return float(powers(np.array([1 / self.unit]), len(row))[0] @ row)


class ModeSampler:
    def __init__(self, modes: MPoly, magnitudes: Reals, dt: Fraction | None) -> None:
        self._factors = [_Factor(f, magnitudes, dt) for f in mode_factors(modes)]

    def margins(self, requirement: Requirement, values: Reals, magnitudes: Reals) -> list[Margin]:
        rate, strict = float(requirement.decay_rate()), not requirement.allows_boundary_modes()
        return [m for f in self._factors for m in f.margins(rate, strict, values, magnitudes)]

    def level(self, values: Reals) -> tuple[float, float | None]:
        """The slowest mode's rate of decay, and its frequency."""
        poles = np.concatenate([np.zeros(0, complex), *(f.poles(values) for f in self._factors)])
        if not len(poles):
            return math.inf, None
        slowest = poles[poles.real.argmax()]
        return -float(slowest.real), abs(float(slowest.imag))

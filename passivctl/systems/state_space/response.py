"""The curve of a large plant: a small exact family, plus modes that no gain moves."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
from flint import fmpq, fmpq_mat

from passivctl.model.arrays import Complexes, Reals
from passivctl.symbolic.axis import Point
from passivctl.symbolic.definite import real_form
from passivctl.symbolic.index_program import IndexProgram
from passivctl.symbolic.polynomials import rational, to_float
from passivctl.systems.evaluation import to_doubles
from passivctl.systems.local_minima import combined
from passivctl.systems.real_part import hermitian, least_real_part, levels_of
from passivctl.systems.response import PolynomialResponse
from passivctl.systems.roots import roots_of
from passivctl.systems.state_space.crossings import crossing_candidates, squared_candidates
from passivctl.systems.state_space.decomposition import Decomposition
from passivctl.systems.state_space.from_transfer import realise
from passivctl.systems.state_space.realisation import Realisation
from passivctl.systems.state_space.rounding_tolerance import (
    HARMLESS,
    HIDDEN_SIGN,
    ROUNDING,
    IllConditioned,
)

_PROBES = 8
_DIPS = 4
_SQUARED_SPAN = 1e6  # of the fastest pole to the slowest decay


class StateSpaceResponse(PolynomialResponse):
    def __init__(self, target: IndexProgram, plant: int, parts: Decomposition) -> None:
        self._parts, self._factored = parts, parts.rest
        poles = np.concatenate([roots_of(target.families[plant].den), parts.rest.poles])
        super().__init__(target, plant, poles)

    def _offset(self, points: Reals) -> Complexes:
        values = self._factored.response(points)
        return values if self.inverse else hermitian(values)

    def error(self, point: Point) -> Reals:
        if point is None:
            return super().error(point)
        return self._parts.error(to_float(point), real_part=not self.inverse)

    def level_error(self, point: Point, value: Complexes) -> float:
        """Raises IllConditioned if a level that is not harmlessly small could have either sign."""
        if self.inverse:
            return super().level_error(point, value)
        levels = levels_of(value, self.error(point), inverse=False)
        if levels is None:
            return 0.0
        sizes = np.abs(levels.values)
        harmless = (
            HARMLESS * np.maximum(self._parts.sizes, np.abs(np.diag(value))) @ levels.shares**2
        )
        noise = np.minimum(levels.along(self._parts.noise), np.maximum(harmless, 2 * sizes))
        errors = np.maximum(levels.errors, noise * (sizes <= noise))
        if (levels.values >= -errors).all() and (errors > harmless)[sizes <= errors].any():
            raise IllConditioned(HIDDEN_SIGN)
        return replace(levels, errors=errors).error

    @cached_property
    def _constant(self) -> Complexes:
        """The terms of a family that does not vary, which is the usual one for a fixed system."""
        terms = np.array(
            [to_doubles([[e[0] for e in row] for row in t]) for t in self.family.terms]
        )
        return terms.astype(complex) if self.inverse else hermitian(terms.astype(complex))

    def terms(self, points: Reals) -> Complexes:
        if self.family.degree:
            terms = super().terms(points)
        else:
            terms = self._constant[None].repeat(len(points), axis=0)
        terms[:, 0] += self._offset(points)
        return terms

    def function(self, free_gains: Sequence[fmpq]) -> Callable[[Reals], Complexes]:
        if not self.family.degree:
            constant = combined(self._constant[None], free_gains)
            return lambda points: constant + self._offset(points)
        small = super().function(free_gains)
        return lambda points: small(points) + self._offset(points)

    def rational_terms(self, point: Point) -> list[fmpq_mat] | None:
        terms = super().rational_terms(point)
        if terms is None or point is None:
            return terms
        offset = self._offset(np.array([to_float(point)]))[0]
        if not np.isfinite(offset).all():
            return None
        real, imag = (
            [list(map(rational, r)) for r in m.tolist()] for m in (offset.real, offset.imag)
        )
        return [terms[0] + real_form(real, imag), *terms[1:]]

    def probes(self, free_gains: Sequence[fmpq], level: fmpq) -> list[Point] | None:
        if not len(self._factored.poles):
            return super().probes(free_gains, level)
        system = self._factored.system + realise(self.family.at(free_gains))
        floor = to_float(level)
        crossings = self._crossings(system, floor)
        points = np.concatenate(
            [crossings, (crossings[1:] + crossings[:-1]) / 2, crossings[-1:] * 2]
        )
        points = points[(points >= self.grid[0]) & (points <= self.grid[-1])]
        values = self.function(free_gains)(points)
        levels = least_real_part(values, self.inverse)
        below: list[Point] = []
        for k in np.argsort(levels)[:_PROBES]:
            point = self.span.nearest(points[k])
            if levels[k] < floor and levels[k] < floor - self.level_error(point, values[k]):
                below.append(point)
        if not below and floor >= 0 and not self.inverse:
            self._insist_on_signs(free_gains)
        return below or None

    def _crossings(self, system: Realisation, level: float) -> Reals:
        """Frequencies that include every crossing of the level."""
        poles = self._factored.poles
        sizes = np.abs(poles)
        shift = 1.137 * float(np.exp(np.log(sizes).mean()))
        crossings = None
        mild = sizes.max() < _SQUARED_SPAN * np.abs(self.poles.real).min()
        if mild and self._factored.diagonal and system.d.size == 1 and not self.inverse:
            crossings = squared_candidates(system, level, shift)
        if crossings is None:
            crossings = crossing_candidates(system, level, self.inverse, shift)
        if crossings is None:
            # The real part sits at the level throughout, as a lossless one does at 0.
            size = abs(level) or float(np.linalg.norm(system.b) * np.linalg.norm(system.c)) / shift
            lower = level - ROUNDING * (size or 1)
            crossings = crossing_candidates(system, lower, self.inverse, shift)
        if crossings is None:
            raise IllConditioned("the real part is singular at every frequency")
        return crossings

    def _insist_on_signs(self, free_gains: Sequence[fmpq]) -> None:
        """The lowest dips need not be the worst point, and their errors may be larger."""
        values = combined(self.grid_terms, free_gains)
        levels = np.pad(least_real_part(values), 1, constant_values=np.inf)
        middle = levels[1:-1]
        minima = np.flatnonzero((middle < levels[:-2]) & (middle <= levels[2:]))
        for k in minima[np.argsort(middle[minima])[:_DIPS]]:
            self.level_error(self.span.nearest(self.grid[k]), values[k])

"""Measured loops whose inverse is affine in the gains, as the frequency exchange sees them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NoReturn

import numpy as np
from flint import fmpq, fmpq_mat

from passivctl.model.arrays import Complexes, Reals
from passivctl.model.evidence import IndexKind
from passivctl.symbolic.axis import Point, Span, as_float
from passivctl.symbolic.definite import real_form
from passivctl.symbolic.exact_problem import ExactProblem
from passivctl.symbolic.index_program import IndexProgram
from passivctl.symbolic.measured.loop import ROUNDING, MeasuredLoop, measured_loops, quotient
from passivctl.symbolic.polynomials import rational, to_float
from passivctl.systems.local_minima import combined
from passivctl.systems.measured.system import MeasuredSystem, at_samples, nearest_samples
from passivctl.systems.real_part import hermitian, least_real_part
from passivctl.systems.response import AffineResponse
from passivctl.systems.system import AffineSystem, FrequencyResponse


@dataclass(frozen=True, eq=False)
class _Samples(Span):
    """A span that holds only its `points`."""

    points: Reals

    def nearest(self, point: float) -> Point:
        return rational(float(self.points[nearest_samples(self.points, np.array([point]))[0]]))


class SampledResponse(AffineResponse):
    """Its grid is the samples, and any other point stands for the nearest of them."""

    continuous = False

    def __init__(self, inverse: bool, points: Reals, terms: Complexes) -> None:
        self._points, self._terms = points, terms if inverse else hermitian(terms)
        span = _Samples(rational(float(points[0])), rational(float(points[-1])), points)
        super().__init__(inverse, span, points)

    def terms(self, points: Reals) -> Complexes:
        return self._terms[nearest_samples(self._points, points)]

    def function(self, free_gains: Sequence[fmpq]) -> Callable[[Reals], Complexes]:
        return lambda points: combined(self.terms(points), free_gains)

    def error(self, point: Point) -> Reals:
        """That of a sum in which the gains cancel the plant's term."""
        return np.asarray(1e-15 * np.abs(hermitian(self.terms(np.array([as_float(point)]))[0, 0])))

    def rational_terms(self, point: Point) -> list[fmpq_mat]:
        return [
            real_form(*([[*map(rational, row)] for row in m.tolist()] for m in (x.real, x.imag)))
            for x in self.terms(np.array([as_float(point)]))[0]
        ]

    def probes(self, free_gains: Sequence[fmpq], level: fmpq) -> list[Point] | None:
        values = combined(self._terms, free_gains)
        levels = least_real_part(values, self.inverse)
        point, worst = self.span.nearest(self._points[levels.argmin()]), values[levels.argmin()]
        return [point] if levels.min() < to_float(level) - self.level_error(point, worst) else None


def _inverse_terms(loop: MeasuredLoop) -> Complexes | None:
    """H's term for 1 and for each gain, at each sample; None unless H is affine in them.

    They are NaN where G is 0, which no gain changes.
    """
    count, (y, u) = len(loop.problem.parameters), np.split(loop.terms, [loop.outputs], axis=2)
    if loop.powers[:, count:].any() or loop.powers.sum(axis=1).max() > 1:
        return None
    band = loop.within(loop.problem.band)
    if not loop.is_square or y[1:, band].any():
        return None
    found = np.zeros((len(loop.points), 1 + count, loop.inputs, loop.inputs), complex)
    found[:, loop.powers[:, :count] @ np.arange(1, count + 1)] = quotient(u, y[0]).swapaxes(0, 1)
    lacking = np.isnan(found[band]).any(axis=(1, 2, 3))
    if lacking.all() or y[0, band][lacking].any():
        return None
    part = hermitian(found)
    noise = np.abs(part) <= ROUNDING * np.abs(found)
    return np.where(noise, (found - found.conj().swapaxes(-1, -2)) / 2, found)


class AffineMeasuredSystem(MeasuredSystem, AffineSystem):
    """A design in the paper's class. Nothing is asked of its poles."""

    def __init__(
        self, exact: ExactProblem, loops: list[MeasuredLoop], terms: list[Complexes]
    ) -> None:
        super().__init__(exact, loops)
        self.axis, self._terms = replace(self.axis, whole=False), terms

    @property
    def order(self) -> int:
        return 0

    def _in_band(self, plant: int) -> tuple[Reals, Complexes]:
        loop = self.loops[plant]
        band = loop.within(self.problem.band)
        return loop.points[band], self._terms[plant][band]

    def inverse_terms(self, plant: int) -> FrequencyResponse:
        return at_samples(self.loops[plant].points, self._terms[plant])

    def index_program(self, kind: IndexKind) -> IndexProgram:
        return IndexProgram((), self.region, self.axis, inverse=kind is IndexKind.IFP)

    def responses(self, kind: IndexKind, program: IndexProgram) -> Sequence[AffineResponse]:
        mixtures = np.array([[to_float(w) for w in row] for row in program.region.mixtures])
        found = []
        for points, terms in map(self._in_band, self.plants):
            usable = np.isfinite(terms).all(axis=(1, 2, 3))
            mixed = np.einsum("mt,ktij->kmij", mixtures, terms[usable])
            found.append(SampledResponse(program.inverse, points[usable], mixed))
        return found

    def boundary_zero(self, plant: int) -> float | None:
        points, terms = self._in_band(plant)
        return next(iter(points[np.isnan(terms).any(axis=(1, 2, 3))].tolist()), None)

    # `MeasuredSearch` answers what concerns poles, or a fixed system, before any of these is asked.
    def controller(self, plant: int) -> NoReturn:
        raise NotImplementedError

    def negative_spans(self) -> NoReturn:
        raise NotImplementedError

    def unstable_modes(self, plant: int, gains: Sequence[fmpq]) -> NoReturn:
        raise NotImplementedError

    def value_set(self, plant: int) -> NoReturn:
        raise NotImplementedError


def measured_system(exact: ExactProblem) -> MeasuredSystem:
    """The affine representation for a design that has one, and otherwise the general one."""
    loops = measured_loops(exact.problem)
    each = map(_inverse_terms, loops) if exact.problem.is_design else ()
    terms = [found for found in each if found is not None]
    if len(terms) < len(loops) or exact.problem.is_uncertain:
        return MeasuredSystem(exact, loops)
    return AffineMeasuredSystem(exact, loops, terms)

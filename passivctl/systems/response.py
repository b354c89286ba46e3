"""One plant's function along the axis, affine in the coordinates, as the searches see it."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np
from flint import fmpq, fmpq_mat

from passivctl.model.arrays import Complexes, Reals
from passivctl.symbolic.affine_family import AffineFamily
from passivctl.symbolic.axis import Point, Span
from passivctl.symbolic.axis_response import HermitianPart
from passivctl.symbolic.index_program import IndexProgram
from passivctl.symbolic.matrices import mix
from passivctl.symbolic.polynomials import Poly
from passivctl.symbolic.roots import narrow, positive_roots, square_root, squarefree
from passivctl.systems.evaluation import evaluate
from passivctl.systems.grids import grid_for
from passivctl.systems.real_part import levels_of
from passivctl.systems.roots import corners_of, roots_of


class AffineResponse(ABC):
    """The inverse loop H if `inverse`; otherwise only the function's Hermitian part counts.

    Its *level* at a point is the index that this one frequency would allow.
    """

    continuous = True
    """Whether it has values between the points of its grid."""

    def __init__(self, inverse: bool, span: Span, grid: Reals) -> None:
        self.inverse = inverse
        self.span = span
        self.grid = np.zeros(0)
        self.extend(grid)

    def extend(self, points: Reals) -> None:
        """Add points to `grid`, and their terms to `grid_terms`."""
        terms = self.terms(points)
        usable = np.isfinite(terms).all(axis=(1, 2, 3))
        if len(self.grid):
            terms = np.concatenate([self.grid_terms, terms[usable]])
        else:
            terms = terms[usable]
        self.grid, order = np.unique(np.append(self.grid, points[usable]), return_index=True)
        self.grid_terms: Complexes = terms[order]

    def error(self, point: Point) -> Reals:
        """How far each entry of a value may be out, besides its rounding to doubles."""
        return np.zeros(self.grid_terms.shape[-2:])

    def level_error(self, point: Point, value: Complexes) -> float:
        """How far the level may be out where the function has this value."""
        levels = levels_of(value, self.error(point), self.inverse)
        return 0.0 if levels is None else levels.error

    @abstractmethod
    def terms(self, points: Reals) -> Complexes:
        """Every term at every point, indexed [point, term, row, column]. NaN at a pole."""

    @abstractmethod
    def function(self, free_gains: Sequence[fmpq]) -> Callable[[Reals], Complexes]:
        """The function at these gains, to be evaluated at many points."""

    @abstractmethod
    def rational_terms(self, point: Point) -> list[fmpq_mat] | None:
        """The terms in real form, as exactly as they are known. None at a pole."""

    @abstractmethod
    def probes(self, free_gains: Sequence[fmpq], level: fmpq) -> list[Point] | None:
        """A point between each two crossings of the level; None if it is nowhere undercut."""


class PolynomialResponse(AffineResponse):
    """A response known in exact arithmetic. `poles` are where its detail lies."""

    def __init__(self, program: IndexProgram, plant: int, poles: Complexes | None = None) -> None:
        self.family = program.families[plant]
        self._on_axis = program.axis_responses[plant]
        self._outer = program.axis.outer
        self.poles = roots_of(self.family.den) if poles is None else poles
        centre = [(low + high) / 2 for low, high in program.region.box]
        numerators = (self.family.terms[0], mix([fmpq(1), *centre], self.family.terms))
        corners = [corners_of(num[i][i]) for num in numerators for i in range(len(num))]
        span = program.axis.inner
        super().__init__(program.inverse, span, grid_for(self.poles, np.concatenate(corners), span))

    def terms(self, points: Reals) -> Complexes:
        return evaluate(self._on_axis, points)

    def function(self, free_gains: Sequence[fmpq]) -> Callable[[Reals], Complexes]:
        on_axis = self._on_axis.pinned(free_gains)
        return lambda points: evaluate(on_axis, points)[:, 0]

    def rational_terms(self, point: Point) -> list[fmpq_mat] | None:
        return self._on_axis.at(point)

    def probes(self, free_gains: Sequence[fmpq], level: fmpq) -> list[Point] | None:
        function = self.family.at(free_gains)
        tested = function.inverse() if self.inverse else function
        if tested is None:
            return []
        part = HermitianPart(AffineFamily.of(tested.shifted(-level)))
        if part.is_nonnegative(self._outer):
            return None
        return _between_roots(part.crossings, self.span)


def _between_roots(crossings: Poly, span: Span) -> list[Point]:
    """Points midway between the square roots of a polynomial's roots, however close those are."""
    simple, intervals = squarefree(crossings), positive_roots(crossings)
    bits = 8
    while True:
        intervals = [narrow(simple, interval, bits) for interval in intervals]
        if all(16 * (b - a + d - c) < c - b for (a, b), (c, d) in pairwise(intervals)):
            break
        bits *= 2
    squares = [low for low, _ in intervals]
    middles = [(a + b) / 2 for a, b in pairwise(squares)]
    middles += [squares[0] / 4, squares[-1] * 4] if squares else []
    points = [square_root(x, 2 * bits) for x in middles]
    return [point for point in (span.low, *points, span.high) if point in span]

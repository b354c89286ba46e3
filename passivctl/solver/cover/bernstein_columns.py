"""Cuts on one piece, as columns of Bernstein coefficients in doubles."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, lru_cache

import numpy as np
from flint import fmpq

from passivctl.model.arrays import Reals
from passivctl.model.cover import CellCut
from passivctl.symbolic.cover.pieces import Piece
from passivctl.symbolic.parametric.family import Inequality
from passivctl.symbolic.parametric.ring import MPoly
from passivctl.symbolic.polynomials import to_float
from passivctl.systems.parametric.compiled import binary_exponent

_ROUNDING = 2e-15
_TOO_ROUGH = 1e-7


@dataclass(frozen=True, eq=False)
class Column:
    """A cut's form and slope times `scale`, in powers of the way along each of a piece's axes.

    `error` bounds what rounding has done to any Bernstein coefficient.
    """

    cut: CellCut
    inequality: Inequality
    powers: Reals
    scale: Fraction
    error: float


@lru_cache(maxsize=1024)
def _in_doubles(cut: Inequality, variables: tuple[int, ...]) -> tuple[Reals, Fraction]:
    return _tensors([cut.form, cut.slope], variables)


def _tensors(polys: list[MPoly], variables: tuple[int, ...]) -> tuple[Reals, Fraction]:
    """The coefficients of each polynomial times one power of 2, and that power."""
    terms = [poly.coeffs() for poly in polys]
    ends = [binary_exponent(c) for part in terms for c in part[:1] + part[-1:]] or [0]
    power = -sum(ends) // len(ends)
    shape = [1 + max(0, *(int(poly.degrees()[i]) for poly in polys)) for i in variables]
    tensor = np.zeros((len(polys), *shape))
    for k, poly in enumerate(polys):
        if poly:
            monomials = poly.monoms()
            places = np.array([[int(e[i]) for e in monomials] for i in variables], dtype=int)
            values = [to_float(c) for c in (poly * fmpq(2) ** power).coeffs()]
            tensor[(k, *places)] = values if variables else values[0]
    return tensor, Fraction(2) ** power


@cache
def _binomials(count: int) -> tuple[Reals, Reals]:
    """C(k, j) at [k, j]; and k − j there, or 0."""
    table = np.array([[float(math.comb(k, j)) for j in range(count)] for k in range(count)])
    return table, np.subtract.outer(np.arange(count), np.arange(count)).clip(0)


@cache
def _to_bernstein(count: int) -> Reals:
    table, _ = _binomials(count)
    matrix: Reals = table.T / table[-1][:, None]
    return matrix


def halves(tensors: Reals, axis: int, share: float) -> tuple[Reals, Reals]:
    """Bernstein coefficients on the two sides of a point so far along an axis (de Casteljau)."""
    table, drops = _binomials(count := tensors.shape[axis])
    lower = table * (1 - share) ** drops * share ** np.arange(count)
    upper = (table * share**drops * (1 - share) ** np.arange(count))[::-1, ::-1]
    moved = tensors.swapaxes(axis, -1)
    return (moved @ lower.T).swapaxes(axis, -1), (moved @ upper.T).swapaxes(axis, -1)


def _transformed(tensor: Reals, matrices: list[Reals]) -> Reals:
    """Each matrix applied to one of the axes after the first."""
    for matrix in matrices:
        head, _, *rest = tensor.shape
        flat = tensor.reshape(head, len(matrix), -1).swapaxes(1, 2)
        tensor = (flat @ matrix).reshape(head, *rest, matrix.shape[1])
    return tensor


class UnitBox:
    """Carries cuts to a piece's own unit box."""

    def __init__(self, piece: Piece) -> None:
        self._piece, self._variables = piece, tuple(piece.variables)
        self._ranges = [(to_float(a), to_float(b - a)) for a, b in piece.variables.values()]
        self._shifts: dict[tuple[int, int], Reals] = {}

    def _shift(self, axis: int, count: int) -> Reals:
        if (axis, count) not in self._shifts:
            (table, drops), (low, width) = _binomials(count), self._ranges[axis]
            self._shifts[axis, count] = table * low**drops * width ** np.arange(count)
        return self._shifts[axis, count]

    def column(self, cut: CellCut, inequality: Inequality) -> Column | None:
        """None if the cut is zero, or does not fit in doubles."""
        tensor, scale = _in_doubles(inequality, self._variables)
        with np.errstate(all="ignore"):
            shifts = [self._shift(axis, count) for axis, count in enumerate(tensor.shape[1:])]
            powers = _transformed(tensor, shifts)
            reach = np.abs(tensor[0])
            for matrix in reversed(shifts):
                reach = reach @ np.abs(matrix).sum(axis=1)
            error = _ROUNDING * float(reach)
            if not error <= _TOO_ROUGH * np.abs(powers[0]).max() < math.inf:
                powers, scale = self._exactly(inequality)
                error = _ROUNDING * float(np.abs(powers[0]).sum())
        usable = np.isfinite(powers).all() and powers.any()
        return Column(cut, inequality, powers, scale, error) if usable else None

    def _exactly(self, cut: Inequality) -> tuple[Reals, Fraction]:
        """Far from the origin and on a narrow piece, doubles would lose all to cancellation."""
        moved = list(cut.form.context().gens())
        for i, (low, high) in self._piece.variables.items():
            moved[i] = moved[i] * (high - low) + low
        return _tensors([cut.form.compose(*moved), cut.slope.compose(*moved)], self._variables)


def bernstein_coefficients(columns: list[Column]) -> tuple[Reals, Reals]:
    """The Bernstein coefficients of the forms and of the slopes, all of the same degrees."""
    shape = [max(sizes) for sizes in zip(*(c.powers.shape[1:] for c in columns), strict=True)]
    stack = np.zeros((len(columns), 2, *shape))
    for k, column in enumerate(columns):
        stack[k][tuple(slice(size) for size in column.powers.shape)] = column.powers
    found = _transformed(stack.reshape(2 * len(columns), *shape), [*map(_to_bernstein, shape)])
    return found[0::2], found[1::2]

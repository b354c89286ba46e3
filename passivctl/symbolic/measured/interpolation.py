"""A supply rate on a cell of parameters, from its values at Chebyshev points.

At one sample it is a polynomial in the parameters. With a delay whose phase turns little across
the cell, it is one to within rounding.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache
from itertools import product

import numpy as np

from passivctl.model.arrays import Complexes, Reals
from passivctl.symbolic.measured.loop import MeasuredLoop
from passivctl.symbolic.parametric.family import Cell
from passivctl.symbolic.parametric.ring import MPoly, Ring
from passivctl.symbolic.polynomials import rational, to_float

_MOST_NODES = 20_000
_WIDEST_TURN = 1.0
_ERROR = 2e-15


@cache
def _shares(degree: int) -> Reals:
    """Chebyshev points from 0 to 1."""
    return np.asarray((1 - np.cos(np.linspace(0, math.pi, degree + 1))) / 2)


@cache
def _to_bernstein(degree: int) -> Reals:
    t, k = _shares(degree)[:, None], np.arange(degree + 1)
    basis = [float(math.comb(degree, j)) for j in k] * t**k * (1 - t) ** (degree - k)
    matrix = np.asarray(np.linalg.inv(basis), float)
    matrix[[0, -1]] = basis[[0, -1]]
    return matrix


@cache
def _to_powers(degree: int) -> Reals:
    """Of a variable that runs from −1 to 1."""
    return np.asarray(np.linalg.inv(np.vander(2 * _shares(degree) - 1, increasing=True)), float)


def _turn(phases: Reals) -> float:
    """How far the delays' phases turn, from those at [edge, end or middle, delay].

    A delay such as 1/f is no polynomial, and counts for more the less straight it is.
    """
    turn, bend = (np.abs(np.diff(phases, k, axis=1)).sum(axis=(1, 2)).max() for k in (1, 2))
    return float(np.nan_to_num(max(turn, 10 * bend / (turn + 1e-13)), nan=math.inf))


def _degree_for(turn: float) -> int:
    """The degree that follows a phase through so many radians, to within rounding."""
    fits = (k for k in range(12) if (turn / 4) ** (k + 1) <= 1e-16 * math.factorial(k + 1))
    return next(fits, 12)


class Interpolation:
    """Its `nodes` fix the rate at samples up to a given one, unless the cell is not `usable`.

    `turns` holds the phase that each parameter adds through the delays. Arrays of values and of
    coefficients list the nodes along their first axis.
    """

    def __init__(self, loop: MeasuredLoop, cell: Cell, sample: int) -> None:
        self._cell, count, highest = cell, len(cell), loop.powers.max(axis=0)
        low, high = (np.array([to_float(ends[k]) for ends in cell]) for k in (0, 1))
        self.degrees, self.turns = 2 * highest[:count] * (low < high), np.zeros(count)
        for i in np.flatnonzero((low < high) & highest[count:].any()):
            edges = np.array([low, low, low, high, high, high])
            edges[:, i] = np.tile(np.linspace(low[i], high[i], 3), 2)
            lags = loop.lengths(edges).reshape(2, 3, -1) * loop.frequencies[sample]
            self.turns[i] = _turn(lags * highest[count:])
            self.degrees[i] += _degree_for(min(self.turns[i], _WIDEST_TURN))
        few = (self.degrees + 1.0).prod() <= _MOST_NODES
        self.usable = bool(few and self.turns.sum() <= _WIDEST_TURN)
        shares = np.array([*product(*map(_shares, self.degrees * self.usable))], float)
        self.nodes: Reals = low * (1 - shares) + high * shares

    def _along_axes(self, matrix: Callable[[int], Reals], values: Complexes | Reals) -> Complexes:
        found, before = values, 1
        for degree in filter(None, self.degrees.tolist()):
            found = matrix(degree) @ found.reshape(before, degree + 1, -1)
            before *= degree + 1
        return np.asarray(found.reshape(values.shape))

    def bernstein(self, values: Complexes | Reals) -> Complexes:
        """The coefficients, whose convex hull holds every value on the cell."""
        return self._along_axes(_to_bernstein, values)

    def errors(self, sizes: Reals) -> Reals:
        """How far rounding may have moved each of them, given the sizes of the values."""
        return _ERROR * self._along_axes(lambda degree: np.abs(_to_bernstein(degree)), sizes).real

    def polynomial(self, values: Reals, ring: Ring) -> MPoly:
        """The polynomial in the parameters that takes these values."""
        moved, rest = list(ring.gens()), (0,) * (ring.nvars() - 1 - len(self._cell))
        for i, (low, high) in enumerate(self._cell, 1):
            moved[i] = (2 * moved[i] - low - high) / ((high - low) or 1)
        powers = ((0, *key, *rest) for key in np.ndindex(*(self.degrees + 1)))
        numbers = map(rational, self._along_axes(_to_powers, values).real.tolist())
        return ring.from_dict(dict(zip(powers, numbers, strict=True))).compose(*moved)

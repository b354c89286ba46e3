"""The supply rate of several ports, or of a high order, on a grid that follows the poles."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from passivctl.model.arrays import Complexes, Reals
from passivctl.model.requirements import Property, SupplyRate
from passivctl.symbolic.axis import Span
from passivctl.symbolic.doubles import roots
from passivctl.symbolic.parametric.response import Response
from passivctl.symbolic.polynomials import rational, to_float
from passivctl.systems.grids import grid_for
from passivctl.systems.local_minima import minima_between
from passivctl.systems.parametric.compiled import Compiled, powers, short
from passivctl.systems.parametric.spectral import Place, axis_probe
from passivctl.systems.real_part import hermitian

_BEYOND = 1e4
_FOLLOWED = 5


def _on_axis(frequencies: Reals) -> Complexes:
    return np.asarray(1j * frequencies, complex)


def _adjoint(matrices: Complexes) -> Complexes:
    return matrices.conj().swapaxes(-1, -2)


def _minima(curve: Callable[[Reals], Reals], grid: Reals) -> tuple[Reals, Reals]:
    """The ends of the grid and the curve's lowest minima; and its values there."""
    inside = minima_between(curve, grid, curve(grid), _FOLLOWED, math.inf)
    points = np.unique([grid[0], grid[-1], *inside])
    return points, curve(points)


class Sweep:
    """A response in doubles, with s in multiples of `unit`. `rows` are a member's terms."""

    def __init__(self, response: Response, count: int, shift: int) -> None:
        self.shape, self.unit = (len(response.num), len(response.num[0])), 2.0**shift
        self.compiled = Compiled(
            [response.den, *(x for row in response.num for x in row)], count, shift
        )

    def at(self, rows: Reals, points: Complexes) -> tuple[Complexes, Complexes]:
        """N and D at points in the sweep's unit, at a scale that suits each point."""
        found = powers(points, rows.shape[1]).astype(complex) @ rows.T
        found /= np.abs(found).max(axis=1, keepdims=True, initial=1e-300)
        return found[:, 1:].reshape(-1, *self.shape), found[:, :1, None]

    def supplied(self, rows: Reals, rate: SupplyRate, points: Complexes) -> Complexes:
        """The supply rate's matrix over the size of its terms."""
        (num, den), (q, s, r) = self.at(rows, points), map(float, (rate.q, rate.s, rate.r))
        above, below = np.linalg.norm(num, axis=(1, 2), keepdims=True), np.abs(den)
        matrix = q * _adjoint(num) @ num + r * below**2 * np.eye(self.shape[1])
        if s:
            matrix += s * (num * den.conj() + _adjoint(num) * den)
        size = abs(q) * above**2 + 2 * s * above * below + abs(r) * below**2
        scaled: Complexes = matrix / np.maximum(size, 1e-300)
        return scaled

    def direction(self, matrix: Complexes) -> tuple[Fraction, ...]:
        """The input that does worst, as a probe's numbers. One port needs none."""
        if len(matrix) == 1:
            return ()
        vector = np.linalg.eigh(matrix)[1][:, 0]
        vector = np.round(vector / vector[np.abs(vector).argmax()], 9)
        return tuple(map(short, [*vector.real, *vector.imag]))

    def _grid(self, rows: Reals, span: Span) -> Reals:
        """It stops short of 0 and infinity, where what vanishes by structure is all rounding."""
        poles = np.concatenate([roots(rows[0]), roots(rows[1]), [1.0]])
        low = to_float(span.low) / self.unit
        high = math.inf if span.high is None else to_float(span.high) / self.unit
        sizes = np.abs(poles)
        first = low or min(sizes.min(), high) / _BEYOND or high
        last = high if high < math.inf else max(sizes.max(), low) * _BEYOND
        if first >= last:
            return np.array([low])
        return grid_for(poles, np.zeros(0), Span(rational(first), rational(last)))

    def margins(self, rate: SupplyRate, span: Span, values: Reals) -> list[Place]:
        rows = self.compiled.at(values)
        if not np.isfinite(rows).all():
            return []
        grid = self._grid(rows, span)

        def curve(w: Reals) -> Reals:
            return np.linalg.eigvalsh(self.supplied(rows, rate, _on_axis(w)))[:, 0].astype(float)

        points, found = _minima(curve, grid)
        places = []
        for value, w, matrix in zip(
            found, points, self.supplied(rows, rate, _on_axis(points)), strict=True
        ):
            direction, point = self.direction(matrix), float(w) * self.unit
            places.append((float(value), point, axis_probe(point, span, direction)))
            if (w == grid[0] and span.low == 0) or (w == grid[-1] and span.high is None):
                end = 0.0 if w == grid[0] else math.inf
                places.append((float(value), end, axis_probe(end, span, direction)))
        return places

    def best_pencil_parameter(
        self, kind: Property, span: Span, values: Reals
    ) -> tuple[float, float]:
        """The least real part of G or 1/G, or of −|G|²; and its point on the axis."""
        rows = self.compiled.at(values)

        def curve(w: Reals) -> Reals:
            num, den = self.at(rows, _on_axis(w))
            function = np.nan_to_num(
                np.linalg.pinv(num, 1e-300) * den if kind.is_inverse else num / den
            )
            gain = kind.is_gain
            matrix = -_adjoint(function) @ function if gain else hermitian(function)
            return np.linalg.eigvalsh(np.nan_to_num(matrix))[:, 0]

        grid = self._grid(rows, span)
        points, found = _minima(curve, grid)
        k = int(found.argmin())
        if not (points[k] == grid[0] and span.low == 0) and not (
            points[k] == grid[-1] and span.high is None
        ):
            return float(found[k]), float(points[k]) * self.unit
        # Toward an open end, the curve settles as the square of the distance, or runs away.
        inward = 2.0 if points[k] == grid[0] else 0.5
        outer, middle, inner = curve(points[k] * inward ** np.arange(3.0))
        end = 0.0 if inward > 1 else math.inf
        if middle - outer > max(inner - middle, 1e-3 * abs(outer)):
            return -math.inf, end
        limit = float(outer - (middle - outer) / 3)
        return (limit if abs(limit) > 1e-3 * abs(outer) else 0.0), end

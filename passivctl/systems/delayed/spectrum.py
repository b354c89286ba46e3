"""The rightmost roots of a quasi-polynomial with parameters."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from passivctl.model.arrays import Complexes
from passivctl.symbolic.delayed.doubles import FloatQuasiPolynomial, QuasiTable
from passivctl.symbolic.delayed.quasi_polynomial import Delays
from passivctl.symbolic.parametric.half_plane import factors
from passivctl.symbolic.parametric.ring import MPoly
from passivctl.systems.delayed.sweep import frequencies

Values = tuple[float, ...]

_FAR = 1e3
_MOST_STARTS = 24


class Spectrum:
    """Its roots, found factor by factor. So many at s = 0 as are `removable` are left out."""

    def __init__(self, poly: MPoly, delays: Delays, removable: int = 0) -> None:
        parts = [(delays.quasi(factor), power) for factor, power in factors(poly or poly + 1)]
        self._exists = bool(poly)
        self._parts = [(QuasiTable(quasi), quasi.order) for quasi, _ in parts]
        self._at_zero = [0j] * (sum(quasi.order * power for quasi, power in parts) > removable)
        self.at = lru_cache(512)(self._at)

    def _at(self, values: Values) -> tuple[Complexes | None, float]:
        """Roots in the upper half plane, from the right, or None if no root is the rightmost; and
        a frequency against which to judge how far they are from a line.

        A chain of roots that nears a vertical line is given as one root far up that line.
        """
        found, scales = [np.array(self._at_zero, dtype=complex)], []
        for table, order in self._parts:
            member = table.at(np.array(values))
            if member.degree < 0 or not (member := member.undelayed()).rows[0, -1]:
                return None, 1.0
            found.append(_roots(member, order))
            scales += [*abs(member.break_roots), *([1 / member.longest] if member.longest else [])]
        roots = np.concatenate(found)
        return roots[np.argsort(-roots.real)] if self._exists else None, float(
            np.median(scales or 1)
        )


def _roots(member: FloatQuasiPolynomial, order: int) -> Complexes:
    if len(member.delays) == 1:
        roots = np.roots(member.rows[0, order:][::-1]).astype(complex)
        return roots[roots.imag >= 0]
    grid = frequencies([member], 0.0, np.inf)
    lead = FloatQuasiPolynomial(member.delays[:1], member.rows[:1]).on_axis(grid)
    loop = member.on_axis(grid) / lead - 1
    # Roots lie right of the axis, or near it, about where the loop gain is large and points at −1.
    score = np.nan_to_num(np.abs(np.angle(-loop)))
    aligned = 1 + np.flatnonzero((score[1:-1] <= score[:-2]) & (score[1:-1] < score[2:]))
    aligned = aligned[np.argsort(-abs(loop[aligned]))[:_MOST_STARTS]]
    growth = np.clip(np.nan_to_num(np.log(abs(loop[aligned]))), -3, 3) / member.longest
    starts = [1j * grid[aligned], growth + 1j * grid[aligned], member.starts]
    roots = member.roots_from(np.concatenate([*starts, [1j * grid[0]]]), order)
    if order:
        roots = roots[abs(roots) > 1e-3 * grid[0]]
    elif not member(np.zeros(1, complex))[0]:
        roots = np.append(roots, 0j)
    return np.append(roots, _chain(member, grid[-1] * _FAR))


def _chain(member: FloatQuasiPolynomial, frequency: float) -> list[complex]:
    """For neutral type, a point on the line left of which the undelayed term no longer leads."""
    sizes = abs(member.rows[1:, -1] / member.rows[0, -1])
    sizes, delays = sizes[sizes > 0], member.delays[1:][sizes > 0]
    if not len(sizes):
        return []
    line = (np.log(sizes) / delays).max()
    for _ in range(8 * (len(sizes) > 1)):
        terms = sizes * np.exp(-line * delays)
        line += np.log(terms.sum()) * terms.sum() / (terms @ delays)
    return [complex(line, frequency)]

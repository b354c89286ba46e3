"""A large system factored once, so that each frequency is cheap."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import lapack, rsf2csf, schur, solve_triangular

from passivctl.model.arrays import Complexes, Reals
from passivctl.systems.state_space.realisation import Realisation
from passivctl.systems.state_space.rounding_tolerance import EPSILON, IllConditioned

_SAFE_CONDITION = 100
_WORST_CONDITION = 1e5
_AGREEMENT = 1e-10
_OFF_RESONANCE = 1.0137
_CHUNK = 256
_BLOCK = 64


def in_schur_form(system: Realisation) -> Realisation:
    """The strictly proper part, with A quasi-triangular."""
    if not len(system.a):
        return system.strictly_proper()
    a, axes = schur(system.a)
    return Realisation(a, axes.T @ system.b, system.c @ axes, [np.zeros_like(system.d)])


def schur_eigenvalues(a: Reals) -> Complexes:
    """The eigenvalues of a real Schur form, in the order of its diagonal."""
    values = np.diag(a).astype(complex)
    for k in np.flatnonzero(np.diag(a, -1)):
        imag = np.sqrt(abs(a[k, k + 1])) * np.sqrt(abs(a[k + 1, k]))
        values[k : k + 2] += 1j * imag, -1j * imag
    return values


def separate(system: Realisation, chosen: NDArray[np.bool_]) -> tuple[Realisation, Realisation]:
    """A system in Schur form as a sum of two: the chosen modes, and the rest."""
    count, a, b, c = int(chosen.sum()), system.a, system.b, system.c
    if 0 < count < len(a):
        a, axes, *_, failed = lapack.dtrsen(chosen, a, np.eye(len(a)), job="N")
        b, c = axes.T @ b, c @ axes
        blocks = a[:count, :count], a[count:, count:], -a[:count, count:]
        coupling, scale, close = lapack.dtrsyl(*blocks, isgn=-1)
        if failed or close or scale != 1:
            raise IllConditioned("modes on the boundary cannot be told from their neighbours")
        b[:count] -= coupling @ b[count:]
        c[:, count:] += c[:, :count] @ coupling
    first, second = (
        Realisation(a[part, part], b[part], c[:, part], system.polynomial)
        for part in (slice(count), slice(count, None))
    )
    return first, second


def spread_over(poles: Complexes, count: int) -> Reals:
    """Frequencies from the slowest pole to the fastest, each a little off its resonance."""
    places = np.arange(count) * (len(poles) - 1) // (count - 1)
    return np.asarray(np.sort(np.abs(poles))[places] * _OFF_RESONANCE)


class FactoredResponse:
    """The frequency response of a system's strictly proper part, whose A has the size `speed`.

    A frequency costs O(n) through the eigenvectors; or, where those are ill conditioned, O(n²)
    through the Schur form.
    """

    def __init__(self, system: Realisation, speed: float) -> None:
        self.system, self._speed = system.strictly_proper(), speed
        self._eigen = eigen = system.eigen
        self.poles, self.conditions = eigen.poles, eigen.conditions
        self._c, self._b = system.c @ eigen.vectors, eigen.inverse @ system.b
        self._errors: dict[float, Reals] = {}
        condition = float(self.conditions.max(initial=1))
        self.diagonal = condition <= _WORST_CONDITION
        if self.diagonal and condition > _SAFE_CONDITION:
            s = (1j * spread_over(self.poles, 5)).astype(complex)
            careful = [self.system.at(point) for point in s]
            self.diagonal = np.allclose(self._by_residues(s), careful, _AGREEMENT, 0)

    @cached_property
    def _triangular(self) -> tuple[Complexes, Complexes, Complexes, Complexes]:
        a, axes = rsf2csf(*schur(self.system.a))
        return a, axes, axes.conj().T @ self.system.b, self.system.c @ axes

    @cached_property
    def _residues(self) -> Complexes:
        residues: Complexes = self._c.T[:, :, None] * self._b[:, None]
        return residues.reshape(len(self.poles), self.system.d.size)

    def response(self, points: Reals) -> Complexes:
        """The values at s = j·point, indexed [point, row, column]."""
        values = np.zeros((len(points), *self.system.d.shape), complex)
        finite = np.flatnonzero(np.isfinite(points))
        evaluate = self._by_residues if self.diagonal else self._by_substitution
        for start in range(0, len(finite) if len(self.poles) else 0, _CHUNK):
            chunk = finite[start : start + _CHUNK]
            values[chunk] = evaluate((1j * points[chunk]).astype(complex))
        return values

    def states(self, points: Reals) -> Complexes:
        """The states that each input drives, indexed [point, state, input]. They are 0 at ∞."""
        finite = np.isfinite(points)
        s = (1j * points[finite]).astype(complex)
        states = np.zeros((len(points), *self._b.shape), complex)
        if self.diagonal:
            axes, parts = (
                self._eigen.vectors,
                self._b[:, None] / (s - self.poles[:, None])[..., None],
            )
        else:
            axes, parts = self._triangular[1], self._substituted(s)
        states[finite] = np.tensordot(axes, parts, 1).transpose(1, 0, 2)
        return states

    def _by_residues(self, s: Complexes) -> Complexes:
        values: Complexes = np.reciprocal(s[:, None] - self.poles) @ self._residues
        return values.reshape(len(s), *self.system.d.shape)

    def _by_substitution(self, s: Complexes) -> Complexes:
        return np.tensordot(self._triangular[3], self._substituted(s), 1).transpose(1, 0, 2)

    def _substituted(self, s: Complexes) -> Complexes:
        """The states of the triangular form, indexed [state, point, input]."""
        a, _, b, _ = self._triangular
        order, inputs = b.shape
        states = np.tile(b, len(s))
        shifts = np.repeat(s, inputs)
        for top in reversed(range(0, order, _BLOCK)):
            end = min(top + _BLOCK, order)
            states[top:end] += a[top:end, end:] @ states[end:]
            for k in reversed(range(top, end)):
                states[k] = (states[k] + a[k, k + 1 : end] @ states[k + 1 : end]) / (
                    shifts - a[k, k]
                )
        return states.reshape(order, len(s), inputs)

    def error(self, point: float) -> Reals:
        """An estimate of how far rounding in A can have moved each entry at one point."""
        if not len(self.poles) or not np.isfinite(point):
            return np.zeros_like(self.system.d)
        if point not in self._errors:
            left, right = (np.linalg.norm(side, axis=0) for side in self._states(1j * point))
            self._errors[point] = 4 * EPSILON * (self._speed + point) * np.outer(left, right)
        return self._errors[point]

    def _states(self, s: complex) -> tuple[Complexes, Complexes]:
        """The adjoint system's states and this one's, in the coordinates that bear the rounding."""
        if self.diagonal:
            lags = 1 / (s - self.poles)[:, None]
            return self._eigen.inverse.T @ (lags * self._c.T), lags * self._b
        a, _, b, c = self._triangular
        shifted = s * np.eye(len(a)) - a
        left = solve_triangular(shifted, c.T, trans="T", check_finite=False)
        return left, solve_triangular(shifted, b, check_finite=False)

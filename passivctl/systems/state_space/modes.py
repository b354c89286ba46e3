"""A large system factored once, so that each frequency is cheap."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import lapack, rsf2csf, schur, solve_triangular

from passivctl.systems.arrays import Complexes, Reals
from passivctl.systems.state_space.realisation import Realisation
from passivctl.systems.state_space.rounding_tolerance import EPSILON, IllConditioned

_SAFE_CONDITION = 100
_WORST_CONDITION = 1e5
_AGREEMENT = 1e-10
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


def modal_form(system: Realisation) -> tuple[Complexes, Complexes, Complexes, Reals]:
    """Poles, C·V, V⁻¹·B, and each pole's condition number; infinite if V is singular."""
    poles, vectors = (part.astype(complex) for part in np.linalg.eig(system.a))
    try:
        inverse = np.linalg.inv(vectors)
    except np.linalg.LinAlgError:
        inverse = np.full_like(vectors, np.inf)
    conditions = np.nan_to_num(np.linalg.norm(inverse, axis=1), nan=np.inf)
    return poles, system.c @ vectors, (inverse @ system.b).astype(complex), conditions


class Modes:
    """The frequency response of a strictly proper system in Schur form.

    A frequency costs O(n) through the eigenvectors; or, where those are ill conditioned, O(n²)
    through the triangular form.
    """

    def __init__(self, system: Realisation, speed: float) -> None:
        self.system = system
        self._speed = speed
        self.poles, self._c, self._b, self.conditions = modal_form(system)
        condition = float(self.conditions.max(initial=1))
        self._diagonal = condition <= _WORST_CONDITION
        if self._diagonal and condition > _SAFE_CONDITION:
            s = np.quantile(np.abs(self.poles), np.linspace(0, 1, 9)) * 1.0137j
            quick, careful = self._by_residues(s), self._by_substitution(s)
            self._diagonal = np.allclose(quick, careful, _AGREEMENT, 0)

    @cached_property
    def _triangular(self) -> tuple[Complexes, Complexes, Complexes]:
        a, axes = rsf2csf(self.system.a, np.eye(len(self.poles)))
        return a, axes.conj().T @ self.system.b, self.system.c @ axes

    @cached_property
    def _residues(self) -> Complexes:
        residues: Complexes = np.einsum("in,nj->nij", self._c, self._b)
        return residues

    def response(self, points: Reals) -> Complexes:
        """The values at s = j·point, indexed [point, row, column]."""
        values = np.zeros((len(points), *self.system.d.shape), complex)
        finite = np.flatnonzero(np.isfinite(points))
        evaluate = self._by_residues if self._diagonal else self._by_substitution
        for start in range(0, len(finite) if len(self.poles) else 0, _CHUNK):
            chunk = finite[start : start + _CHUNK]
            values[chunk] = evaluate((1j * points[chunk]).astype(complex))
        return values

    def _by_residues(self, s: Complexes) -> Complexes:
        return np.asarray(np.tensordot(1 / (s[:, None] - self.poles), self._residues, 1), complex)

    def _by_substitution(self, s: Complexes) -> Complexes:
        a, b, c = self._triangular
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
        return (c @ states).reshape(len(c), len(s), inputs).transpose(1, 0, 2)

    def error(self, point: float) -> Reals:
        """An estimate of how far rounding in A can have moved each entry at one point."""
        if not len(self.poles) or not np.isfinite(point):
            return np.zeros_like(self.system.d)
        a, b, c = self._triangular
        shifted = 1j * point * np.eye(len(a)) - a
        right = np.linalg.norm(solve_triangular(shifted, b, check_finite=False), axis=0)
        left = np.linalg.norm(solve_triangular(shifted, c.T, trans="T", check_finite=False), axis=0)
        return np.asarray(4 * EPSILON * (self._speed + point) * np.outer(left, right))

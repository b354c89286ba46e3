"""The least real part of a matrix, and its error, whatever units its ports are in."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from passivctl.model.arrays import Complexes, Reals

_ROUNDING = 1e-14


def hermitian(values: Complexes) -> Complexes:
    return (values + values.conj().swapaxes(-1, -2)) / 2


def _graded(matrices: Complexes) -> tuple[Complexes, NDArray[np.intp]]:
    """Largest ports first, and that order. LAPACK then keeps the digits of small eigenvalues."""
    order = np.argsort(-np.abs(matrices).sum(axis=-1), axis=-1, kind="stable")
    rows = np.take_along_axis(matrices, order[..., :, None], -2)
    return np.take_along_axis(rows, order[..., None, :], -1), order


def eigenpairs(matrices: Complexes) -> tuple[Reals, Complexes]:
    """Ascending eigenvalues of Hermitian matrices, and their eigenvectors."""
    graded, order = _graded(matrices)
    values, vectors = np.linalg.eigh(graded)
    return values, np.take_along_axis(vectors, np.argsort(order, axis=-1)[..., :, None], -2)


def least_real_part(values: Complexes, inverse: bool = False) -> Reals:
    """The least eigenvalue of the Hermitian part of each matrix, or of its inverse.

    It is infinite where the matrix is not a number, or has no inverse.
    """
    if values.shape[-1] == 1:
        value = values[:, 0, 0]
        levels = value.real / np.abs(value) / np.abs(value) if inverse else value.real
        return np.where(np.isnan(levels), np.inf, levels)
    levels = np.full(len(values), np.inf)
    usable = np.flatnonzero(np.isfinite(values).all(axis=(1, 2)))
    if inverse:
        usable = usable[np.linalg.slogdet(values[usable])[0] != 0]
    matrices = np.linalg.inv(values[usable]) if inverse else values[usable]
    levels[usable] = np.linalg.eigvalsh(_graded(hermitian(np.nan_to_num(matrices)))[0])[:, 0]
    return levels


@dataclass(frozen=True, eq=False)
class Levels:
    """Each eigenvalue of a Hermitian part, with its error and its eigenvector's sizes by port."""

    values: Reals
    errors: Reals
    shares: Reals

    @property
    def error(self) -> float:
        """How far the least of them may be out."""
        return float((self.errors - (self.values - self.values[0])).max())

    def along(self, entries: Reals) -> Reals:
        """The most that a change of these sizes in the entries moves each eigenvalue."""
        return np.asarray(np.einsum("ik,ij,jk->k", self.shares, entries, self.shares))


def levels_of(value: Complexes, error: Reals, inverse: bool) -> Levels | None:
    """The levels of one matrix whose entries are out by `error`; None if it has none."""
    level = least_real_part(value[None], inverse)
    if not np.isfinite(level).all():
        return None
    if inverse:
        value = np.asarray(np.linalg.inv(value), complex)
        error = np.abs(value) @ error @ np.abs(value)
    if len(value) == 1:
        return Levels(level, _ROUNDING * np.abs(level) + error[0], np.ones((1, 1)))
    part, roots = hermitian(value), np.sqrt(np.abs(np.diag(value)))
    values, vectors = eigenpairs(part)
    missed = np.abs(np.einsum("ik,ij,jk->k", vectors.conj(), part, vectors) - values)
    missed[0] += abs(values[0] - level[0])
    rounding = _ROUNDING * np.maximum(np.abs(value), np.outer(roots, roots))
    found = Levels(values, missed, np.abs(vectors))
    return Levels(values, missed + found.along(rounding + error), found.shares)

"""The inequalities that a storage matrix must meet, checked in ball arithmetic."""

from __future__ import annotations

import numpy as np
from flint import arb_mat, ctx, fmpq

from passivctl.model.matrix import Matrix
from passivctl.symbolic.enclosure import BITS, balls, balls_are_definite
from passivctl.symbolic.state_space.deflation import Deflated


def is_storage(system: Deflated, storage: Matrix | None, level: fmpq) -> bool:
    """True only if the system is stable, and its Hermitian part exceeds the level on the boundary.

    That is the strict inequality of the Kalman–Yakubovich–Popov lemma.
    """
    with ctx.workprec(BITS):
        p = _symmetric(system, storage)
        if p is None or not balls_are_definite(p):
            return False
        coupling, feedthrough = system.c.transpose(), system.d + system.d.transpose() - 2 * level
        if system.sampled:
            coupling -= system.a.transpose() * (p * system.b)
            feedthrough -= system.b.transpose() * (p * system.b)
        else:
            coupling -= p * system.b if system.e is None else system.e.transpose() * (p * system.b)
        blocks = (_loss(system, p), coupling), (coupling.transpose(), feedthrough)
        rows = [a + b for x, y in blocks for a, b in zip(x.tolist(), y.tolist(), strict=True)]
        return balls_are_definite(arb_mat(rows))


def stability_by_inertia(system: Deflated, lyapunov: Matrix | None) -> bool | None:
    """True if every mode is stable, and False if one lies beyond the boundary; None if unshown.

    Where xᵀEᵀPEx falls along every motion, P has a negative eigenvalue for each mode that grows
    (Ostrowski and Schneider, 1962).
    """
    with ctx.workprec(BITS):
        p = _symmetric(system, lyapunov)
        if lyapunov is None or p is None or not balls_are_definite(_loss(system, p)):
            return None
        if balls_are_definite(p):
            return True
        scales = 1 / np.sqrt(np.abs(lyapunov.values).max(axis=1) + 1e-300)[:, None]
        lowest = balls(scales * np.linalg.eigh(scales * lyapunov.values * scales.T)[1][:, :1])
        return False if (lowest.transpose() * p * lowest)[0, 0] < 0 else None


def _symmetric(system: Deflated, matrix: Matrix | None) -> arb_mat | None:
    order = system.a.nrows()
    if matrix is None or matrix.shape != (order, order):
        return None
    usable = np.isfinite(matrix.values).all() and (matrix.values == matrix.values.T).all()
    return balls(matrix.values) if usable else None


def _loss(system: Deflated, p: arb_mat) -> arb_mat:
    """The rate, or in sampled time the step, by which xᵀEᵀPEx falls without an input."""
    weighted = p if system.e is None else system.e.transpose() * p
    if system.sampled:
        stored = p if system.e is None else weighted * system.e
        return stored - system.a.transpose() * p * system.a
    half = weighted * system.a
    return -(half + half.transpose())

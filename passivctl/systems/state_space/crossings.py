"""Every frequency at which a level is crossed, from the eigenvalues of a Hamiltonian pencil."""

from __future__ import annotations

import numpy as np
from scipy.linalg import eigvals

from passivctl.model.arrays import Reals
from passivctl.systems.state_space.realisation import Realisation, block_diag

_CLEAR = 1e-4


def crossing_candidates(
    system: Realisation, level: float, inverse: bool, shift: float
) -> Reals | None:
    """Ascending frequencies that include every crossing; None if the pencil is singular.

    They are the zeros of F + F~ − 2·level·I; or, for the real part of the inverse, of
    F + F~ − 2·level·F~·F. All imaginary parts are kept, since rounding moves zeros off the axis.
    `shift` is a real number of the size of a typical pole.
    """
    e, a, b, c, d = _descriptor(system)
    order, identity = len(a), np.eye(len(d))
    weight = 2 * level if inverse else 0.0
    # With y = C·x + D·u, the adjoint system is driven by u − weight·y.
    from_x, from_u = -weight * c, identity - weight * d
    pencil = np.block(
        [
            [a - shift * e, np.zeros((order, order)), b],
            [-c.T @ from_x, -a.T - shift * e.T, -c.T @ from_u],
            [c + d.T @ from_x, b.T, d + d.T @ from_u - (0 if inverse else 2 * level) * identity],
        ]
    )
    # Inverted about the shift it is a plain eigenvalue problem, whatever the feedthrough.
    right = np.vstack([block_diag(e, e.T), np.zeros((len(d), 2 * order))])
    try:
        inverted = np.linalg.solve(pencil, right)[: 2 * order]
    except np.linalg.LinAlgError:
        return None
    if not np.isfinite(inverted).all():
        return None
    values = eigvals(inverted, overwrite_a=True, check_finite=False) if order else np.zeros(0)
    return np.asarray(np.unique(np.abs((1 / values[values != 0]).imag)))


def squared_candidates(system: Realisation, level: float, shift: float) -> Reals | None:
    """The same for one port's real part, from an eigenvalue problem of half the size.

    That part is D + C·A·(s² − A²)⁻¹·B, a function of s². Squaring costs as many digits as the poles
    span decades (Van Loan, Linear Algebra Appl. 61, 1984). None if it would cost more.
    """
    a, moved = system.a, shift * np.eye(len(system.a))
    if len(system.polynomial) > 2:
        return None
    try:
        resolvent = np.linalg.solve(moved - a, np.linalg.inv(moved + a))
    except np.linalg.LinAlgError:
        return None
    left, right = system.c @ a @ resolvent, resolvent @ system.b
    value = (system.d - level + left @ system.b).item()
    if not abs(value) > _CLEAR * (abs(level) + (np.abs(left) @ np.abs(system.b)).item()):
        return None
    values = np.linalg.eigvals(right @ left / value - resolvent).astype(complex)
    return np.asarray(np.unique(np.abs(np.sqrt(shift**2 + 1 / values[values != 0]).imag)))


def _descriptor(system: Realisation) -> tuple[Reals, Reals, Reals, Reals, Reals]:
    """E, A, B, C and D with the system equal to C·(sE − A)⁻¹·B + D."""
    ports, chain = len(system.d), len(system.polynomial)
    if chain == 1:
        return np.eye(len(system.a)), system.a, system.b, system.c, system.d
    # The extra states are u, s·u, s²·u and so on.
    size = chain * ports
    return (
        block_diag(np.eye(len(system.a)), np.eye(size, k=-ports)),
        block_diag(system.a, np.eye(size)),
        np.vstack([system.b, -np.eye(size, ports)]),
        np.hstack([system.c, *system.polynomial]),
        np.zeros_like(system.d),
    )

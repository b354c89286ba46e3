"""A mechanical or port-Hamiltonian model in states whose squared length is the stored energy.

There A is a skew-symmetric matrix less a semidefinite one, so its modes are well conditioned
however fine the mesh, and rounding makes no lossless mode active.
"""

from __future__ import annotations

from functools import lru_cache

import numpy as np
from scipy.sparse.csgraph import connected_components

from passivctl.model.arrays import Reals
from passivctl.model.matrix import Matrix, Term
from passivctl.model.systems import StateSpace
from passivctl.systems.state_space.realisation import Realisation
from passivctl.systems.state_space.rounding_tolerance import EPSILON, ROUNDING

_RIGID = 16 * EPSILON


@lru_cache(maxsize=2)
def energy_of(plant: StateSpace) -> Matrix | None:
    """The model's own energy matrix; or diag(K, I), if it is M·q̈ + D·q̇ + Kq = Bu written out."""
    order, half, a = plant.order, plant.order // 2, plant.a.values
    if plant.energy is not None or not order or order % 2:
        return plant.energy
    positions, speeds = np.eye(half, order), np.eye(half, order, half)
    if (a[:half] != speeds).any() or (plant.e and (plant.e.values[:half] != positions).any()):
        return None
    if not np.allclose(a[half:, :half], a[half:, :half].T, ROUNDING, 0):
        return None
    stiffness = Term((Matrix(speeds), plant.a, Matrix(positions.T)), sign=-1)
    return Matrix.of_terms(order, order, stiffness, Term((Matrix(np.eye(half)),), half, half))


def in_energy_coordinates(plant: StateSpace) -> Realisation | None:
    """None unless the energy is definite, but for displacements that nothing resists or sees.

    Those of a rigid body become hidden states at 0.
    """
    if (energy := energy_of(plant)) is None:
        return None
    q, a, b, c = (m.values for m in (energy, plant.a, plant.b, plant.c))
    stored = q if plant.e is None else plant.e.values.T @ q
    if not np.allclose(stored, stored.T, ROUNDING, 0) or (axes := _axes(stored)) is None:
        return None
    basis, rigid = axes
    reach = np.abs(rigid).max(axis=1, keepdims=True, initial=0)
    if any((np.abs(m @ rigid) > ROUNDING * np.abs(m) @ reach).any() for m in (a, c)):
        return None
    power = q.T @ a
    skew, loss = (basis.T @ (power + sign * power.T) @ basis / 4 for sign in (-1, 1))
    moving = Realisation(
        skew - skew.T + loss + loss.T, basis.T @ q.T @ b, c @ basis, [plant.d.values]
    )
    count, (outputs, inputs) = rigid.shape[1], plant.shape
    still = np.zeros((count, count)), np.zeros((count, inputs)), np.zeros((outputs, count))
    return moving + Realisation(*still, [0 * moving.d])


def _axes(stored: Reals) -> tuple[Reals, Reals] | None:
    """Motions that each store a unit of energy, and those that store none. None if unclear."""
    sizes = np.sqrt(np.where(stored.diagonal() > 0, stored.diagonal(), 1))
    values, vectors = np.zeros(len(stored)), np.zeros_like(stored)
    count, groups = connected_components(stored != 0, directed=False)
    for group in range(count):
        block = np.ix_(chosen := groups == group, chosen)
        values[chosen], vectors[block] = np.linalg.eigh(
            stored[block] / np.outer(sizes[chosen], sizes[chosen])
        )
    rigid, vectors = np.abs(values) <= _RIGID, vectors / sizes[:, None]
    if (values[~rigid] <= ROUNDING).any():
        return None
    return vectors[:, ~rigid] / np.sqrt(values[~rigid]), vectors[:, rigid]

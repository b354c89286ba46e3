"""The energy that a plant's own structure stores."""

from __future__ import annotations

from fractions import Fraction
from functools import lru_cache

import numpy as np

from passivctl.model.matrix import Matrix
from passivctl.model.systems import RationalPlant, StateSpace
from passivctl.symbolic.state_space.energy import decays, dissipates, dissipation
from passivctl.systems.arrays import Reals
from passivctl.systems.state_space.rounding_tolerance import ROUNDING


def energy_for_supply(plant: RationalPlant, ifp: Fraction, ofp: Fraction) -> Matrix | None:
    """An energy matrix that shows these indices, if the plant's structure gives one."""
    if not isinstance(plant, StateSpace):
        return None
    energy = _candidate(plant)
    likely = _seems_semidefinite(dissipation(plant, energy, ifp, ofp).values)
    return energy if likely and dissipates(plant, energy, ifp, ofp) else None


def energy_for_decay(plant: RationalPlant) -> Matrix | None:
    if not isinstance(plant, StateSpace):
        return None
    energy = _candidate(plant)
    loss = -energy.values.T @ plant.a.values
    likely = loss.diagonal().any() and _seems_semidefinite(loss)
    return energy if likely and decays(plant, energy) else None


@lru_cache(maxsize=2)
def _candidate(plant: StateSpace) -> Matrix:
    """The model's own energy matrix; or the signs that give nodal equations their usual form."""
    if plant.energy is not None:
        return plant.energy
    a = plant.a.values
    stored = np.ones(len(a)) if plant.e is None else plant.e.values.diagonal()
    signs = np.sign(stored)
    for hint in (
        -a.diagonal(),
        (plant.b.values * plant.c.values.T).sum(axis=1) if len(set(plant.shape)) == 1 else 0,
    ):
        signs = np.where(signs == 0, np.sign(hint), signs)
    # An equation that neither stores nor loses energy couples to its neighbours skew-symmetrically.
    while not signs.all():
        unknown = np.flatnonzero(signs == 0)
        found = -np.sign(np.sign(a[unknown] * a.T[unknown]) @ signs)
        signs[unknown] = found if found.any() else unknown == unknown[0]
    return Matrix(np.diag(signs))


def _seems_semidefinite(form: Reals) -> bool:
    """A test in doubles, which spares the exact one where it would plainly fail."""
    sizes = np.abs(form).max(axis=0) + np.abs(form).max(axis=1)
    try:
        np.linalg.cholesky(form + form.T + np.diag(len(form) * ROUNDING * sizes + 1e-300))
    except np.linalg.LinAlgError:
        return False
    return True

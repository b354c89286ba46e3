"""The energy that a plant's own structure stores."""

from __future__ import annotations

from fractions import Fraction
from functools import lru_cache

import numpy as np

from passivctl.model.matrix import Matrix
from passivctl.model.systems import RationalPlant, StateSpace
from passivctl.symbolic.state_space.energy import decays, dissipates, dissipation, loss
from passivctl.systems.arrays import Reals
from passivctl.systems.state_space.energy_coordinates import energy_of, in_energy_coordinates
from passivctl.systems.state_space.rounding_tolerance import EPSILON, ROUNDING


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
    rate = loss(plant, energy).values
    likely = rate.diagonal().any() and _seems_semidefinite(rate)
    return energy if likely and decays(plant, energy) else None


def is_passive_but_for_rounding(plant: StateSpace) -> bool:
    """Whether its form would be passive if the last digit of each entry could be changed.

    The sums that assemble K and D leave a rigid motion with a stiffness or a loss of either sign.
    """
    energy, zero = energy_of(plant), Fraction(0)
    if energy is None or in_energy_coordinates(plant) is None:
        return False
    form = dissipation(plant, energy, zero, zero).values
    power = form + form.T
    power[np.abs(power) <= 4 * EPSILON * np.abs(form)] = 0
    lossy = power.any(axis=0)
    power = power[np.ix_(lossy, lossy)]
    return _has_cholesky_factor(power + 16 * EPSILON * np.diag(power.diagonal()))


@lru_cache(maxsize=2)
def _candidate(plant: StateSpace) -> Matrix:
    """The model's own energy matrix; or the signs that give nodal equations their usual form."""
    if energy := energy_of(plant):
        return energy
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
    return _has_cholesky_factor(form + form.T + np.diag(len(form) * ROUNDING * sizes + 1e-300))


def _has_cholesky_factor(matrix: Reals) -> bool:
    try:
        np.linalg.cholesky(matrix)
    except np.linalg.LinAlgError:
        return False
    return True

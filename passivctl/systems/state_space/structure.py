"""The energy that a plant's own structure stores, and what rounding does to that structure."""

from __future__ import annotations

from fractions import Fraction
from functools import lru_cache

import numpy as np
from flint import fmpq

from passivctl.model.arrays import Reals
from passivctl.model.matrix import Matrix
from passivctl.model.systems import RationalPlant, StateSpace
from passivctl.symbolic.axis import Span
from passivctl.symbolic.plants import exact_plant
from passivctl.symbolic.positive_real import is_positive_real
from passivctl.symbolic.state_space.energy import decays, dissipates, dissipation, loss, stored
from passivctl.systems.state_space.descriptor import has_doubtful_rank
from passivctl.systems.state_space.energy_coordinates import energy_of
from passivctl.systems.state_space.rounding_tolerance import EPSILON, ROUNDING

_POLYNOMIAL_ORDER = 60  # above it, floating point answers first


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

    The sums that assemble a model leave a rigid motion, or a floating group of nodes, with an
    energy or a loss of either sign.
    """
    if plant.shape[0] != plant.shape[1]:
        return False
    energy, zero = _candidate(plant), Fraction(0)
    held, rate = stored(plant, energy).values, dissipation(plant, energy, zero, zero).values
    return np.allclose(held, held.T, ROUNDING, 0) and all(
        map(_is_nearly_semidefinite, (held, rate))
    )


@lru_cache(maxsize=4)
def rounding_misleads(plant: StateSpace, sampled: bool) -> bool:
    """Whether the exact data has a mode, or a lack of passivity, that only its rounding makes."""
    if has_doubtful_rank(plant):
        return True
    if sampled or plant.order > _POLYNOMIAL_ORDER or not is_passive_but_for_rounding(plant):
        return False
    if energy_for_supply(plant, Fraction(0), Fraction(0)):
        return False
    return not is_positive_real(exact_plant(plant, False).transfer, True, Span(fmpq(0), None))


@lru_cache(maxsize=2)
def _candidate(plant: StateSpace) -> Matrix:
    """The model's own energy matrix; or the signs that give nodal equations their usual form."""
    if energy := energy_of(plant):
        return energy
    a = plant.a.values
    masses = np.ones(len(a)) if plant.e is None else plant.e.values.diagonal()
    signs = np.sign(masses)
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


def _is_nearly_semidefinite(form: Reals) -> bool:
    """The same test, with no more allowed than the rounding of each entry."""
    doubled = form + form.T
    doubled[np.abs(doubled) <= 4 * EPSILON * np.abs(form)] = 0
    doubled = doubled[np.ix_(used := doubled.any(axis=0), used)]
    return _has_cholesky_factor(doubled + 16 * EPSILON * np.diag(doubled.diagonal()))


def _has_cholesky_factor(matrix: Reals) -> bool:
    try:
        np.linalg.cholesky(matrix)
    except np.linalg.LinAlgError:
        return False
    return True

"""What a plant's own energy xᵀEᵀQx/2 shows of it, exactly, in continuous time.

With x = (sE − A)⁻¹Bu, the energy's rate Re x*Qᵀ(Ax + Bu) is Re s · x*QᵀEx, which is at least 0 in
the right half plane. So a supply that exceeds that rate is at least 0 there, whatever the index.
"""

from __future__ import annotations

from fractions import Fraction
from functools import lru_cache

import numpy as np
from flint import fmpq, fmpq_mat

from passivctl.model.matrix import Matrix, Term
from passivctl.model.systems import StateSpace
from passivctl.symbolic.axis import Span
from passivctl.symbolic.linear_algebra import Entries, rank_at_least
from passivctl.symbolic.matrices import RationalMatrix
from passivctl.symbolic.polynomials import rational, to_float
from passivctl.symbolic.positive_real import is_positive_real
from passivctl.symbolic.semidefinite import is_semidefinite


def dissipation(plant: StateSpace, energy: Matrix, ifp: Fraction, ofp: Fraction) -> Matrix:
    """The form in (x, u) of the supply uᵀy − ifp·uᵀu − ofp·yᵀy, less the energy's rate."""
    order, ports = plant.order, plant.shape[0]
    terms = [
        Term((loss(plant, energy),)),
        Term((plant.b.transposed(), energy), order, 0, -1),
        Term((plant.c,), order),
        Term((plant.d,), order, order),
        Term((_scalar(-ifp, ports),), order, order),
    ]
    if ofp:
        output = Matrix.of_terms(ports, order + ports, Term((plant.c,)), Term((plant.d,), 0, order))
        terms.append(Term((output.transposed(), _scalar(-ofp, ports), output)))
    return Matrix.of_terms(order + ports, order + ports, *terms)


@lru_cache(maxsize=1)
def loss(plant: StateSpace, energy: Matrix) -> Matrix:
    """The form in x of the rate at which the energy falls without an input."""
    return Matrix.of_terms(*energy.shape, Term((energy.transposed(), plant.a), sign=-1))


def stored(plant: StateSpace, energy: Matrix) -> Matrix:
    """EᵀQ."""
    return energy if plant.e is None else plant.e.transposed() @ energy


@lru_cache(maxsize=4)
def dissipates(plant: StateSpace, energy: Matrix, ifp: Fraction, ofp: Fraction) -> bool:
    """True only if Re u*y ≥ ifp·|u|² + ofp·|y|² throughout the right half plane."""
    return _is_stored(plant, energy) and is_semidefinite(
        _doubled_symmetric_part(dissipation(plant, energy, ifp, ofp))
    )


@lru_cache(maxsize=4)
def decays(plant: StateSpace, energy: Matrix) -> bool:
    """True only if every mode is stable: some states lose energy, and the rest must move them.

    A mode that lost none would be 0 in the lossy states, and so by their equations 0 in all.
    """
    rate = _doubled_symmetric_part(loss(plant, energy))
    lossy = {i for (i, _), entry in rate.items() if entry}
    if not (_is_stored(plant, energy) and is_semidefinite(rate, len(lossy))):
        return False

    def coupling(matrix: Matrix) -> Entries:
        return {(i, j): x for (i, j), x in matrix.entries.items() if i in lossy and j not in lossy}

    held = plant.e is not None and coupling(plant.e)
    return not held and rank_at_least(coupling(plant.a)) == plant.order - len(lossy)


def is_lossy(controller: RationalMatrix) -> bool:
    """Whether it is passive and loses energy at s = 1, so that a passive plant's loop exists."""
    if not is_positive_real(controller, True, Span(fmpq(0), None)):
        return False
    controller = RationalMatrix.lowest(controller.num, controller.den)
    gain = fmpq_mat([[entry(1) for entry in row] for row in controller.num])
    return (gain + gain.transpose()).det() != 0


@lru_cache(maxsize=4)
def _is_stored(plant: StateSpace, energy: Matrix) -> bool:
    return is_semidefinite(stored(plant, energy).entries)


def _doubled_symmetric_part(matrix: Matrix) -> Entries:
    entries = matrix.entries
    upper = {(i, j): entry + entries.get((j, i), 0) for (i, j), entry in entries.items()}
    return upper | {(j, i): entry for (i, j), entry in upper.items()}


def _scalar(number: Fraction, size: int) -> Matrix:
    written = tuple(tuple(number * (i == j) for j in range(size)) for i in range(size))
    return Matrix(np.diag([to_float(rational(number))] * size), written)

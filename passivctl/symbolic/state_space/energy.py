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
from passivctl.symbolic.linear_algebra import Entries, entries_of, rank_at_least
from passivctl.symbolic.matrices import RationalMatrix
from passivctl.symbolic.positive_real import is_positive_real
from passivctl.symbolic.semidefinite import is_semidefinite


def dissipation(plant: StateSpace, energy: Matrix, ifp: Fraction, ofp: Fraction) -> Matrix:
    """The form in (x, u) of the supply uᵀy − ifp·uᵀu − ofp·yᵀy, less the energy's rate."""
    order, ports, weight = plant.order, plant.shape[0], energy.transposed()
    terms = [
        Term((weight, plant.a), sign=-1),
        Term((weight, plant.b), 0, order, -1),
        Term((plant.c,), order),
        Term((plant.d,), order, order),
        Term((_scalar(-ifp, ports),), order, order),
    ]
    if ofp:
        output = Matrix.of_terms(ports, order + ports, Term((plant.c,)), Term((plant.d,), 0, order))
        terms.append(Term((output.transposed(), _scalar(-ofp, ports), output)))
    return Matrix.of_terms(order + ports, order + ports, *terms)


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
    loss = _doubled_symmetric_part(-(energy.transposed() @ plant.a))
    lossy = {i for (i, _), entry in loss.items() if entry}
    if not (_is_stored(plant, energy) and is_semidefinite(loss, len(lossy))):
        return False
    coupling, held = (
        {(i, j): x for (i, j), x in entries_of(m).items() if i in lossy and j not in lossy}
        if m
        else {}
        for m in (plant.a, plant.e)
    )
    others = plant.order - len(lossy)
    return not held and rank_at_least(coupling) == others


def is_lossy(controller: RationalMatrix) -> bool:
    """Whether it is passive and loses energy at s = 1, so that a passive plant's loop exists."""
    if not is_positive_real(controller, True, Span(fmpq(0), None)):
        return False
    controller = RationalMatrix.lowest(controller.num, controller.den)
    gain = fmpq_mat([[entry(1) for entry in row] for row in controller.num])
    return (gain + gain.transpose()).det() != 0


@lru_cache(maxsize=4)
def _is_stored(plant: StateSpace, energy: Matrix) -> bool:
    return is_semidefinite(entries_of(energy if plant.e is None else plant.e.transposed() @ energy))


def _doubled_symmetric_part(matrix: Matrix) -> Entries:
    entries = entries_of(matrix)
    upper = {(i, j): entry + entries.get((j, i), 0) for (i, j), entry in entries.items()}
    return upper | {(j, i): entry for (i, j), entry in upper.items()}


def _scalar(number: Fraction, size: int) -> Matrix:
    written = tuple(tuple(number * (i == j) for j in range(size)) for i in range(size))
    return Matrix(float(number) * np.eye(size), written)

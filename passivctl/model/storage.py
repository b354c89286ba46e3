"""Evidence for a model in state space: storage functions (Willems, 1972)."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum
from fractions import Fraction

from passivctl.model.evidence import Evidence
from passivctl.model.matrix import Matrix


class Role(str, Enum):
    """What a matrix is offered for. All but the first are symmetric, and count as their doubles."""

    ENERGY = "energy"  # Q, where the plant's own structure stores the energy xᵀEᵀQx/2
    MODES = "modes"  # a Lyapunov matrix of the loop, which is definite if that is stable
    LOOP = "loop"  # a storage function of G, less the index
    INVERSE = "inverse"  # a storage function of 1/G, less the index
    POLE = "pole"  # an indefinite Lyapunov matrix of the function that has no index


@dataclass(frozen=True, eq=False)
class StorageMatrix:
    """`plant` counts from 0."""

    plant: int
    role: Role
    matrix: Matrix


@dataclass(frozen=True)
class Storage(Evidence):
    """The matrices show what a design achieves, and the cuts what none exceeds.

    For a stable box, every plant has an OFP index above `level`, and no controller lacks more.
    """

    matrices: tuple[StorageMatrix, ...] = ()
    level: Fraction | None = None

    def matrix(self, plant: int, role: Role) -> Matrix | None:
        return next((m.matrix for m in self.matrices if (m.plant, m.role) == (plant, role)), None)

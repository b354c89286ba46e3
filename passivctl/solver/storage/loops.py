"""The storage matrices that one set of gains needs. Each search gives None where it fails."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from flint import fmpq

from passivctl.model.arrays import Complexes
from passivctl.model.evidence import IndexKind
from passivctl.model.storage import Role, StorageMatrix
from passivctl.solver.storage.equations import StorageEquations
from passivctl.symbolic.axis import Span
from passivctl.symbolic.axis_response import AxisResponse
from passivctl.symbolic.decimals import round_down
from passivctl.symbolic.enclosure import is_definite
from passivctl.symbolic.matrices import entries
from passivctl.symbolic.polynomials import fraction, rational, to_float
from passivctl.symbolic.roots import is_stable
from passivctl.symbolic.state_space.deflation import Deflated, deflated, in_balls
from passivctl.symbolic.state_space.descriptor import Descriptor
from passivctl.symbolic.state_space.energy import is_lossy
from passivctl.symbolic.state_space.loop import DescriptorLoop, lost_modes
from passivctl.symbolic.state_space.problem import MOST_BOX_GAINS, DescriptorProblem
from passivctl.systems.evaluation import evaluate
from passivctl.systems.grids import grid_for
from passivctl.systems.local_minima import combined
from passivctl.systems.real_part import least_real_part
from passivctl.systems.roots import roots_of
from passivctl.systems.state_space.structure import energy_for_decay, energy_for_supply

Matrices = tuple[StorageMatrix, ...]


class ShownStability(NamedTuple):
    """Whether a loop is stable, and the matrices that show it."""

    stable: bool
    matrices: Matrices = ()


class StableBox(NamedTuple):
    """Every 1/G0 has an IFP index above the level, and no controller's is below its negative."""

    level: Fraction
    matrices: Matrices


class LoopStorage:
    """Finds the storage matrices of a problem's loops. Past `dense_order`, only from structure."""

    def __init__(self, posed: DescriptorProblem, dense_order: int) -> None:
        self._posed = posed
        self.affordable = max(plant.order for plant in posed.plants) <= dense_order

    @property
    def controller_poles(self) -> Complexes:
        return roots_of(self._posed.family.den)

    def equations(self, system: Descriptor) -> StorageEquations | None:
        rest = deflated(system, self._posed.sampled)
        return _equations(rest) if isinstance(rest, Deflated) else None

    def stability(self, gains: Sequence[fmpq]) -> ShownStability | None:
        """That of every plant's loop together."""
        found = [self._stability(plant, gains) for plant in range(len(self._posed.plants))]
        shown = [outcome for outcome in found if outcome]
        if unstable := [outcome for outcome in shown if not outcome.stable]:
            return unstable[0]
        matrices = sum((outcome.matrices for outcome in shown), ())
        return ShownStability(True, matrices) if len(shown) == len(found) else None

    def _stability(self, plant: int, gains: Sequence[fmpq]) -> ShownStability | None:
        posed = self._posed
        if not is_stable(lost_modes(posed.plants[plant], posed.controller, gains), posed.sampled):
            return ShownStability(False)
        structured = not posed.sampled and self._is_open(gains)
        if structured and (energy := energy_for_decay(posed.plants[plant])):
            return ShownStability(True, (StorageMatrix(plant, Role.ENERGY, energy),))
        return _lyapunov(posed.loop(plant, gains), plant) if self.affordable else None

    def _is_open(self, gains: Sequence[fmpq]) -> bool:
        return not any(entries(self._posed.controller.at(gains).num))

    def by_structure(
        self, gains: Sequence[fmpq], kind: IndexKind, value: Fraction
    ) -> Matrices | None:
        """Energy matrices for an index, of the plants themselves or of passive parts."""
        zero, found = Fraction(0), []
        if self._posed.sampled or not (self._is_open(gains) or self._is_passive_part(gains, value)):
            return None
        level = value if self._is_open(gains) else zero
        for k, plant in enumerate(self._posed.plants):
            energy = energy_for_supply(
                plant, *((level, zero) if kind is IndexKind.IFP else (zero, level))
            )
            if energy is None:
                return None
            found.append(StorageMatrix(k, Role.ENERGY, energy))
        return tuple(found)

    def _is_passive_part(self, gains: Sequence[fmpq], value: Fraction) -> bool:
        return value == 0 and is_lossy(self._posed.controller.at(gains))

    def index(
        self, gains: Sequence[fmpq], kind: IndexKind, value: Fraction, worst: Sequence[float] = ()
    ) -> Matrices | None:
        """Matrices for an index that is 0, or is a little below the true one."""
        found = self.by_structure(gains, kind, value)
        if found or not self.affordable:
            return found
        own, other = (
            (Role.LOOP, Role.INVERSE) if kind is IndexKind.IFP else (Role.INVERSE, Role.LOOP)
        )
        # A function is positive real if its inverse is, so either will do for an index of 0.
        roles = [own] if value else [own, other]
        found = ()
        for plant in range(len(self._posed.plants)):
            loop = self._posed.loop(plant, gains)
            for role in roles:
                equations = self.equations(loop.closed if role is Role.LOOP else loop.inverse)
                if equations and (matrix := equations.storage(float(value), worst)):
                    found += (StorageMatrix(plant, role, matrix),)
                    break
            else:
                return None
        return found

    def box(self) -> StableBox | None:
        """The passivity theorem: the plants' excess covers the controllers' shortage."""
        posed = self._posed
        if not (self.affordable and posed.is_square and len(posed.region.box) <= MOST_BOX_GAINS):
            return None
        inverses = [self.equations(posed.plant_inverse(k)) for k in range(len(posed.plants))]
        known = [inverse for inverse in inverses if inverse]
        if len(known) < len(inverses):
            return None
        excess = min(least_real_part(each.real_part(each.grid)).min() for each in known)
        grid = grid_for(self.controller_poles, np.zeros(0), Span(fmpq(0), None))
        terms = evaluate(AxisResponse.of(posed.family.hermitian), grid)
        shortage = -min(least_real_part(combined(terms, gains)).min() for gains in posed.corners())
        if not -np.inf < shortage < excess < np.inf:
            return None
        level = round_down(rational((excess + shortage) / 2))
        matrices = [each.storage(to_float(level)) for each in known]
        found = tuple(StorageMatrix(k, Role.INVERSE, m) for k, m in enumerate(matrices) if m)
        return StableBox(fraction(level), found) if len(found) == len(known) else None

    def active_pole(self, kind: IndexKind) -> Matrices | None:
        """What shows a pole that leaves no index. Some need no matrix."""
        for plant in range(len(self._posed.plants) if self.affordable else 0):
            equations = self.equations(self._posed.tested(plant, kind))
            if equations is None:
                return ()
            if (equations.system.eigen.poles.real > 0).any():
                matrix = equations.lyapunov()
                return (StorageMatrix(plant, Role.POLE, matrix),) if matrix else None
        return None


_equations = lru_cache(maxsize=4)(StorageEquations)


@lru_cache(maxsize=4)
def _lyapunov(loop: DescriptorLoop, plant: int) -> ShownStability | None:
    if loop.is_plainly_unstable:
        return ShownStability(False)
    if not loop.is_well_posed or loop.closed.split is None:
        return None
    matrix = StorageEquations(in_balls(loop.closed.split[0], loop.sampled)).lyapunov()
    if matrix is None:
        return None
    stable = is_definite(matrix.values) or bool((np.linalg.eigvalsh(matrix.values) > 0).all())
    return ShownStability(stable, (StorageMatrix(plant, Role.MODES, matrix),))

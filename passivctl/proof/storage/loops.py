"""What storage matrices show of one plant's loop. Each check returns True only if it holds."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from flint import fmpq

from passivctl.model.evidence import IndexKind
from passivctl.model.matrix import Matrix
from passivctl.model.storage import Role, Storage
from passivctl.model.systems import StateSpace
from passivctl.proof.storage.matrices import is_storage, stability_by_inertia
from passivctl.symbolic.axis import Span
from passivctl.symbolic.linear_algebra import rank_at_least
from passivctl.symbolic.matrices import RationalMatrix, entries
from passivctl.symbolic.polynomials import rational
from passivctl.symbolic.positive_real import is_positive_real
from passivctl.symbolic.roots import is_stable
from passivctl.symbolic.state_space.deflation import Deflated, deflated, in_balls
from passivctl.symbolic.state_space.energy import decays, dissipates, is_lossy
from passivctl.symbolic.state_space.loop import lost_modes
from passivctl.symbolic.state_space.problem import MOST_BOX_GAINS, DescriptorProblem


def stability(
    posed: DescriptorProblem, plant: int, gains: Sequence[fmpq], evidence: Storage
) -> bool | None:
    """Whether the loop is well posed and stable; None if the evidence does not tell."""
    if not is_stable(lost_modes(posed.plants[plant], posed.controller, gains), posed.sampled):
        return False
    structure = _structure(posed, plant, evidence)
    if structure and _is_zero(posed.controller.at(gains)) and decays(*structure):
        return True
    loop, lyapunov = posed.loop(plant, gains), evidence.matrix(plant, Role.MODES)
    if lyapunov is None:
        return False if loop.is_plainly_unstable else None
    if not loop.is_well_posed or loop.closed.split is None:
        return None
    return stability_by_inertia(in_balls(loop.closed.split[0], posed.sampled), lyapunov)


def achieves(
    posed: DescriptorProblem,
    plant: int,
    gains: Sequence[fmpq],
    evidence: Storage,
    kind: IndexKind,
    value: Fraction,
) -> bool:
    """Whether G − value, or 1/G − value, is positive real; and a port hides no growing mode."""
    lost = lost_modes(posed.plants[plant], posed.controller, gains)
    if posed.problem.port and not is_stable(lost, posed.sampled):
        return False
    for role, index in (Role.LOOP, IndexKind.IFP), (Role.INVERSE, IndexKind.OFP):
        # A function is positive real if its inverse is strictly so.
        if (storage := evidence.matrix(plant, role)) and (index is kind or value <= 0):
            loop = posed.loop(plant, gains)
            system = deflated(loop.closed if role is Role.LOOP else loop.inverse, posed.sampled)
            level = rational(value) if index is kind else fmpq(0)
            return isinstance(system, Deflated) and is_storage(system, storage, level)
    structure = _structure(posed, plant, evidence)
    if structure and _by_structure(posed, *structure, posed.controller.at(gains), kind, value):
        return kind is IndexKind.IFP or posed.plant_inverse(plant).is_regular
    return False


def box_is_stable(posed: DescriptorProblem, evidence: Storage) -> bool:
    """The passivity theorem: 1/G0 + C is strictly positive real at each corner, and so between."""
    if evidence.level is None or len(posed.region.box) > MOST_BOX_GAINS:
        return False
    level = rational(evidence.level)
    for gains in posed.corners():
        controller = posed.controller.at(gains)
        shifted = controller.shifted(level).on_half_plane(posed.sampled)
        lost = (lost_modes(plant, posed.controller, gains) for plant in posed.plants)
        if not (
            controller.degree == controller.den.degree()
            and is_positive_real(shifted, True, Span(fmpq(0), None))
            and all(is_stable(modes, posed.sampled) for modes in lost)
        ):
            return False
    for plant in range(len(posed.plants)):
        inverse = deflated(posed.plant_inverse(plant), posed.sampled)
        if not isinstance(inverse, Deflated) or inverse.hides:
            return False
        # A pole of the controller at a zero of the plant stays a mode of the loop.
        if any(posed.controller.den(place) == 0 for place in inverse.poles):
            return False
        if not is_storage(inverse, evidence.matrix(plant, Role.INVERSE), level):
            return False
    return True


def _structure(
    posed: DescriptorProblem, plant: int, evidence: Storage
) -> tuple[StateSpace, Matrix] | None:
    model, energy = posed.plants[plant], evidence.matrix(plant, Role.ENERGY)
    if energy is None or posed.sampled or not isinstance(model, StateSpace):
        return None
    return (model, energy) if energy.shape == model.a.shape else None


def _by_structure(
    posed: DescriptorProblem,
    plant: StateSpace,
    energy: Matrix,
    controller: RationalMatrix,
    kind: IndexKind,
    value: Fraction,
) -> bool:
    # A mode that stores no energy could grow unseen.
    if posed.problem.port and rank_at_least(energy.entries) < plant.order:
        return False
    zero = Fraction(0)
    if _is_zero(controller):
        return dissipates(
            plant, energy, *((value, zero) if kind is IndexKind.IFP else (zero, value))
        )
    return value <= 0 and is_lossy(controller) and dissipates(plant, energy, zero, zero)


def _is_zero(controller: RationalMatrix) -> bool:
    return not any(entries(controller.num))

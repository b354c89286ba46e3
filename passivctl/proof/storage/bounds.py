"""What no design of a model in state space can do. Each check returns True only if that is so."""

from __future__ import annotations

from collections.abc import Sequence

from flint import fmpq

from passivctl.model.evidence import Cut, FrequencyCut, IndexKind
from passivctl.model.storage import Role, Storage
from passivctl.proof.storage.matrices import stability_by_inertia
from passivctl.symbolic.affine_family import AffineFamily
from passivctl.symbolic.cuts import weighted_sum
from passivctl.symbolic.pole_conditions import lies_on_axis, unstable_factors
from passivctl.symbolic.polynomials import rational
from passivctl.symbolic.residues import boundary_poles
from passivctl.symbolic.state_space.cuts import enclosed_plane
from passivctl.symbolic.state_space.deflation import ActivePole, Deflated, deflated, real_boundary
from passivctl.symbolic.state_space.problem import DescriptorProblem


def excess(
    posed: DescriptorProblem, kind: IndexKind, cuts: Sequence[Cut], level: fmpq
) -> tuple[fmpq, fmpq] | None:
    """The most by which the cuts' sum holds at this level, anywhere in the box; and its slope."""
    if not all(_is_well_formed(posed, kind, cut) for cut in cuts):
        return None
    planes = [plane for cut in cuts if (plane := enclosed_plane(posed, kind, cut))]
    form, slope = weighted_sum(planes, posed.region)
    return posed.region.maximum(form) - slope * level, slope


def bounds(posed: DescriptorProblem, kind: IndexKind, cuts: Sequence[Cut], level: fmpq) -> bool:
    """Whether no gains exceed the level."""
    found = excess(posed, kind, cuts, level)
    return found is not None and found[0] <= 0 < found[1]


def falls_short(posed: DescriptorProblem, evidence: Storage) -> bool:
    """Whether no admissible loop is positive real."""
    kind = IndexKind.OFP if posed.problem.is_design else IndexKind.IFP
    if not evidence.cuts:
        return has_no_index(posed, kind, evidence)
    found = excess(posed, kind, evidence.cuts, fmpq(0))
    return found is not None and found[0] < 0


def _is_well_formed(posed: DescriptorProblem, kind: IndexKind, cut: Cut) -> bool:
    if cut.weight <= 0 or not isinstance(cut, FrequencyCut):
        return cut.weight > 0
    size, inverse = 2 * posed.plants[0].shape[0], kind is IndexKind.IFP and posed.problem.is_design
    return (
        0 <= cut.plant < len(posed.plants)
        and (None if cut.point is None else rational(cut.point)) in posed.axis.inner
        and len(cut.direction) == size
        and (cut.image is not None and len(cut.image) == size if inverse else cut.image is None)
    )


def has_no_index(posed: DescriptorProblem, kind: IndexKind, evidence: Storage) -> bool:
    """Whether some plant's function has a pole that no index allows, and no gains cancel."""
    plants = range(len(posed.plants))
    return posed.axis.whole and any(_has_active_pole(posed, k, kind, evidence) for k in plants)


def _has_active_pole(
    posed: DescriptorProblem, plant: int, kind: IndexKind, evidence: Storage
) -> bool:
    system = posed.tested(plant, kind)
    rest = deflated(system, posed.sampled)
    # A fixed system's controller is a part of its function; a design's could cancel the pole.
    moving = AffineFamily(posed.controller.terms, posed.controller.den)
    fixed, proper = not posed.problem.is_design, moving.degree == moving.den.degree()
    if isinstance(rest, ActivePole):
        return fixed or (proper if rest.place is None else moving.den(rest.place) != 0)
    if rest is None or system.split is None:
        return kind is IndexKind.OFP and proper and posed.has_high_relative_degree(plant)
    beyond = unstable_factors(posed.family.den)
    return (
        (fixed or all(lies_on_axis(factor) for factor, _ in beyond))
        and stability_by_inertia(rest, evidence.matrix(plant, Role.POLE)) is False
        and system.split[0].is_minimal
    )


def has_boundary_zero(posed: DescriptorProblem) -> bool:
    """Whether every stable loop of some plant is singular at a point of the band, so that ν ≤ 0.

    The plant's zeros and the controller's poles are zeros of every stable loop.
    """
    span = posed.axis.inner
    poles = (
        pole for factor, _ in unstable_factors(posed.family.den) for pole in boundary_poles(factor)
    )
    if any(pole.within(span) for pole in poles):
        return True
    ends = dict(zip(real_boundary(posed.sampled), (fmpq(0), None), strict=False))
    for plant in range(len(posed.plants)):
        inverse = posed.plant_inverse(plant)
        rest = deflated(inverse, posed.sampled)
        if not isinstance(rest, Deflated) or inverse.split is None:
            continue
        if any(ends[place] in span for place in rest.poles):
            return True
        if None in span and any(inverse.split[1].entries()):
            return True
    return False

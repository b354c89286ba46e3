"""Is a fixed system passive? Can some admissible controller make a loop stable and passive?"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import chain, islice

from flint import fmpq

from passivctl.model.evidence import Argument, Evidence, PassivityClaim
from passivctl.model.modes import ModeClass, Obstruction
from passivctl.model.proposal import Proposal
from passivctl.model.result import Passivity, Verdict
from passivctl.reasons import passivity, stability, undecided
from passivctl.solver.affine.indices import active_limits
from passivctl.solver.affine.optimiser import NoIndex, Outcome, Solved
from passivctl.solver.box.trial_gains import sample_gains
from passivctl.solver.exchange.faces import face_planes
from passivctl.solver.exchange.level_test import VerifiedDesign, verified_level
from passivctl.solver.exchange.stabilise import stable_above
from passivctl.solver.interior import interior
from passivctl.symbolic.cuts import zero_face
from passivctl.symbolic.polynomials import fraction
from passivctl.symbolic.region import Region
from passivctl.systems.roots import unstable_roots
from passivctl.systems.system import AffineSystem

_TRIALS = 24
_MOST_CHECKS = 100
_CHECKING_WORK = 200_000  # stability checks × order²


@dataclass(frozen=True, eq=False)
class PassivityProposal(Proposal):
    section: Passivity
    claim: PassivityClaim | None = None


def _passive(gains: list[fmpq]) -> PassivityProposal:
    claim = PassivityClaim(True, tuple(map(fraction, gains)), Evidence(Argument.DIRECT))
    return PassivityProposal(Passivity(Verdict.YES), claim)


def _not_passive(evidence: Evidence, reason: str) -> PassivityProposal:
    claim = PassivityClaim(False, None, evidence)
    return PassivityProposal(Passivity(Verdict.NO, reason=reason), claim)


def _left_open(reason: str) -> PassivityProposal:
    return PassivityProposal(Passivity(Verdict.UNDECIDED, reason=reason))


def fixed_passivity(system: AffineSystem, ifp: Outcome) -> PassivityProposal:
    """The verdict, from the IFP index: a system is positive real exactly when that is 0 or more."""
    problem, gains, direct = system.problem, system.region.gains([]), Evidence(Argument.DIRECT)
    if isinstance(ifp, NoIndex):
        return _not_passive(direct, ifp.reason)
    modes_pass = system.has_passive_modes(gains)
    for plant in () if modes_pass else system.plants:
        if (system.mode_class(plant, gains) or ModeClass.STABLE) > problem.worst_passive_modes:
            reason = stability.unstable_loop(problem, system.unstable_modes(plant, gains))
            return _not_passive(direct, reason)
    design = ifp.bracket.design if isinstance(ifp, Solved) else None
    reason = passivity.NEGATIVE_SOMEWHERE
    if design and design.value < 0:
        worst, frequency = design.worst, system.axis.frequency(design.where[1])
        reason = passivity.negative_real_part(problem, worst.plant, worst.level, frequency)
    if design and design.value >= 0:
        positive: bool | None = True
    elif design and design.worst.level < -10 * design.worst.error:
        positive = False
    elif (positive := system.is_positive_real(gains)) is None and design:
        positive = False if design.worst.level < -design.worst.error else None
    if positive is False:
        return _not_passive(direct, reason)
    if positive and modes_pass:
        return _passive(gains)
    return _left_open(undecided.MODES if positive else undecided.SIGN_OF_REAL_PART)


def design_passivity(system: AffineSystem, ofp: Outcome) -> PassivityProposal:
    """The verdict, from the search for ξ*: a loop is positive real exactly when its ξ ≥ 0."""
    outputs, inputs = system.problem.plants[0].shape
    if isinstance(ofp, NoIndex) and (
        ofp.evidence.argument is not Argument.DIRECT or outputs != inputs
    ):
        return _not_passive(ofp.evidence, ofp.reason)
    short = isinstance(ofp, Solved) and (ofp.bracket.upper or 0) < 0
    # A shortage says more than the signs of p_D do: where the box falls short, and by how much.
    if reason := _never_stable(system, Obstruction.SIGNS if short else None):
        return _not_passive(Evidence(Argument.UNSTABLE), reason)
    if not isinstance(ofp, Solved):
        return _by_trial(system) or _left_open(ofp.reason)
    if short:
        return _not_passive(Evidence(Argument.CUTS, ofp.bracket.bound.cuts), _shortage(system, ofp))
    design, region = ofp.bracket.design, ofp.program.region
    if design is None:
        return _left_open(undecided.NO_DESIGN)
    if design.value >= 0 and system.has_passive_modes(region.gains(design.free_gains)):
        return _passive(region.gains(design.free_gains))
    if found := _passive_but_unstable(system, ofp, design):
        return found
    if design.value < 0:
        return _left_open(undecided.SIGN_OF_OFP)
    if other := stable_design(system, ofp, design):
        return _passive(region.gains(other.free_gains))
    return _left_open(undecided.NONE_STABLE_FOUND)


def stable_design(
    system: AffineSystem, solved: Solved, start: VerifiedDesign
) -> VerifiedDesign | None:
    """A design with passive modes and a level of at least 0, as near the start as one is found."""
    program = solved.program
    # On the whole axis the passive designs are stable but for a thin set, which any step leaves.
    affordable = min(_MOST_CHECKS, _CHECKING_WORK // (1 + system.order) ** 2)
    best, checks = program.trial(start.free_gains), 0 if system.axis.whole else affordable
    trial = stable_above(program, best, solved.anchors, system.has_passive_modes, checks)
    verified = trial and verified_level(program, trial)
    return verified if verified and verified.value >= 0 else None


def _by_trial(system: AffineSystem) -> PassivityProposal | None:
    """A yes from trying some gains, for a plant without an inverse and so without a program."""
    region = system.region
    if (inside := interior(region).free_gains) is None:
        return None
    first = region.gains(inside)
    for gains in map(list, islice(chain([first], sample_gains(region, first)), _TRIALS)):
        if system.is_positive_real(gains) and system.has_passive_modes(gains):
            return _passive(gains)
    return None


def _never_stable(system: AffineSystem, ignored: Obstruction | None) -> str | None:
    problem = system.problem
    if problem.port:
        return None
    for plant in system.plants:
        if modes := system.hidden_modes(plant):
            return stability.hidden_mode(problem, plant, modes)
    if reason := _obstruction(system, system.region, passive_only=False, ignored=ignored):
        return reason
    for plant in system.plants if system.axis.whole else ():
        if system.has_unstable_zero(plant):
            return stability.unstable_zero(problem, plant)
    return None


def _obstruction(
    system: AffineSystem, region: Region, passive_only: bool, ignored: Obstruction | None = None
) -> str | None:
    for plant in system.plants:
        if (found := system.obstruction(plant, region)) and found.cause is not ignored:
            modes = unstable_roots(found.modes, system.problem.sampled) if found.modes else []
            return stability.never_stable(system.problem, plant, found.cause, modes, passive_only)
    return None


def _passive_but_unstable(
    system: AffineSystem, ofp: Solved, design: VerifiedDesign
) -> PassivityProposal | None:
    """A no, if every positive real loop lies on a face where none is stable."""
    region = ofp.program.region
    if system.problem.port:
        return None
    if reason := _obstruction(system, region, passive_only=True):
        return _not_passive(Evidence(Argument.UNSTABLE), reason)
    for planes in face_planes(ofp.program, design.free_gains, ofp.bracket.planes):
        face = zero_face(planes, region)
        if face and face.consistent and (reason := _obstruction(system, face, passive_only=True)):
            return _not_passive(Evidence(Argument.UNSTABLE, tuple(p.cut for p in planes)), reason)
    return None


def _shortage(system: AffineSystem, ofp: Solved) -> str:
    if (design := ofp.bracket.design) is None:
        return passivity.ALWAYS_SHORT
    (plant, point), limits = design.where, active_limits(system, ofp, design)
    frequency = system.axis.frequency(point)
    return passivity.shortage(system.problem, plant, design.worst.level, frequency, limits)

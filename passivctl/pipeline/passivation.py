"""Can some admissible controller give a loop that is stable and positive real?"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import chain, islice

from flint import fmpq

from passivctl.model.evidence import Argument, Evidence, Kind, PassivityClaim
from passivctl.model.result import Passivity, Verdict
from passivctl.pipeline import reasons
from passivctl.pipeline.findings import Finding, Found, NoIndex
from passivctl.pipeline.indices import as_float, rests_on
from passivctl.pipeline.models import Model
from passivctl.pipeline.places import at_frequency, of_plant
from passivctl.proof.bounds import passive_face
from passivctl.solver.box.trial_gains import scattered
from passivctl.solver.design.faces import face_cuts
from passivctl.solver.design.measure import VerifiedDesign, measure
from passivctl.solver.design.stabilise import stable_above
from passivctl.solver.interior import interior
from passivctl.symbolic.exact_problem import achieves
from passivctl.symbolic.obstructions import Obstruction, has_unstable_zero
from passivctl.symbolic.polynomials import fraction
from passivctl.symbolic.region import Region

_TRIALS = 24
_MOST_CHECKS = 100
_CHECKING_WORK = 200_000  # stability checks × order²


@dataclass(frozen=True, eq=False)
class Decision:
    """A verdict and its claim. A yes comes with passivating `gains`."""

    passivity: Passivity
    claim: PassivityClaim | None = None
    gains: list[fmpq] | None = None


def passive(gains: list[fmpq], reason: str | None = None) -> Decision:
    claim = PassivityClaim(True, tuple(map(fraction, gains)), Evidence(Argument.DIRECT))
    return Decision(Passivity(Verdict.YES, reason=reason), claim, gains)


def not_passive(evidence: Evidence, reason: str) -> Decision:
    return Decision(Passivity(Verdict.NO, reason=reason), PassivityClaim(False, None, evidence))


def open_question(reason: str) -> Decision:
    return Decision(Passivity(Verdict.UNDECIDED, reason=reason))


def decide_design(model: Model, ofp: Finding) -> Decision:
    """The verdict, from the search for ξ*: a loop is positive real exactly when its ξ ≥ 0."""
    outputs, inputs = model.problem.plants[0].shape
    if isinstance(ofp, NoIndex) and (
        ofp.evidence.argument is not Argument.DIRECT or outputs != inputs
    ):
        return not_passive(ofp.evidence, ofp.reason)
    short = isinstance(ofp, Found) and (ofp.optimum.upper or 0) < 0
    # A shortage says more than the signs of p_D do: where the box falls short, and by how much.
    if reason := _never_stable(model, Obstruction.SIGNS if short else None):
        return not_passive(Evidence(Argument.UNSTABLE), reason)
    if not isinstance(ofp, Found):
        return _by_trial(model) or open_question(ofp.reason)
    design = ofp.optimum.design
    if short:
        return not_passive(Evidence(Argument.CUTS, ofp.optimum.bound.cuts), _shortage(model, ofp))
    if design is None:
        return open_question("no design was found whose index could be measured in a double")
    region = ofp.program.region
    if design.value >= 0 and model.is_stable(region.gains(design.free_gains)):
        return passive(region.gains(design.free_gains))
    if decision := _passive_but_unstable(model, ofp, design):
        return decision
    if design.value < 0:
        return open_question("the best OFP index is too close to 0 to tell its sign")
    if other := stable_design(model, ofp, design):
        return passive(region.gains(other.free_gains))
    return open_question(
        "the best design meets the condition on the real part but is not stable, and no stable "
        "one that meets it was found; narrow the box to stabilising gains"
    )


def stable_design(model: Model, found: Found, start: VerifiedDesign) -> VerifiedDesign | None:
    """A stable design with a level of at least 0, as near the start as one is found."""
    program = found.program
    # On the whole axis the passive designs are stable but for a thin set, which any step leaves.
    checks = 0 if model.axis.whole else min(_MOST_CHECKS, _CHECKING_WORK // (1 + model.order) ** 2)
    best = program.trial(start.free_gains)
    trial = stable_above(program, best, found.anchors, model.is_stable, checks)
    measured = trial and measure(program, trial)
    return measured if measured and measured.value >= 0 else None


def _by_trial(model: Model) -> Decision | None:
    """A yes from trying some gains, for a plant without an inverse and so without a program."""
    exact, region = model.exact, model.region
    free_gains = interior(region).free_gains
    if exact is None or free_gains is None:
        return None
    inside = region.gains(free_gains)
    for gains in map(list, islice(chain([inside], scattered(region, inside)), _TRIALS)):
        if exact.is_stable(gains) and achieves(exact, Kind.IFP, gains, fmpq(0)):
            return passive(gains)
    return None


def _never_stable(model: Model, ignored: Obstruction | None) -> str | None:
    problem = model.problem
    for plant in range(len(problem.plants)):
        if modes := model.hidden_modes(plant):
            return reasons.hidden_mode(problem, plant, modes)
    if reason := _doom(model, model.region, passive_only=False, ignored=ignored):
        return reason
    for plant, loop in enumerate(model.exact.loops if model.exact and model.axis.whole else ()):
        if has_unstable_zero(loop):
            return (
                f"{of_plant(problem, plant)}a zero of the plant or a pole of the controller lies "
                "beyond the stability boundary, and is a zero of every stable loop; move it"
            )
    return None


def _doom(
    model: Model, region: Region, passive_only: bool, ignored: Obstruction | None = None
) -> str | None:
    for plant in range(len(model.problem.plants)):
        if (doom := model.doom(plant, region)) and doom.cause is not ignored:
            return reasons.doomed(model.problem, plant, doom, passive_only)
    return None


def _passive_but_unstable(model: Model, ofp: Found, design: VerifiedDesign) -> Decision | None:
    """A no, if every positive real loop lies on a face where none is stable."""
    target = model.target(Kind.OFP)
    if not target:
        return None
    if reason := _doom(model, target.region, passive_only=True):
        return not_passive(Evidence(Argument.UNSTABLE), reason)
    for cuts in (
        face_cuts(ofp.program, design.free_gains, ofp.optimum.planes) if model.exact else ()
    ):
        face = passive_face(target, cuts)
        if face and face.consistent and (reason := _doom(model, face, passive_only=True)):
            return not_passive(Evidence(Argument.UNSTABLE, cuts), reason)
    return None


def _shortage(model: Model, ofp: Found) -> str:
    design = ofp.optimum.design
    if design is None:
        return "the real part of 1/G is negative somewhere for every admissible controller"
    worst = design.worst
    where = at_frequency(model.axis, as_float(worst.point))
    text = (
        f"{of_plant(model.problem, worst.plant)}even the best gains fall short by "
        f"{-worst.level:.6g} in the real part of 1/G, {where}"
    )
    if limits := rests_on(model, ofp, design):
        return f"{text}; they are held back by {' and '.join(limits)}"
    return f"{text}; wider bounds will not help, so add a term with a positive real part there"

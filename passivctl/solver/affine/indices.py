"""From the outcome of a search to the index that is proposed."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from flint import fmpq

from passivctl.model.evidence import Argument, ConstraintCut, Evidence, IndexClaim
from passivctl.model.proposal import Proposal
from passivctl.model.result import Index
from passivctl.reasons import passivity, stability, undecided
from passivctl.solver.affine.optimiser import NoIndex, Outcome, Solved, Undecided
from passivctl.solver.exchange.level_test import VerifiedDesign
from passivctl.solver.exchange.relaxation import planes_of
from passivctl.symbolic.axis import as_float
from passivctl.symbolic.closed_form import designed_controller
from passivctl.symbolic.decimals import is_printable
from passivctl.symbolic.polynomials import fraction, rational, to_float
from passivctl.systems.system import AffineSystem, System

_CANCELLED = fmpq(1, 10**7)
_AT_BOUND = fmpq(1, 10**5)
_BLURRED = 1e-7
_NUDGE = fmpq(1, 10**4)
_NUDGED_ORDER = 40  # the check costs two stability tests a gain


@dataclass(frozen=True, eq=False)
class IndexProposal(Proposal):
    section: Index
    claim: IndexClaim | None = None

    def because(self, reason: str | None) -> IndexProposal:
        return replace(self, section=replace(self.section, reason=reason))

    def left_open(self, reason: str) -> IndexProposal:
        return replace(self, section=replace(self.section, reason=reason, decided=False))


def open_index(reason: str) -> IndexProposal:
    return IndexProposal(Index(None, reason=reason, decided=False))


def achieved(
    system: System,
    gains: Sequence[fmpq],
    bounds: tuple[fmpq, fmpq | None],
    evidence: Evidence,
    where: tuple[int, float],
) -> IndexProposal:
    """These gains achieve the lower of the `bounds`, and do worst at a plant's point."""
    problem, stable, (value, upper) = system.problem, system.is_stable(gains), bounds
    if not all(is_printable(number) for number in (value, upper or value)):
        return open_index(undecided.NO_DOUBLE)
    plant, point = where
    exact_gains = tuple(map(fraction, gains))
    index = Index(
        to_float(value),
        as_float(upper),
        {p.name: gain for p, gain in zip(problem.parameters, exact_gains, strict=True)},
        system.axis.frequency(point),
        stable,
        plant=plant + 1 if len(problem.plants) > 1 else None,
        controller=designed_controller(problem, gains),
    )
    bound = None if upper is None else fraction(upper)
    return IndexProposal(index, IndexClaim(evidence, fraction(value), bound, exact_gains, stable))


def index_of(system: AffineSystem, outcome: Outcome) -> IndexProposal:
    if isinstance(outcome, Undecided):
        return open_index(outcome.reason)
    if isinstance(outcome, NoIndex):
        return IndexProposal(Index(None, reason=outcome.reason), IndexClaim(outcome.evidence))
    bracket, design = outcome.bracket, outcome.bracket.design
    if design is None:
        return open_index(undecided.NO_DESIGN)
    upper = None if bracket.upper is None else max(bracket.upper, design.value)
    evidence = Evidence(Argument.UNBOUNDED if upper is None else Argument.CUTS, bracket.bound.cuts)
    gains = outcome.program.region.gains(design.free_gains)
    found = achieved(system, gains, (design.value, upper), evidence, design.where)
    if found.claim is None:
        return found
    limits = active_limits(system, outcome, design) or ()
    if found.section.stable:
        limits += _stability_edge(system, gains)
    found = replace(found, section=replace(found.section, method=bracket.method, rests_on=limits))
    if bracket.closed:
        return found
    blurred = bracket.error > _BLURRED * abs(design.worst.level)
    return found.left_open(undecided.BLURRED if blurred else undecided.STALLED)


def active_limits(
    system: AffineSystem, solved: Solved, design: VerifiedDesign
) -> tuple[str, ...] | None:
    """The bounds and constraints that hold the design back: those that the upper bound leans on.

    None if it would be the same for any box.
    """
    region, bound = solved.program.region, solved.bracket.bound
    if not bound.form or not region.box:
        return ()
    planes = planes_of(solved.program, bound.cuts)
    size = abs(bound.form[0]) + sum(
        abs(c) * (b - a) for c, (a, b) in zip(bound.form[1:], region.box, strict=True)
    )
    names, leans = [], False
    for k, (x, (low, high)) in enumerate(zip(design.free_gains, region.box, strict=True), 1):
        slope = bound.form[k]
        # At an optimum inside the box, the cuts' slopes cancel.
        if abs(slope) <= _CANCELLED * sum(abs(p.form[k]) * rational(p.cut.weight) for p in planes):
            continue
        leans = True
        at_bound = abs(x - (high if slope > 0 else low)) <= _AT_BOUND * (high - low)
        # A slope too small to show within the box counts if nothing else explains a shortage.
        slight = abs(slope) * (high - low) <= _CANCELLED * size
        if design.value < 0 if slight else at_bound:
            name = system.problem.parameters[region.coordinates[k - 1]].name
            names.append((slight, passivity.bound(name, upper=slope > 0)))
    cited = {cut.constraint for cut in bound.cuts if isinstance(cut, ConstraintCut)}
    names += [(False, rule.label) for rule in region.inequalities if rule.name in cited]
    plain = [name for slight, name in names if not slight] or [name for _, name in names]
    return tuple(dict.fromkeys(plain)) if leans or cited else None


def _stability_edge(system: AffineSystem, gains: Sequence[fmpq]) -> tuple[str, ...]:
    """A caution, if the optimum is only approached and rounding a gain could cost stability."""
    for i, parameter in enumerate(
        system.problem.parameters if system.order <= _NUDGED_ORDER else ()
    ):
        for factor in (1 - _NUDGE, 1 + _NUDGE) if parameter.free and gains[i] else ():
            if system.is_stable([*gains[:i], gains[i] * factor, *gains[i + 1 :]]) is False:
                return (stability.edge_of_stability(parameter.name),)
    return ()

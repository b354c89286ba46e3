"""From a finding to the index that is reported, by way of the proof."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from flint import fmpq

from passivctl.model.evidence import Argument, ConstraintCut, Evidence, IndexClaim, Kind
from passivctl.model.result import Index
from passivctl.model.systems import DesignedController
from passivctl.pipeline.findings import Finding, Found, NoIndex, Undecided
from passivctl.pipeline.models import Model
from passivctl.proof.claims import confirms_index, confirms_upper, confirms_value
from passivctl.solver.design.measure import VerifiedDesign
from passivctl.symbolic.axis import Point
from passivctl.symbolic.decimals import is_printable
from passivctl.symbolic.polynomials import fraction, to_float

_NEGLIGIBLE_PULL = fmpq(1, 10**7)
_AT_BOUND = fmpq(1, 10**5)
_BLURRED = 1e-7
_NUDGE = fmpq(1, 10**4)
_NUDGED_ORDER = 40  # the check costs two stability tests a gain


@dataclass(frozen=True, eq=False)
class Answer:
    """An index, and the claim that it makes; no claim where it is undecided."""

    index: Index
    claim: IndexClaim | None = None


def as_float(point: Point) -> float:
    return math.inf if point is None else to_float(point)


def undecided(reason: str) -> Answer:
    return Answer(Index(None, reason=reason, decided=False))


def designed(
    model: Model,
    gains: Sequence[fmpq],
    value: fmpq,
    upper: fmpq | None,
    evidence: Evidence,
    where: tuple[int, float],
) -> Answer:
    """The answer that these gains achieve the value, worst at a plant's point on the axis."""
    problem, stable = model.problem, model.is_stable(gains)
    if not all(is_printable(number) for number in (value, upper or value)):
        return undecided("the index does not fit a double; choose other units")
    plant, point = where
    exact_gains = tuple(map(fraction, gains))
    controller = DesignedController(model.controller.at(gains).ratios(), problem.dt)
    index = Index(
        to_float(value),
        as_float(upper),
        {p.name: gain for p, gain in zip(problem.parameters, exact_gains, strict=True)},
        model.axis.frequency(point),
        stable,
        plant=plant + 1 if len(problem.plants) > 1 else None,
        controller=controller,
    )
    bound = None if upper is None else fraction(upper)
    return Answer(index, IndexClaim(evidence, fraction(value), bound, exact_gains, stable))


def answer_of(model: Model, finding: Finding) -> Answer:
    if isinstance(finding, Undecided):
        return undecided(finding.reason)
    if isinstance(finding, NoIndex):
        return Answer(Index(None, reason=finding.reason), IndexClaim(finding.evidence))
    optimum, design = finding.optimum, finding.optimum.design
    if design is None:
        return undecided("no design was found whose index could be measured in a double")
    upper = None if optimum.upper is None else max(optimum.upper, design.value)
    evidence = Evidence(Argument.UNBOUNDED if upper is None else Argument.CUTS, optimum.bound.cuts)
    where = design.worst.plant, as_float(design.worst.point)
    gains = finding.program.region.gains(design.free_gains)
    answer = designed(model, gains, design.value, upper, evidence, where)
    if answer.claim is None:
        return answer
    limits = rests_on(model, finding, design)
    if answer.index.stable:
        limits += _stability_edge(model, gains)
    index = replace(answer.index, method=optimum.method, rests_on=limits)
    if not optimum.closed:
        reason = "the search stalled before its bounds met; the optimum lies between them"
        if optimum.error > _BLURRED * abs(design.worst.level):
            reason = "doubles cannot resolve this index to six digits; --prove solves it exactly"
        index = replace(index, decided=False, reason=reason)
    return Answer(index, answer.claim)


def rests_on(model: Model, found: Found, design: VerifiedDesign) -> tuple[str, ...]:
    """The bounds and constraints that the upper bound leans on, and so hold the design back."""
    region, bound = found.program.region, found.optimum.bound
    if not bound.form:
        return ()
    spans = [high - low for low, high in region.box]
    pulls = [slope * span for slope, span in zip(bound.form[1:], spans, strict=True)]
    least = _NEGLIGIBLE_PULL * (abs(bound.form[0]) + sum(map(abs, pulls)))
    names = []
    for i, pull, x, (low, high) in zip(
        region.coordinates, pulls, design.free_gains, region.box, strict=True
    ):
        side, limit = ("upper", high) if pull > 0 else ("lower", low)
        if abs(pull) > least and abs(x - limit) <= _AT_BOUND * (high - low):
            names.append(f"the {side} bound of {model.problem.parameters[i].name}")
    cited = {cut.constraint for cut in bound.cuts if isinstance(cut, ConstraintCut)}
    names += [rule.label for rule in region.inequalities if rule.name in cited]
    return tuple(dict.fromkeys(names))


def _stability_edge(model: Model, gains: Sequence[fmpq]) -> tuple[str, ...]:
    """A caution, if the optimum is only approached and rounding a gain could cost stability."""
    if model.exact is None or model.order > _NUDGED_ORDER:
        return ()
    for i, parameter in enumerate(model.problem.parameters):
        for factor in (1 - _NUDGE, 1 + _NUDGE) if parameter.free and gains[i] else ():
            if not model.is_stable([*gains[:i], gains[i] * factor, *gains[i + 1 :]]):
                return (f"the edge of stability, which a 0.01% change in {parameter.name} crosses",)
    return ()


def proved(model: Model, kind: Kind, answer: Answer) -> Answer:
    """The answer marked proved; or with whatever the exact check does not bear out withheld."""
    exact, index, claim = model.exact, answer.index, answer.claim
    if exact is None or claim is None:
        return Answer(index)
    if claim.value is None:
        if confirms_index(exact, kind, claim):
            return Answer(replace(index, proved=True), claim)
        return undecided("no index seems to exist, but that could not be proved")
    if not confirms_value(exact, kind, claim):
        return undecided("the exact check refuted the design that was found")
    if not confirms_upper(exact, kind, claim):
        reason = "the gains achieve the value, but no upper bound could be proved"
        return Answer(replace(index, upper=math.inf, decided=False, reason=reason))
    return Answer(replace(index, proved=True), claim) if index.decided else Answer(index)

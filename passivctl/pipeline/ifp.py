"""ν*: the best IFP index among the controllers that passivate."""

from __future__ import annotations

import math
from dataclasses import replace

from flint import fmpq

from passivctl.model.evidence import Argument, Evidence, Kind
from passivctl.model.options import Method
from passivctl.pipeline.findings import Finding, Found, NoIndex, maximise
from passivctl.pipeline.indices import Answer, answer_of, as_float, designed, undecided
from passivctl.pipeline.models import Model
from passivctl.pipeline.passivation import stable_design
from passivctl.pipeline.places import at_frequency
from passivctl.solver.design.measure import measure
from passivctl.solver.design.optimum import bounds_meet
from passivctl.solver.design.program import FreeGains
from passivctl.solver.design.rounding import round_design
from passivctl.solver.interior import interior
from passivctl.symbolic.affine_family import vanishing
from passivctl.symbolic.index_program import IndexProgram
from passivctl.symbolic.polynomial_family import between

_APPROACH = fmpq(1, 10**6)


def best_ifp(model: Model, method: Method, gains: list[fmpq]) -> tuple[Answer, Finding | None]:
    """The answer, given passivating gains; and the search behind it, if one was needed."""

    def zero(evidence: Evidence, where: tuple[int, float], cause: str) -> Answer:
        answer = designed(model, gains, fmpq(0), fmpq(0), evidence, where)
        reason = f"{cause} {at_frequency(model.axis, where[1])}, so no IFP index is above 0"
        return Answer(replace(answer.index, reason=reason), answer.claim)

    for plant in range(len(model.problem.plants)):
        if (point := model.boundary_zero(plant)) is not None:
            cause = "every stable loop " + (
                "is zero" if model.problem.single_port else "is singular"
            )
            return zero(Evidence(Argument.BOUNDARY_ZERO), (plant, point), cause), None
    target = model.target(Kind.IFP)
    if target is None:
        return undecided("the plant has no inverse"), None
    starts = _starts(model, target, method, gains)
    if starts and (answer := _unbounded(model, target, starts[0])):
        return answer, None
    finding = maximise(model, Kind.IFP, target, method, starts)
    if isinstance(finding, NoIndex):
        cause = "every passivating controller has a derivative term, which makes the loop vanish"
        return zero(finding.evidence, (0, math.inf), cause), None
    if isinstance(finding, Found):
        return _among_stable(model, finding, gains), finding
    return answer_of(model, finding), None


def _starts(
    model: Model, target: IndexProgram, method: Method, gains: list[fmpq]
) -> list[FreeGains]:
    """A passivating place without the derivative terms that the target forbids, if there is one."""
    if target.impossible:
        return []
    if target.region.contains(gains):
        return [target.region.point(gains)]
    finding = maximise(model, Kind.OFP, replace(target, inverse=False), method)
    design = finding.optimum.design if isinstance(finding, Found) else None
    return [design.free_gains] if design and design.value >= 0 else []


def _unbounded(model: Model, target: IndexProgram, start: FreeGains) -> Answer | None:
    """If admissible gains make H vanish, ν grows without bound on the way there."""
    if model.exact is None:
        return None
    columns = (column for function in target.functions for column in function.columns())
    vanished = target.region.narrowed(form for column in columns for form in vanishing(column))
    limit = interior(vanished).free_gains if vanished.consistent else None
    if limit is None:
        return None
    program = model.program(Kind.IFP, target)
    near = program.trial(between(target.region.point(vanished.gains(limit)), start, _APPROACH))
    trial = round_design(program, near, near.level / 2, [start], model.is_stable)
    design = trial and measure(program, trial)
    if (
        not design
        or design.value <= 0
        or not model.is_stable(target.region.gains(design.free_gains))
    ):
        return None
    gains, where = (
        target.region.gains(design.free_gains),
        (design.worst.plant, as_float(design.worst.point)),
    )
    answer = designed(model, gains, design.value, None, Evidence(Argument.UNBOUNDED), where)
    reason = "the index grows without bound as the gains approach those at which 1 + G0*C = 0"
    return Answer(replace(answer.index, reason=reason), answer.claim)


def _among_stable(model: Model, found: Found, gains: list[fmpq]) -> Answer:
    """The optimum if its loop is stable and passive; otherwise the best such loop that is known."""
    optimum, region = found.optimum, found.program.region
    design = optimum.design
    if design and design.value >= 0 and model.is_stable(region.gains(design.free_gains)):
        return answer_of(model, found)
    unstable = design is not None and design.value >= 0
    if design and (stable := stable_design(model, found, design)):
        answer = answer_of(model, replace(found, optimum=replace(optimum, design=stable)))
    else:
        evidence = Evidence(
            Argument.CUTS if optimum.upper else Argument.UNBOUNDED, optimum.bound.cuts
        )
        where = (design.worst.plant, as_float(design.worst.point)) if design else (0, math.inf)
        answer = designed(model, gains, fmpq(0), optimum.upper, evidence, where)
        answer = replace(
            answer, index=replace(answer.index, decided=bounds_meet(fmpq(0), optimum.upper))
        )
    if answer.index.decided:
        return answer
    cause = "the best design for the band is not stable" if unstable else "the search stalled"
    if unstable and model.axis.whole:
        cause = "the best design is on or next to the stability boundary"
    reason = f"{cause}; this is the best stable one found, and the optimum lies between the bounds"
    return replace(answer, index=replace(answer.index, reason=reason))

"""Each question's claim as a section of JSON, and back. No claim that is read is trusted."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from passivctl.certificate.cuts import read_constraint_cut, write_cuts
from passivctl.certificate.evidence import CODECS, read_evidence, write_evidence
from passivctl.certificate.fields import Field, Json, numbers, or_infinity
from passivctl.model import limits
from passivctl.model.evidence import (
    Claim,
    IndexClaim,
    OptimumClaim,
    PassivityClaim,
    RangesClaim,
    StabilityClaim,
    ViolationsClaim,
)
from passivctl.model.options import Question
from passivctl.model.parameters import Gains, Parameter
from passivctl.model.problem import Problem
from passivctl.report.numbers import exact

_RANGES = ("stable", "passive", "required")


def _named(parameters: Sequence[Parameter], gains: Gains | None) -> Json | None:
    return (
        None
        if gains is None
        else {p.name: exact(x) for p, x in zip(parameters, gains, strict=False)}
    )


def _gains(field: Field, parameters: Sequence[Parameter]) -> Gains | None:
    if field.absent:
        return None
    field.only(*(parameter.name for parameter in parameters))
    gains = []
    for parameter in parameters:
        gain = field[parameter.name]
        # A bound may be a computed number, and so longer than one that is written.
        at_bound = gain.value in (exact(parameter.low), exact(parameter.high))
        gains.append(gain.number(limits.COMPUTED_DIGITS if at_bound else limits.WRITTEN_DIGITS))
    return tuple(gains)


def _verdict(field: Field) -> bool:
    return field["verdict"].text("yes", "no") == "yes"


def _require_null(field: Field, why: str, *keys: str) -> None:
    for key in keys:
        if not field[key].absent:
            field[key].fail(f"must be null {why}")


def _write_stability(claim: StabilityClaim, problem: Problem) -> Json:
    by_edges = {
        "argument": "edges" if claim.stable else "witness",
        "cuts": write_cuts(claim.cuts),
        "segment_end": _named(problem.parameters, claim.segment_end),
    }
    return {
        "verdict": "yes" if claim.stable else "no",
        "witness": _named((*problem.parameters, *problem.uncertain), claim.witness),
        "evidence": write_evidence(claim.evidence, problem) if claim.evidence else by_edges,
    }


def _read_stability(field: Field, problem: Problem) -> StabilityClaim:
    stable, evidence = _verdict(field.only("verdict", "witness", "evidence")), field["evidence"]
    argument = evidence["argument"].text("edges", "witness", *(each.value for each in CODECS))
    if argument in CODECS:
        witness = _gains(field["witness"], (*problem.parameters, *problem.uncertain))
        return StabilityClaim(stable, witness, evidence=read_evidence(evidence, problem))
    if argument != ("edges" if stable else "witness"):
        evidence["argument"].fail("does not argue for this verdict")
    cuts = evidence.only("argument", "cuts", "segment_end")["cuts"].items()
    witness, end = (
        _gains(f, problem.parameters) for f in (field["witness"], evidence["segment_end"])
    )
    return StabilityClaim(stable, witness, end, tuple(map(read_constraint_cut, cuts)))


def _write_passivity(claim: PassivityClaim, problem: Problem) -> Json:
    return {
        "verdict": "yes" if claim.passive else "no",
        "parameters": _named(problem.parameters, claim.gains),
        "evidence": write_evidence(claim.evidence, problem),
    }


def _read_passivity(field: Field, problem: Problem) -> PassivityClaim:
    passive = _verdict(field.only("verdict", "parameters", "evidence"))
    if not passive:
        _require_null(field, "where nothing is passive", "parameters")
    gains = _gains(field["parameters"], problem.parameters)
    return PassivityClaim(passive, gains, read_evidence(field["evidence"], problem))


def _write_index(claim: IndexClaim, problem: Problem) -> Json:
    return {
        "value": None if claim.value is None else exact(claim.value),
        "upper": None if claim.value is None else or_infinity(claim.upper),
        "parameters": _named(problem.parameters, claim.gains),
        "stable": claim.stable,
        "evidence": write_evidence(claim.evidence, problem),
    }


def _read_index(field: Field, problem: Problem) -> IndexClaim:
    field.only("value", "upper", "parameters", "stable", "evidence")
    if field["value"].absent:
        _require_null(field, "where there is no index", "upper", "parameters", "stable")
        return IndexClaim(read_evidence(field["evidence"], problem))
    value = field["value"].number(limits.WRITTEN_DIGITS)
    upper = field["upper"].number_or_infinity(limits.WRITTEN_DIGITS)
    evidence, gains = (
        read_evidence(field["evidence"], problem),
        _gains(field["parameters"], problem.parameters),
    )
    unsaid = field["stable"].absent and evidence.argument in CODECS
    return IndexClaim(evidence, value, upper, gains, None if unsaid else field["stable"].flag())


def _write_violations(claim: ViolationsClaim, problem: Problem) -> Json:
    return {
        "bands": [[exact(low), or_infinity(high)] for low, high in claim.bands],
        "complete": claim.complete,
        "worst_case": _named(problem.uncertain, claim.scenario or None),
        "evidence": write_evidence(claim.evidence, problem),
    }


def _read_violations(field: Field, problem: Problem) -> ViolationsClaim:
    pairs = (
        band.items(2)
        for band in field.only("bands", "complete", "worst_case", "evidence")["bands"].items()
    )
    return ViolationsClaim(
        tuple((low.number(), high.number_or_infinity()) for low, high in pairs),
        read_evidence(field["evidence"], problem),
        field["complete"].flag(),
        _gains(field["worst_case"], problem.uncertain) or (),
    )


def _write_optimum(claim: OptimumClaim, problem: Problem) -> Json:
    return {
        "verdict": "no" if claim.gains is None else "yes",
        "value": None if claim.value is None else exact(claim.value),
        "bound": None if claim.value is None else or_infinity(claim.bound),
        "parameters": _named(problem.parameters, claim.gains),
        "evidence": write_evidence(claim.evidence, problem),
    }


def _read_optimum(field: Field, problem: Problem) -> OptimumClaim:
    feasible = _verdict(field.only("verdict", "value", "bound", "parameters", "evidence"))
    evidence = read_evidence(field["evidence"], problem)
    if not feasible:
        _require_null(field, "where the requirements cannot be met", "value", "bound", "parameters")
        return OptimumClaim(evidence)
    if (gains := _gains(field["parameters"], problem.parameters)) is None:
        field["parameters"].fail("is missing")
    if problem.objective is None or field["value"].absent:
        _require_null(field, "where the objective has no value", "value", "bound")
        return OptimumClaim(evidence, gains)
    value = field["value"].number(limits.WRITTEN_DIGITS)
    return OptimumClaim(
        evidence, gains, value, field["bound"].number_or_infinity(limits.WRITTEN_DIGITS)
    )


def _write_ranges(claim: RangesClaim, problem: Problem) -> Json:
    return {
        "parameter": next(parameter.name for parameter in problem.parameters if parameter.free),
        **{name: list(map(numbers, getattr(claim, name))) for name in _RANGES},
        "evidence": write_evidence(claim.evidence, problem),
    }


def _read_ranges(field: Field, problem: Problem) -> RangesClaim:
    free = [parameter.name for parameter in problem.parameters if parameter.free]
    if [field.only("parameter", *_RANGES, "evidence")["parameter"].text()] != free:
        field["parameter"].fail("must be the problem's one free parameter")

    def intervals(name: str) -> tuple[tuple[Fraction, Fraction], ...]:
        return tuple((low, high) for low, high in (pair.numbers(2) for pair in field[name].items()))

    stable, passive, required = map(intervals, _RANGES)
    return RangesClaim(stable, passive, required, read_evidence(field["evidence"], problem))


class Layout(NamedTuple):
    """How a section is written and read, and the format that first had it."""

    write: Callable[[Any, Problem], Json]
    read: Callable[[Field, Problem], Claim]
    format: int = 1


# The optimum comes first, since the sections after it then describe its design.
SECTIONS = {
    Question.OPTIMUM: Layout(_write_optimum, _read_optimum, 2),
    Question.STABILITY: Layout(_write_stability, _read_stability),
    Question.PASSIVITY: Layout(_write_passivity, _read_passivity),
    Question.IFP: Layout(_write_index, _read_index),
    Question.OFP: Layout(_write_index, _read_index),
    Question.VIOLATIONS: Layout(_write_violations, _read_violations, 2),
    Question.RANGES: Layout(_write_ranges, _read_ranges, 2),
}

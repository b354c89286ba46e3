"""Each claim as the sentences that `verify` prints."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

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
from passivctl.model.parameters import Gains
from passivctl.model.problem import Problem
from passivctl.report.numbers import assignments, exact


def statements(problem: Problem, question: Question, claim: Claim) -> list[str]:
    """One sentence; or for a figure, what is achieved and then its bound."""
    match claim:
        case StabilityClaim():
            return [_stability(problem, claim)]
        case PassivityClaim():
            return [_passivity(problem, claim)]
        case IndexClaim():
            return _index(problem, question, claim)
        case ViolationsClaim():
            return [_violations(problem, claim)]
        case OptimumClaim():
            return _optimum(problem, claim)
        case RangesClaim():
            return _ranges(problem, claim)


def _loop(problem: Problem, gains: Gains | None) -> str:
    if gains is None or not (problem.is_design or len(gains) > len(problem.parameters)):
        return "the system"
    names = (parameter.name for parameter in (*problem.parameters, *problem.uncertain))
    return f"the loop at {assignments(dict(zip(names, gains, strict=False)))}"


def _over_band(problem: Problem) -> str:
    return " over the band" if problem.band else ""


def _always(problem: Problem) -> str:
    return " for every uncertain value" if problem.is_uncertain else ""


def _at_worst(problem: Problem) -> str:
    """For a denial, which one uncertain value is enough to bear out."""
    return " in the worst case" if problem.is_uncertain else ""


def _stability(problem: Problem, claim: StabilityClaim) -> str:
    if claim.stable:
        subject = "every admissible loop" if problem.is_design else _loop(problem, None)
        return f"{subject} is stable{_always(problem)}"
    if claim.segment_end is None:
        return f"{_loop(problem, claim.witness)} is not stable"
    ends = (_loop(problem, gains) for gains in (claim.witness, claim.segment_end))
    return f"some loop between {' and '.join(ends)} is not stable"


def _passivity(problem: Problem, claim: PassivityClaim) -> str:
    passive = "passive" if problem.port else "stable and " * problem.is_design + "positive real"
    passive += _over_band(problem)
    if claim.passive:
        return f"{_loop(problem, claim.gains)} is {passive}{_always(problem)}"
    subject = "no admissible loop is" if problem.is_design else f"{_loop(problem, None)} is not"
    return f"{subject} {passive}{_at_worst(problem)}"


def _index(problem: Problem, question: Question, claim: IndexClaim) -> list[str]:
    index, ifp = f"{question.name} index{_over_band(problem)}", question is Question.IFP
    subject = f"{_loop(problem, None)} has no"
    if problem.is_design:
        among = "without a growing mode " if problem.port else "that is stable "
        subject = f"no admissible loop {among * (ifp or problem.band is not None)}has an"
    if claim.value is None:
        return [
            f"{subject} {index}{' of 0 or more' * (ifp and problem.is_design)}{_at_worst(problem)}"
        ]
    state = {True: "is stable and ", False: "is not stable and ", None: ""}[claim.stable]
    achieved = (
        f"{_loop(problem, claim.gains)} {state}has an {index} of at least {exact(claim.value)}"
    )
    if claim.upper is None:
        return [achieved + _always(problem), f"no upper bound is claimed on the {index}"]
    return [
        achieved + _always(problem),
        f"{subject} {index} above {exact(claim.upper)}{_at_worst(problem)}",
    ]


def _intervals(pairs: Sequence[tuple[Fraction, Fraction | None]]) -> str:
    return ", ".join(f"[{exact(a)}, {'inf' if b is None else exact(b)}]" for a, b in pairs)


def _violations(problem: Problem, claim: ViolationsClaim) -> str:
    values = dict(
        zip((parameter.name for parameter in problem.uncertain), claim.scenario, strict=False)
    )
    subject = (
        f"at {assignments(values)}, " if values else ""
    ) + f"the real part{_over_band(problem)}"
    if not claim.bands:
        return f"{subject} is nowhere negative" if claim.complete else "no violation is listed"
    rest = "nowhere else" if claim.complete else "nowhere else below those"
    return f"{subject} is negative in {_intervals(claim.bands)} rad/s, and {rest}"


def _optimum(problem: Problem, claim: OptimumClaim) -> list[str]:
    if claim.gains is None:
        subject = "no admissible design meets" if problem.is_design else "the system misses"
        return [f"{subject} the requirements{_at_worst(problem)}"]
    meets = f"{_loop(problem, claim.gains)} meets the requirements{_always(problem)}"
    if claim.value is None:
        valueless = "no design that meets them gives the objective a value"
        return [meets, valueless] if problem.objective else [meets]
    bound = (
        "no bound is claimed"
        if claim.bound is None
        else f"no design that meets them does better than {exact(claim.bound)}{_at_worst(problem)}"
    )
    return [f"{meets}, and achieves {exact(claim.value)}", bound]


def _ranges(problem: Problem, claim: RangesClaim) -> list[str]:
    name = next(parameter.name for parameter in problem.parameters if parameter.free)
    sets = {
        "is stable": claim.stable,
        "is passive": claim.passive,
        "meets the requirements": claim.required,
    }
    return [
        f"the loop {what}{_always(problem)} for "
        + (f"just {name} in {_intervals(pairs)}" if pairs else f"no {name}")
        for what, pairs in sets.items()
    ]

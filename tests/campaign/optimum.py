"""Checks of the answers to a file's own question: `optimum` and `ranges`."""

import math
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

from tests.campaign.case import rounded
from tests.campaign.evolution import UNMET
from tests.campaign.examiner import ANY_LEVEL, printed, shown
from tests.campaign.expressions import value
from tests.campaign.requirement import STABLE, Requirement


def optimum(examiner, answer):
    case, design = examiner.case, examiner.design(answer.exact_parameters)
    if answer.verdict == "yes":
        if design is None:
            yield "the design is missing or not admissible"
            return
        yield from _achieved(examiner, answer, design)
    if answer.verdict == "no":
        level, fault = case.sense * ANY_LEVEL, "a design meets the requirements"
    elif answer.verdict == "yes" and _is_valueless(case, answer):
        level, fault = case.sense * ANY_LEVEL, "the objective has a value"
    elif answer.bound is not None and math.isfinite(answer.bound):
        level, fault = examiner.beyond(answer.bound, case.sense), "the bound is beaten"
    else:
        return
    known = [design] if design else []
    ranked = examiner.search.best(case.required, case.objective, case.sense, known)
    ranked = [(score, gains) for score, gains in ranked if score > UNMET]
    if case.objective and not isinstance(case.objective, Requirement):
        ranked = [pair for pair in ranked if _at_least(case, pair[1], level)]
    elif not case.free:
        ranked = [(math.inf, examiner.pinned)]
    if (gains := examiner.rival(ranked, case.sense * level, _wanted(case, level))) is not None:
        yield f"{fault}: {shown(gains)}"


def _is_valueless(case, answer):
    """Whether the answer is that no design has the index, gain or decay rate to optimise."""
    return isinstance(case.objective, Requirement) and answer.value is None


def _wanted(case, level):
    """The requirements, with an objective that is one of them set at that level."""
    if not isinstance(case.objective, Requirement):
        return case.required
    if case.objective.kind == "decay" and level == ANY_LEVEL:
        return case.required
    return [*case.required, replace(case.objective, level=level)]


def _at_least(case, gains, level):
    return case.sense * (value(case.objective, gains) - level) >= 0


def _achieved(examiner, answer, design):
    case = examiner.case
    if examiner.truth.holds(case.required, design) is False:
        yield f"the design fails a requirement: {shown(design)}"
    if case.objective is None or _is_valueless(case, answer):
        return
    if answer.value is None:
        yield "the value is missing"
        return
    level = printed(answer.value)
    if isinstance(case.objective, Requirement):
        achieved = examiner.truth.holds([replace(case.objective, level=level)], design)
    else:
        achieved = _at_least(case, design, level)
    if achieved is False:
        yield f"the value is not achieved: {shown(design)}"
    bound = None if answer.bound is None else case.sense * answer.bound
    if answer.decided and not examiner.tight(case.sense * answer.value, bound, case.convex):
        yield f"the gap is too wide: {answer.value!r} to {answer.bound!r}"


def ranges(examiner, answer):
    case = examiner.case
    if case.free != [answer.parameter]:
        yield f"{answer.parameter} is not the one free parameter"
        return
    sets = {
        "stable": [STABLE],
        "passive": [Requirement("ifp", band=case.band)],
        "required": case.required,
    }
    for name, requirements in sets.items():
        if (intervals := getattr(answer, name)) is not None:
            yield from (f"{name}: {f}" for f in _range(examiner, requirements, intervals))


def _range(examiner, requirements, intervals):
    case, [name] = examiner.case, examiner.case.free
    low, high = case.box[name]
    ends = [printed(end) for interval in intervals for end in interval]
    # Ends are right to 1e-6. Sampled truth is trusted only further from them.
    share = Fraction(2, 10**6) if case.exact else Fraction(1, 10**4)

    def doubt(end):
        return share * (abs(end) or (high - low) / 1000)

    if any(a > b for a, b in pairwise([low - doubt(low), *ends, high + doubt(high)])):
        yield f"the intervals are out of order or outside the box: {intervals}"
        return

    def claimed(x):
        return any(a <= x <= b for a, b in zip(ends[::2], ends[1::2], strict=True))

    steps = 24 if case.exact else 4
    points = [low + (high - low) * Fraction(k, steps) for k in range(steps + 1)]
    points += [(a + b) / 2 for a, b in pairwise([low, *ends, high])]
    points += [end + side * doubt(end) for end in ends for side in (-1, 1)]
    points += examiner.search.disputed(requirements, name, claimed)
    # A lone point, in or out, can be judged only where a short decimal gives it exactly.
    lone = [a for a, b in pairwise(ends) if a == b == rounded(a, 5) and case.exact]
    for x in sorted({Fraction(0), *points, *lone}):
        gains = examiner.pinned | {name: x}
        clear = case.admits(gains) and (x in lone or all(abs(x - e) >= doubt(e) for e in ends))
        inside = (x, x) in zip(ends[::2], ends[1::2], strict=True) if x in lone else claimed(x)
        if clear and examiner.truth.holds(requirements, gains) == (not inside):
            fault = "fails inside" if inside else "holds outside"
            yield f"it {fault} the range: {shown(gains)}"
            return

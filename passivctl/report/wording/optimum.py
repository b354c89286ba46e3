"""The answer to a file's `require`, `maximize` or `minimize`, in the file's own names."""

from __future__ import annotations

import math

from passivctl.model.result import Optimum, Result, Verdict
from passivctl.reasons.frequencies import frequency_text
from passivctl.report.numbers import approximate, rounded_down, rounded_up
from passivctl.report.text import Field, counted, listed
from passivctl.report.wording.section import (
    UNDECIDED,
    SectionText,
    design_fields,
    for_uncertain,
    nominal_text,
    values_field,
)

_NOUNS = {"passive": "passivity", "stable": "stability"}


def _limits(optimum: Optimum) -> list[str]:
    """Each requirement or bound once, with the frequencies at which it is active."""
    active: dict[str, list[str]] = {}
    for limit in optimum.limited_by:
        at = [] if limit.frequency is None else [f"at {frequency_text(limit.frequency)}"]
        active.setdefault(_NOUNS.get(limit.requirement, limit.requirement), []).extend(at)
    return [f"{name} {listed(at)}".rstrip() for name, at in active.items()]


def _value(optimum: Optimum, value: float) -> str:
    """A value that is achieved, rounded towards worse."""
    return rounded_down(value) if optimum.maximise else rounded_up(value)


def _bound(optimum: Optimum, bound: float) -> str:
    """A bound, rounded towards better."""
    return rounded_up(bound) if optimum.maximise else rounded_down(bound)


def _gap(optimum: Optimum) -> str:
    value, bound = optimum.value, optimum.bound
    if value is None or bound is None or math.isinf(bound) or value == bound:
        return ""
    return f"{approximate(100 * abs(bound - value) / max(abs(bound), abs(value)), 3)}%"


def _answer(optimum: Optimum) -> str:
    """That of a design problem."""
    if optimum.objective is None or optimum.verdict is Verdict.UNDECIDED:
        return optimum.verdict.value
    if optimum.verdict is Verdict.NO:
        return "infeasible"
    if not optimum.decided:
        return UNDECIDED
    if optimum.value is None:
        return "none"
    unbounded = optimum.bound is not None and math.isinf(optimum.bound)
    return "unbounded" if unbounded else _value(optimum, optimum.value)


def _infeasible(optimum: Optimum, result: Result) -> str:
    limits, values = _limits(optimum), for_uncertain(result, every=result.design)
    if not result.design:
        failing = f": {listed(limits)} {'fail' if limits[1:] else 'fails'}" if limits else ""
        return f"The requirements are not met{values}{failing}."
    if len(limits) == 1:
        return f"No admissible design achieves {limits[0]}{values}."
    conflict = f": {listed(limits)} conflict" if limits else ""
    return f"No admissible design meets the requirements{values}{conflict}."


def _reach(optimum: Optimum, value: float, result: Result) -> str:
    verb = "can reach" if optimum.maximise else "can be as low as"
    reach = f"{optimum.objective} {verb} {_value(optimum, value)}{for_uncertain(result)}"
    if optimum.nominal is not None:
        reach += f" ({nominal_text(optimum.nominal)})"
    bound, gap = optimum.bound, _gap(optimum)
    if not optimum.decided:
        if bound is None or math.isinf(bound):
            return f"{reach}. The search ended before it found a bound."
        side, left = "above" if optimum.maximise else "below", gap and f" with a gap of {gap}"
        return f"{reach}, and cannot go {side} {_bound(optimum, bound)}. The search ended{left}."
    if bound is not None and math.isinf(bound):
        return f"{reach}, and has no bound."
    limits = _limits(optimum)
    return reach + (
        f"; {listed(limits)} {'stop' if limits[1:] else 'stops'} it." if limits else "."
    )


def optimum_headline(optimum: Optimum, result: Result) -> str:
    if optimum.verdict is Verdict.UNDECIDED:
        return "Whether the requirements can be met was neither shown nor ruled out."
    if optimum.verdict is Verdict.NO:
        return _infeasible(optimum, result)
    met = f"The requirements {'can be' if result.design else 'are'} met{for_uncertain(result)}"
    if optimum.objective is None:
        return f"{met}."
    if optimum.value is not None and result.design:
        return _reach(optimum, optimum.value, result)
    if optimum.value is not None:
        return f"{met}, with {optimum.objective} = {_value(optimum, optimum.value)}."
    return (
        f"{met}, but {optimum.objective} {'has no value' if optimum.decided else 'is undecided'}."
    )


def optimum_cell(optimum: Optimum, result: Result) -> str:
    """The answer, for a row of a table."""
    if optimum.verdict is Verdict.UNDECIDED:
        return "?"
    if not result.design:
        return "requirements met" if optimum.verdict is Verdict.YES else "requirements not met"
    if optimum.verdict is Verdict.NO or optimum.objective is None:
        return "feasible" if optimum.verdict is Verdict.YES else "infeasible"
    name = f"{'max' if optimum.maximise else 'min'} {optimum.objective}"
    if optimum.decided:
        return f"{name} = {_answer(optimum)}"
    if optimum.value is None:
        return f"{name} = ?"
    return f"{name} {'≥' if optimum.maximise else '≤'} {_value(optimum, optimum.value)} ?"


def _meaning(optimum: Optimum, result: Result) -> str:
    if optimum.verdict is not Verdict.YES or not result.design:
        return "" if result.design else "The system is fixed, so there is nothing to choose."
    exactly = ", exactly as printed," if optimum.proved else ""
    meaning = f"These parameters{exactly} meet the requirements"
    meaning += " at the samples." if result.measured else "."
    if not optimum.decided:
        meaning += " They are the best that were found."
        meaning += "" if optimum.proved else " Neither they nor the bound went through the proof."
    if result.stability or result.passivity or result.ifp or result.ofp or result.violations:
        meaning += " The verdicts, indices and violations below are for this design."
    return meaning


def _fields(optimum: Optimum, result: Result) -> list[Field]:
    fields: list[Field] = []
    if optimum.value is not None and not optimum.decided:
        fields.append(("reached", _value(optimum, optimum.value)))
    if result.design:
        fields += design_fields(result, optimum.exact_parameters, optimum.controller)
    if optimum.bound is not None and result.design:
        bound = "none" if math.isinf(optimum.bound) else _bound(optimum, optimum.bound)
        fields.append(("upper bound" if optimum.maximise else "lower bound", bound))
    if optimum.limited_by and not (optimum.verdict is Verdict.NO and optimum.reason):
        label = "cannot be met" if optimum.verdict is Verdict.NO else "limited by"
        fields.append((label, "; ".join(_limits(optimum))))
    fields += values_field("worst case", optimum.exact_worst_case)
    if optimum.method and result.design:
        cells = f", {counted(optimum.cells, 'cell')}" if optimum.cells else ""
        fields.append(("method", optimum.method + cells))
    return fields


def optimum_text(optimum: Optimum, result: Result) -> SectionText:
    title = "Feasible" if result.design else "Requirements met"
    if optimum.objective is not None and result.design:
        title = f"{'Largest' if optimum.maximise else 'Least'} {optimum.objective}"
    return SectionText(
        title,
        _answer(optimum) if result.design else optimum.verdict.value,
        optimum.proved,
        _meaning(optimum, result),
        optimum.reason,
        nominal_text(optimum.nominal),
        tuple(_fields(optimum, result)),
    )

"""A passivity index in words."""

from __future__ import annotations

import math

from passivctl.model.evidence import IndexKind
from passivctl.model.result import Index, Result, Verdict
from passivctl.reasons.frequencies import frequency_text
from passivctl.report.numbers import DIGITS, approximate, rounded_down, rounded_up
from passivctl.report.text import Field
from passivctl.report.wording.section import (
    UNDECIDED,
    SectionText,
    about_box,
    about_optimum,
    design_fields,
    nominal_text,
    one_system,
    values_field,
)

_SYMBOLS = {IndexKind.IFP: "ν*", IndexKind.OFP: "ξ*"}
_FUNCTIONS = {IndexKind.IFP: "G", IndexKind.OFP: "1/G"}
_EXCESS = {
    IndexKind.IFP: "stays passive when a gain of up to {size} is subtracted in parallel",
    IndexKind.OFP: "stays passive under positive feedback of up to {size}",
}
_SHORTAGE = {
    IndexKind.IFP: "needs a gain of {size} added in parallel to become passive",
    IndexKind.OFP: "needs a further negative feedback of {size} to become passive",
}


def index_answer(index: Index) -> str:
    """The index rounded down, `none`, or `undecided`."""
    if not index.decided:
        return UNDECIDED
    return "none" if index.value is None else rounded_down(index.value)


def _may_hide_modes(index: Index, result: Result) -> bool:
    """Whether the system could fail to be passive although its transfer function is."""
    if result.passivity and not about_box(result):
        return result.passivity.verdict is not Verdict.YES
    return index.stable is False


def _meaning(kind: IndexKind, index: Index, result: Result) -> str:
    if not index.decided:
        return "The search ended before it settled this index."
    if index.value is None:
        return "No such index exists."
    subject = one_system(result)
    if about_box(result):
        subject = f"With this design the {'port' if result.port else 'loop'}"
    if result.uncertain:
        subject += ", in the worst case,"
    shown = rounded_down(index.value)
    if result.measured or result.band:
        frequencies = "at every sample" if result.measured else "throughout the band"
        return f"{subject} has Re {_FUNCTIONS[kind]} ≥ {shown} {frequencies}."
    if index.value >= 0 and _may_hide_modes(index, result):
        bound = f"{subject} has Re {_FUNCTIONS[kind]} ≥ {shown} at every frequency"
        return f"{bound}, which says nothing of the modes that its transfer function hides."
    if index.value > 0:
        return f"{subject} has passivity to spare: it {_EXCESS[kind].format(size=shown)}."
    if index.value == 0:
        return f"{subject} is just positive real, with nothing to spare."
    return f"{subject} falls short: it {_SHORTAGE[kind].format(size=shown.lstrip('-'))}."


def _fields(index: Index, result: Result) -> list[Field]:
    fields: list[Field] = []
    if index.value is not None and not index.decided:
        fields.append(("reached", rounded_down(index.value)))
    if about_box(result):
        fields += design_fields(result, index.exact_parameters, index.controller)
        if index.stable is not None:
            label = "this design" if result.port else "this loop"
            fields.append((label, "stable" if index.stable else "NOT STABLE"))
    if index.upper is not None and (
        about_box(result) or not index.decided or index.upper == math.inf
    ):
        bound = rounded_up(index.upper) if index.upper < math.inf else "none"
        fields.append(("upper bound", bound))
    if index.frequency is not None:
        fields.append(("critical frequency", frequency_text(index.frequency)))
    fields += values_field("worst case", index.exact_worst_case)
    if index.plant is not None:
        fields.append(("set by", f"plant {index.plant}"))
    if index.rests_on:
        fields.append(("rests on", "; ".join(index.rests_on)))
    if index.kyp is not None:
        fields.append(("KYP cross-check", approximate(index.kyp, DIGITS)))
    if index.method and not about_optimum(result):
        fields.append(("method", index.method))
    return fields


def index_text(kind: IndexKind, index: Index, result: Result) -> SectionText:
    kyp = "" if index.kyp is None else f"KYP: {approximate(index.kyp, DIGITS)}"
    return SectionText(
        f"{kind.name} index {_SYMBOLS[kind]}",
        index_answer(index),
        index.proved,
        _meaning(kind, index, result),
        index.reason,
        ", ".join(filter(None, [nominal_text(index.nominal), kyp])),
        tuple(_fields(index, result)),
    )

"""What a result means, in plain words and free of any layout."""

from __future__ import annotations

import math
from dataclasses import dataclass

from passivctl.model.band import Band
from passivctl.model.evidence import Kind
from passivctl.model.result import Index, Passivity, Result, Stability, Verdict
from passivctl.report.expressions import controller_text
from passivctl.report.numbers import approximate, assignments, exact, rounded_down, rounded_up

Field = tuple[str, str]

_SYMBOLS = {Kind.IFP: "ν*", Kind.OFP: "ξ*"}
_FUNCTIONS = {Kind.IFP: "G", Kind.OFP: "1/G"}
_EXCESS = {
    Kind.IFP: "stays passive when a gain of up to {size} is subtracted in parallel",
    Kind.OFP: "stays passive under positive feedback of up to {size}",
}
_SHORTAGE = {
    Kind.IFP: "needs a gain of {size} added in parallel to become passive",
    Kind.OFP: "needs a further negative feedback of {size} to become passive",
}


@dataclass(frozen=True)
class Finding:
    """One answered question. `figure` is the numerical θ* or ε* that goes with a verdict."""

    title: str
    answer: str
    proved: bool
    meaning: str
    reason: str | None = None
    figure: str = ""
    fields: tuple[Field, ...] = ()

    @property
    def evidence(self) -> str:
        if self.answer == Verdict.UNDECIDED:
            return ""
        return "proved" if self.proved else "numerical"


def band_text(band: Band) -> str:
    return f"{exact(band.low)} to {'inf' if band.high is None else exact(band.high)} rad/s"


def index_text(index: Index) -> str:
    """The index rounded down, `none`, or `undecided`."""
    if not index.decided:
        return Verdict.UNDECIDED.value
    return "none" if index.value is None else rounded_down(index.value)


def theta_sign(stability: Stability) -> str:
    """The sign that the verdict gives to θ*, for a box whose θ* was not computed."""
    return {Verdict.YES: "> 0", Verdict.NO: "≤ 0", Verdict.UNDECIDED: ""}[stability.verdict]


def _margin_text(margin: float) -> str:
    growth = "without limit" if math.isinf(margin) else f"{approximate(margin)} times"
    return f"the box can grow {growth} about its centre and stay stable"


def _stability(stability: Stability, design: bool) -> Finding:
    meaning = {
        (True, Verdict.YES): "Every admissible controller gives a stable loop.",
        (True, Verdict.NO): "Some admissible controller gives a loop that is not stable.",
        (False, Verdict.YES): "The system is stable.",
        (False, Verdict.NO): "The system is not stable.",
    }.get((design, stability.verdict), "Stability was neither shown nor ruled out.")
    figure = ""
    if design and stability.theta is not None:
        figure = f"θ* = {approximate(stability.theta)}"
        meaning += (
            " θ* is a lower bound on the Routh or Jury column over the box: above 0, it vouches"
            " for the whole box."
        )
        if stability.verdict is Verdict.YES and stability.theta <= 0:
            meaning += " Here it is too loose to; a higher --sos-degree tightens it."
    elif design and theta_sign(stability):
        figure = f"θ* {theta_sign(stability)}"
        meaning += " θ* was not computed; its sign follows from the verdict."
    fields: list[Field] = []
    if stability.exact_witness:
        fields.append(("witness", assignments(stability.exact_witness)))
    if stability.plant is not None:
        fields.append(("not stable with", f"plant {stability.plant}"))
    if design and stability.margin is not None:
        fields.append(("margin", _margin_text(stability.margin)))
    title = "Whole box stable" if design else "Stable"
    answer = stability.verdict.value
    return Finding(
        title, answer, stability.proved, meaning, stability.reason, figure, tuple(fields)
    )


def _passivity(passivity: Passivity, result: Result) -> Finding:
    passive = "passive in the band" if result.band else "passive"
    meaning = {
        (True, Verdict.YES): f"Some admissible controller makes the loop stable and {passive}.",
        (True, Verdict.NO): f"No admissible controller makes the loop stable and {passive}.",
        (False, Verdict.YES): f"The system is {passive}.",
        (False, Verdict.NO): f"The system is not {passive}.",
    }.get((result.design, passivity.verdict), "Passivity was neither shown nor ruled out.")
    figure = ""
    if passivity.epsilon is not None:
        figure = f"ε* = {approximate(passivity.epsilon)}"
        meaning += (
            " ε* is the room left in the positive-real condition, and a shortfall if negative."
            " Its size depends on the units."
        )
    title = ("Passivable" if result.design else "Passive") + (" in band" if result.band else "")
    answer = passivity.verdict.value
    return Finding(title, answer, passivity.proved, meaning, passivity.reason, figure)


def _index_meaning(kind: Kind, index: Index, result: Result) -> str:
    if not index.decided:
        return "The search ended before it settled this index."
    if index.value is None:
        return "No such index exists."
    subject = "With this design the loop" if result.design else "The system"
    shown = rounded_down(index.value)
    if result.band:
        return f"{subject} has Re {_FUNCTIONS[kind]} ≥ {shown} throughout the band."
    if index.value > 0:
        return f"{subject} has passivity to spare: it {_EXCESS[kind].format(size=shown)}."
    if index.value == 0:
        return f"{subject} is just positive real, with nothing to spare."
    return f"{subject} falls short: it {_SHORTAGE[kind].format(size=shown.lstrip('-'))}."


def _index_fields(index: Index, design: bool) -> tuple[Field, ...]:
    fields: list[Field] = []
    if index.value is not None and not index.decided:
        fields.append(("reached", rounded_down(index.value)))
    if design and index.exact_parameters:
        fields.append(("gains", assignments(index.exact_parameters)))
    if design and index.controller:
        fields.append(("controller", controller_text(index.controller)))
    if design and index.stable is not None:
        fields.append(("this loop", "stable" if index.stable else "NOT STABLE"))
    if index.upper is not None:
        bound = rounded_up(index.upper) if index.upper < math.inf else "none"
        fields.append(("upper bound", bound))
    if index.frequency is not None:
        fields.append(("critical frequency", f"{approximate(index.frequency)} rad/s"))
    if index.plant is not None:
        fields.append(("set by", f"plant {index.plant}"))
    if index.rests_on:
        fields.append(("rests on", "; ".join(index.rests_on)))
    if index.kyp is not None:
        fields.append(("KYP cross-check", approximate(index.kyp, 7)))
    if index.method:
        fields.append(("method", index.method))
    return tuple(fields)


def _index(kind: Kind, index: Index, result: Result) -> Finding:
    return Finding(
        f"{kind.name} index {_SYMBOLS[kind]}",
        index_text(index),
        index.proved,
        _index_meaning(kind, index, result),
        index.reason,
        figure="" if index.kyp is None else f"KYP: {approximate(index.kyp, 7)}",
        fields=_index_fields(index, result.design),
    )


def findings(result: Result) -> list[Finding]:
    """A finding for each section that was computed, in the order of the paper."""
    found = []
    if result.stability:
        found.append(_stability(result.stability, result.design))
    if result.passivity:
        found.append(_passivity(result.passivity, result))
    for kind, index in ((Kind.IFP, result.ifp), (Kind.OFP, result.ofp)):
        if index:
            found.append(_index(kind, index, result))
    return found


def subject_text(result: Result) -> str:
    """What kind of problem was solved."""
    kind = "design problem" if result.design else "fixed system"
    return f"{kind}, over the band {band_text(result.band)}" if result.band else kind

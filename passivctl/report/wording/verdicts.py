"""The verdicts on stability and passivity in words, with θ* and ε*."""

from __future__ import annotations

import math

from passivctl.model.result import Passivity, Result, Stability, Verdict
from passivctl.report.numbers import approximate
from passivctl.report.wording.section import (
    SectionText,
    about_box,
    about_optimum,
    for_uncertain,
    is_passive_port,
    one_system,
    values_field,
    where,
)

INCONCLUSIVE = "inconclusive"
_OPEN = "{} was neither shown nor ruled out."

# θ* and ε* scale with the units. Outside this range, their size only reflects that.
_MODERATE = (1e-4, 1e6)


def _figure(value: float, verdict: Verdict, positive: bool, digits: int) -> str:
    """The figure, or its sign if it is out of scale. It is inconclusive against the verdict."""
    if verdict is not (Verdict.YES if positive else Verdict.NO) or math.isnan(value):
        return INCONCLUSIVE
    if value == 0 or _MODERATE[0] <= abs(value) < _MODERATE[1]:
        return approximate(value, digits)
    return "> 0" if value > 0 else "< 0"


def theta_text(result: Result, digits: int = 6) -> str:
    """θ* where it means something. If it was not computed, the sign that the verdict gives."""
    stability = result.stability
    if stability is None or not about_box(result):
        return ""
    if stability.theta is not None:
        return _figure(stability.theta, stability.verdict, stability.theta > 0, digits)
    signs = {Verdict.YES: "> 0", Verdict.NO: "≤ 0"}
    return "" if result.port or result.uncertain else signs.get(stability.verdict, "")


def epsilon_text(result: Result, digits: int = 6) -> str:
    """ε* where it means something."""
    passivity = result.passivity
    if passivity is None or passivity.epsilon is None:
        return ""
    return _figure(passivity.epsilon, passivity.verdict, passivity.epsilon >= 0, digits)


def _named(symbol: str, text: str) -> str:
    is_number = text[:1].isdigit() or text.startswith("-")
    return text and f"{symbol} {'= ' * is_number}{text}"


def _theta_meaning(stability: Stability, shown: str) -> str:
    if stability.theta is None:
        return " θ* was not computed; its sign follows from the verdict." if shown else ""
    meaning = (
        " θ* is a lower bound on the Routh or Jury column over the box: above 0, it vouches for"
        " the whole box."
    )
    if stability.verdict is Verdict.YES and stability.theta <= 0:
        loose = approximate(stability.theta)
        meaning += f" Here it is {loose}, too loose to; a higher --sos-degree may tighten it."
    return meaning


def _stability_sentence(stability: Stability, result: Result) -> str:
    if stability.verdict is Verdict.UNDECIDED:
        return "Samples cannot show stability." if result.measured else _OPEN.format("Stability")
    yes = stability.verdict is Verdict.YES
    stable = ("stable" if yes else "not stable") + for_uncertain(result, yes)
    if about_box(result):
        member = "design is" if result.port else "controller gives a loop that is"
        return f"{'Every' if yes else 'Some'} admissible {member} {stable}."
    if is_passive_port(result) and not yes:
        stable += ": it has a mode on the boundary, which passivity allows"
    return f"{one_system(result)} is {stable}."


def _passivity_sentence(passivity: Passivity, result: Result) -> str:
    if passivity.verdict is Verdict.UNDECIDED:
        return _OPEN.format("Passivity")
    box, yes = about_box(result), passivity.verdict is Verdict.YES
    passive = "passive" + where(result) + for_uncertain(result, yes or box)
    if not box:
        return f"{one_system(result)} is {'' if yes else 'not '}{passive}."
    stable = "" if result.measured else "stable and "
    member = "design is" if result.port else f"controller makes the loop {stable}".rstrip()
    return f"{'Some' if yes else 'No'} admissible {member} {passive}."


def verdicts_headline(result: Result, passivity: bool = True) -> str:
    """The verdict on `passivity`; and on stability, unless it is only that one system is stable."""
    sentences = []
    if passivity and result.passivity:
        sentences.append(_passivity_sentence(result.passivity, result))
    if (stability := result.stability) and not result.measured:
        alone = passivity and not sentences
        if about_box(result) and stability.decided and not alone:
            extent = "All" if stability.verdict is Verdict.YES else "Not all"
            sentences.append(f"{extent} of the box is stable.")
        elif alone or stability.verdict is not Verdict.YES:
            sentences.append(_stability_sentence(stability, result))
    return " ".join(sentences)


def stability_text(stability: Stability, result: Result) -> SectionText:
    box, meaning = about_box(result), _stability_sentence(stability, result)
    fields = values_field("witness", stability.exact_witness if box or result.uncertain else None)
    if stability.plant is not None:
        fields.append(("not stable with", f"plant {stability.plant}"))
    if box and (margin := stability.margin) is not None:
        growth = "without limit" if math.isinf(margin) else f"{approximate(margin)} times"
        fields.append(("margin", f"the box can grow {growth} about its centre and stay stable"))
    theta = theta_text(result)
    return SectionText(
        "Whole box stable" if box else "Design stable" if about_optimum(result) else "Stable",
        stability.verdict.value,
        stability.proved,
        meaning + (_theta_meaning(stability, theta) if box else ""),
        None if result.measured and stability.verdict is Verdict.UNDECIDED else stability.reason,
        _named("θ*", theta),
        tuple(fields),
    )


def passivity_text(passivity: Passivity, result: Result) -> SectionText:
    box, meaning = about_box(result), _passivity_sentence(passivity, result)
    if epsilon := epsilon_text(result):
        meaning += (
            " ε* is the room left in the positive-real condition, and a shortfall if negative."
            " Its size depends on the units."
        )
    title = "Passivable" if box else "Design passive" if about_optimum(result) else "Passive"
    return SectionText(
        title + (" at samples" if result.measured else " in band" if result.band else ""),
        passivity.verdict.value,
        passivity.proved,
        meaning,
        passivity.reason,
        _named("ε*", epsilon),
        tuple(values_field("witness", passivity.exact_witness)),
    )

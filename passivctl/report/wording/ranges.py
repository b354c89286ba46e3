"""The ranges of the one free parameter in words, with what happens at each end."""

from __future__ import annotations

import math

from passivctl.model.result import Intervals, RangeEnd, Ranges, Result
from passivctl.reasons.frequencies import frequency_text
from passivctl.report.numbers import DIGITS, approximate, rounded_inward
from passivctl.report.text import Field, counted, listed
from passivctl.report.wording.section import UNDECIDED, SectionText, where

REQUIRED = "required"


def _same_as_required(ranges: Ranges) -> str:
    """The name under which the required set is shown: that of another set, if they are equal."""
    names = ("passive", "stable") if ranges.required else ("passive",)
    return next((name for name in names if getattr(ranges, name) == ranges.required), REQUIRED)


def shown_sets(ranges: Ranges, result: Result) -> list[str]:
    """The sets that are worth showing, each once. That of the file's own requirements is first."""
    names = ["passive"] if result.measured and ranges.stable is None else ["stable", "passive"]
    own = _same_as_required(ranges)
    return list(dict.fromkeys([own, *names])) if result.optimum or own == REQUIRED else names


def interval_text(low: float, high: float) -> str:
    return " to ".join(dict.fromkeys(rounded_inward(low, high)))


def _short(intervals: Intervals | None) -> str:
    if intervals is None:
        return UNDECIDED
    if intervals[1:]:
        return counted(len(intervals), "interval")
    return interval_text(*intervals[0]) if intervals else "none"


def _ends(ranges: Ranges, name: str) -> list[RangeEnd]:
    """Those of a set; or of the required set, if this one stands for it."""
    required = [end for end in ranges.ends if end.range == REQUIRED]
    own = [end for end in ranges.ends if end.range == name]
    return required if required and name == _same_as_required(ranges) else own


def _inequalities(ranges: Ranges, name: str) -> str:
    """Such as `0 < k ≤ 6`. An end that is not known to be a member gets the strict sign."""
    strict = {end.value for end in _ends(ranges, name) if not end.included}
    pieces = []
    for low, high in getattr(ranges, name):
        start, end = rounded_inward(low, high)
        above, below = ("<" if x in strict else "≤" for x in (low, high))
        between = f"{start} {above} {ranges.parameter} {below} {end}"
        pieces.append(between if low < high else f"{ranges.parameter} = {start}")
    return listed(pieces) or f"no {ranges.parameter} in its box"


def _clause(ranges: Ranges, name: str, result: Result) -> str:
    """Such as `stable for 0 < k ≤ 6`."""
    word = {REQUIRED: "feasible", "passive": "passive" + where(result)}.get(name, name)
    return f"{'robustly ' * result.uncertain}{word} for {_inequalities(ranges, name)}"


def range_sentence(ranges: Ranges, name: str, result: Result) -> str:
    """Where one of the sets holds."""
    if getattr(ranges, name) is None:
        return "This range was not settled."
    if name == REQUIRED:
        met = f"{'robustly ' * result.uncertain}met"
        return f"The requirements are {met} for {_inequalities(ranges, name)}."
    return f"The {'port' if result.port else 'loop'} is {_clause(ranges, name, result)}."


def asks_for_range(result: Result) -> bool:
    """Whether requirements with no objective are met on a range, which then says the most."""
    if result.optimum is None or result.ranges is None:
        return False
    return result.optimum.objective is None and bool(result.ranges.required)


def ranges_headline(ranges: Ranges, result: Result) -> str:
    known = (name for name in shown_sets(ranges, result) if getattr(ranges, name) is not None)
    text = "; ".join(_clause(ranges, name, result) for name in known)
    return text and f"{text[0].upper()}{text[1:]}."


def ranges_cell(ranges: Ranges) -> str:
    """The range that meets the requirements, or else the stable one, for a row of a table."""
    word = _same_as_required(ranges).replace(REQUIRED, "feasible")
    for name, intervals in ((word, ranges.required), ("stable", ranges.stable)):
        if intervals:
            verb = "in" if intervals[1:] else "="
            return f"{name} for {ranges.parameter} {verb} {_short(intervals)}"
    return ""


def _end_field(parameter: str, end: RangeEnd, intervals: Intervals) -> Field:
    shown = {
        x: text for pair in intervals for x, text in zip(pair, rounded_inward(*pair), strict=True)
    }
    # A pole that leaves through 0 or infinity is said to, so its frequency would repeat that.
    plain = end.frequency in (0, math.inf) and "pole" in end.cause
    at = "" if end.frequency is None or plain else f" at {frequency_text(end.frequency)}"
    value = shown.get(end.value, approximate(end.value, DIGITS))
    return f"at {parameter} = {value}", end.cause + ("" if at in end.cause else at)


def ranges_texts(ranges: Ranges, result: Result) -> list[SectionText]:
    """A section for each set. An end that two of them share is explained once."""
    texts: list[SectionText] = []
    for name in shown_sets(ranges, result):
        intervals, meaning = getattr(ranges, name), range_sentence(ranges, name, result)
        if result.optimum and intervals and name != REQUIRED and not texts:
            meaning += " That is where the requirements are met."
        ends = (_end_field(ranges.parameter, end, intervals or ()) for end in _ends(ranges, name))
        texts.append(
            SectionText(
                f"{name.capitalize()} range of {ranges.parameter}",
                _short(intervals),
                ranges.proved,
                meaning,
                ranges.reason if intervals is None or (ranges.decided and not texts) else None,
                fields=tuple(end for end in ends if all(end not in text.fields for text in texts)),
            )
        )
    return texts

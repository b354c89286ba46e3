"""The ranges of the one free parameter in words, with what happens at each end."""

from __future__ import annotations

from itertools import starmap

from passivctl.model.result import Intervals, RangeEnd, Ranges, Result
from passivctl.report.frequencies import frequency_text
from passivctl.report.numbers import DIGITS, approximate, rounded_inward
from passivctl.report.text import Field, counted, listed
from passivctl.report.wording.section import UNDECIDED, SectionText, where

_INTERVALS_IN_A_CELL = 2


def shown_sets(ranges: Ranges, result: Result) -> dict[str, str]:
    """Each set that is worth showing, and the word for its members. The file's own is first."""
    words = {"stable": "stable", "passive": "passive" + where(result)}
    if result.measured and ranges.stable is None:
        del words["stable"]
    if ranges.required != ranges.passive:
        return {"required": "feasible", **words}
    return dict(reversed(words.items())) if result.optimum else words


def _interval(low: float, high: float) -> str:
    return " to ".join(dict.fromkeys(rounded_inward(low, high)))


def _short(intervals: Intervals | None) -> str:
    if intervals is None:
        return UNDECIDED
    if len(intervals) > _INTERVALS_IN_A_CELL:
        return counted(len(intervals), "interval")
    return ", ".join(starmap(_interval, intervals)) or "none"


def _clause(word: str, parameter: str, intervals: Intervals) -> str:
    if not intervals:
        return f"{word} for no {parameter} in its box"
    pieces = [
        f"for {parameter} {'from' if low < high else '='} {_interval(low, high)}"
        for low, high in intervals
    ]
    return f"{word} {listed(pieces)}"


def _robust(result: Result) -> str:
    return (
        " A value counts only if that holds for all uncertain values." if result.uncertain else ""
    )


def asks_for_range(result: Result) -> bool:
    """Whether requirements with no objective are met on a range, which then says the most."""
    no_objective = result.optimum and result.optimum.objective is None
    return bool(no_objective and result.ranges and result.ranges.required)


def ranges_headline(ranges: Ranges, result: Result) -> str:
    clauses = [
        _clause(word, ranges.parameter, intervals)
        for name, word in shown_sets(ranges, result).items()
        if (intervals := getattr(ranges, name)) is not None
    ]
    text = "; ".join(clauses)
    return text and f"{text[0].upper()}{text[1:]}.{_robust(result)}"


def ranges_cell(ranges: Ranges) -> str:
    """The range that meets the requirements, or else the stable one, for a row of a table."""
    word = "passive" if ranges.required == ranges.passive else "feasible"
    for name, intervals in ((word, ranges.required), ("stable", ranges.stable)):
        if intervals:
            return f"{name} for {ranges.parameter} = {_short(intervals)}"
    return ""


def _end(parameter: str, end: RangeEnd, intervals: Intervals) -> Field:
    shown = {
        x: text for pair in intervals for x, text in zip(pair, rounded_inward(*pair), strict=True)
    }
    value = shown.get(end.value, approximate(end.value, DIGITS))
    # An end that was rounded inward is a member, whether or not the true end is.
    excluded = " (excluded)" if end.included is False and float(value) == end.value else ""
    at = "" if end.frequency is None else frequency_text(end.frequency)
    return f"at {parameter} = {value}{excluded}", end.cause + (
        "" if at in end.cause else f" at {at}"
    )


def range_sentence(ranges: Ranges, name: str, result: Result) -> str:
    """Where one of the sets holds."""
    intervals = getattr(ranges, name)
    if intervals is None:
        return "This range was not settled."
    holds = f"The {'port' if result.port else 'loop'} is {shown_sets(ranges, result).get(name)}"
    holds = "The requirements are met" if name == "required" else holds
    return f"{_clause(holds, ranges.parameter, intervals)}.{_robust(result)}"


def ranges_texts(ranges: Ranges, result: Result) -> list[SectionText]:
    """A section for each set. An end that two of them share is explained once."""
    texts: list[SectionText] = []
    for name in shown_sets(ranges, result):
        intervals = getattr(ranges, name)
        ends = (_end(ranges.parameter, e, intervals or ()) for e in ranges.ends if e.range == name)
        texts.append(
            SectionText(
                f"{name.capitalize()} range of {ranges.parameter}",
                _short(intervals),
                ranges.proved,
                range_sentence(ranges, name, result),
                ranges.reason if intervals is None or (ranges.decided and not texts) else None,
                fields=tuple(end for end in ends if all(end not in text.fields for text in texts)),
            )
        )
    return texts

"""What a result means, in plain words and free of any layout. Each section has a module."""

from __future__ import annotations

from passivctl.model.evidence import IndexKind
from passivctl.model.result import Result
from passivctl.reasons.frequencies import band_text
from passivctl.report.numbers import band_ends
from passivctl.report.wording.indices import index_text
from passivctl.report.wording.optimum import optimum_headline, optimum_text
from passivctl.report.wording.ranges import (
    REQUIRED,
    asks_for_range,
    range_sentence,
    ranges_headline,
    ranges_texts,
)
from passivctl.report.wording.section import SectionText
from passivctl.report.wording.verdicts import passivity_text, stability_text, verdicts_headline
from passivctl.report.wording.violations import violations_headline, violations_text


def section_texts(result: Result) -> list[SectionText]:
    """The sections that were computed: the file's own question first, then the paper's."""
    texts = [optimum_text(result.optimum, result)] if result.optimum else []
    texts += ranges_texts(result.ranges, result) if result.ranges else []
    if result.stability:
        texts.append(stability_text(result.stability, result))
    if result.passivity:
        texts.append(passivity_text(result.passivity, result))
    for kind, index in ((IndexKind.IFP, result.ifp), (IndexKind.OFP, result.ofp)):
        if index:
            texts.append(index_text(kind, index, result))
    if result.violations:
        texts.append(violations_text(result.violations, result))
    return texts


def headline(result: Result) -> str:
    """The answer to the file's own question: its optimum, its ranges, or else its verdicts."""
    if result.ranges and asks_for_range(result):
        return range_sentence(result.ranges, REQUIRED, result)
    if result.optimum:
        return optimum_headline(result.optimum, result)
    if result.ranges:
        return ranges_headline(result.ranges, result)
    failing = violations_headline(result.violations, result) if result.violations else ""
    return " ".join(filter(None, [verdicts_headline(result, passivity=not failing), failing]))


def subject_text(result: Result) -> str:
    """What kind of problem was solved."""
    text = "design problem" if result.design else "fixed system"
    text += " with uncertain parameters" if result.uncertain else ""
    text += ", from measured data" if result.measured else ""
    return text + (f", over the band {band_text(*band_ends(result.band))}" if result.band else "")


def remarks(result: Result) -> list[str]:
    """What measured answers are worth, and how the data was read."""
    caveat = "The answers hold at the samples alone, and say nothing of the frequencies between."
    return [*[caveat] * result.measured, *result.notes]

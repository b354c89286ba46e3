"""One section of a result in words, and the phrases that the sections share."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

from passivctl.model.result import Result, Verdict
from passivctl.model.systems import DesignedController
from passivctl.report.expressions import controller_text
from passivctl.report.numbers import DIGITS, approximate, assignments, decimal
from passivctl.report.text import Field

UNDECIDED = Verdict.UNDECIDED.value


@dataclass(frozen=True)
class SectionText:
    """A question's short `answer`, what it means, and labelled details.

    `figure` is a numerical figure that goes with the answer, such as θ* or the nominal value.
    """

    title: str
    answer: str
    proved: bool
    meaning: str
    reason: str | None = None
    figure: str = ""
    fields: tuple[Field, ...] = ()

    @property
    def evidence(self) -> str:
        if self.answer == UNDECIDED:
            return ""
        return "proved" if self.proved else "numerical"


def about_box(result: Result) -> bool:
    """Whether the verdicts and indices range over the box, and are not those of one system."""
    return result.design and result.optimum is None


def about_optimum(result: Result) -> bool:
    """Whether the verdicts and indices are those of the design that `optimum` gives."""
    return result.design and result.optimum is not None


def is_passive_port(result: Result) -> bool:
    """Whether the verdict on passivity has placed every mode within the closed stable region."""
    return result.port and result.passivity is not None and result.passivity.verdict is Verdict.YES


def one_system(result: Result) -> str:
    """The subject of a sentence about a fixed system."""
    return "This design" if about_optimum(result) else "The port" if result.port else "The system"


def where(result: Result) -> str:
    """The frequencies that an answer holds for, unless it is all of them."""
    return " at the samples" if result.measured else " in the band" if result.band else ""


def for_uncertain(result: Result, every: bool = True) -> str:
    """The uncertain values that an answer holds for, if there are any."""
    values = " for all uncertain values" if every else " for some uncertain values"
    return values if result.uncertain else ""


def nominal_text(nominal: float | None) -> str:
    """The figure with each uncertain value in the middle of its range; nothing if there is none."""
    if nominal is None:
        return ""
    return "nominal: " + re.sub(r"(e[-+])0", r"\1", approximate(nominal, DIGITS))


def values_field(label: str, values: Mapping[str, Fraction] | None) -> list[Field]:
    """Parameters as `--at` takes them; nothing if there are none."""
    return [(label, assignments(values))] if values else []


def design_fields(
    result: Result, values: Mapping[str, Fraction] | None, controller: DesignedController | None
) -> list[Field]:
    """A design's exact parameters, and its controller in decimals. A port has no controller."""
    fields = values_field("parameters" if result.port or result.optimum else "gains", values)
    if controller and not result.port:
        shown = controller_text(controller, decimal)
        fields.append(("controller", shown))
        if shown != controller_text(controller):
            fields.append(("rounded", "the controller's coefficients; the JSON has them exactly"))
    return fields

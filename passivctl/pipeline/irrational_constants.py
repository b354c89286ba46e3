"""Whether an answer turns on the rounding of an irrational constant such as π or √2."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from passivctl import proof
from passivctl.model.options import Question
from passivctl.model.proposal import Proposal, left_open
from passivctl.model.result import Index, Optimum, Ranges, Section, Violations
from passivctl.pipeline.analysis import Analysis
from passivctl.reasons import undecided

_AGREEMENT = 1e-3


def unless_sensitive_to_rounding(
    found: Proposal, question: Question, others: Sequence[Analysis]
) -> Proposal:
    """The answer, unless the problem gives another when it is rounded as in the `others`."""
    for other in others if found.settled else ():
        # The same evidence usually serves, which spares a second search.
        if found.claim and proof.confirms(other.exact, question, found.claim):
            continue
        again = other.answer(question)
        if again and again.settled and not _agree(found.section, again.section):
            return replace(
                left_open(question, undecided.ROUNDING, other.problem), warnings=found.warnings
            )
    return found


def _agree(first: Section, second: Section) -> bool:
    (shape, size), (other_shape, other_size) = _outline(first), _outline(second)
    return shape == other_shape and math.isclose(size, other_size, rel_tol=_AGREEMENT)


def _outline(section: Section) -> tuple[object, float]:
    """What must be equal in two answers that agree, and what must be close."""
    match section:
        case Index(value=value, upper=upper) | Optimum(value=value, bound=upper):
            unbounded = upper is not None and math.isinf(upper)
            shape = getattr(section, "verdict", None), value is None, unbounded
            return shape, 0.0 if unbounded else value or 0.0
        case Violations():
            return len(section.bands), 0.0
        case Ranges():
            return [
                len(each or ()) for each in (section.stable, section.passive, section.required)
            ], 0.0
    return section.verdict, 0.0

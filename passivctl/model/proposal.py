"""What a search hands to the proof."""

from __future__ import annotations

from dataclasses import dataclass

from passivctl.model.evidence import Claim
from passivctl.model.options import Question
from passivctl.model.problem import Problem
from passivctl.model.result import (
    Index,
    Optimum,
    Passivity,
    Ranges,
    Section,
    Stability,
    Verdict,
    Violations,
)


@dataclass(frozen=True, eq=False)
class Proposal:
    """A section that is not yet proved, and the claim that would prove it.

    There is no claim where the section is undecided, or can only be numerical. If a `tentative`
    claim fails, the section stands as numerical; if any other fails, the search was wrong.
    """

    section: Section
    claim: Claim | None = None
    warnings: tuple[str, ...] = ()
    tentative: bool = False

    @property
    def settled(self) -> bool:
        verdict = getattr(self.section, "verdict", None)
        return self.section.decided and verdict is not Verdict.UNDECIDED


def left_open(question: Question, reason: str, problem: Problem) -> Proposal:
    """The question's section, undecided for this reason."""
    free = next((parameter.name for parameter in problem.parameters if parameter.free), "")
    sections: dict[Question, Section] = {
        Question.STABILITY: Stability(Verdict.UNDECIDED, reason=reason),
        Question.PASSIVITY: Passivity(Verdict.UNDECIDED, reason=reason),
        Question.VIOLATIONS: Violations(complete=False, reason=reason, decided=False),
        Question.OPTIMUM: Optimum(Verdict.UNDECIDED, reason=reason, decided=False),
        Question.RANGES: Ranges(free, reason=reason, decided=False),
    }
    return Proposal(sections.get(question) or Index(None, reason=reason, decided=False))

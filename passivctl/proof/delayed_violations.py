"""The check of the violations of a system with delays: they are isolated again, and compared."""

from __future__ import annotations

from passivctl.model.evidence import Argument, Claim, ViolationsClaim
from passivctl.model.options import Question
from passivctl.model.problem import Problem
from passivctl.proof.violations import ends_agree
from passivctl.symbolic.delayed.violations import MOST_VIOLATIONS, fixed_system


def confirms(problem: Problem, question: Question, claim: Claim) -> bool:
    """The problem's uncertain parameters must have been pinned."""
    if question is not Question.VIOLATIONS or not isinstance(claim, ViolationsClaim):
        return False
    system = fixed_system(problem)
    if claim.evidence.argument is not Argument.DIRECT or not system or system.violations is None:
        return False
    listed = system.violations[:MOST_VIOLATIONS]
    return claim.complete == (listed == system.violations) and ends_agree(claim.bands, listed)

"""Exit codes, and which one a batch ends with."""

from __future__ import annotations

from collections.abc import Iterable
from enum import IntEnum

from passivctl.model.checks import Check, Outcome
from passivctl.model.result import Result, Status


class Exit(IntEnum):
    """The codes, most severe first."""

    INTERRUPTED = 130
    INTERNAL_ERROR = 4
    BAD_INPUT = 2
    CHECK_FAILED = 1
    UNDECIDED = 3
    ANSWERED = 0


_BY_STATUS = {
    Status.SOLVED: Exit.ANSWERED,
    Status.UNDECIDED: Exit.UNDECIDED,
    Status.INVALID: Exit.BAD_INPUT,
    Status.FAILED: Exit.INTERNAL_ERROR,
}
_BY_OUTCOME = {
    Outcome.FAILED: Exit.CHECK_FAILED,
    Outcome.GONE: Exit.CHECK_FAILED,
    Outcome.UNDECIDED: Exit.UNDECIDED,
}


def most_severe(codes: Iterable[Exit]) -> Exit:
    return min(codes, key=list(Exit).index, default=Exit.ANSWERED)


def result_code(result: Result) -> Exit:
    return _BY_STATUS[result.status]


def check_code(check: Check) -> Exit:
    solving = result_code(check.result) if check.result else Exit.ANSWERED
    return most_severe([solving, _BY_OUTCOME.get(check.outcome, Exit.ANSWERED)])

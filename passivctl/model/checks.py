"""How a file's answers compare with what was expected of them."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum

from passivctl.model.expectations import Compared, Expectation
from passivctl.model.result import Result


class Outcome(str, Enum):
    PASSED = "passed"
    FAILED = "failed"
    UNDECIDED = "undecided"
    NEW = "new"  # the baseline does not know the file
    GONE = "gone"  # the baseline's file is no longer there
    ERROR = "error"  # the file was refused, or solving it failed


@dataclass(frozen=True)
class Comparison:
    """One expectation beside its answer. Unless undecided, an `actual` of None is *none*."""

    expected: Expectation
    actual: Compared
    outcome: Outcome

    @property
    def difference(self) -> float | None:
        """The answer less the expected number, where both are numbers."""
        actual, expected = self.actual, self.expected.value
        if isinstance(actual, bool | tuple | None) or isinstance(expected, bool | tuple | None):
            return None
        return 0.0 if actual == expected else actual - expected


@dataclass(frozen=True)
class Check:
    """The outcome for one file. `result` is None for a file that is gone."""

    file: str
    outcome: Outcome
    result: Result | None = None
    comparisons: tuple[Comparison, ...] = ()

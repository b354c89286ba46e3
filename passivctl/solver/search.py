"""What every search offers to the pipeline."""

from __future__ import annotations

from typing import Protocol

from passivctl.model.options import Question
from passivctl.model.proposal import Proposal
from passivctl.model.result import Section


class SearchProgress(Protocol):
    """Told of each stage in a few words; and by a long search, of its best answer so far."""

    def __call__(self, stage: str, so_far: Section | None = None, /) -> None: ...


class Search(Protocol):
    """One method, set to work on one problem. It may keep what one question teaches it."""

    def propose(self, question: Question) -> Proposal | None:
        """An answer, which may be undecided. None if the method does not apply to the question."""

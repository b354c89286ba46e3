"""One question at a time: a search proposes, and the proof decides."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import count

from passivctl import proof
from passivctl.model.options import Options, Question
from passivctl.model.problem import Problem
from passivctl.model.proposal import Proposal, left_open
from passivctl.reasons import undecided
from passivctl.solver.search import Search, SearchProgress
from passivctl.solver.searches import searches
from passivctl.symbolic.exact_problem import ExactProblem


class Analysis:
    """One problem, with the searches that have been set to work on it."""

    def __init__(self, problem: Problem, options: Options, progress: SearchProgress) -> None:
        self.problem, self.options, self.progress = problem, options, progress
        self.exact = ExactProblem(problem)
        self._untried = searches(self.exact, options, progress)
        self._tried: list[Search] = []
        self._answers: dict[Question, Proposal | None] = {}

    def answer(self, question: Question) -> Proposal | None:
        """The first answer that settles the question, or else the one that got furthest.

        It has a claim only if it is proved. None if no search applies.
        """
        if self.problem.turns_on_rounding:
            return left_open(question, undecided.NEAR_ROOT, self.problem)
        if question not in self._answers:
            best = None
            for search in self._searches():
                if found := search.propose(question):
                    found = self._decided(question, found)
                    best = found if best is None or _merit(found) >= _merit(best) else best
                    if best.settled and (best.claim or not self.options.prove):
                        break
            self._answers[question] = best
        return self._answers[question]

    def _searches(self) -> Iterator[Search]:
        for k in count():
            if k == len(self._tried):
                if (search := next(self._untried, None)) is None:
                    return
                self._tried.append(search)
            yield self._tried[k]

    def _decided(self, question: Question, found: Proposal) -> Proposal:
        """The proposal, marked proved if its claim holds; withheld if the proof refutes it."""
        if found.claim is None or self.options.prove is False or self.problem.is_measured:
            return replace(found, claim=None)
        self.progress(f"proving the answer on {question.value}")
        holds = proof.confirms(self.exact, question, found.claim)
        if holds and found.settled:
            return replace(found, section=replace(found.section, proved=True))
        if holds or found.tentative:
            return replace(found, claim=None)
        return replace(
            left_open(question, undecided.NOT_CONFIRMED, self.problem), warnings=found.warnings
        )


def _merit(found: Proposal) -> tuple[bool, bool, bool]:
    return found.settled, found.section.proved, getattr(found.section, "value", None) is not None

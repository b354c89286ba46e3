"""The search for a model in floating-point state space, with the evidence for what it finds."""

from __future__ import annotations

import warnings
from contextlib import suppress
from dataclasses import replace

from passivctl.model.evidence import IndexClaim, Kind
from passivctl.model.options import Question
from passivctl.model.problem import Problem
from passivctl.model.proposal import Proposal
from passivctl.model.result import Index, Passivity, Stability, Violations
from passivctl.solver.affine.search import ConvexSearch
from passivctl.symbolic.descriptor_problem import descriptor_problem
from passivctl.systems.state_space.rounding_tolerance import BEYOND_DOUBLES


class StorageSearch(ConvexSearch):
    """Its own cuts come from floating point, so they are no evidence until they are enclosed."""

    def propose(self, question: Question) -> Proposal | None:
        found = super().propose(question)
        if found is None or self.options.prove is False:
            return found and replace(found, claim=None)
        self.progress("looking for a storage function")
        shown = with_storage(
            self.problem, question, found, bool(self.options.prove), self.options.gap
        )
        if shown.claim and found.settled and question in (Question.PASSIVITY, Question.IFP):
            # What was taken for 0 in doubles is now a matter for the proof.
            moot = self._rounding_warning()
            return replace(shown, warnings=tuple(text for text in shown.warnings if text != moot))
        return shown


def with_storage(
    problem: Problem,
    question: Question,
    proposal: Proposal,
    insist: bool = False,
    gap: float | None = None,
) -> Proposal:
    """The proposal with a claim that storage functions should prove, or else with none.

    An index may be lowered within its gap, and a verdict may become a yes that must then be proved.
    Unless one `insist`s, a model past order 250 is proved only from its structure.
    """
    from passivctl.solver.storage.claims import StorageClaims

    posed, section, found = descriptor_problem(problem), proposal.section, None
    if posed is None or not (posed.is_square or isinstance(section, Stability)):
        return replace(proposal, claim=None)
    claims = StorageClaims(posed, insist, gap)
    # SciPy warns of a nearly singular equation, whose solution the proof then judges.
    with suppress(*BEYOND_DOUBLES), warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)
        if isinstance(section, Stability):
            found = claims.stability(section)
        elif isinstance(section, Passivity):
            found = claims.passivity(section, proposal.claim)
        elif isinstance(section, Violations):
            found = claims.violations(section)
        elif isinstance(section, Index) and isinstance(proposal.claim, IndexClaim):
            found = claims.index(Kind(question.value), section, proposal.claim)
    if found is None:
        return replace(proposal, claim=None)
    agrees = isinstance(section, Index) or found.section == section
    return replace(found, warnings=proposal.warnings, tentative=agrees)

"""The search for a model in floating-point state space, with the evidence for what it finds."""

from __future__ import annotations

import math
import warnings
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import numpy as np

from passivctl.model.evidence import Argument, Evidence, IndexClaim, Kind, PassivityClaim
from passivctl.model.options import Question
from passivctl.model.proposal import Proposal, left_open
from passivctl.model.result import Index, Optimum, Passivity, Stability, Verdict, Violations
from passivctl.model.systems import StateSpace
from passivctl.reasons import undecided
from passivctl.solver.affine.indices import achieved
from passivctl.solver.affine.optimiser import Solved
from passivctl.solver.affine.passivity import PassivityProposal, design_passivity, fixed_passivity
from passivctl.solver.affine.search import ConvexSearch
from passivctl.solver.exchange.program import frequency_cut
from passivctl.solver.storage.claims import StorageClaims
from passivctl.symbolic.decimals import nearest_decimal
from passivctl.symbolic.polynomials import rational
from passivctl.symbolic.state_space.problem import descriptor_problem
from passivctl.systems.state_space.rounding_tolerance import BEYOND_DOUBLES, IllConditioned

_HIDDEN = "rounding hides the sign of the real part"
_GROSS = 1e8  # times its estimated error, a negative real part needs no second look


class StorageSearch(ConvexSearch):
    """Its own cuts come from floating point, so they are no evidence until they are enclosed.

    A claim is tentative where doubles gave the same answer. Otherwise only its proof can uphold it.
    """

    @cached_property
    def _claims(self) -> StorageClaims:
        posed = descriptor_problem(self.problem)
        assert posed is not None
        return StorageClaims(posed, bool(self.options.prove), self.options.gap)

    def propose(self, question: Question) -> Proposal | None:
        found = super().propose(question)
        if found is None or self.options.prove is False or self.problem.uncertain:
            return found and replace(found, claim=None)
        self.progress("looking for a storage function")
        shown = None
        # SciPy warns of a nearly singular equation, whose solution the proof then judges.
        with suppress(*BEYOND_DOUBLES), warnings.catch_warnings():
            warnings.simplefilter("ignore", RuntimeWarning)
            shown = self._with_storage(question, found)
        if shown is None:
            return replace(found, claim=None)
        # What was taken for 0 in doubles is now a matter for the proof.
        moot = (
            found.warnings
            and found.settled
            and question in (Question.PASSIVITY, Question.IFP)
            and self._rounding_warning()
        )
        return replace(shown, warnings=tuple(text for text in found.warnings if text != moot))

    def _with_storage(self, question: Question, found: Proposal) -> Proposal | None:
        claims, section, claim = self._claims, found.section, found.claim
        if isinstance(section, Stability):
            return claims.stability(section)
        if len(set(self.problem.plants[0].shape)) > 1:
            return None
        if isinstance(section, Passivity):
            return claims.passivity(section, claim)
        if isinstance(section, Violations):
            return claims.violations(section)
        if isinstance(section, Optimum):
            return claims.optimum(section, claim)
        assert isinstance(section, Index)
        kind = Kind(question.value)
        absent = section.value is None and (kind is Kind.IFP or not section.decided)
        if (
            not self.problem.is_design
            and (absent or not section.decided or (section.value or 0) < 0)
            and claims.has_passive_structure
        ):
            # Doubles failed, or contradict the structure.
            shown = self._feedthrough() if kind is Kind.IFP else None
            if shown or not section.decided:
                return shown
            return left_open(
                question, undecided.beyond_doubles(IllConditioned(_HIDDEN)), self.problem
            )
        return claims.index(kind, section, claim) if isinstance(claim, IndexClaim) else None

    def _feedthrough(self) -> Proposal | None:
        """The IFP index, if the real part is least at infinite frequency."""
        plant = self.problem.plants[0]
        assert isinstance(plant, StateSpace)
        values, vectors = np.linalg.eigh((plant.d.values + plant.d.values.T) / 2)
        level = nearest_decimal(rational(values[0]), 10)
        evidence = Evidence(Argument.CUTS, (frequency_cut(1, 0, None, vectors[:, 0], None),))
        gains = self.system.region.gains([])
        guess = achieved(self.system, gains, (level, level), evidence, (0, math.inf))
        shown = (
            guess.claim
            and None in self.system.axis.inner
            and self._claims.index(Kind.IFP, guess.section, guess.claim)
        )
        return replace(shown, tentative=False) if shown else None

    @cached_property
    def _passivity(self) -> PassivityProposal:
        """A no that rests on a slightly negative real part must survive an enclosure of it."""
        decide = design_passivity if self.problem.is_design else fixed_passivity
        found = decide(self.system, solved := self._decisive)
        if found.section.verdict is not Verdict.NO or not isinstance(solved, Solved):
            return found
        design, cuts = solved.bracket.design, solved.bracket.bound.cuts
        if design is None or (solved.bracket.upper or 0) >= 0:
            return found
        slight = design.worst.level > -_GROSS * design.worst.error
        if slight and not self.problem.uncertain and self._claims.refutes_shortage(cuts):
            raise IllConditioned(_HIDDEN)
        return replace(found, claim=PassivityClaim(False, None, Evidence(Argument.CUTS, cuts)))

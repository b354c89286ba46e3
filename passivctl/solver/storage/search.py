"""The search for a model in floating-point state space, with the evidence for what it finds."""

from __future__ import annotations

import math
import warnings
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import numpy as np

from passivctl.model.evidence import (
    Argument,
    Claim,
    Evidence,
    IndexClaim,
    IndexKind,
    PassivityClaim,
)
from passivctl.model.options import Question
from passivctl.model.proposal import Proposal
from passivctl.model.result import Index, Optimum, Passivity, Stability, Verdict, Violations
from passivctl.model.systems import StateSpace
from passivctl.reasons import undecided
from passivctl.solver.affine.diagnosis import fixed_poles
from passivctl.solver.affine.indices import IndexProposal, achieved, open_index
from passivctl.solver.affine.optimiser import NoIndex, Outcome, Solved
from passivctl.solver.affine.passivity import PassivityProposal, design_passivity, fixed_passivity
from passivctl.solver.affine.search import ConvexSearch
from passivctl.solver.exchange.program import frequency_cut
from passivctl.solver.storage.claims import StorageClaims
from passivctl.symbolic.decimals import nearest_decimal
from passivctl.symbolic.polynomials import rational
from passivctl.symbolic.state_space.problem import descriptor_problem
from passivctl.systems.choice import affords_polynomials
from passivctl.systems.state_space.energy_coordinates import in_energy_coordinates
from passivctl.systems.state_space.rounding_tolerance import (
    BEYOND_DOUBLES,
    HIDDEN_SIGN,
    IllConditioned,
)
from passivctl.systems.state_space.structure import is_passive_but_for_rounding
from passivctl.systems.state_space.system import StateSpaceSystem

_OF_REAL_PART = (Question.PASSIVITY, Question.IFP, Question.VIOLATIONS)
_PASSIVE_FORM = (
    "the model's form is passive but for the last digits of its entries, and it was taken to be "
    "passive; --prove judges the numbers as they stand"
)
_GROSS = 1e8  # times its estimated error, a negative real part needs no second look


class StorageSearch(ConvexSearch):
    """The convex search in state space, which adds storage functions as evidence.

    A claim is tentative where floating point gave the same answer, which then stands as numerical
    if the proof fails. Where the two differ, only the proof can uphold the claim.
    """

    system: StateSpaceSystem

    @cached_property
    def _claims(self) -> StorageClaims:
        posed = descriptor_problem(self.problem)
        assert posed is not None
        return StorageClaims(posed, bool(self.options.prove), self.options.gap)

    def propose(self, question: Question) -> Proposal | None:
        found = super().propose(question)
        if found is None or self.problem.uncertain:
            return replace(found, claim=None) if found else None
        # SciPy warns of a nearly singular equation, whose solution the proof then judges.
        with suppress(*BEYOND_DOUBLES), warnings.catch_warnings():
            warnings.simplefilter("ignore", RuntimeWarning)
            if found.section.reason == undecided.BLURRED:
                found = self._sharpened(IndexKind(question.value), found)
            if self.options.prove is not False and (shown := self._with_storage(question, found)):
                return replace(shown, warnings=self._without_rounding_warning(question, found))
            if question is Question.IFP and self._is_proved_passive:
                found = replace(found, warnings=self._without_rounding_warning(question, found))
            if not found.settled and (numerical := self._from_form(question)):
                return replace(numerical, claim=None, warnings=(*found.warnings, _PASSIVE_FORM))
        return replace(found, claim=None)

    @property
    def _is_proved_passive(self) -> bool:
        fixed = not self.problem.is_design and len(set(self.problem.plants[0].shape)) == 1
        return fixed and self.options.prove is not False and self._claims.has_passive_structure

    def _without_rounding_warning(self, question: Question, found: Proposal) -> tuple[str, ...]:
        """What was taken for 0 in doubles is now a matter for the proof."""
        warned = found.warnings and found.settled and question in (Question.PASSIVITY, Question.IFP)
        moot = self._rounding_warning() if warned else None
        return tuple(text for text in found.warnings if text != moot)

    def _sharpened(self, kind: IndexKind, found: Proposal) -> Proposal:
        """An index whose estimated error is too wide, decided if an enclosure shows a small one."""
        section, claim = found.section, found.claim
        if not (isinstance(section, Index) and isinstance(claim, IndexClaim)):
            return found
        if (bounds := self._claims.sharpened(kind, claim)) is None:
            return found
        value, upper = bounds
        section = replace(
            section, value=float(value), upper=float(upper), decided=True, reason=None
        )
        return replace(found, section=section, claim=replace(claim, value=value, upper=upper))

    def _with_storage(self, question: Question, found: Proposal) -> Proposal | None:
        self.progress("looking for a storage function")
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
        return self._index_with_storage(IndexKind(question.value), section, claim)

    def _index_with_storage(
        self, kind: IndexKind, section: Index, claim: Claim | None
    ) -> Proposal | None:
        claims = self._claims
        absent = section.value is None and kind is IndexKind.IFP
        seems_active = absent or not section.decided or (section.value or 0) < 0
        if self.problem.is_design or not (seems_active and claims.has_passive_structure):
            return claims.index(kind, section, claim) if isinstance(claim, IndexClaim) else None
        # Doubles failed, or contradict the structure.
        guess = self._feedthrough() if kind is IndexKind.IFP else None
        if guess and guess.claim and (shown := claims.index(kind, guess.section, guess.claim)):
            return replace(shown, tentative=False)
        reason = undecided.beyond_doubles(IllConditioned(HIDDEN_SIGN))
        return open_index(reason) if section.decided else None

    def _feedthrough(self) -> IndexProposal | None:
        """The IFP index, supposing that the real part is least at infinite frequency."""
        plant = self.problem.plants[0]
        if not isinstance(plant, StateSpace) or None not in self.system.axis.inner:
            return None
        values, vectors = np.linalg.eigh((plant.d.values + plant.d.values.T) / 2)
        level = nearest_decimal(rational(values[0]), 10)
        evidence = Evidence(Argument.CUTS, (frequency_cut(1, 0, None, vectors[:, 0], None),))
        gains = self.system.region.gains([])
        return achieved(self.system, gains, (level, level), evidence, (0, math.inf))

    def _from_form(self, question: Question) -> Proposal | None:
        """A numerical answer for a lone model whose own energy shows passivity but for rounding."""
        problem, (plant, *others) = self.problem, self.problem.plants
        if others or problem.has_controller or problem.sampled or not isinstance(plant, StateSpace):
            return None
        if question not in _OF_REAL_PART or in_energy_coordinates(plant) is None:
            return None
        if not is_passive_but_for_rounding(plant):
            return None
        if question is Question.IFP:
            # A passive model whose real part vanishes at infinite frequency has the index 0.
            guess = self._feedthrough()
            return guess if guess and guess.section.value == 0 else None
        return Proposal(Passivity(Verdict.YES) if question is Question.PASSIVITY else Violations())

    @cached_property
    def _ofp(self) -> Outcome:
        """An unstable zero leaves no index, however ill conditioned the plant's inverse is."""
        self.progress("searching for the OFP index")
        try:
            return self.optimiser.index(IndexKind.OFP)
        except BEYOND_DOUBLES:
            # Exact polynomials, if they follow, would prove it.
            last = self.options.prove is False or not affords_polynomials(self.system.written)
            if not (last and (zeros := self.system.unstable_zeros())):
                raise
        return NoIndex(Evidence(Argument.POLES), fixed_poles(self.system, IndexKind.OFP, zeros))

    @cached_property
    def passivity(self) -> PassivityProposal:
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
            raise IllConditioned(HIDDEN_SIGN)
        return replace(found, claim=PassivityClaim(False, None, Evidence(Argument.CUTS, cuts)))

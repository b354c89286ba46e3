"""The convex search on exact polynomials, which is the default for the paper's class.

It runs frequency exchange, and the paper's sums of squares where they are asked for or that stalls.
"""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

from passivctl.model.evidence import IndexKind
from passivctl.model.options import Method, Options, Question
from passivctl.model.proposal import Proposal
from passivctl.reasons import undecided
from passivctl.solver.affine.indices import IndexProposal, index_of, open_index
from passivctl.solver.affine.optimiser import Optimiser, Solved
from passivctl.solver.affine.search import ConvexSearch
from passivctl.solver.exchange.bracket import Proposer
from passivctl.solver.exchange.level_test import verified_level
from passivctl.solver.exchange.program import FreeGains, Program
from passivctl.solver.exchange.rounding import round_design
from passivctl.solver.search import SearchProgress
from passivctl.symbolic.exact_problem import ExactProblem
from passivctl.symbolic.polynomials import rational
from passivctl.systems.choice import prefers_polynomials
from passivctl.systems.polynomial import PolynomialSystem

SOS_FALLBACK_ORDER = 30


def _propose_by_sos(program: Program) -> FreeGains | None:
    from passivctl.solver.paper import sos

    return sos.propose(program)


def sos_for(exact: ExactProblem, method: Method, order: int) -> Proposer | None:
    """The SOS programs, if they apply and are either asked for or cheap."""
    cheap = method is Method.AUTO and order <= SOS_FALLBACK_ORDER
    wanted = cheap or method in (Method.SOS, Method.PAPER)
    return _propose_by_sos if wanted and exact.problem.single_port and exact.axis.whole else None


class PolynomialSearch(ConvexSearch):
    def __init__(
        self, system: PolynomialSystem, options: Options, progress: SearchProgress
    ) -> None:
        super().__init__(system, options, progress)
        self._exact = system.exact

    @cached_property
    def optimiser(self) -> Optimiser:
        method = self.options.method
        sos = sos_for(self._exact, method, self.system.order)
        return Optimiser(self.system, sos, method is Method.SOS)

    def propose(self, question: Question) -> Proposal | None:
        problem = self.problem
        sampled_box = (
            question is Question.STABILITY and problem.is_design and not problem.single_port
        )
        fallback = problem.plant_and_controller and not prefers_polynomials(problem, self.options)
        # Exact arithmetic could only sample such a box again, at great cost.
        return None if sampled_box and fallback else super().propose(question)

    def revised(self, kind: IndexKind, found: IndexProposal, solved: Solved) -> IndexProposal:
        """With `--method paper`, the index that the paper's design really achieves."""
        program, best = solved.program, solved.bracket.design
        if (
            self.options.method is not Method.PAPER
            or not self.optimiser.sos
            or not program.region.box
        ):
            return found
        from passivctl.solver.paper import monomials

        self.progress(f"solving the paper's {kind.name} program")
        propose = monomials.ifp_design if kind is IndexKind.IFP else monomials.ofp_design
        design = None
        if (point := propose(self.problem, self._exact.loops, program.region)) is not None:
            trial = program.trial([rational(x) for x in point])
            rounded = round_design(
                program, trial, trial.level, solved.anchors, self._exact.is_stable
            )
            design = rounded and verified_level(program, rounded)
        if not design:
            return open_index(undecided.PAPER_FAILED)
        bracket = replace(solved.bracket, design=design, method=Method.PAPER.value)
        found = index_of(self.system, replace(solved, bracket=bracket))
        if (
            bracket.closed and (kind is IndexKind.OFP or found.section.stable)
        ) or found.claim is None:
            return found
        reason = undecided.paper_falls_short(best.worst.level if best else None)
        return IndexProposal(
            replace(found.section, upper=None, decided=True, reason=reason, rests_on=())
        )

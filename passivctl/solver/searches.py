"""Every search, in the order in which they are tried. A new one is a line in `searches`."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from passivctl.model.options import Options, Question
from passivctl.model.proposal import Proposal
from passivctl.solver.affine.search import ConvexSearch
from passivctl.solver.paper.search import PolynomialSearch
from passivctl.solver.search import Search, SearchProgress
from passivctl.symbolic.exact_problem import ExactProblem
from passivctl.systems.choice import representations
from passivctl.systems.polynomial import PolynomialSystem
from passivctl.systems.system import AffineSystem


class _NumericalSearch(ConvexSearch):
    """Its cuts come from floating point, so they are no evidence."""

    def propose(self, question: Question) -> Proposal | None:
        found = super().propose(question)
        return found and replace(found, claim=None)


def searches(exact: ExactProblem, options: Options, progress: SearchProgress) -> Iterator[Search]:
    """Each is built, and its modules imported, only when those before it leave a question open."""
    for system in representations(exact, options):
        if isinstance(system, PolynomialSystem):
            yield PolynomialSearch(system, options, progress)
        elif isinstance(system, AffineSystem):
            yield _NumericalSearch(system, options, progress)
    if exact.problem.delays:
        from passivctl.solver.delayed_violations import DelayedViolations

        yield DelayedViolations(exact.problem, options, progress)

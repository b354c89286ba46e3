"""Every search, in the order in which they are tried. A new one is a line in `searches`."""

from __future__ import annotations

from collections.abc import Iterator

from passivctl.model.options import Options
from passivctl.model.systems import StateSpace
from passivctl.solver.affine.search import ConvexSearch
from passivctl.solver.polynomial import PolynomialSearch
from passivctl.solver.search import Search, SearchProgress
from passivctl.symbolic.exact_problem import ExactProblem
from passivctl.systems.choice import misleads_exact_methods, representations
from passivctl.systems.measured.system import MeasuredSystem
from passivctl.systems.polynomial import PolynomialSystem
from passivctl.systems.system import AffineSystem


def searches(exact: ExactProblem, options: Options, progress: SearchProgress) -> Iterator[Search]:
    """Each is built, and its modules imported, only when those before it leave a question open."""
    if options.prove is False and isinstance(exact.problem.plants[0], StateSpace):
        from passivctl.solver.level_set import LevelSetSearch

        yield LevelSetSearch(exact.problem, options)
    convex: list[ConvexSearch] = []
    for system in representations(exact, options):
        if isinstance(system, MeasuredSystem):
            from passivctl.solver.measured.search import MeasuredSearch

            yield MeasuredSearch(system, options, progress)
            return
        if isinstance(system, PolynomialSystem):
            convex.append(PolynomialSearch(system, options, progress))
            yield convex[-1]
        elif isinstance(system, AffineSystem):
            from passivctl.solver.storage.search import StorageSearch

            convex.append(StorageSearch(system, options, progress))
            yield convex[-1]
        elif exact.problem.delays:
            from passivctl.solver.delayed_violations import DelayedViolations

            yield DelayedViolations(exact.problem, options, progress)
    if misleads_exact_methods(exact.problem, options):
        return
    from passivctl.solver.branch_and_bound.search import BranchAndBound

    yield BranchAndBound(exact.problem, options, progress)
    if convex:
        from passivctl.solver.ranges.gain_margins import GainMargins

        yield GainMargins(convex[0])

"""The paper's numerical figures, set beside the answers: θ*, ε* and the KYP cross-check."""

from __future__ import annotations

from dataclasses import replace

from flint import fmpq

from passivctl.model.evidence import IndexKind
from passivctl.model.options import Options, Question
from passivctl.model.proposal import Proposal
from passivctl.model.result import Index, Passivity, Stability
from passivctl.reasons import warnings
from passivctl.solver.paper.epsilon import epsilon
from passivctl.solver.paper.theta import theta
from passivctl.solver.search import SearchProgress
from passivctl.symbolic.exact_problem import ExactProblem
from passivctl.symbolic.polynomials import rational
from passivctl.systems.choice import affords_cross_checks


def with_cross_checks(
    exact: ExactProblem,
    options: Options,
    question: Question,
    found: Proposal,
    progress: SearchProgress,
) -> Proposal:
    """The proposal with its figure, where the paper defines one and it is affordable."""
    section, problem = found.section, exact.problem
    if isinstance(section, Stability) and affords_cross_checks(problem, options):
        section = replace(section, theta=theta(problem, exact.loops, options.sos_degree))
    elif isinstance(section, Passivity) and affords_cross_checks(problem, options):
        progress("searching for epsilon")
        section = replace(section, epsilon=epsilon(exact, options.method))
    elif isinstance(section, Index) and options.kyp and section.exact_parameters is not None:
        progress(f"cross-checking the {question.name} index")
        small = affords_cross_checks(problem, options) or problem.plant_and_controller is None
        gains = [rational(gain) for gain in section.exact_parameters.values()]
        figure = (
            _kyp(exact, IndexKind(question.value), gains) if small and exact.axis.whole else None
        )
        if figure is None:
            return replace(found, warnings=(*found.warnings, warnings.NO_KYP))
        section = replace(section, kyp=figure)
    return replace(found, section=section)


def _kyp(exact: ExactProblem, kind: IndexKind, gains: list[fmpq]) -> float | None:
    from passivctl.solver.paper.kyp import kyp_index

    closed = [loop.closed(gains) for loop in exact.loops]
    figures = [kyp_index(g, exact.problem.sampled, kind) if g else None for g in closed]
    known = [figure for figure in figures if figure is not None]
    return min(known, default=None) if len(known) == len(figures) else None

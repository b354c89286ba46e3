"""For those who reproduce the paper: its own programs, and its KYP cross-check."""

from __future__ import annotations

from dataclasses import replace

from passivctl.model.evidence import Kind
from passivctl.model.options import Method
from passivctl.model.result import Index
from passivctl.pipeline.findings import Found
from passivctl.pipeline.indices import Answer, answer_of, undecided
from passivctl.pipeline.models import Model
from passivctl.solver.design.measure import measure
from passivctl.solver.design.rounding import round_design
from passivctl.symbolic.exact_problem import ExactProblem
from passivctl.symbolic.polynomials import rational


def paper_answer(model: Model, exact: ExactProblem, kind: Kind, found: Found) -> Answer:
    """The index that the paper's design really achieves. `found` is the true optimum."""
    from passivctl.solver.paper import monomials

    program = found.program
    propose = monomials.ifp_design if kind is Kind.IFP else monomials.ofp_design
    point = propose(model.problem, exact.loops, program.region)
    design = None
    if point is not None:
        trial = program.trial([rational(x) for x in point])
        rounded = round_design(program, trial, trial.level, found.anchors, model.is_stable)
        design = rounded and measure(program, rounded)
    if not design:
        return undecided("the paper's program, as printed, gave no design; try --method sos")
    optimum = replace(found.optimum, design=design, method=Method.PAPER.value)
    answer = answer_of(model, replace(found, optimum=optimum))
    if (optimum.closed and (kind is Kind.OFP or answer.index.stable)) or answer.claim is None:
        return answer
    best = found.optimum.design
    reason = "the paper's program, as printed, falls short of the optimum"
    reason += f", which is about {best.worst.level:.7g}; try --method sos" if best else ""
    return Answer(replace(answer.index, upper=None, decided=True, reason=reason, rests_on=()))


def with_kyp(exact: ExactProblem, kind: Kind, index: Index) -> Index:
    """The index with the KYP LMI's figure for its design, where that can be had."""
    from passivctl.solver.paper.kyp import kyp_index

    if index.exact_parameters is None:
        return index
    gains = [rational(gain) for gain in index.exact_parameters.values()]
    figures = []
    for loop in exact.loops:
        closed = loop.closed(gains)
        figure = None if closed is None else kyp_index(closed, loop.sampled, kind)
        if figure is None:
            return index
        figures.append(figure)
    return replace(index, kyp=min(figures))

"""The search for one index, from its poles to its optimum."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from passivctl.model.evidence import Argument, Evidence, Kind
from passivctl.model.options import Method
from passivctl.pipeline import reasons
from passivctl.pipeline.models import Model
from passivctl.solver.design.optimum import Optimum, Proposer, Search
from passivctl.solver.design.program import FreeGains, Program
from passivctl.solver.interior import interior
from passivctl.symbolic.index_program import IndexProgram

_SOS_FALLBACK_ORDER = 30


@dataclass(frozen=True, eq=False)
class NoIndex:
    evidence: Evidence
    reason: str


@dataclass(frozen=True, eq=False)
class Undecided:
    reason: str


@dataclass(frozen=True, eq=False)
class Found:
    """`anchors` are admissible places of the program's region."""

    program: Program
    optimum: Optimum
    anchors: Sequence[FreeGains]


Finding = NoIndex | Undecided | Found


def sos_applies(model: Model) -> bool:
    return model.exact is not None and model.problem.single_port and model.axis.whole


def _propose_by_sos(program: Program) -> FreeGains | None:
    from passivctl.solver.design import sos

    return sos.propose(program)


def search(
    model: Model,
    program: Program,
    anchors: Sequence[FreeGains],
    method: Method,
    aside: bool = False,
) -> Optimum:
    """A figure that is an `aside` needs no stable design, and is not worth a long search."""
    first = method is Method.SOS
    order = max(plant.order for plant in model.problem.plants) + model.controller.den.degree()
    cheap = order <= _SOS_FALLBACK_ORDER
    wanted = first or (method is not Method.EXCHANGE and cheap)
    sos: Proposer | None = _propose_by_sos if wanted and sos_applies(model) else None
    is_stable = (lambda _: True) if aside else model.is_stable
    return Search(program, anchors, is_stable).run(sos, first, thorough=cheap or not aside)


def find(model: Model, kind: Kind, method: Method) -> Finding:
    """A fixed system's index, or a design's OFP index."""
    problem, target = model.problem, model.target(kind)
    if target is None:
        return NoIndex(Evidence(Argument.DIRECT), reasons.no_function(problem, kind))
    for fault in model.faults(kind):
        return NoIndex(Evidence(Argument.POLES), reasons.bad_pole(problem, kind, *fault))
    return maximise(model, kind, target, method)


def maximise(
    model: Model, kind: Kind, target: IndexProgram, method: Method, starts: Sequence[FreeGains] = ()
) -> Finding:
    """The target's optimum. `starts` are admissible places that are known to be good."""

    def void(evidence: Evidence) -> NoIndex:
        return NoIndex(evidence, reasons.unmet_condition(model, kind, target, evidence.cuts))

    if not target.certain:
        return Undecided(
            "only irrational gains could cancel a pole of the controller that is not stable; "
            "move that pole, or give it a term of its own"
        )
    if target.impossible:
        return void(Evidence(Argument.POLES))
    inside = interior(target.region)
    if inside.empty is not None:
        return void(Evidence(Argument.CUTS, inside.empty))
    if inside.free_gains is None:
        return Undecided("the gains that the poles allow form too thin a set to find one of them")
    program, anchors = model.program(kind, target), [*starts, inside.free_gains]
    optimum = search(model, program, anchors, method)
    if optimum.bound.void:
        return void(Evidence(Argument.CUTS, optimum.bound.cuts))
    return Found(program, optimum, anchors)

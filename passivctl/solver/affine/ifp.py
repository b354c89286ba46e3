"""ν*: the best IFP index among the controllers that passivate (the paper's Theorem 2)."""

from __future__ import annotations

import math
from dataclasses import replace

from flint import fmpq

from passivctl.model.evidence import Argument, Evidence, IndexKind
from passivctl.reasons import passivity, undecided
from passivctl.solver.affine.indices import IndexProposal, achieved, index_of, open_index
from passivctl.solver.affine.optimiser import NoIndex, Optimiser, Solved
from passivctl.solver.affine.passivity import stable_design
from passivctl.solver.exchange.bracket import bounds_meet
from passivctl.solver.exchange.level_test import verified_level
from passivctl.solver.exchange.program import FreeGains, Program
from passivctl.solver.exchange.rounding import round_design
from passivctl.solver.interior import interior
from passivctl.symbolic.index_program import IndexProgram
from passivctl.symbolic.polynomial_family import between
from passivctl.systems.system import AffineSystem

_APPROACH = fmpq(1, 10**6)


def best_ifp(optimiser: Optimiser, gains: list[fmpq]) -> tuple[IndexProposal, Solved | None]:
    """The index, given passivating gains; and the program behind it, if one was solved."""
    system = optimiser.system

    def zero(argument: Evidence, where: tuple[int, float], derivative: bool) -> IndexProposal:
        reason = passivity.zero_ifp(system.problem, system.axis.frequency(where[1]), derivative)
        found = achieved(system, gains, (fmpq(0), fmpq(0)), argument, where)
        return found.because(reason)

    for plant in system.plants:
        if (point := system.boundary_zero(plant)) is not None:
            return zero(Evidence(Argument.BOUNDARY_ZERO), (plant, point), derivative=False), None
    if (posed := system.index_program(IndexKind.IFP)) is None:
        return open_index(undecided.NO_INVERSE), None
    starts = _starts(optimiser, posed, gains)
    if starts and (found := _unbounded(system, posed, starts[0])):
        return found, None
    outcome = optimiser.maximise(IndexKind.IFP, posed, starts)
    if isinstance(outcome, NoIndex):
        return zero(outcome.evidence, (0, math.inf), derivative=True), None
    if isinstance(outcome, Solved):
        return _among_stable(system, outcome, gains), outcome
    return index_of(system, outcome), None


def _starts(optimiser: Optimiser, posed: IndexProgram, gains: list[fmpq]) -> list[FreeGains]:
    """Passivating gains without the derivative terms that the program forbids, if there are any."""
    if posed.impossible:
        return []
    if posed.region.contains(gains):
        return [posed.region.point(gains)]
    outcome = optimiser.maximise(IndexKind.OFP, replace(posed, inverse=False))
    design = outcome.bracket.design if isinstance(outcome, Solved) else None
    return [design.free_gains] if design and design.value >= 0 else []


def _unbounded(system: AffineSystem, posed: IndexProgram, start: FreeGains) -> IndexProposal | None:
    """If admissible gains make H vanish, ν grows without bound on the way there."""
    if (equalities := system.vanishing(posed)) is None:
        return None
    region, vanished = posed.region, posed.region.narrowed(equalities)
    limit = interior(vanished).free_gains if vanished.consistent else None
    if limit is None:
        return None
    program = Program(region, system.responses(IndexKind.IFP, posed))
    near = program.trial(between(region.point(vanished.gains(limit)), start, _APPROACH))
    trial = round_design(program, near, near.level / 2, [start], system.has_passive_modes)
    design = trial and verified_level(program, trial)
    if not design or design.value <= 0:
        return None
    if not system.has_passive_modes(gains := region.gains(design.free_gains)):
        return None
    found = achieved(
        system, gains, (design.value, None), Evidence(Argument.UNBOUNDED), design.where
    )
    return found.because(passivity.UNBOUNDED_INDEX)


def _among_stable(system: AffineSystem, solved: Solved, gains: list[fmpq]) -> IndexProposal:
    """The optimum if its loop is stable and passive; otherwise the best such loop that is known."""
    bracket, design = solved.bracket, solved.bracket.design
    positive = design is not None and design.value >= 0
    if (
        design
        and positive
        and system.has_passive_modes(solved.program.region.gains(design.free_gains))
    ):
        return index_of(system, solved)
    if design and (stable := stable_design(system, solved, design)):
        found = index_of(system, replace(solved, bracket=replace(bracket, design=stable)))
        closed = found.settled
    else:
        evidence = Evidence(
            Argument.CUTS if bracket.upper else Argument.UNBOUNDED, bracket.bound.cuts
        )
        where = design.where if design else (0, math.inf)
        found = achieved(system, gains, (fmpq(0), bracket.upper), evidence, where)
        closed = bounds_meet(fmpq(0), bracket.upper)
    return (
        found
        if closed
        else found.left_open(undecided.best_stable_found(positive, system.axis.whole))
    )

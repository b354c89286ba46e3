"""The stability section, from the exact loop: search, then have the claim confirmed."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from itertools import chain, islice

from flint import fmpq

from passivctl.model.evidence import StabilityClaim
from passivctl.model.problem import Problem
from passivctl.model.result import Stability, Verdict
from passivctl.pipeline import stability_wording as wording
from passivctl.proof.stability import confirms
from passivctl.solver.box.cutting import OuterPolytope
from passivctl.solver.box.trial_gains import scattered, short_forms
from passivctl.symbolic.edge_theorem import unstable_edge, unstable_segment
from passivctl.symbolic.loop import Loop
from passivctl.symbolic.polynomial_family import Box, ExactGains, Segment
from passivctl.symbolic.polynomials import bilinear, fraction, paraconjugate
from passivctl.symbolic.region import Region, admissible_region
from passivctl.symbolic.roots import is_hurwitz
from passivctl.systems.value_set.margin import box_margin
from passivctl.systems.value_set.witness import Witness, witness_on

Answer = tuple[Stability, StabilityClaim | None]

_CUTTING_ROUNDS = 80
_FEW_SAMPLES = 8
_MOST_SAMPLES = 100
_SAMPLING_WORK = 20_000  # samples × (order × ports + gains)²


def box_stability(problem: Problem, loops: list[Loop], inside: list[fmpq]) -> Answer:
    """Whether every admissible loop is stable, with the confirmed claim. θ* is left out.

    `inside` holds admissible gains, the more central the better.
    """
    region, home = admissible_region(problem), tuple(inside)
    refuted = partial(_refuted, problem, loops, region, home)
    stable = StabilityClaim(stable=True)
    # Constraints only narrow the box, and the margin belongs to the box.
    whole = replace(problem, constraints=()) if region.coordinates else problem
    if confirms(whole, loops, stable):
        box = Box.around(Region(problem.parameters))
        margin = min(box_margin(loop, box) for loop in loops) if region.coordinates else None
        return Stability(Verdict.YES, proved=True, margin=margin), stable
    for plant, loop in enumerate(loops):
        if not loop.is_stable(home):
            return refuted(plant, Witness(home))
    polytope = OuterPolytope(region, home)
    if problem.single_port:
        settled = True
        for plant, loop in enumerate(loops):
            outcome = _search(loop, region, polytope)
            if isinstance(outcome, Witness):
                return refuted(plant, outcome)
            settled &= outcome
        claim = StabilityClaim(stable=True, cuts=tuple(polytope.cuts))
        if settled and confirms(problem, loops, claim):
            return Stability(Verdict.YES, proved=True, reason=wording.CONSTRAINED), claim
    for plant, loop in enumerate(loops):
        size = loop.plant.modes.degree() * min(problem.plants[0].shape) + len(region.box)
        affordable = _SAMPLING_WORK // (1 + size) ** 2
        count = min(max(affordable, _FEW_SAMPLES), _MOST_SAMPLES)
        for gains in islice(scattered(region, home), count):
            if not loop.is_stable(gains):
                return refuted(plant, Witness(gains))
    return wording.undecided(problem), None


def _search(loop: Loop, region: Region, polytope: OuterPolytope) -> Witness | bool:
    """An admissible witness for one port; or whether the region was found stable."""

    def inspect(edges: Iterable[Segment]) -> Witness | None:
        edge = unstable_edge(loop, edges)
        return edge and witness_on(loop, edge)

    segment = unstable_segment(loop, Box.around(region))
    if segment is None:
        return True
    found = polytope.towards(witness_on(loop, segment), inspect)
    return found or polytope.refine(inspect, _CUTTING_ROUNDS)


def _refuted(
    problem: Problem,
    loops: list[Loop],
    region: Region,
    inside: ExactGains,
    plant: int,
    found: Witness,
) -> Answer:
    loop = loops[plant]
    witness = _presentable(loop, region, inside, found) if region.coordinates else found
    claim = StabilityClaim(
        stable=False,
        witness=tuple(map(fraction, witness.gains)),
        segment_end=None if witness.end is None else tuple(map(fraction, witness.end)),
    )
    if not confirms(problem, [loop], claim):
        return Stability(Verdict.UNDECIDED, reason=wording.UNCONFIRMED), None
    reason = wording.exact_fault(problem, loop, witness)
    return replace(wording.refuted(problem, plant, witness.gains, reason), proved=True), claim


def _presentable(loop: Loop, region: Region, inside: ExactGains, found: Witness) -> Witness:
    """The witness in short decimals, and with a pole past the boundary if a few tries find one.

    Such a witness stays one when somebody checks it in floating point.
    """
    tries = chain([found.gains], islice(scattered(region, inside), _FEW_SAMPLES))
    clear = next((gains for gains in tries if _diverges(loop, gains)), None)
    if clear is not None:
        shorter = (gains for gains in short_forms(region, inside, clear) if _diverges(loop, gains))
        return Witness(next(shorter, clear))
    if found.isolated:
        return found
    shorter = (g for g in short_forms(region, inside, found.gains) if not loop.is_stable(g))
    return Witness(next(shorter, found.gains))


def _diverges(loop: Loop, gains: ExactGains) -> bool:
    """True only if the loop has a pole strictly beyond the boundary."""
    modes = loop.characteristic(gains)
    if modes is None:
        return False
    if loop.sampled:
        modes = bilinear(modes, modes.degree())
    return not is_hurwitz(modes // modes.gcd(paraconjugate(modes)))

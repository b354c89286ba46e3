"""The stability section for plants too large for exact polynomials. Nothing here is proved."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import islice

from flint import fmpq

from passivctl.model.problem import Problem
from passivctl.model.result import Stability, Verdict
from passivctl.pipeline import stability_wording as wording
from passivctl.pipeline.places import from_half_plane
from passivctl.solver.box.cutting import OuterPolytope
from passivctl.solver.box.trial_gains import scattered, short_forms
from passivctl.symbolic.polynomial_family import Box, ExactGains
from passivctl.symbolic.region import Region, admissible_region
from passivctl.systems.value_set.sweep import ResponseModel, Sweep
from passivctl.systems.value_set.witness import Witness

_CUTTING_ROUNDS = 12
_SAMPLES = 4
_NEAR = (fmpq(1, 10**4), fmpq(1, 10**9))  # a rounded witness's distance, in widths of the box


def numerical_box_stability(
    problem: Problem, models: Sequence[ResponseModel], inside: Sequence[fmpq]
) -> Stability:
    """Whether every admissible loop is stable, by a sweep and a few eigenvalue solves a plant.

    `inside` holds admissible gains, the more central the better.
    """
    region, home = admissible_region(problem), tuple(inside)
    outcomes: list[float | bool] = []
    for plant, model in enumerate(models):
        sweep = Sweep(model)
        outcome = _examine(problem, region, home, sweep)
        if not isinstance(outcome, Witness):
            outcomes.append(outcome)
            continue
        for gains in _spellings(region, home, outcome.gains):
            if (pole := sweep.pole(gains)) is not None:
                fault = wording.fault(problem, from_half_plane(problem, pole))
                return wording.refuted(problem, plant, gains, fault)
        return Stability(Verdict.UNDECIDED, reason=wording.UNCONFIRMED)
    if any(outcome is False for outcome in outcomes):
        return wording.undecided(problem)
    if any(outcome is True for outcome in outcomes):
        return Stability(Verdict.YES, reason=wording.CONSTRAINED if region.coordinates else None)
    return Stability(Verdict.YES, margin=min(outcomes))


def _examine(
    problem: Problem, region: Region, inside: ExactGains, sweep: Sweep
) -> Witness | float | bool:
    """An admissible witness; or the margin of a stable box; or whether the region is stable."""
    if sweep.pole(inside) is not None:
        return Witness(inside)
    if not region.coordinates:
        return True
    if problem.single_port:
        # Where no pole meets the boundary, the loops are all as stable as the one inside.
        box = Box.around(Region(problem.parameters))
        peaks = sweep.peaks(box)
        found = sweep.witness(box, peaks)
        if found is None:
            return max(1 / peaks[0].height, 1.0) if peaks else math.inf
        if region.contains(found.gains):
            return found
        if outcome := OuterPolytope(region, inside).refine(sweep.inspect, _CUTTING_ROUNDS):
            return outcome
    tries = islice(scattered(region, inside), _SAMPLES)
    return next((Witness(gains) for gains in tries if sweep.pole(gains) is not None), False)


def _spellings(region: Region, inside: ExactGains, gains: ExactGains) -> list[ExactGains]:
    """A few short forms of the gains, and then the gains themselves."""

    def distance(other: ExactGains) -> fmpq:
        pairs = zip(region.point(gains), region.point(other), region.box, strict=True)
        return max((abs(a - b) / (high - low) for a, b, (low, high) in pairs), default=fmpq(0))

    near = (
        next((short for short in short_forms(region, inside, gains) if distance(short) <= d), gains)
        for d in _NEAR
    )
    return [*near, gains]

"""Solve over a few frequencies, add those where the solution is worst, and repeat.

This is the exchange method of semi-infinite programming (Hettich and Kortanek). The sampled optimum
bounds the index from above, and the solution's own level from below.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from passivctl.model.arrays import Reals
from passivctl.solver.exchange.program import Program, Trial
from passivctl.solver.exchange.samples import Relaxed, Samples, relax, sample

_ROUNDS = 60
_PATIENCE = 6
_GAP = 3e-9
_FIRST_SAMPLES = 12
_CONSTRAINT_ALLOWANCE = 1e-7


@dataclass(frozen=True, eq=False)
class ExchangeResult:
    """The best gains found, and the last solve, whose dual should show that none is better."""

    trial: Trial
    relaxed: Relaxed | None
    converged: bool


def exchange(program: Program, start: Trial) -> ExchangeResult:
    best, last = start, None
    samples = Samples.joined([_first_samples(program, k, start) for k in range(len(start.minima))])
    free_gains, level = start.free_gains, start.level
    least_gap, idle, converged = np.inf, 0, False
    for _ in range(_ROUNDS if len(samples) else 0):
        relaxed = relax(program, samples, free_gains, level)
        if relaxed is None:
            break
        last, free_gains, level = relaxed, relaxed.free_gains, relaxed.level
        trial = program.trial(free_gains, level)
        if trial.level >= best.level and not program.scaled.violations(
            free_gains, _CONSTRAINT_ALLOWANCE
        ):
            best = trial
        gap = level - best.level
        allowed = _GAP * abs(best.level)
        # A badly scaled solve tells little; the next is scaled by what this one found.
        converged = gap <= allowed and relaxed.accuracy <= 10 * allowed
        idle = 0 if 0 < gap < 0.8 * least_gap else idle + (3 if gap <= relaxed.accuracy else 1)
        least_gap = min(gap, least_gap)
        if converged or idle >= _PATIENCE:
            break
        samples = _exchanged(relaxed, trial)
    return ExchangeResult(best, last, converged)


def _first_samples(program: Program, plant: int, start: Trial) -> Samples:
    grid = program.responses[plant].grid
    count = min(len(grid), _FIRST_SAMPLES + 2 * len(start.free_gains))
    spread = grid[np.linspace(0, len(grid) - 1, count).astype(int)]
    points = np.union1d(spread, start.minima[plant].points)
    return sample(program, plant, points, start.free_gains, max(start.level, 0))


def _exchanged(relaxed: Relaxed, trial: Trial) -> Samples:
    """The samples that still matter, and new ones around each minimum below the relaxed level."""
    program, samples = relaxed.program, relaxed.samples
    one_port = samples.right.shape[1] == 1
    kept = np.argsort(-relaxed.importance)[
        : (6 if one_port else 2) * len(trial.free_gains) + (60 if one_port else 16)
    ]
    parts = [samples[kept]]
    for plant, minima in enumerate(trial.minima):
        points = minima.points[minima.levels < relaxed.level]
        points = np.union1d(points, _flanks(points, samples.points[samples.plants == plant]))
        level = relaxed.level if np.isfinite(relaxed.level) else 0
        parts.append(sample(program, plant, points, trial.free_gains, level))
    return Samples.joined(parts)


def _flanks(points: Reals, known: Reals) -> Reals:
    """Points between each minimum and the samples beside it, for it will move a little."""
    known = np.unique(known[np.isfinite(known)])
    points = points[np.isfinite(points)]
    after = np.searchsorted(known, points)
    inside = (after > 0) & (after < len(known))
    points, after = points[inside], after[inside]
    left, right = known[after - 1] - points, known[after] - points
    reach = np.minimum(-left, right)
    return np.concatenate([points + fraction * reach for fraction in (-0.5, -0.1, 0.1, 0.5)])

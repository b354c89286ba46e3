"""The best stable design that can be found, where the optimum itself is not stable.

The stable gains need not form a convex set, so this search is local and bounds nothing.
"""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from itertools import islice

from flint import fmpq

from passivctl.solver.exchange.program import FreeGains, Program, Trial
from passivctl.solver.exchange.rounding import DesignFilter, IsStable, destinations
from passivctl.symbolic.polynomial_family import between
from passivctl.symbolic.region import Region

_BISECTIONS = 20
_RADII = [fmpq(1, 4**k) for k in range(5)]  # in widths of the box
_DRAWS_PER_CHECK = 4


def stable_above(
    program: Program, best: Trial, anchors: Sequence[FreeGains], is_stable: IsStable, checks: int
) -> Trial | None:
    """The best stable design found whose level is at least 0, however far from `best`.

    Each of a few rounds of sampling may test the stability of `checks` designs.
    """
    search = _Search(program, best, is_stable)
    ends = (*anchors, *destinations(program, best.free_gains))
    trials = (
        trial for end in ends for trial in search.design_filter.towards(best.free_gains, end, 0.0)
    )
    found = search.improved(None, next((t for t in trials if search.stable(t.free_gains)), None))
    for radius in _RADII if checks else ():
        found = search.improved(found, search.sampled(found, radius, checks))
    return found


class _Search:
    def __init__(self, program: Program, best: Trial, is_stable: IsStable) -> None:
        self._program, self._best, self._is_stable = program, best, is_stable
        self.design_filter = DesignFilter(program, best)
        self._draw = random.Random(0)

    def stable(self, free_gains: FreeGains) -> bool:
        return self._is_stable(self._program.region.gains(free_gains))

    def sampled(self, found: Trial | None, radius: fmpq, checks: int) -> Trial | None:
        """The best stable sample that beats `found`: near it, or anywhere if there is none."""
        region, floor = self._program.region, found.level if found else 0.0
        centre = found.free_gains if found else None
        draws = islice(_samples(region, centre, radius, self._draw), _DRAWS_PER_CHECK * checks)
        rated = [(self.design_filter.ceiling(free_gains), free_gains) for free_gains in draws]
        hopeful = (free_gains for level, free_gains in sorted(rated, reverse=True) if level > floor)
        admissible = [
            free_gains for free_gains in hopeful if region.contains(region.gains(free_gains))
        ]
        # The best designs tend to share the optimum's instability, so spread the checks.
        for free_gains in admissible[:: 1 + len(admissible) // checks]:
            if self.stable(free_gains):
                trial = next(self.design_filter.rounded(free_gains, floor), None)
                if trial and self.stable(trial.free_gains):
                    return trial
        return None

    def improved(self, kept: Trial | None, found: Trial | None) -> Trial | None:
        """`found`, moved towards the optimum while the loop stays stable; or else `kept`."""
        if found is None:
            return kept
        start, near, far = found.free_gains, fmpq(0), fmpq(1)
        for _ in range(_BISECTIONS):
            share = (near + far) / 2
            free_gains = between(self._best.free_gains, start, share)
            # Coarser roundings would undo the step.
            trial = next(
                self.design_filter.rounded(free_gains, found.level, left=found.free_gains), None
            )
            if trial and self.stable(trial.free_gains):
                found, far = trial, share
            else:
                near = share
        return found


def _samples(
    region: Region, centre: FreeGains | None, radius: fmpq, draw: random.Random
) -> Iterator[FreeGains]:
    """Gains in the box without end, some on its faces."""
    middle = [(low + high) / 2 for low, high in region.box]
    reach = radius if centre else fmpq(3, 5)
    while True:
        yield [
            min(max(x + (high - low) * reach * fmpq(draw.randint(-1000, 1000), 1000), low), high)
            for x, (low, high) in zip(centre or middle, region.box, strict=True)
        ]

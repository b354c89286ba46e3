"""From a solver's optimum to gains fit to print: short, admissible, and stable if possible."""

from __future__ import annotations

import random
from collections.abc import Callable, Iterator, Sequence
from itertools import islice

import numpy as np
from flint import fmpq

from passivctl.solver.exchange.program import FreeGains, Program, Trial
from passivctl.symbolic.decimals import is_decimal, roundings
from passivctl.symbolic.polynomial_family import between
from passivctl.systems.local_minima import combined
from passivctl.systems.real_part import least_real_part

IsStable = Callable[[Sequence[fmpq]], bool]
"""Whether the loop at these gains is stable."""

_ROUNDING_LOSS = 2e-9
_APPROACH_LOSS = 2e-7
_STABILITY_CHECKS = 40
_SHARES = [fmpq(1), fmpq(1, 2), *(fmpq(1, 10**k) for k in range(1, 25))]


class DesignFilter:
    """Passes gains that are admissible and whose level is at least a floor."""

    def __init__(self, program: Program, best: Trial) -> None:
        self._program = program
        self._terms = np.concatenate(
            [
                part
                for response, minima in zip(program.responses, best.minima, strict=True)
                for part in (response.grid_terms, response.terms(minima.points))
            ]
        )

    def ceiling(self, free_gains: FreeGains) -> float:
        """The level at known frequencies: a quick overestimate, which allows for its rounding."""
        inverse = self._program.inverse
        values = combined(self._terms, free_gains)
        sizes = combined(np.abs(self._terms.real) + 0j, [abs(x) for x in free_gains]).real
        lift = 1e-15 * sizes.max(axis=(1, 2))[:, None, None] * np.eye(values.shape[1])
        return float(least_real_part(values + lift, inverse).min(initial=np.inf))

    def rounded(
        self, free_gains: FreeGains, floor: float, left: FreeGains | None = None
    ) -> Iterator[Trial]:
        """The roundings that pass, shortest first; none that undo a step from `left`."""
        region = self._program.region
        for candidate in roundings(region, free_gains):
            moves = zip(candidate, free_gains, left, strict=True) if left else ()
            if any(b != a and 8 * abs(c - b) > abs(b - a) for c, b, a in moves):
                continue
            if self.ceiling(candidate) >= floor and region.contains(region.gains(candidate)):
                trial = self._program.trial(candidate)
                if trial.level >= floor:
                    yield trial

    def towards(self, start: FreeGains, end: FreeGains, floor: float) -> Iterator[Trial]:
        """Roundings that pass, as far along the segment as the floor allows."""
        candidates = (between(start, end, share) for share in _SHARES)
        passing = (free_gains for free_gains in candidates if self.ceiling(free_gains) >= floor)
        for free_gains in islice(passing, 3):
            yield from islice(self.rounded(free_gains, floor), 2)
            yield from islice(self.rounded(free_gains, floor, left=start), 1)


def round_design(
    program: Program, best: Trial, level: float, anchors: Sequence[FreeGains], is_stable: IsStable
) -> Trial | None:
    """A printable design close to `level`: a stable one if any is found, or else the first.

    `anchors` are admissible. A step towards one repairs a constraint that rounding broke, and
    leaves an optimum that is only approached.
    """
    region, design_filter = program.region, DesignFilter(program, best)

    def candidates() -> Iterator[Trial]:
        yield from islice(
            design_filter.rounded(best.free_gains, level - _ROUNDING_LOSS * abs(level)), 1
        )
        floor = level - _APPROACH_LOSS * abs(level)
        for end in (*anchors, *destinations(program, best.free_gains)):
            yield from design_filter.towards(best.free_gains, end, floor)

    ranked = []
    for trial in islice(candidates(), _STABILITY_CHECKS):
        rank = (is_stable(region.gains(trial.free_gains)), is_decimal(region, trial.free_gains))
        if all(rank):
            return trial
        ranked.append((rank, trial))
    if ranked:
        return max(ranked, key=lambda pair: pair[0])[1]
    fallbacks = [*reversed(list(roundings(region, best.free_gains))), best.free_gains]
    fallbacks += [
        between(best.free_gains, end, share) for share in reversed(_SHARES) for end in anchors
    ]
    admissible = (
        free_gains for free_gains in fallbacks if region.contains(region.gains(free_gains))
    )
    return next(map(program.trial, admissible), None)


def destinations(program: Program, free_gains: FreeGains) -> Iterator[FreeGains]:
    """Gains to move towards, in a fixed order: along each coordinate, then anywhere in the box."""
    box = program.region.box
    for i, bounds in enumerate(box):
        for bound in bounds:
            if bound != free_gains[i]:
                yield [*free_gains[:i], bound, *free_gains[i + 1 :]]
    draw = random.Random(0)
    for _ in range(12 if len(box) > 1 else 0):
        yield [low + (high - low) * fmpq(draw.randint(0, 16), 16) for low, high in box]

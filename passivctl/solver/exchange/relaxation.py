"""Upper bounds: a pool of cuts, and what their best weighted sum shows."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from flint import fmpq

from passivctl.model.arrays import Complexes
from passivctl.model.evidence import ConstraintCut, Cut
from passivctl.solver.exchange.program import FreeGains, Program, Trial, frequency_cut
from passivctl.solver.exchange.samples import worst_directions
from passivctl.symbolic.axis import Point
from passivctl.symbolic.cuts import Plane, constraint_plane, frequency_plane, weighted_sum
from passivctl.symbolic.decimals import shortened
from passivctl.symbolic.polynomials import rational, to_float
from passivctl.symbolic.region import Region
from passivctl.symbolic.simplex import Simplex

_SIMPLEX_COORDINATES = 12
"""With more coordinates, the solver's own weights are tried before exact pivoting."""
_POLISH_COORDINATES = 30
_POLISH_ROUNDS = 200
_GAP = 2e-8
_MET = 5e-9
NEARLY_ZERO = 1e-10
"""The IFP index at which to cut where the level is not above 0."""


@dataclass(frozen=True, eq=False)
class Bound:
    """By `cuts`, no index exceeds `upper` (None is infinity); or, if `void`, there is no index.

    `form` is the cuts' weighted sum, and `vertex` the gains at which they meet.
    """

    upper: fmpq | None = None
    cuts: tuple[Cut, ...] = ()
    void: bool = False
    vertex: FreeGains | None = None
    form: Sequence[fmpq] = ()

    @property
    def level(self) -> float:
        return -math.inf if self.void else math.inf if self.upper is None else to_float(self.upper)


def tangent_cut(
    program: Program, plant: int, point: Point, value: Complexes, index: float
) -> Iterator[Cut]:
    """The cut that binds hardest where the function has this value, if the value is a number."""
    direction = worst_directions(value, index if program.inverse else None)[:, 0]
    direction = direction / direction[np.abs(direction).argmax()]
    image = index * value @ direction if program.inverse else None
    if not np.isnan(value).any() and (image is None or np.isfinite(image).all()):
        yield frequency_cut(1, plant, point, direction, image)


def cuts_at_minima(
    program: Program, trial: Trial, ceiling: float, index: float = 0
) -> Iterator[Cut]:
    """Cuts at the minima below the ceiling. `index` stands in for an IFP level of 0 or less."""
    for plant, minima in enumerate(trial.minima):
        span = program.responses[plant].span
        for point, level, value in zip(minima.points, minima.levels, minima.values, strict=True):
            if level <= ceiling and level < math.inf:
                own = level if level > 0 else index
                yield from tangent_cut(program, plant, span.nearest(point), value, own)


def planes_of(program: Program, cuts: Iterable[Cut]) -> list[Plane]:
    planes = []
    for cut in cuts:
        if isinstance(cut, ConstraintCut):
            plane = constraint_plane(cut, program.region)
        else:
            point = None if cut.point is None else rational(cut.point)
            terms = program.responses[cut.plant].rational_terms(point)
            plane = None if terms is None else frequency_plane(cut, terms)
        planes += [plane] if plane else []
    return planes


def _shortened(plane: Plane, region: Region) -> Plane:
    """The plane in short numbers that add up quickly, and nowhere in the box below the true one."""
    constant, slopes = plane.form[0], []
    for slope, (low, high) in zip(plane.form[1:], region.box, strict=True):
        short = -shortened(-slope) if high > 0 else shortened(slope)
        constant += max((slope - short) * low, (slope - short) * high, fmpq(0))
        slopes.append(short)
    return replace(plane, form=[-shortened(-constant), *slopes])


class Relaxation:
    """The cuts gathered for one program. `bound` is the best that they have given."""

    def __init__(self, program: Program) -> None:
        self._program = program
        self._simplex = Simplex(program.region.box, cap=fmpq(0) if program.inverse else None)
        self.planes: list[Plane] = []
        self.bound = Bound()

    def add(self, cuts: Iterable[Cut], spares: Iterable[Cut] = (), reached: float = 0) -> None:
        """Tighten the bound with weighted cuts, and with spare ones whose weights mean nothing.

        The spares are not read if the bound meets a level above 0 that some design has `reached`.
        """
        planes = self._pool(cuts)
        if len(self._program.region.box) > _SIMPLEX_COORDINATES:
            self._consider(planes)
            return
        if reached > 0:
            self._pivot()
            if self.bound.level - reached <= _MET * reached:
                return
        self._pool(spares)
        self._pivot()

    def _pool(self, cuts: Iterable[Cut]) -> list[Plane]:
        region = self._program.region
        planes = [_shortened(plane, region) for plane in planes_of(self._program, cuts)]
        self.planes += planes
        self._simplex.add(planes)
        return planes

    def _pivot(self) -> FreeGains | None:
        vertex = self._simplex.solve()
        if vertex is None:
            return None
        self._consider(vertex.planes, vertex.free_gains)
        return vertex.free_gains

    def _consider(self, planes: list[Plane], vertex: FreeGains | None = None) -> None:
        region = self._program.region
        form, slope = weighted_sum(planes, region)
        most = region.maximum(form)
        cuts = tuple(plane.cut for plane in planes)
        if slope == 0:
            found = Bound(cuts=cuts, void=most < 0)
        elif self._program.inverse:
            found = Bound(-slope / most if most < 0 else None, cuts, vertex=vertex, form=form)
        else:
            found = Bound(most / slope, cuts, vertex=vertex, form=form)
        old = self.bound
        tighter = found.upper is not None and (old.upper is None or found.upper <= old.upper)
        if not old.void and (found.void or tighter):
            self.bound = found

    def polish(self, best: Trial) -> Trial:
        """Close the gap by cutting planes. Slow, but it needs no floating-point solver."""
        program = self._program
        if len(best.free_gains) > _POLISH_COORDINATES:
            return best
        self.add(cuts_at_minima(program, best, math.inf, max(best.level, NEARLY_ZERO)))
        previous = None
        for _ in range(_POLISH_ROUNDS):
            vertex = self._pivot()
            upper = self.bound.level
            met = upper - best.level <= _GAP * abs(best.level)
            if vertex is None or met or (state := (vertex, self.bound.upper)) == previous:
                break
            previous = state
            index = (
                best.level if best.level > 0 else upper / 30 if upper < math.inf else NEARLY_ZERO
            )
            # Vertices leap about; gains nearer the best give cuts that last.
            for share in (fmpq(1), fmpq(1, 4)):
                pairs = zip(best.free_gains, vertex, strict=True)
                trial = program.trial([shortened(a + share * (b - a), 30) for a, b in pairs], upper)
                violated = program.scaled.violations(trial.free_gains, 1e-14)
                if not violated and trial.level > best.level:
                    best = trial
                self._pool([*violated, *cuts_at_minima(program, trial, upper, index)])
        return best

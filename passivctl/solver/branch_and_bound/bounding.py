"""One piece of the box: show that it holds no design that beats a level, or say where to split it.

Cuts are weighed by a linear program. Its dual is a point that the cuts so far cannot rule out,
and the next cuts are those that fail there (Kelley's cutting planes).
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache

import numpy as np
from flint import fmpq

from passivctl.model.cover import CellCut, Excluded, Failing, Source, Split
from passivctl.solver.branch_and_bound.columns import Column, Frame, coefficients
from passivctl.solver.branch_and_bound.game import solve_game
from passivctl.solver.branch_and_bound.landscape import Landscape, Reading, Scale, shortfall
from passivctl.solver.branch_and_bound.tracking import tracking_cuts
from passivctl.symbolic.decimals import exponent
from passivctl.symbolic.parametric.family import Inequality
from passivctl.symbolic.parametric.guards import plane
from passivctl.symbolic.parametric.half_plane import factors
from passivctl.symbolic.parametric.pieces import (
    OBJECTIVE,
    Piece,
    excludes,
    inequality,
    is_scored,
    scenario_cell,
)
from passivctl.symbolic.polynomials import fraction, rational
from passivctl.systems.arrays import Reals
from passivctl.systems.parametric.compiled import short
from passivctl.systems.parametric.sampler import ROUNDING

_ROUNDS = 5
_NEW_CUTS = 4
_SPARE_CUTS = 2
_MOST_COEFFICIENTS = 300_000
_ASPECT = 7
_FINEST = 2**44


@dataclass(eq=False)
class Attempt:
    """A `leaf` if it succeeded. Otherwise, a point that seems to beat the level, if one was met.

    No design in the piece beats the level by more than `excess`, in the units of a cut's slope.
    """

    land: Landscape
    piece: Piece
    level: Fraction | None
    leaf: Excluded | Failing | None = None
    promising: Reals | None = None
    excess: float = math.inf
    tracked: bool = False
    columns: list[Column] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._frame, self._box = Frame(self.piece), Scale.of(self.piece.box)
        self._tried: set[CellCut] = set()
        self._weights, self._sum, self._value = np.zeros(0), np.zeros(()), math.inf
        self.point = self._box.at(0.5)

    def run(self, inherited: list[CellCut], fresh: bool, track: bool = False) -> None:
        """A `fresh` piece is the whole box or a new face, on which a condition may plainly fail."""
        land, task = self.land, self.land.task
        if fresh or not self.piece.variables:
            sources = [Source(k, s) for k, known in enumerate(land.scenarios) for s in known]
            if any(map(self._fails, sources)):
                return
        self._add([OBJECTIVE] * bool(task.function) + inherited)
        if self._weigh():
            return
        failing: list[Source] = []
        for _ in range(_ROUNDS):
            readings = land.readings(probed := self.point, self.level)
            failing += [s for s, m in readings if s and m.value < -ROUNDING and not m.probe]
            if not shortfall(readings) and self._beats_level():
                self.promising = self.point
            before = self._value
            # At a level of 0, what only touches its limit may show that nothing does better.
            touching = [
                CellCut(s, m.probe)
                for s, m in readings
                if s and m.probe and s.condition in land.scored
            ]
            if not self._add(_worst_cuts(readings) + touching * (self.level == 0)):
                break
            if self._weigh():
                return
            if self._value > 0.8 * before:
                break
        self.tracked = track and self._add(
            tracking_cuts(land, self.piece, probed, self.level, readings)
        )
        if self.tracked and self._weigh():
            return
        if self.level is None:
            failing += [Source(k, s) for k in land.scored for s in land.scenarios[k]]
        any(map(self._fails, dict.fromkeys(failing)))

    def _beats_level(self) -> bool:
        if self.level is None or not self.land.task.function:
            return True
        return self.land.score(self.point) > self.land.task.sign * float(self.level)

    def _fails(self, source: Source) -> bool:
        task, budget = self.land.task, self.land.budget
        condition, cell = task.conditions[source.condition], scenario_cell(task, source, self.piece)
        assert cell is not None
        unlevelled = condition.scored and self.level is None
        test = condition.family.lacks_index if unlevelled else condition.family.fails
        if test(condition.at(self.level), cell, budget):
            self.leaf = Failing(source, self.level if condition.scored else None)
        return self.leaf is not None

    def _add(self, cuts: list[CellCut]) -> bool:
        count = len(self.columns)
        for cut in cuts:
            if cut in self._tried:
                continue
            self._tried.add(cut)
            found = inequality(self.land.task, cut, self.piece, self.level)
            if found is None:
                continue
            self.land.budget.spend(0.1 + len(found.form) / 1000)
            sizes = np.maximum(found.form.degrees(), found.slope.degrees()).astype(float) + 1
            if sizes.prod() <= _MOST_COEFFICIENTS and (column := self._frame.column(cut, found)):
                self.columns.append(column)
        return len(self.columns) > count

    def _weigh(self) -> bool:
        """Whether some weights exclude the piece. If not, `point` moves to where they fail."""
        if not self.columns:
            return False
        tensors, slopes = coefficients(self.columns)
        shape, count = tensors.shape[1:], len(self.columns)
        forms, slopes = tensors.reshape(count, -1), slopes.reshape(count, -1)
        self.land.budget.spend(0.3 + forms.size * count / 30_000)
        sizes = np.abs(forms).max(axis=1)
        for k in np.flatnonzero((forms.max(axis=1) <= 1e-14 * sizes) & slopes.any(axis=1)):
            if self._accept(np.eye(count)[k], shape, 3, certain=False):
                return True
        # A form that is zero is of use alone or not at all.
        matrix = np.where(sizes[:, None] > 0, forms / np.where(sizes > 0, sizes, 1)[:, None], 1)
        shares, mixture = solve_game(matrix.T)
        self._weights = weights = np.where(
            (sizes > 0) & (shares > 1e-14), shares / np.where(sizes > 0, sizes, 1), 0
        )
        total, slope = weights @ forms, weights @ slopes
        self._sum, self._value = total.reshape(shape), float(total.max()) if weights.any() else 1.0
        if self._value < 0:
            error = 100 * float(weights @ [column.error for column in self.columns]) + 1e-14
            digits = min(16, 3 - math.floor(math.log10(-self._value)))
            if self._accept(weights, shape, digits, certain=-self._value > error):
                return True
        for above, below in ((total, slope), *zip(forms, slopes, strict=True)):
            if below.min() > 0:
                self.excess = min(self.excess, max(float((above / below).max()), 0) * (1 + 1e-6))
        self._move(mixture.reshape(shape))
        return False

    def _move(self, mixture: Reals) -> None:
        """To the mean of the control points, by the dual's weights."""
        low, high = self._box.low, self._box.high
        self.point = self._box.at(0.5)
        for axis, i in enumerate(np.flatnonzero([a < b for a, b in self.piece.box])):
            if (count := mixture.shape[axis]) > 1:
                along = mixture.swapaxes(0, axis).reshape(count, -1).sum(axis=1)
                # Just inside, since a face may be degenerate or left out.
                share = min(max(along @ np.arange(count) / (count - 1), 1e-6), 1 - 1e-6)
                self.point[i] = low[i] + (high[i] - low[i]) * share

    def _accept(self, weights: Reals, shape: tuple[int, ...], digits: int, certain: bool) -> bool:
        used = [
            (short(w, digits) * c.scale, c) for w, c in zip(weights, self.columns, strict=True) if w
        ]
        degrees = tuple(count - 1 for count in shape)
        if not certain:
            self.land.budget.spend(1 + math.prod(shape) / 200)
            if not excludes([(w, c.inequality) for w, c in used], degrees, self.piece):
                return False
        scored = any(is_scored(self.land.task, c.cut) for _, c in used)
        self.leaf = Excluded(
            tuple((w, c.cut) for w, c in used), degrees, self.level if scored else None
        )
        return True

    def bequest(self) -> list[CellCut]:
        """The cuts that have weight, and the newest of the others."""
        pairs = list(zip(self.columns, self._weights, strict=False))
        spare = [column.cut for column, weight in pairs if not weight][-_SPARE_CUTS:]
        return [*spare, *(column.cut for column, weight in pairs if weight)]

    def split(self, depths: tuple[int, ...]) -> Split | None:
        """None if the piece is too small. `depths` counts the splits so far of each parameter."""
        if self._value < 1e-9 or sum(depths) % 4 == 2:
            for column in self.columns:
                for variable, at in _planes(column.inequality):
                    low, high = self.piece.variables[variable]
                    if low <= at <= high:
                        return Split(variable - 1, fraction(at))
        ranges = list(self.piece.variables.items())
        whole = dict(zip(self.piece.region.coordinates, self.piece.region.box, strict=True))
        axes = [
            axis
            for axis, (i, (low, high)) in enumerate(ranges)
            if (high - low) * _FINEST
            > max(abs(low), abs(high), (whole[i - 1][1] - whole[i - 1][0]) / 2**16)
        ]
        if not axes:
            return None
        bends = {axis: _bend(self._sum, axis) for axis in axes}
        counts = {axis: depths[ranges[axis][0] - 1] for axis in axes}
        axis = max(axes, key=lambda a: (bends[a], -counts[a]))
        laggard = min(axes, key=lambda a: (self._sum.shape[a : a + 1] == (1,), counts[a]))
        if counts[axis] - counts[laggard] >= _ASPECT or bends[axis] < 1e-3 * self._value:
            axis = (
                laggard
                if counts[axis] < 3 * _ASPECT + min(counts.values())
                else min(axes, key=counts.__getitem__)
            )
        variable, (low, high) = ranges[axis]
        return Split(variable - 1, fraction(_middle(low, high)))


def _worst_cuts(readings: list[Reading]) -> list[CellCut]:
    """Those that fail, the worst of each source first; or else those nearest to failing."""
    ranks: dict[Source | None, int] = {}
    found = []
    for source, margin in readings:
        if margin.probe is not None:
            ranks[source] = ranks.get(source, 0) + 1
            found.append(
                (margin.value >= 0, ranks[source], margin.value, CellCut(source, margin.probe))
            )
    found.sort(key=lambda entry: entry[:3])
    failing = [cut for holds, *_, cut in found if not holds]
    return failing[:_NEW_CUTS] or [cut for *_, cut in found[:2]]


def _bend(tensor: Reals, axis: int) -> float:
    """How much the slope along one axis varies over the piece."""
    if tensor.ndim == 0 or tensor.shape[axis] < 2:
        return 0.0
    slopes = np.diff(tensor, axis=axis)
    return float(slopes.max() - slopes.min()) * int(tensor.shape[axis] - 1)


def _middle(low: fmpq, high: fmpq) -> fmpq:
    """A short decimal near the middle, which is geometric for a wide range; or 0."""
    if low < 0 < high:
        return fmpq(0)
    middle = rational(float(Scale.of(((low, high),)).at(0.5)[0]))
    if not low < middle < high:
        middle = (low + high) / 2
    step = fmpq(10) ** (exponent(min(middle - low, high - middle)) - 1)
    return (middle / step).floor() * step


@lru_cache(maxsize=1024)
def _planes(cut: Inequality) -> list[tuple[int, fmpq]]:
    """The values of single parameters at which a cut says nothing, being zero."""
    return [found for factor, _ in factors(cut.form.gcd(cut.slope)) if (found := plane(factor))]

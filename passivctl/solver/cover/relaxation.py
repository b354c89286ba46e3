"""The linear relaxation of one piece of the box: an attempt to show that no design in it beats a
level.

Cuts are weighed by a linear program. Its dual is a point that the cuts so far cannot rule out,
and the next cuts are those that fail there (Kelley's cutting planes).
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache

import numpy as np

from passivctl.model.arrays import Reals
from passivctl.model.cover import CellCut, Excluded, Failing, Source
from passivctl.solver.cover.bernstein_columns import Column, UnitBox, bernstein_coefficients
from passivctl.solver.cover.evaluator import Evaluator, SourcedMargin, infeasibility
from passivctl.solver.cover.matrix_game import solve_game
from passivctl.solver.cover.scaled_box import ScaledBox
from passivctl.solver.cover.tracking import tracking_cuts
from passivctl.symbolic.cover.pieces import (
    OBJECTIVE,
    Piece,
    excludes,
    inequality,
    is_scored,
    scenario_cell,
)
from passivctl.symbolic.parametric.family import Inequality
from passivctl.systems.parametric.compiled import short
from passivctl.systems.parametric.sampler import ROUNDING

TOUCHING = 1e-9

_ROUNDS = 5
_NEW_CUTS = 4
_SPARE_CUTS = 2
_LARGEST_CUT, _LARGEST_TRACK = 300_000, 2000


class Relaxation:
    """After `run`, `leaf` holds the argument if the piece is excluded. Otherwise:

    - `active` has the Bernstein coefficients of the cuts in the best sum, scaled to at most 1;
    - `peak` is the largest coefficient of that sum;
    - `point` is where that sum is least convincing;
    - `candidate` seems to beat the level, if such a point was met;
    - no design beats the level by more than `excess`, in the units of a cut's slope.
    """

    def __init__(self, evaluator: Evaluator, piece: Piece, level: Fraction | None) -> None:
        self.evaluator, self.piece, self.level = evaluator, piece, level
        self.leaf: Excluded | Failing | None = None
        self.columns: list[Column] = []
        self.peak = self.excess = math.inf
        self.active: Reals = np.zeros(0)
        self.candidate: Reals | None = None
        self.used_tracks = False
        self._unit_box, self._box = UnitBox(piece), ScaledBox.of(piece.box)
        self._tried: set[CellCut] = set()
        self._weights = np.zeros(0)
        self._point: Reals | None = None

    @property
    def point(self) -> Reals:
        return self._box.at(0.5) if self._point is None else self._point

    def run(self, inherited: list[CellCut], new_face: bool = False, track: bool = False) -> None:
        """On a `new_face`, the whole box among them, every condition is tested as a whole too."""
        evaluator, task = self.evaluator, self.evaluator.task
        is_point = not self.piece.variables
        suspects = [*evaluator.sources(evaluator.distinct)] if new_face or is_point else []
        if is_point or self.level is None:
            if self._any_fails(suspects):
                return
            suspects = []
        self._add([OBJECTIVE] * bool(task.function) + inherited)
        if self._weigh():
            return
        for _ in range(_ROUNDS):
            point, before = self.point, self.peak
            margins = evaluator.all_margins(point, self.level)
            suspects += [s for s, m in margins if s and m.value < -ROUNDING and not m.probe]
            if not infeasibility(margins) and self._beats_level(point):
                self.candidate = point
            if not self._add(self._next_cuts(margins)):
                break
            if self._weigh():
                return
            if self.peak > 0.8 * before:
                break
        # A peak of next to nothing may mean a piece that only touches the boundary of stability.
        track = track or self.peak < TOUCHING
        if track and (cuts := tracking_cuts(evaluator, self.piece, point, self.level, margins)):
            self.used_tracks = True
            if self._add(cuts, _LARGEST_TRACK) and self._weigh():
                return
        if self.level is None:
            suspects += evaluator.sources(evaluator.scored)
        self._any_fails(suspects)

    def cuts_to_keep(self) -> list[CellCut]:
        """For the parts of the piece: the cuts that have weight, and the newest of the others."""
        pairs = list(zip(self.columns, self._weights, strict=False))
        spare = [column.cut for column, weight in pairs if not weight][-_SPARE_CUTS:]
        return [*spare, *(column.cut for column, weight in pairs if weight)]

    def _beats_level(self, point: Reals) -> bool:
        task = self.evaluator.task
        if self.level is None or not task.function:
            return True
        return self.evaluator.score(point) > task.sign * float(self.level)

    def _any_fails(self, sources: Iterable[Source]) -> bool:
        """Whether one of these conditions fails throughout the piece, which is then the leaf."""
        task = self.evaluator.task
        for source in dict.fromkeys(sources):
            condition = task.conditions[source.condition]
            cell = scenario_cell(task, source, self.piece)
            if cell is not None and condition.fails(self.level, cell, self.evaluator.budget):
                self.leaf = Failing(source, self.level if condition.scored else None)
                return True
        return False

    def _next_cuts(self, margins: list[SourcedMargin]) -> list[CellCut]:
        """Those that fail, the worst of each source first; or else those nearest to failing."""
        ranks: Counter[Source | None] = Counter()
        found = []
        for source, margin in margins:
            if margin.probe is not None:
                ranks[source] += 1
                order = margin.value >= 0, ranks[source], margin.value
                found.append((order, CellCut(source, margin.probe)))
        found.sort(key=lambda entry: entry[0])
        failing = [cut for (holds, *_), cut in found if not holds]
        cuts = failing[:_NEW_CUTS] or [cut for _, cut in found[:2]]
        if self.level == 0:
            # What only touches its limit may show that nothing does better than 0.
            cuts += [cut for _, cut in found if is_scored(self.evaluator.task, cut)]
        return cuts

    def _add(self, cuts: list[CellCut], largest: int = _LARGEST_CUT) -> bool:
        """Whether any of the cuts gave a new column, of at most so many coefficients."""
        count = len(self.columns)
        for cut in cuts:
            if cut in self._tried:
                continue
            self._tried.add(cut)
            if found := inequality(self.evaluator.task, cut, self.piece, self.level):
                self.evaluator.budget.spend(0.1 + len(found.form) / 1000)
                if _size(found) <= largest and (column := self._unit_box.column(cut, found)):
                    self.columns.append(column)
        return len(self.columns) > count

    def _weigh(self) -> bool:
        """Whether some weights exclude the piece. If not, `point` moves to where they fail."""
        if not self.columns:
            return False
        tensors, slopes = bernstein_coefficients(self.columns)
        shape, count = tensors.shape[1:], len(self.columns)
        forms, slopes = tensors.reshape(count, -1), slopes.reshape(count, -1)
        self.evaluator.budget.spend(0.3 + forms.size * count / 30_000)
        sizes, peaks = np.abs(forms).max(axis=1), forms.max(axis=1)
        for k in np.flatnonzero((peaks <= 1e-14 * sizes) & slopes.any(axis=1)).tolist():
            if self._accept(np.eye(count)[k], shape, 3, certain=peaks[k] < -self._error(k)):
                return True
        # A form that is zero is of use alone or not at all.
        scales = np.where(sizes > 0, sizes, 1)
        shares, mixture = solve_game(np.where(sizes > 0, forms.T / scales, 1))
        self._weights = weights = np.where((sizes > 0) & (shares > 1e-14), shares / scales, 0)
        total = weights @ forms
        self.active = (forms / scales[:, None])[weights > 0].reshape(-1, *shape)
        self.peak = float(total.max()) if weights.any() else 1.0
        if self.peak < 0:
            error = float(weights @ [*map(self._error, range(count))]) + 1e-14
            digits = min(16, 3 - math.floor(math.log10(-self.peak)))
            if self._accept(weights, shape, digits, certain=self.peak < -error):
                return True
        # The slope of a cut that is merely strict says nothing of the objective.
        slopes = slopes * [[is_scored(self.evaluator.task, column.cut)] for column in self.columns]
        for above, below in ((total, weights @ slopes), *zip(forms, slopes, strict=True)):
            if below.min() > 0:
                self.excess = min(self.excess, max(float((above / below).max()), 0) * (1 + 1e-6))
        self._move(mixture.reshape(shape))
        return False

    def _error(self, column: int) -> float:
        """A generous bound on the rounding error in a column's coefficients."""
        return 100 * self.columns[column].error

    def _move(self, mixture: Reals) -> None:
        """To the mean of the control points, by the dual's weights."""
        low, high = self._box.low, self._box.high
        self._point = self._box.at(0.5) if 1 in mixture.shape else low.copy()
        for axis, i in enumerate(i for i, (a, b) in enumerate(self.piece.box) if a < b):
            if (count := mixture.shape[axis]) > 1:
                along = mixture.swapaxes(0, axis).reshape(count, -1).sum(axis=1)
                # Just inside, since a face may be degenerate or left out.
                share = min(max(along @ np.arange(count) / (count - 1), 1e-6), 1 - 1e-6)
                self._point[i] = low[i] + (high[i] - low[i]) * share

    def _accept(self, weights: Reals, shape: tuple[int, ...], digits: int, certain: bool) -> bool:
        """Make the leaf. Unless doubles are `certain` of its sign, that is found exactly first."""
        used = [
            (short(w, digits) * c.scale, c) for w, c in zip(weights, self.columns, strict=True) if w
        ]
        degrees = tuple(count - 1 for count in shape)
        if not certain:
            self.evaluator.budget.spend(1 + math.prod(shape) / 200)
            if not excludes([(w, c.inequality) for w, c in used], degrees, self.piece):
                return False
        scored = any(is_scored(self.evaluator.task, c.cut) for _, c in used)
        cuts = tuple((w, c.cut) for w, c in used)
        self.leaf = Excluded(cuts, degrees, self.level if scored else None)
        return True


@lru_cache(maxsize=1024)
def _size(cut: Inequality) -> int:
    degrees = zip(cut.form.degrees(), cut.slope.degrees(), strict=True)
    return math.prod(int(max(pair)) + 1 for pair in degrees)

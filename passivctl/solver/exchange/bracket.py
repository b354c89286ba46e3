"""The search for an index: a design from below and a bound from above, until the two meet."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from flint import fmpq

from passivctl.model.options import Method
from passivctl.solver.exchange.duals import dual_cuts, sharpened_cuts
from passivctl.solver.exchange.iteration import ExchangeResult, exchange
from passivctl.solver.exchange.level_test import VerifiedDesign, verified_level
from passivctl.solver.exchange.program import FreeGains, Program, Trial
from passivctl.solver.exchange.relative import most_passive
from passivctl.solver.exchange.relaxation import NEARLY_ZERO, Bound, Relaxation, tangent_cut
from passivctl.solver.exchange.rounding import IsStable, round_design
from passivctl.symbolic.cuts import Plane
from passivctl.symbolic.decimals import round_up
from passivctl.symbolic.polynomials import rational

Proposer = Callable[[Program], FreeGains | None]

_RELATIVE_GAP = fmpq(9, 10**7)
_GAP_AT_ZERO = fmpq(1, 10**9)
_LEAST_PRINTABLE = fmpq(1, 10**300)
_SOS_GAP = 1e-7
_ATTEMPTS = 3
_SHORT_FRACTION_BITS = 200


def bounds_meet(value: fmpq, upper: fmpq | None) -> bool:
    if upper is None:
        return False
    return upper - value <= (_RELATIVE_GAP * abs(value) if value else _GAP_AT_ZERO)


@dataclass(frozen=True, eq=False)
class Bracket:
    """The best design and bound that were found, and the methods that gave the design."""

    design: VerifiedDesign | None
    bound: Bound
    method: str
    planes: list[Plane]
    error: float

    @property
    def upper(self) -> fmpq | None:
        """The bound as a short decimal, allowing for the `error` of inexact responses."""
        upper, error = self.bound.upper, rational(self.error)
        if upper is None:
            return None
        if self.design is not None and self.design.value == 0:
            if abs(upper) <= error:
                return fmpq(0)
            # A level that touches 0 at an irrational frequency has bounds too small to print.
            upper = max(upper, _LEAST_PRINTABLE)
        return round_up(upper + error)

    @property
    def closed(self) -> bool:
        return self.design is not None and bounds_meet(self.design.value, self.upper)


class BracketSearch:
    """One run of the search. `anchors` are admissible gains; the search starts from the first."""

    def __init__(self, program: Program, anchors: Sequence[FreeGains], is_stable: IsStable) -> None:
        self._program, self._anchors, self._is_stable = program, list(anchors), is_stable
        self._relaxation = Relaxation(program)
        self._best = self._first = program.trial(anchors[0])
        self._design: VerifiedDesign | None = None
        self._methods: list[str] = []

    @property
    def _bracket(self) -> Bracket:
        method = "+".join(dict.fromkeys(self._methods)) or Method.EXCHANGE.value
        worst, error = self._design.worst if self._design else None, 0.0
        if worst and self._program.responses[worst.plant].error(worst.point).any():
            error = worst.error
        relaxation = self._relaxation
        return Bracket(self._design, relaxation.bound, method, relaxation.planes, error)

    def run(self, sos: Proposer | None, sos_first: bool, thorough: bool = True) -> Bracket:
        """Where exchange or `sos` stalls the other is tried; and, if `thorough`, cutting planes."""
        program = self._program
        if not program.region.coordinates:
            self._adopt(self._best)
            return self._bracket
        kept = sos is not None and sos_first and self._propose(sos)
        for attempt in range(_ATTEMPTS):
            exchanged = self._exchange(keep=kept and not attempt)
            seen = self._grid_size()
            if self._finish():
                break
            if self._grid_size() > seen and exchanged.converged and attempt + 1 < _ATTEMPTS:
                continue
            if self._sharpen(exchanged) or not thorough:
                break
            if self._straddles_zero() and self._reach_zero():
                break
            stalled = not (exchanged.converged or attempt or sos_first)
            if sos is not None and stalled and self._propose(sos) and self._finish():
                break
            self._methods.append(Method.EXCHANGE.value)
            self._best = self._relaxation.polish(program.trial(self._best.free_gains))
            if self._finish() or self._take_vertex():
                break
        return self._bracket

    def _grid_size(self) -> int:
        return sum(len(response.grid) for response in self._program.responses)

    def _propose(self, sos: Proposer) -> bool:
        """Take the SOS program's design if it is admissible and no worse than the best so far."""
        free_gains = sos(self._program)
        if free_gains is None or self._program.scaled.violations(free_gains, 1e-7):
            return False
        trial = self._program.trial(free_gains)
        if trial.level < self._best.level - _SOS_GAP * abs(trial.level):
            return False
        self._best = trial
        self._methods.append(Method.SOS.value)
        return True

    def _exchange(self, keep: bool) -> ExchangeResult:
        """With `keep`, the exchange supplies only the bound unless it finds a better design."""
        fresh = self._best is self._first and not self._methods
        start = self._best if fresh else self._program.trial(self._best.free_gains)
        exchanged = exchange(self._program, start)
        if exchanged.relaxed:
            self._relaxation.add(*dual_cuts(exchanged.relaxed), exchanged.trial.level)
        if not keep or exchanged.trial.level - start.level > _SOS_GAP * abs(start.level):
            self._best = exchanged.trial
            self._methods.append(Method.EXCHANGE.value)
        return exchanged

    def _sharpen(self, exchanged: ExchangeResult) -> bool:
        if exchanged.relaxed and exchanged.relaxed.matrices.shape[-1] > 1:
            self._relaxation.add(sharpened_cuts(exchanged.relaxed))
        return self._bracket.closed

    def _finish(self) -> bool:
        """Round the best gains and verify their level. True if nothing is left to do."""
        bound = self._relaxation.bound
        if not bound.void:
            self._round(self._best, min(self._best.level, bound.level))
        return self._relaxation.bound.void or self._bracket.closed

    def _straddles_zero(self) -> bool:
        below = self._design is None or self._design.value < 0
        return not self._program.inverse and below and 0 <= self._relaxation.bound.level < math.inf

    def _reach_zero(self) -> bool:
        program = self._program
        for free_gains in (
            most_passive(program, self._best.free_gains),
            self._relaxation.bound.vertex,
        ):
            if free_gains is not None and self._straddles_zero():
                self._round(program.trial(free_gains), 0.0)
        return self._bracket.closed

    def _take_vertex(self) -> bool:
        """The optimum may lie at gains with no decimal form, such as a bound of 1/3."""
        region, vertex = self._program.region, self._relaxation.bound.vertex
        if vertex is None or any(x.height_bits() > _SHORT_FRACTION_BITS for x in vertex):
            return False
        if region.contains(region.gains(vertex)):
            self._adopt(self._program.trial(vertex))
        return self._bracket.closed

    def _round(self, trial: Trial, level: float) -> None:
        design = round_design(self._program, trial, level, self._anchors, self._is_stable)
        if design is not None:
            self._adopt(design)

    def _adopt(self, trial: Trial) -> None:
        """Verify admissible gains, keep them if they are the best, and cut at their worst point."""
        program = self._program
        verified = verified_level(program, trial)
        if verified is None:
            return
        if self._design is None or verified.value > self._design.value:
            self._design = verified
        if not self._bracket.closed:
            worst = verified.worst
            index = worst.level if worst.level > 0 else NEARLY_ZERO
            self._relaxation.add(tangent_cut(program, worst.plant, worst.point, worst.value, index))

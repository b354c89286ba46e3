"""Passivity, the indices and the violations of one measured system: the worst of its samples."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from passivctl.model.arrays import Reals
from passivctl.model.evidence import Argument, Evidence, IndexKind
from passivctl.model.options import Question
from passivctl.model.proposal import Proposal
from passivctl.model.result import Index, Passivity, Verdict
from passivctl.reasons import measured, passivity
from passivctl.solver.affine.indices import achieved
from passivctl.solver.measured.violations import joined, stretches
from passivctl.symbolic.decimals import nearest_decimal, round_down, round_up
from passivctl.symbolic.polynomials import rational
from passivctl.systems.measured.sampler import PASSIVE, real_parts
from passivctl.systems.measured.system import MeasuredSystem

_SURE_DIGITS = 14
_ALL = slice(None)


class FixedSearch:
    """For a system without free or uncertain parameters. Its lists have an entry for each plant."""

    def __init__(self, system: MeasuredSystem) -> None:
        self._system, self._problem, self._loops = system, system.problem, system.loops
        self._bands = [loop.within(self._problem.band) for loop in self._loops]
        pairs = zip(self._loops, self._bands, strict=True)
        self._missing = [loop.frequencies[band][loop.missing[band]] for loop, band in pairs]

    def propose(self, question: Question) -> Proposal | None:
        match question:
            case Question.PASSIVITY:
                reason = self._no_function(IndexKind.IFP) or self._most_active()
                return Proposal(Passivity(Verdict.NO if reason else Verdict.YES, reason=reason))
            case Question.IFP | Question.OFP:
                return self._index(IndexKind(question.value))
            case Question.VIOLATIONS if self._loops[0].is_square:
                return self._violations()
        return None

    @cached_property
    def _margins(self) -> list[Reals]:
        return [loop.margins(PASSIVE, self._system.values(), _ALL) for loop in self._loops]

    @cached_property
    def _levels(self) -> dict[IndexKind, list[Reals]]:
        """The least real part at every sample, within the band or not."""
        values, pairs = self._system.values(), list(zip(self._loops, self._margins, strict=True))
        return {
            kind: [real_parts(k.response(values, _ALL, kind is IndexKind.OFP), m) for k, m in pairs]
            for kind in IndexKind
        }

    def _no_function(self, kind: IndexKind) -> str | None:
        """Why no sample has a G, or a 1/G, if it is not that scattering data has neither."""
        if not self._loops[0].is_square:
            return passivity.no_function(self._problem, kind)
        each = zip(self._levels[kind], self._bands, self._missing, strict=True)
        if any(np.isinf(levels[band]).all() and not len(lost) for levels, band, lost in each):
            return measured.singular(kind)
        return None

    def _least(self, plant: int, levels: Reals) -> tuple[float, int, float]:
        """The least of a plant's levels in the band, the plant, and the point."""
        band = self._bands[plant]
        worst = band.start + int(levels[band].argmin())
        return float(levels[worst]), plant, float(self._loops[plant].points[worst])

    def _most_active(self) -> str | None:
        """What is wrong at the worst sample that is not passive, if there is one."""
        found = []
        for k, loop in enumerate(self._loops):
            if self._margins[k][self._bands[k]].min() < 0:
                gains = loop.scattering_gains
                found.append(
                    self._least(k, self._levels[IndexKind.IFP][k] if gains is None else -gains)
                )
        if not found:
            return None
        level, plant, point = min(found)
        frequency = self._system.axis.frequency(point)
        if self._loops[plant].scattering_gains is None:
            return passivity.negative_real_part(self._problem, plant, level, frequency)
        return measured.amplifies(self._problem, plant, -level, frequency)

    def _index(self, kind: IndexKind) -> Proposal:
        system, lost = self._system, np.concatenate(self._missing)
        if reason := measured.no_matrix(lost[0]) if len(lost) else self._no_function(kind):
            return Proposal(Index(None, reason=reason))
        level, plant, point = min(map(self._least, system.plants, self._levels[kind]))
        if level == -math.inf:
            reason = measured.singular(kind, system.axis.frequency(point))
            return Proposal(Index(None, reason=reason))
        sure = nearest_decimal(rational(level), _SURE_DIGITS)
        bounds, gains = (round_down(sure), round_up(sure)), system.region.gains([])
        return achieved(system, gains, bounds, Evidence(Argument.DIRECT), (plant, point))

    def _violations(self) -> Proposal:
        each = zip(
            self._loops, self._levels[IndexKind.IFP], self._margins, self._missing, strict=True
        )
        found = [
            stretch
            for loop, levels, margins, lost in each
            for stretch in stretches(loop, margins if len(lost) else levels)
        ]
        return Proposal(joined(found, measured.NET_POWER if any(map(len, self._missing)) else None))

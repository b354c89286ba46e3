"""Dearer cuts for a piece in which a resonance moves by more than its width."""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np

from passivctl.model.arrays import Reals
from passivctl.model.cover import CellCut, Probe, Source
from passivctl.solver.cover.evaluator import Evaluator, SourcedMargin
from passivctl.symbolic.cover.pieces import Piece
from passivctl.symbolic.parametric.rational_family import RationalFamily
from passivctl.symbolic.parametric.tracks import STEEPEST
from passivctl.symbolic.polynomials import to_float
from passivctl.systems.parametric.compiled import short
from passivctl.systems.parametric.sampler import Margin

_STEP = 1e-3
_NEARLY = 1e-12
_STILL = 0.05
_MONOMIAL = 2e-3
_HURWITZ = Probe("hurwitz", (Fraction(1),)), Probe("hurwitz", (Fraction(3),))
"""The first is 0 where a pair of roots is on the axis, and both are where two pairs are."""


def tracking_cuts(
    evaluator: Evaluator,
    piece: Piece,
    point: Reals,
    level: Fraction | None,
    margins: list[SourcedMargin],
) -> list[CellCut]:
    """For each condition that fails at a frequency: a track, or else Hurwitz determinants."""
    found: dict[Source, list[Probe]] = {}
    for source, margin in margins:
        if source is None or source in found or margin.value >= _NEARLY or margin.probe is None:
            continue
        condition = evaluator.task.conditions[source.condition]
        if not isinstance(condition.family, RationalFamily):
            continue
        if condition.requirement.supply_rate() is None:
            if margin.frequency:
                found[source] = [*_HURWITZ[: 1 + condition.scored]]
        elif frequency := _on_axis(margin):
            values = evaluator.values(point, source.scenario)
            track = _track(evaluator, piece, source, values, level, frequency)
            several = len(margin.probe.numbers) > 2
            fixed = Probe("track", (short(frequency**2),)) if several else None
            found[source] = [probe for probe in (track or fixed,) if probe]
    return [CellCut(source, probe) for source, probes in found.items() for probe in probes]


def _on_axis(margin: Margin) -> float:
    """The point of the axis that is probed; or 0."""
    probe = margin.probe
    if probe is None or probe.test != "point" or probe.numbers[0]:
        return 0.0
    return float(probe.numbers[1])


def _track(
    evaluator: Evaluator,
    piece: Piece,
    source: Source,
    values: Reals,
    level: Fraction | None,
    here: float,
) -> Probe | None:
    """The track through the worst frequency, `here`, with its slope in each parameter."""
    ranges = [(to_float(low), to_float(high)) for low, high in piece.cell]
    rates = np.zeros(len(ranges))
    for i, (low, high) in enumerate(ranges):
        if low < high:
            moved = values.copy()
            moved[i] += (step := _STEP * (high - low) * (1 if 2 * values[i] < low + high else -1))
            points = filter(None, map(_on_axis, evaluator.margins(source.condition, moved, level)))
            shift = min((2 * math.log(w / here) for w in points), key=abs, default=0.0)
            rates[i] = shift / step
    travel = np.abs(rates) * [high - low for low, high in ranges]
    if not 0 < travel.max() < 50:
        return None
    constant, numbers = here**2, []
    for rate, x, moves, (low, high) in zip(
        rates, values, travel > _STILL * travel.max(), ranges, strict=False
    ):
        power = math.copysign(min(max(round(abs(rate * x)), 1), STEEPEST), rate) if moves else 0
        exact = abs(rate * x - power) < _MONOMIAL * (1 + (high - low) / (abs(x) or 1))
        offset = Fraction(0) if exact or not moves else short(power / rate - x)
        constant /= (x + float(offset)) ** power or 1
        numbers += [Fraction(power), offset]
    return Probe("track", (short(constant), *numbers)) if 0 < constant < math.inf else None

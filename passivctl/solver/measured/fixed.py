"""Passivity and the indices of one measured system: the worst of its samples."""

from __future__ import annotations

import math

import numpy as np

from passivctl.model.evidence import Argument, Evidence, Kind
from passivctl.model.proposal import Proposal
from passivctl.model.result import Index, Passivity, Verdict
from passivctl.reasons import measured, passivity
from passivctl.solver.affine.indices import achieved
from passivctl.symbolic.decimals import nearest_decimal, round_down, round_up
from passivctl.symbolic.polynomials import rational
from passivctl.systems.measured.sampler import PASSIVE, real_parts
from passivctl.systems.measured.system import MeasuredSystem

_SURE_DIGITS = 14


def fixed_passivity(system: MeasuredSystem) -> Proposal:
    reason = _no_matrix(system, Kind.IFP, scattering_serves=True) or _most_active(system)
    return Proposal(Passivity(Verdict.NO if reason else Verdict.YES, reason=reason))


def _most_active(system: MeasuredSystem) -> str | None:
    """What is wrong at the worst sample that is not passive, if there is one."""
    problem, found = system.problem, []
    for plant, loop in enumerate(system.loops):
        band = loop.within(problem.band)
        if loop.margins(PASSIVE, system.values(), band).min() >= 0:
            continue
        gains, frequencies = loop.scattering_gains, loop.frequencies[band]
        levels = real_parts(loop, system.values(), band) if gains is None else -gains[band]
        level, frequency = float(levels.min()), float(frequencies[levels.argmin()])
        if gains is None:
            found.append((level, passivity.negative_real_part(problem, plant, level, frequency)))
        else:
            found.append((level, measured.amplifies(problem, plant, -level, frequency)))
    return min(found)[1] if found else None


def _no_matrix(system: MeasuredSystem, kind: Kind, scattering_serves: bool = False) -> str | None:
    """Why there is no function to judge, if there is none."""
    problem = system.problem
    for loop in system.loops:
        band = loop.within(problem.band)
        if loop.missing[band].any():
            if not scattering_serves:
                return measured.no_matrix(loop.frequencies[band][loop.missing[band]][0])
        elif not loop.is_square:
            return passivity.no_function(problem, kind)
        elif np.isnan(loop.response(system.values(), band, kind is Kind.OFP)).all():
            return measured.singular(kind)
    return None


def fixed_index(system: MeasuredSystem, kind: Kind) -> Proposal:
    if reason := _no_matrix(system, kind):
        return Proposal(Index(None, reason=reason))
    worst = []
    for plant, loop in enumerate(system.loops):
        band = loop.within(system.problem.band)
        levels = real_parts(loop, system.values(), band, inverse=kind is Kind.OFP)
        worst.append((float(levels.min()), plant, float(loop.points[band][levels.argmin()])))
    level, plant, point = min(worst)
    if level == -math.inf:
        return Proposal(Index(None, reason=measured.singular(kind, system.axis.frequency(point))))
    sure = nearest_decimal(rational(level), _SURE_DIGITS)
    bounds, gains = (round_down(sure), round_up(sure)), system.region.gains([])
    return achieved(system, gains, bounds, Evidence(Argument.DIRECT), (plant, point))

"""Cuts that enclosures of a large model's response bear out."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np
from flint import fmpq

from passivctl.model.evidence import Cut, FrequencyCut, IndexKind
from passivctl.solver.storage.loops import LoopStorage
from passivctl.symbolic.cuts import Plane, weighted_sum
from passivctl.symbolic.state_space.cuts import enclosed_plane
from passivctl.symbolic.state_space.problem import DescriptorProblem

_ASIDE = 1e-5  # from a pole at an end of the axis, beside the nearest other pole


def enclosed_bound(
    posed: DescriptorProblem, loops: LoopStorage, kind: IndexKind, cuts: Sequence[Cut]
) -> tuple[fmpq, tuple[Cut, ...]] | None:
    """The level that no gains exceed, and the cuts that show it."""
    planes = [plane for cut in cuts if (plane := _plane(posed, loops, kind, cut))]
    form, slope = weighted_sum(planes, posed.region)
    return (posed.region.maximum(form) / slope, tuple(p.cut for p in planes)) if slope else None


def _plane(posed: DescriptorProblem, loops: LoopStorage, kind: IndexKind, cut: Cut) -> Plane | None:
    """The cut's plane; or at a lossless pole, where the real part is smooth, one beside it."""
    plane = enclosed_plane(posed, kind, cut)
    if plane or not isinstance(cut, FrequencyCut):
        return plane
    equations = loops.equations(posed.tested(cut.plant, kind))
    if equations is None:
        return None
    rates = np.abs(np.concatenate([equations.system.eigen.poles, loops.controller_poles]))
    rates = rates[rates > 0] if rates.any() else np.ones(1)
    point = np.inf if cut.point is None else float(cut.point)
    point = float(np.clip(point, rates.min() * _ASIDE, rates.max() / _ASIDE))
    return enclosed_plane(posed, kind, replace(cut, point=Fraction(point)))

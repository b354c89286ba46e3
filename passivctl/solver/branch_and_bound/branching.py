"""Where to split a piece that its cuts have not excluded."""

from __future__ import annotations

from functools import lru_cache

import numpy as np
from flint import fmpq

from passivctl.model.cover import Split
from passivctl.solver.branch_and_bound.relaxation import Relaxation
from passivctl.solver.branch_and_bound.scaled_box import ScaledBox
from passivctl.symbolic.decimals import exponent
from passivctl.symbolic.parametric.family import Inequality
from passivctl.symbolic.parametric.guards import plane
from passivctl.symbolic.parametric.half_plane import factors
from passivctl.symbolic.parametric.pieces import Piece
from passivctl.symbolic.polynomials import fraction, rational
from passivctl.systems.arrays import Reals

_ASPECT = 7
_FINEST = 2**44
_MOST_TERMS_TO_FACTOR = 300


def choose_split(relaxation: Relaxation, depths: tuple[int, ...]) -> Split | None:
    """None if the piece is too small. `depths` counts the splits so far of each parameter."""
    if relaxation.peak < 1e-9 or sum(depths) % 4 == 2:
        # No cell that touches a plane on which its cuts are 0 is ever excluded by them.
        for column in relaxation.columns:
            for variable, at in _zero_planes(column.inequality):
                low, high = relaxation.piece.variables[variable]
                if low <= at <= high:
                    return Split(variable - 1, fraction(at))
    ranges = list(relaxation.piece.variables.items())
    counts = {axis: depths[ranges[axis][0] - 1] for axis in _wide_axes(relaxation.piece)}
    if not counts:
        return None
    variable, (low, high) = ranges[_best_axis(relaxation.weighted_sum, relaxation.peak, counts)]
    return Split(variable - 1, fraction(_middle(low, high)))


def _wide_axes(piece: Piece) -> list[int]:
    """Those on which doubles can still tell the two halves apart."""
    whole = dict(zip(piece.region.coordinates, piece.region.box, strict=True))
    return [
        axis
        for axis, (i, (low, high)) in enumerate(piece.variables.items())
        if (high - low) * _FINEST > max(-low, high, (whole[i - 1][1] - whole[i - 1][0]) / 2**16)
    ]


def _best_axis(tensor: Reals, peak: float, counts: dict[int, int]) -> int:
    """That along which the sum of the cuts curves most, unless another has been split far less."""
    curvature = {axis: _curvature(tensor, axis) for axis in counts}
    best = max(counts, key=lambda axis: (curvature[axis], -counts[axis]))
    least_split = min(counts, key=lambda a: (tensor.shape[a : a + 1] == (1,), counts[a]))
    if counts[best] - counts[least_split] < _ASPECT and curvature[best] >= 1e-3 * peak:
        return best
    # An axis on which the sum does not depend may lag further, but not for ever.
    if counts[best] < 3 * _ASPECT + min(counts.values()):
        return least_split
    return min(counts, key=counts.__getitem__)


def _curvature(tensor: Reals, axis: int) -> float:
    """How much the slope along one axis varies over the piece."""
    if tensor.ndim == 0 or tensor.shape[axis] < 2:
        return 0.0
    slopes = np.diff(tensor, axis=axis)
    return float(slopes.max() - slopes.min()) * int(tensor.shape[axis] - 1)


@lru_cache(maxsize=1024)
def _middle(low: fmpq, high: fmpq) -> fmpq:
    """A short decimal near the middle, which is geometric for a wide range; or 0."""
    if low < 0 < high:
        return fmpq(0)
    middle = rational(float(ScaledBox.of(((low, high),)).at(0.5)[0]))
    if not low < middle < high:
        middle = (low + high) / 2
    step = fmpq(10) ** (exponent(min(middle - low, high - middle)) - 1)
    return (middle / step).floor() * step


@lru_cache(maxsize=1024)
def _zero_planes(cut: Inequality) -> list[tuple[int, fmpq]]:
    """The values of single parameters at which a cut says nothing, being zero."""
    shared = cut.form.gcd(cut.slope)
    if len(shared) > _MOST_TERMS_TO_FACTOR:
        shared = shared.term_content()
    return [found for factor, _ in factors(shared) if (found := plane(factor))]

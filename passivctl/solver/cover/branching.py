"""Where to split a piece that its cuts have not excluded."""

from __future__ import annotations

import math
from functools import lru_cache

from flint import fmpq

from passivctl.model.cover import Split
from passivctl.solver.cover.bernstein_columns import halves
from passivctl.solver.cover.matrix_game import solve_game
from passivctl.solver.cover.relaxation import TOUCHING, Relaxation
from passivctl.solver.cover.scaled_box import ScaledBox
from passivctl.symbolic.cover.pieces import Piece
from passivctl.symbolic.decimals import exponent
from passivctl.symbolic.parametric.family import Inequality
from passivctl.symbolic.parametric.guards import plane
from passivctl.symbolic.parametric.half_plane import factors
from passivctl.symbolic.polynomials import fraction, rational, to_float

_MOST_LAG = 21
_NO_PROGRESS = 3.8
_FINEST = 2**44
_MOST_TERMS_TO_FACTOR = 300


def choose_split(relaxation: Relaxation, depths: tuple[int, ...]) -> Split | None:
    """None if the piece is too small. `depths` counts the splits so far of each parameter."""
    if relaxation.peak < TOUCHING or sum(depths) % 4 == 2:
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
    variable, (low, high) = ranges[_best_axis(relaxation, counts)]
    return Split(variable - 1, fraction(_middle(low, high)))


def _wide_axes(piece: Piece) -> list[int]:
    """Those on which doubles can still tell the two halves apart."""
    whole = dict(zip(piece.region.coordinates, piece.region.box, strict=True))
    return [
        axis
        for axis, (i, (low, high)) in enumerate(piece.variables.items())
        if (high - low) * _FINEST > max(-low, high, (whole[i - 1][1] - whole[i - 1][0]) / 2**16)
    ]


def _best_axis(relaxation: Relaxation, counts: dict[int, int]) -> int:
    """Strong branching: the axis whose halves the same cuts come nearest to excluding.

    If none helps, it is the least split. No axis lags far behind, since new cuts may depend on it.
    """
    active, least_split = relaxation.active, min(counts, key=counts.__getitem__)
    if len(counts) == 1 or not active.size or relaxation.peak <= 0:
        return least_split
    axes = [
        axis
        for axis, count in counts.items()
        if active.shape[axis + 1] > 1 and count < counts[least_split] + _MOST_LAG
    ]
    costs = {axis: _cost_of_halves(relaxation, axis) for axis in axes}
    if min(costs.values(), default=math.inf) < _NO_PROGRESS:
        return min(axes, key=costs.__getitem__)
    return min(axes, key=counts.__getitem__, default=least_split)


def _cost_of_halves(relaxation: Relaxation, axis: int) -> float:
    """0 for each half that is excluded; otherwise 1, and the share of the peak that is left."""
    low, high = list(relaxation.piece.variables.values())[axis]
    share, cost = to_float((_middle(low, high) - low) / (high - low)), 0.0
    for half in halves(relaxation.active, axis + 1, share):
        matrix = half.reshape(len(half), -1).T
        relaxation.evaluator.budget.spend(0.1 + matrix.size / 30_000)
        peak = float((matrix @ solve_game(matrix)[0]).max())
        cost += 0 if peak < 0 else 1 + peak / relaxation.peak
    return cost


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

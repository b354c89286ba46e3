"""The argument principle: how many roots of a quasi-polynomial lie right of a vertical line.

The quasi-polynomial has an undelayed term of the highest degree, and no advance. Far out that term
must outweigh the others: then the count is finite, and changes only where a root crosses the line
(Michiels and Niculescu, "Stability and Stabilization of Time-Delay Systems", 2007).
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
from flint import arb, fmpq
from numpy.typing import NDArray

from passivctl.symbolic.delayed.envelope import Span, at_origin, compactified, dominance, spans
from passivctl.symbolic.delayed.quasi import Quasi
from passivctl.symbolic.delayed.sign import is_positive
from passivctl.symbolic.delayed.subdivision import Integers, Subdivision, corners, covers_inner_face
from passivctl.symbolic.delayed.waves import Box, Undecided, Wave, real_part, value_at
from passivctl.symbolic.parametric.family import Budget

Complexes = NDArray[np.complex128]
_Direction = tuple[fmpq, fmpq]
_BITS = 30


def count_right(quasi: Quasi, abscissa: fmpq, member: Box, budget: Budget) -> int:
    """The number of one member's roots right of the line, on which only s = 0 may be one."""
    wave = real_part(quasi, abscissa)
    lead = next((a, b) for length, a, b in wave.terms if not length)
    values = [low for low, _ in member]
    path: list[_Direction] = []
    for (low, high), outweighs in _spans(quasi, wave, member, (), budget):
        if outweighs or high is None:
            # Here the phase is within a right angle of that of the undelayed term.
            (real, imag), ends = compactified(lead, (low, high))
            first, last = (
                (value_at(real, [x, *values]), value_at(imag, [x, *values])) for x in ends
            )
            waves = [Wave.polynomial(real), Wave.polynomial(imag)]
            path += [first, *_half_planes(waves, (ends, *member), (), budget), last]
        else:
            path += _half_planes([wave, wave.turned()], ((low, high), *member), (), budget)
    x, y = path[0]
    path.insert(0, (fmpq(), y) if wave.order % 2 else (x, fmpq()))
    turn = sum(
        (arb.atan2(arb(a * d - b * c), arb(a * c + b * d)) for (a, b), (c, d) in pairwise(path)),
        arb(0),
    )
    count = (fmpq(quasi.degree - wave.order, 2) - turn / arb.pi()).unique_fmpz()
    if count is None:
        raise Undecided
    return int(count)


def exclude_crossings(quasi: Quasi, abscissa: fmpq, cell: Box, inside: Box, budget: Budget) -> None:
    """Show that all members have the same count, but perhaps those on the boundary of `inside`."""
    wave = real_part(quasi, abscissa)
    for (low, high), outweighs in _spans(quasi, wave, cell, inside, budget):
        if not outweighs and high is not None:
            list(_half_planes([wave, wave.turned()], ((low, high), *cell), inside, budget))


def _spans(
    quasi: Quasi, wave: Wave, cell: Box, inside: Box, budget: Budget
) -> Iterator[tuple[Span, int]]:
    def outweighs(span: Span) -> bool:
        (excess,), ends = compactified([dominance(wave, span[0], cell)], span)
        return is_positive(excess, (ends, *cell), budget, inside)

    leading = quasi.power(quasi.degree)
    far_out = dominance(real_part(leading, wave.abscissa), fmpq(), cell)
    undelayed = any(not length for length, _ in leading.terms)
    if not (undelayed and is_positive(far_out, at_origin(cell), budget, inside)):
        raise Undecided
    return spans(wave, (fmpq(), None), cell, outweighs, budget)


def _half_planes(
    waves: Sequence[Wave], box: Box, inside: Box, budget: Budget
) -> Iterator[_Direction]:
    """For each piece of the box, a direction within a right angle of every value on it.

    The waves are a real and an imaginary part. Directions are guessed in doubles, and then checked.
    """
    pieces = Subdivision(waves, box, budget)
    for piece, bounds in pieces:
        # At ω = 0 the value is real or imaginary, so both signs there show a real root's crossing.
        both_signs = (
            piece[0][0] == 0
            and (corners(bounds, 2)[:, :, 0] > 0).reshape(2, 2, -1).any(2).all(1).any()
        )
        if both_signs or covers_inner_face((bounds >= 0).all(axis=(0, 1)), piece, inside):
            raise Undecided(piece)
        real, imag = bounds[:, 0] - bounds[:, 1]
        values = real + 1j * imag
        blur = -float(corners(bounds, 2).sum(axis=1).min())
        if (direction := _facing(values) or _facing(corners(values))) is not None:
            lower = _along(direction, bounds)
            if lower.min() >= 0 and not covers_inner_face(lower == 0, piece, inside):
                yield fmpq(direction[0]), fmpq(direction[1])
            elif corners(lower).min() < 0 and blur < _nearest(values) / 64:
                pieces.split(pieces.longest_axis())
            else:
                pieces.refine(lower)
        elif _surrounds_zero(values, blur):
            raise Undecided(piece)
        elif blur > _nearest(values) / 64:
            pieces.sharpen()
        else:
            pieces.split(pieces.longest_axis())


def _nearest(values: Complexes) -> float:
    """The least size at a corner, exact zeros aside."""
    sizes = abs(corners(values))
    return float(sizes[sizes > 0].min(initial=2.0**62)) if sizes.any() else 0.0


def _facing(values: Complexes) -> tuple[int, int] | None:
    """The middle of the values' directions, if they lie in a half plane."""
    angles = np.sort(np.angle(values[values != 0]))
    if not angles.size:
        return None
    gaps = np.diff(angles, append=angles[0] + 2 * np.pi)
    if gaps.max() <= np.pi:
        return None
    direction = -np.exp(1j * (angles[gaps.argmax()] + gaps.max() / 2)) * 2**_BITS
    return round(direction.real), round(direction.imag)


def _along(direction: tuple[int, int], bounds: Integers) -> Integers:
    """Coefficients of a polynomial below the component in that direction."""
    short = bounds >> max(int(abs(bounds).max()).bit_length() - _BITS, 0)
    x, y = direction
    lower: Integers = abs(x) * short[0, int(x < 0)] + abs(y) * short[1, int(y < 0)]
    return lower


def _surrounds_zero(values: Complexes, blur: float) -> bool:
    """Whether the values seem to hold 0 by more than they bend, so that a search may stop."""
    axes = [axis for axis, size in enumerate(values.shape) if size > 1]
    if len(axes) < 2:
        return False
    steps = [np.diff(corners(values), axis=axis) for axis in axes]
    edges = np.array([step.mean() for step in steps])
    if not edges.all():
        return False
    sides = (corners(values).reshape(-1, 1) * abs(edges) / edges).imag
    depth = min(sides.max(axis=0).min(), -sides.min(axis=0).max())
    bend = sum(abs(np.diff(values, 2, i)).max(initial=0) * values.shape[i] ** 2 for i in axes)
    twist = sum(abs(step - edge).max() for step, edge in zip(steps, edges, strict=True))
    return bool(depth > bend / 8 + twist + blur)

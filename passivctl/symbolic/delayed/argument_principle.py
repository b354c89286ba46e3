"""The argument principle: how many roots of a quasi-polynomial lie right of a vertical line.

The quasi-polynomial has an undelayed term of the highest degree, and no advance. Far out that term
must outweigh the others: then the count is finite, and changes only where a root crosses the line
(Michiels and Niculescu, "Stability and Stabilization of Time-Delay Systems", 2007).
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise

from flint import arb, fmpq

from passivctl.symbolic.budget import Budget
from passivctl.symbolic.delayed.delay_independent import (
    Span,
    at_origin,
    compactified,
    dominance,
    spans,
)
from passivctl.symbolic.delayed.quasi_polynomial import QuasiPolynomial
from passivctl.symbolic.delayed.sign import is_positive
from passivctl.symbolic.delayed.trigonometric import (
    Box,
    TrigPolynomial,
    Undecided,
    real_part,
    value_at,
)
from passivctl.symbolic.delayed.zero_exclusion import Direction, half_planes


def count_right(quasi: QuasiPolynomial, abscissa: fmpq, member: Box, budget: Budget) -> int:
    """The number of one member's roots right of the line, on which only s = 0 may be one."""
    trig = real_part(quasi, abscissa)
    lead = next((a, b) for length, a, b in trig.terms if not length)
    values = [low for low, _ in member]
    path: list[Direction] = []
    for (low, high), outweighs in _spans(quasi, trig, member, (), budget):
        if outweighs or high is None:
            # Here the phase is within a right angle of that of the undelayed term.
            (real, imag), ends = compactified(lead, (low, high))
            first, last = (
                (value_at(real, [x, *values]), value_at(imag, [x, *values])) for x in ends
            )
            alone = TrigPolynomial(((real * 0, real, imag),), trig.scale**0)
            path += [first, *half_planes(alone, (ends, *member), (), budget), last]
        else:
            path += half_planes(trig, ((low, high), *member), (), budget)
    x, y = path[0]
    start = (fmpq(), y) if trig.order % 2 else (x, fmpq())
    return whole(fmpq(quasi.degree - trig.order, 2) - half_turns([start, *path]))


def half_turns(path: Sequence[Direction]) -> arb:
    """The change of phase over π, along directions that each turn by less than π."""
    turns = (arb.atan2(arb(a * d - b * c), arb(a * c + b * d)) for (a, b), (c, d) in pairwise(path))
    return sum(turns, arb(0)) / arb.pi()


def whole(ball: arb) -> int:
    if (count := ball.unique_fmpz()) is None:
        raise Undecided
    return int(count)


def exclude_crossings(
    quasi: QuasiPolynomial, abscissa: fmpq, cell: Box, inside: Box, budget: Budget
) -> None:
    """Show that all members have the same count, but perhaps those on the boundary of `inside`."""
    trig = real_part(quasi, abscissa)
    for (low, high), outweighs in _spans(quasi, trig, cell, inside, budget):
        if not outweighs and high is not None:
            list(half_planes(trig, ((low, high), *cell), inside, budget))


def has_finite_count(
    quasi: QuasiPolynomial, abscissa: fmpq, cell: Box, inside: Box, budget: Budget
) -> bool:
    """True only if, far out and right of the line, the undelayed term outweighs the others."""
    leading = quasi.power(quasi.degree)
    far_out = dominance(real_part(leading, abscissa), fmpq(), cell)
    undelayed = any(not length for length, _ in leading.terms)
    return undelayed and is_positive(far_out, at_origin(cell), budget, inside)


def _spans(
    quasi: QuasiPolynomial, trig: TrigPolynomial, cell: Box, inside: Box, budget: Budget
) -> Iterator[tuple[Span, int]]:
    def outweighs(span: Span) -> bool:
        (excess,), ends = compactified([dominance(trig, span[0], cell)], span)
        return is_positive(excess, (ends, *cell), budget, inside)

    if not has_finite_count(quasi, trig.abscissa, cell, inside, budget):
        raise Undecided
    return spans(trig, (fmpq(), None), cell, outweighs, budget)

"""Which edges of a box of polynomials can be the first to reach zero on the imaginary axis.

At each frequency the values c + Σ uᵢ·gᵢ, |uᵢ| ≤ 1, fill a polygon with two sides for each
generator gᵢ. Zero can only enter it through a side. The axis is cut into stretches of x = ω²:
most are cleared by a line that keeps the polygon from zero, and the others yield their sides.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import accumulate

from flint import fmpq, fmpz

from passivctl.symbolic.polynomial_family import Phasor
from passivctl.symbolic.polynomials import Poly, lcm, reverse
from passivctl.symbolic.roots import separating_points

Corner = tuple[int, ...]
"""The weight uᵢ of each generator."""

# Both only share the work between lines and sides: any values give the same verdict.
_DEPTH = 32
_FEW_GENERATORS = 2


def sign(number: fmpq) -> int:
    return (number > 0) - (number < 0)


def exposed_sides(centre: Poly, generators: Sequence[Poly]) -> Iterator[tuple[Corner, Corner]]:
    """Pairs of corners. If zero is a value at some ω but not at 0, it is one between a pair.

    The centre must be Hurwitz. A pair may come more than once.
    """
    middle, others = Phasor.of(centre), [Phasor.of(g) for g in generators]

    @cache
    def projections(side: int | None) -> list[Poly]:
        """The centre and the generators, seen across a generator or along the centre."""
        project = middle.dot if side is None else others[side].cross
        return [project(vector) for vector in (middle, *others)]

    scale = _typical_square(centre)
    pending: list[tuple[fmpq, fmpq | None, int]] = [
        (fmpq(0), None, _DEPTH if len(others) > _FEW_GENERATORS else 0)
    ]
    while pending:
        low, high, depth = pending.pop()
        if _dominant(projections(None), low, high):
            continue
        x = _inner_point(low, high, scale)
        if _dominant(projections(_facing_side(middle, others, x)), low, high):
            continue
        if depth:
            pending += [(x, high, depth - 1), (low, x, depth - 1)]
            continue
        for i, generator in enumerate(generators):
            if generator:
                yield from _sides(others[i], others, projections(i)[1:], low, high)


def _typical_square(poly: Poly) -> fmpq:
    """A power of 2 near the square of the geometric mean of the roots."""
    ratio = poly[0] / poly.leading_coefficient()
    return fmpq(2) ** (2 * (ratio.p.bit_length() - ratio.q.bit_length()) // max(poly.degree(), 1))


def _inner_point(low: fmpq, high: fmpq | None, scale: fmpq) -> fmpq:
    if high is None:
        return 16 * low if low else scale
    if not low:
        return high / 16
    return 4 * low if high > 8 * low else (low + high) / 2


def _bernstein(polys: Sequence[Poly], low: fmpq, high: fmpq | None) -> list[list[fmpz]]:
    """Each polynomial's coefficients in one basis of functions that are ≥ 0 on the stretch.

    The first function is positive but at `high`, and the last but at `low`.
    """
    degree = max(poly.degree() for poly in polys)
    if high is None:
        moved = [poly(Poly([low, 1])) for poly in polys]
    else:
        moved = [reverse(poly(Poly([high, low - high])), degree)(Poly([1, 1])) for poly in polys]
    common = math.lcm(*(int(poly.denom()) for poly in moved))
    rows = [(poly * common).numer().coeffs() for poly in moved]
    return [row + [fmpz(0)] * (degree + 1 - len(row)) for row in rows]


def _dominant(polys: Sequence[Poly], low: fmpq, high: fmpq | None) -> bool:
    """True only if |polys₀| > Σ |polysᵢ| throughout the stretch, its finite ends included."""
    for end in (low, high):
        if end is not None and abs(polys[0](end)) <= sum(abs(poly(end)) for poly in polys[1:]):
            return False
    side = sign(polys[0](low))
    columns = zip(*_bernstein(polys, low, high), strict=True)
    return all(side * first >= sum(map(abs, rest)) for first, *rest in columns)


def _facing_side(centre: Phasor, generators: Sequence[Phasor], x: fmpq) -> int:
    """A guess at the side that faces zero: the weighted median of the generators' slopes."""
    even, odd = centre.even(x), centre.odd(x)
    slopes = []
    for i, generator in enumerate(generators):
        a, b = generator.even(x), generator.odd(x)
        if across := even * b - odd * a:
            slopes.append(((even * a + x * odd * b) / across, abs(across), i))
    slopes.sort()
    totals = list(accumulate(weight for _, weight, _ in slopes))
    return next((s[2] for s, t in zip(slopes, totals, strict=True) if 2 * t >= totals[-1]), 0)


def _sides(
    along: Phasor, generators: Sequence[Phasor], crosses: list[Poly], low: fmpq, high: fmpq | None
) -> Iterator[tuple[Corner, Corner]]:
    """The polygon's sides that run along one generator, at any frequency of the stretch.

    The other generators sit at the bound that their cross product with it selects. Those that
    are always parallel to it lengthen the side, and their dot product says which way.
    """
    tests = [cross or along.dot(g) for cross, g in zip(crosses, generators, strict=True)]
    changing = lcm(test for test in tests if test and not _dominant([test], low, high))
    for x in separating_points(changing, low, high):
        end = tuple(sign(test(x)) for test in tests)
        start = tuple(u if cross else -u for u, cross in zip(end, crosses, strict=True))
        yield start, end
        yield tuple(-u for u in end), tuple(-u for u in start)

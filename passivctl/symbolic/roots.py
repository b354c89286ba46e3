"""Where a polynomial's roots are, decided exactly."""

from __future__ import annotations

from itertools import pairwise
from typing import cast

from flint import acb, fmpq, fmpz_poly

from passivctl.model.modes import ModeClass
from passivctl.symbolic.polynomials import Poly, bilinear, on_axis, paraconjugate

Interval = tuple[fmpq, fmpq]
"""An open interval around one root, at whose ends the polynomial is not zero; or a root, twice."""

_SHIFT = fmpz_poly([1, 1])


def squarefree(poly: Poly) -> Poly:
    """The polynomial with the same roots, each once."""
    return poly // poly.gcd(poly.derivative())


def complex_roots(poly: Poly) -> list[tuple[acb, int]]:
    """A certified ball around each root, with its multiplicity. Real roots are exactly real."""
    return cast("list[tuple[acb, int]]", poly.complex_roots())


def positive_roots(poly: Poly) -> list[Interval]:
    """Disjoint intervals, ascending and clear of 0, one for each distinct root above 0.

    This bisects by Descartes' rule of signs. FLINT's isolation finds every complex root too, which
    is many times slower where those cluster, as they do for a chain of like sections.
    """
    if poly.degree() < 1:
        return []
    simple = squarefree(poly)
    if simple[0] == 0:
        simple = simple.right_shift(1)
    if simple.degree() < 1:
        return []
    coefficients = simple.numer().coeffs()
    sizes = [c.bit_length() for c in coefficients]
    pending = [(fmpq(2) ** -_root_exponent(sizes[::-1]), fmpq(2) ** _root_exponent(sizes))]
    found = []
    while pending:
        low, high = pending.pop()
        count = _descartes_bound(simple, low, high)
        if count == 1:
            found.append((low, high))
        elif count > 1:
            middle = _split(simple, low, high)
            pending += [(middle, high), (low, middle)]
    return found


def _root_exponent(bits: list[int]) -> int:
    """An e with every root smaller than 2^e, from the coefficients' sizes (Fujiwara's bound)."""
    degree = len(bits) - 1
    return 2 + max((bits[k] - bits[-1] + 1) // (degree - k) + 1 for k in range(degree) if bits[k])


def _descartes_bound(poly: Poly, low: fmpq, high: fmpq) -> int:
    """A bound on the number of roots in (low, high), exact when it is 0 or 1."""
    unit = poly(Poly([low, high - low])).numer()
    signs = [c > 0 for c in fmpz_poly(unit.coeffs()[::-1])(_SHIFT).coeffs() if c]
    return sum(a != b for a, b in pairwise(signs))


def _middle(low: fmpq, high: fmpq) -> fmpq:
    """A short number inside (low, high): midway on a log scale if the interval spans octaves."""
    if high < 8 * low:
        return (low + high) / 2
    ratio = high / low
    return low * fmpq(2) ** ((ratio.p.bit_length() - ratio.q.bit_length()) // 2)


def _split(poly: Poly, low: fmpq, high: fmpq) -> fmpq:
    """A point inside (low, high) that is no root."""
    middle = _middle(low, high)
    while poly(middle) == 0:
        middle = (low + middle) / 2
    return middle


def narrow(simple: Poly, interval: Interval, bits: int) -> Interval:
    """Shrink the interval around a root of a square-free polynomial to relative width 2^−bits."""
    low, high = interval
    rising = simple(high) > 0
    while (high - low) * 2**bits > low:
        middle = _middle(low, high)
        value = simple(middle)
        if value == 0:
            return middle, middle
        low, high = (low, middle) if (value > 0) == rising else (middle, high)
    return low, high


def separating_points(poly: Poly, low: fmpq, high: fmpq | None) -> list[fmpq]:
    """Points that are no roots, at least one in each stretch into which roots cut (low, high).

    The polynomial is not zero, 0 ≤ low < high, and a `high` of None is infinity.
    """
    # x = low + t, or (low + high·t)/(1 + t), runs through the interval as t runs from 0 up.
    if high is None:
        moved = poly(Poly([low, 1]))
    else:
        scaled = poly(Poly([high, low - high]))
        moved = Poly(scaled.coeffs()[::-1])(Poly([1, 1]))
    ends = sorted({end for interval in positive_roots(moved) for end in interval}) or [fmpq(1)]
    return [low + t if high is None else (low + high * t) / (1 + t) for t in ends]


def is_hurwitz(poly: Poly) -> bool:
    """Whether the polynomial is not zero and has every root in the open left half plane.

    By Hermite and Biehler: the coefficients have one sign, and the even and odd parts have
    simple roots on the axis that interlace.
    """
    coefficients = poly.coeffs()
    if not coefficients or any(c * coefficients[0] <= 0 for c in coefficients):
        return False
    even, odd = on_axis(poly)
    if poly.degree() < 3:
        return True
    if even.gcd(odd).degree() > 0:
        return False
    intervals = positive_roots(even * odd)
    if len(intervals) != even.degree() + odd.degree():
        return False
    of_even = [(even(low) > 0) != (even(high) > 0) for low, high in intervals]
    return of_even == [k % 2 == 0 for k in range(len(intervals))]


def is_left(poly: Poly, strict: bool) -> bool:
    """Whether it is not zero, and has no root right of the axis; nor on it, if `strict`."""
    if strict or poly.degree() < 1:
        return is_hurwitz(poly)
    simple = squarefree(poly)
    mirrored = simple.gcd(paraconjugate(simple))
    # By Hermite and Biehler, the second test says that the mirrored roots are all on the axis.
    return is_hurwitz(simple // mirrored) and is_hurwitz(mirrored + mirrored.derivative())


def is_stable(poly: Poly, sampled: bool) -> bool:
    """Whether every root is strictly inside the stable region of s, or of z if `sampled`."""
    if not sampled or poly.is_zero():
        return is_hurwitz(poly)
    mapped = bilinear(poly, poly.degree())
    return mapped.degree() == poly.degree() and is_hurwitz(mapped)


def mode_class(poly: Poly | None, sampled: bool) -> ModeClass:
    """Where a characteristic polynomial's worst root lies. None stands for an ill-posed loop."""
    if not poly:
        return ModeClass.ILL_POSED
    if is_stable(poly, sampled):
        return ModeClass.STABLE
    mapped = bilinear(poly, poly.degree()) if sampled else poly
    return ModeClass.MARGINAL if is_left(mapped, strict=False) else ModeClass.UNSTABLE


def square_root(number: fmpq, bits: int) -> fmpq:
    """The square root of a number that is at least 0, rounded down to so many bits."""
    scale = fmpq(2) ** (bits - (number.p.bit_length() - number.q.bit_length()) // 2)
    return (number * scale * scale).floor().isqrt() / scale

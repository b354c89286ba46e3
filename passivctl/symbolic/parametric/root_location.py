"""Whether every member of a family of polynomials has its roots in the left half plane.

Roots leave it only through 0, infinity or a pair ±jω (Frazer and Duncan's boundary crossing
theorem). Those are the zeros of the lowest and the leading coefficient, and of the resultant of
the even and odd parts, which is the last Hurwitz determinant.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

from flint import fmpq

from passivctl.symbolic.budget import Budget
from passivctl.symbolic.parametric.cells import (
    centre,
    fixed,
    is_positive,
)
from passivctl.symbolic.parametric.family import Cell
from passivctl.symbolic.parametric.guards import Finding, Guard, anchor, every, extends
from passivctl.symbolic.parametric.half_plane import factors, inner, on_axis, on_ray, paraconjugate
from passivctl.symbolic.parametric.ring import MPoly, at_values, coefficients, degree
from passivctl.symbolic.parametric.zero_exclusion import excludes_zero
from passivctl.symbolic.roots import complex_roots, is_left

_CHEAP_RESULTANT = 30
_DEAREST_RESULTANT = 4000


def mode_factors(poly: MPoly) -> list[MPoly]:
    """Factors that have roots, and between them have every root."""
    if sum(poly.degrees()[1:]) <= 0:
        return [poly] if degree(poly) > 0 else []
    return [factor for factor, _ in factors(poly) if degree(factor) > 0]


def is_fixed(poly: MPoly) -> bool:
    return not any(d > 0 for d in poly.degrees()[1:])


def crossing_guards(factor: MPoly, strict: bool) -> list[Guard]:
    """Those of an irreducible polynomial. Roots that stay on the axis can leave only in pairs."""
    even, odd = on_axis(factor)
    pairs = even.resultant(odd, 0) if odd else even.discriminant(0)
    return [*_end_guards(factor, strict), Guard(pairs, strict)]


def _end_guards(factor: MPoly, strict: bool) -> list[Guard]:
    """Against a root through infinity, and through 0."""
    terms = coefficients(factor)
    return [Guard(terms[-1], False), Guard(terms[0], strict)]


def resultant_size(factor: MPoly) -> int:
    order, *others = factor.degrees()
    return math.prod(int((order - 1) * d + 1) for d in others)


def stays_left(poly: MPoly, strict: bool, cell: Cell, budget: Budget) -> Finding:
    """Whether `is_left` holds for each member, but those that are zero where it is not `strict`.

    With `strict`, a member that is zero through a factor without s is not noticed either.
    """
    return every(_factor_stays_left(f, strict, cell, budget) for f in mode_factors(poly))


def _factor_stays_left(factor: MPoly, strict: bool, cell: Cell, budget: Budget) -> Finding:
    """Where the resultant is dear, the zero exclusion test may stand in for it."""
    if is_fixed(factor):
        return is_left(at_values(factor, ()), strict) or [centre(cell)]
    work = _resultant_work(factor)
    off_axis: Finding = False
    if work > _CHEAP_RESULTANT and factor != paraconjugate(factor):
        with budget.share(budget.left if work > _DEAREST_RESULTANT else work) as share:
            off_axis = excludes_zero(factor, cell, share, lambda p: is_left(p, strict))
    if not isinstance(off_axis, bool):
        return off_axis
    if not off_axis and (work > _DEAREST_RESULTANT or not budget.spend(work)):
        return False
    guards = _end_guards(factor, strict) if off_axis else crossing_guards(factor, strict)
    start = anchor(guards, cell)
    if start is None or not is_left(at_values(factor, start), strict):
        return [start or centre(cell)]

    def on_part(part: Cell) -> Finding:
        member = factor.subs({i + 1: x for i, x in fixed(part).items()})
        return stays_left(member, strict, part, budget) if member else [centre(part)]

    return extends(guards, start, cell, budget, on_part)


def _resultant_work(factor: MPoly) -> float:
    order, bits = degree(factor), max(c.height_bits() for c in factor.coeffs())
    return 1 + resultant_size(factor) * order / 300 * (1 + order * bits / 2000) ** 2


def reactance_form(poly: MPoly, real: fmpq, imag: fmpq, t: MPoly | fmpq) -> MPoly:
    """(|p(s)|² − |p(−s)|²)/4 at s = (real + j·imag)·t, which is Re e·ō for the even and odd parts.

    Right of the axis it is at least 0, unless the polynomial has a root there too.
    """
    ring, terms = poly.context(), coefficients(poly)
    even, odd = ([c * int(k % 2 == parity) for k, c in enumerate(terms)] for parity in (0, 1))
    return inner(on_ray(even, real, imag, t, ring), on_ray(odd, real, imag, t, ring))


def hurwitz_determinants(descending: list[MPoly]) -> Iterator[MPoly]:
    """By Routh's table without fractions. The next is found only if the last was not zero."""
    upper, lower, divisors = descending[0::2], descending[1::2], [descending[0] ** 0] * 2
    while lower:
        yield (pivot := lower[0])
        if not pivot:
            return
        pairs = zip(upper[1:], [*lower[1:], pivot * 0], strict=False)
        upper, lower = lower, [(pivot * a - upper[0] * b) / divisors[-2] for a, b in pairs]
        divisors.append(pivot)


def with_auxiliary_derivative(factor: MPoly) -> MPoly:
    """p + p′ for an even p, as in Routh's rule for a row of zeros; otherwise p.

    It has no root right of the axis unless p has one.
    """
    return factor + factor.derivative(0) if factor == paraconjugate(factor) else factor


def stays_right(factor: MPoly, cell: Cell) -> bool:
    """A quick test, which may miss: whether every member has a root right of the axis."""
    if is_fixed(factor):
        return not is_left(at_values(factor, ()), False)
    poly = with_auxiliary_derivative(factor)
    terms = [c for c in coefficients(poly) if c]
    if any(is_positive(c, cell) for c in terms) and any(is_positive(-c, cell) for c in terms):
        return True
    middle = at_values(poly, centre(cell))
    roots = [root for root, _ in complex_roots(middle) if root.real > 0] if middle else []
    return any(
        is_positive(-reactance_form(poly, z.real.mid().fmpq(), z.imag.mid().fmpq(), fmpq(1)), cell)
        for z in roots
        if not z.imag < 0
    )

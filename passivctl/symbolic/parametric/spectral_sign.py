"""Whether a polynomial in x = ω² and the parameters is at least 0 over a band and a cell."""

from __future__ import annotations

import math
from itertools import combinations

from flint import fmpq

from passivctl.symbolic.budget import Budget
from passivctl.symbolic.parametric.bernstein import Box, keeps_positive, negative_point
from passivctl.symbolic.parametric.cells import centre, values_at, varying
from passivctl.symbolic.parametric.family import Cell
from passivctl.symbolic.parametric.guards import Finding, Guard, anchor, extends
from passivctl.symbolic.parametric.half_plane import factors
from passivctl.symbolic.parametric.ring import MPoly, at_values, coefficients, degree

Squares = tuple[fmpq, fmpq | None]

_FIRST_TRY = 40
_LARGEST_DISCRIMINANT = 30_000


def signed_factors(form: MPoly) -> list[MPoly]:
    """Polynomials whose product has the sign of the form for x > 0, where the form is not zero.

    A form often holds a square that touches 0 for every member, which no subdivision would clear.
    """
    constant, parts = form.factor()
    x = form.context().gen(0)
    return [x * 0 + constant, *(f for f, count in parts if count % 2 and f != x)]


def _end_values(poly: MPoly, low: fmpq, high: fmpq | None) -> list[MPoly]:
    """Its values at the two ends of the band; but for one at which it is always 0."""
    top = coefficients(poly)[-1] if high is None else poly.subs({0: high})
    return [end for end in (poly.subs({0: low}), top) if end]


def sign_changes(form: MPoly, low: fmpq, high: fmpq | None) -> list[MPoly]:
    """Polynomials in the parameters, between whose zeros the roots in the band keep apart."""
    if not form:
        return []
    parts = signed_factors(form)
    found = [end for part in parts for end in _end_values(part, low, high)]
    found += [f for f, _ in factors(form) if degree(f) < 1]
    moving = [part for part in parts if degree(part) > 0]
    found += [a.resultant(b, 0) for a, b in combinations(moving, 2)]
    return found + [part.discriminant(0) for part in moving]


def stays_nonnegative(form: MPoly, band: Squares, cell: Cell, budget: Budget) -> Finding:
    if not varying(cell):
        return negative_point(at_values(form, ()), *band) is None or [centre(cell)]
    if not form:
        return True
    low, high = band
    if low == high:
        form = form.subs({0: low})
        if not form:
            return True
    constant, *parts = signed_factors(form)
    # Distinct irreducible factors do not change sign together, so each must keep its own.
    x = low if low == high else low + fmpq(7, 11) * (1 if high is None else high - low)
    start = anchor([Guard(part.subs({0: x})) for part in parts], cell)
    if start is None:
        return False
    signs = [1 if at_values(part, start)(x) > 0 else -1 for part in parts]
    if constant.leading_coefficient() * math.prod(signs) < 0:
        return [start]
    for part, sign in zip(parts, signs, strict=True):
        if (found := _stays_positive(part * sign, band, cell, budget)) is not True:
            return found and [*found, start]
    return True


def _stays_positive(part: MPoly, band: Squares, cell: Cell, budget: Budget) -> Finding:
    """By subdivision. Where a resonance moves too far for that, in a frequency that moves with it,
    or by the discriminant.
    """
    box = {0: band, **varying(cell)}
    with budget.share(_FIRST_TRY) as share:
        found = keeps_positive(part, box, False, share)
    if found is False:
        scaled, wider = _in_natural_frequency(part, band, cell)

        def clears_scaled(work: float) -> bool:
            with budget.share(work) as share:
                return scaled != part and keeps_positive(scaled, wider, False, share) is True

        if clears_scaled(_FIRST_TRY):
            return True
        with budget.share(budget.left / 2) as share:
            if kept := _keeps_its_roots(part, band, cell, share):
                return kept
        if clears_scaled(budget.left / 3):
            return True
        found = keeps_positive(part, box, False, budget)
    return found if isinstance(found, bool) else [values_at(cell, found)]


def _in_natural_frequency(part: MPoly, band: Squares, cell: Cell) -> tuple[MPoly, Box]:
    """The polynomial in t = x·Π ρᵢ^aᵢ, such as ω²LC, times a monomial; and a box that holds t.

    Each power is the one that lowers the degree most, for a parameter that is above 0.
    """
    exponents, (low, high) = [list(map(int, e)) for e in part.monoms()], band
    for i, (first, last) in varying(cell).items():
        if first <= 0:
            continue
        options = {a: [e[i] - a * e[0] for e in exponents] for a in (0, 1, -1, 2, -2)}
        power, moved = min(options.items(), key=lambda pair: max(pair[1]) - min(pair[1]))
        for e, k in zip(exponents, moved, strict=True):
            e[i] = k - min(moved)
        least, most = sorted(x**power for x in (first, last))
        low, high = low * least, None if high is None else high * most
    terms = dict(zip(map(tuple, exponents), part.coeffs(), strict=True))
    return part.context().from_dict(terms), {0: (low, high), **varying(cell)}


def _keeps_its_roots(part: MPoly, band: Squares, cell: Cell, budget: Budget) -> Finding:
    """Whether one member is at least 0, and no root can enter the band, alone or as a pair."""
    order, *others = map(int, part.degrees())
    count = math.prod((2 * order - 2) * d + 1 for d in others)
    if order < 1 or count > _LARGEST_DISCRIMINANT or not budget.spend(count * order / 300):
        return False
    guards = [Guard(poly, False) for poly in (*_end_values(part, *band), part.discriminant(0))]
    if (start := anchor(guards, cell)) is None:
        return False
    found: Finding = [start]
    if negative_point(at_values(part, start), *band) is None:
        found = extends(
            guards, start, cell, budget, lambda p: _keeps_its_roots(part, band, p, budget)
        )
    if isinstance(found, bool):
        return found
    # Roots may also meet outside the band, which does no harm.
    return [x for x in found if negative_point(at_values(part, x), *band) is not None] or False

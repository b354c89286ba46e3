"""Delay-independent tests, for frequencies at which the phases turn too fast to follow.

What holds for every phase is a question about polynomials, and can be asked out to infinity
(Gu, Kharitonov and Chen, "Stability of Time-Delay Systems", 2003).
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import product

from flint import arb, fmpq

from passivctl.symbolic.budget import Budget
from passivctl.symbolic.delayed.quasi_polynomial import Delays
from passivctl.symbolic.delayed.sign import is_nonnegative
from passivctl.symbolic.delayed.taylor import LARGEST_EXPONENT, upper
from passivctl.symbolic.delayed.trigonometric import (
    Box,
    TrigPolynomial,
    Undecided,
    on_unit_box,
    real_imag_parts,
    unit_bound,
    unit_range,
)
from passivctl.symbolic.parametric.ring import MPoly, coefficients, degree, total

Span = tuple[fmpq, fmpq | None]
"""Frequencies from one to another, where None is infinity."""

_FOLLOWED_PHASE = 12
_LEAST_WORK = 300


def spans(
    trig: TrigPolynomial, band: Span, cell: Box, at_any_phase: Callable[[Span], int], budget: Budget
) -> Iterator[tuple[Span, int]]:
    """Spans that make up the band, in order, each with what was found for every phase at once.

    Where that is 0, the span is finite, and short enough for its phases to be followed.
    """
    longest = max(map(abs, (x for n, _, _ in trig.terms for x in delay_range(n, trig.scale, cell))))
    first = fmpq(2) ** (2 + longest.q.bit_length() - longest.p.bit_length())
    pending = [band]
    while pending:
        low, high = span = pending.pop()
        if not budget.spend(0.1):
            raise Undecided
        early = low == 0 or (high is not None and high * longest <= _FOLLOWED_PHASE)
        if not early and (found := at_any_phase(span)):
            yield span, found
        elif high is not None and (high - low) * longest <= _FOLLOWED_PHASE:
            yield span, 0
        else:
            middle = max(4 * low, first)
            middle = middle if high is None else min(middle, (low + high) / 2)
            pending += [(middle, high), (low, middle)]


def delay_range(length: MPoly, scale: MPoly, cell: Box) -> tuple[fmpq, fmpq]:
    """Bounds on a delay over the cell."""
    lengths, scales = (unit_range(on_unit_box(p, at_origin(cell))) for p in (length, scale))
    if scales[0] <= 0 <= scales[1]:
        raise Undecided
    ratios = [n / q for n in lengths for q in scales]
    return min(ratios), max(ratios)


def at_origin(cell: Box) -> Box:
    """The box of a function of the parameters alone."""
    return ((fmpq(), fmpq()), *cell)


def compactified(polys: Sequence[MPoly], span: Span) -> tuple[list[MPoly], tuple[fmpq, fmpq]]:
    """The polynomials on a closed interval, which stands for the span.

    An infinite span becomes [0, 1] by ω = low/(1 − x); all are multiplied by one power of 1 − x.
    """
    low, high = span
    if high is not None:
        return list(polys), (low, high)
    ring, top = polys[0].context(), max(map(degree, polys))
    rest = 1 - ring.gen(0)
    moved = [
        total((a * low**k * rest ** (top - k) for k, a in enumerate(coefficients(poly))), ring)
        for poly in polys
    ]
    return moved, (fmpq(), fmpq(1))


def is_nonnegative_on(poly: MPoly, span: Span, rest: Box, budget: Budget) -> bool:
    """True only if a polynomial is at least 0 on the span, within a small part of the budget."""
    if span[0] == 0 and span[1] is None:
        return all(
            is_nonnegative_on(poly, x, rest, budget) for x in ((span[0], fmpq(1)), (fmpq(1), None))
        )
    for factor, power in poly.factor_squarefree()[1]:
        poly /= factor ** (power - power % 2)
    (poly,), interval = compactified([poly], span)
    with budget.share(max(_LEAST_WORK, budget.left / 8)) as share:
        return is_nonnegative(poly, (interval, *rest), share)


def dominance(trig: TrigPolynomial, frequency: fmpq, cell: Box) -> MPoly:
    """A polynomial in ω that is positive only where the undelayed term outweighs all the others.

    By the Cauchy–Schwarz inequality, with weights that make it sharp near the frequency.
    """
    ring, box = trig.scale.context(), ((frequency, frequency), *cell)
    lead, others, weights = ring.constant(0), ring.constant(0), fmpq()
    for length, a, b in trig.terms:
        if not length:
            lead = a * a + b * b
            continue
        growth = max(-trig.abscissa * x for x in delay_range(length, trig.scale, cell))
        if growth > LARGEST_EXPONENT:
            raise Undecided
        gain = upper(arb(max(growth, fmpq(-LARGEST_EXPONENT))).exp())
        size = sum((arb(unit_bound(on_unit_box(part, box))) ** 2 for part in (a, b)), arb(0))
        weight = upper(size.sqrt() * gain) or fmpq(1)
        others += (a * a + b * b) * (gain * gain / weight)
        weights += weight
    return lead - weights * others


def on_torus(form: MPoly, delays: Delays) -> Iterator[MPoly]:
    """Polynomials with the signs that a centred form takes on the axis, whatever the phases.

    The form is even in s, and has a term without delay. Each delay's variable is now the tangent
    of half its phase, and runs from −1 to 1: that makes half a circle, and there is one polynomial
    for each choice of halves.
    """
    ring, parts = form.context(), delays.parts(form)
    ends = [(min(powers), max(powers)) for powers in zip(*parts, strict=True)]
    places = range(delays.first, ring.nvars())
    for signs in product(*((1, -1) if low < high else (1,) for low, high in ends)):
        whole = ring.constant(0)
        for exponents, term in parts.items():
            for i, k, (low, high), sign in zip(places, exponents, ends, signs, strict=True):
                term = term * (1 - ring.gen(i)) ** (k - low) * (1 + ring.gen(i)) ** (high - k)
                term *= sign ** abs(k - (low + high) // 2)
            whole += term
        yield real_imag_parts(whole, (0, *places))[0]

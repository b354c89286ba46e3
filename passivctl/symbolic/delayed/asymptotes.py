"""Where a ratio of two forms, such as a real part, falls without bound; and other limits."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import islice

from flint import fmpq

from passivctl.symbolic.budget import Budget
from passivctl.symbolic.delayed.delay_independent import Span, at_origin, delay_range
from passivctl.symbolic.delayed.forms import Form
from passivctl.symbolic.delayed.negative_intervals import ROOT_BITS, negative_intervals
from passivctl.symbolic.delayed.quasi_polynomial import QuasiPolynomial
from passivctl.symbolic.delayed.sign import is_positive, strict_sign, value
from passivctl.symbolic.delayed.trigonometric import Box, TrigPolynomial, real_form
from passivctl.symbolic.parametric.half_plane import factors
from passivctl.symbolic.parametric.ring import MPoly
from passivctl.symbolic.polynomials import to_float

_MOST_POLES = 21
_PHASES = 64


def at_zero(form: Form, exponent: int) -> MPoly:
    """The coefficient of an even power of ω in the form's series, times scale^exponent."""
    return form.quasi.series(exponent) * (-1 if exponent % 4 else 1)


def at_infinity(form: Form, exponent: int) -> TrigPolynomial:
    """What multiplies one power of ω in the form.

    It is almost periodic: whatever value it has at one frequency, it nears again without end.
    """
    leading = form.quasi.power(exponent)
    sign = (-1) ** (exponent // 2)
    terms = tuple((length, a * sign) for length, a in leading.terms)
    return real_form(QuasiPolynomial(terms, leading.scale), exponent)


def unbounded_below(
    form: Form, weight: Form, band: Span, cell: Box, budget: Budget
) -> Iterator[float]:
    """Frequencies of the band near which form/weight falls without bound, in every member.

    `weight` is never negative. Some may be missed.
    """
    if not form.quasi.terms or not weight.quasi.terms:
        return
    order = form.quasi.order
    steep = band[0] == 0 and order < weight.quasi.order
    if steep and is_positive(-at_zero(form, order), at_origin(cell), budget):
        yield 0.0
    common = form.poly.gcd(weight.poly)
    rest = Form(form.poly / common, form.delays)
    for low, high in _roots(Form(weight.poly / common, form.delays), band, cell, budget):
        # The ratio keeps its sign from a side where it is negative until it meets a pole.
        if strict_sign(rest.trig, ((low, high), *cell), budget) and any(
            is_positive(-form.trig, ((x, x), *cell), budget) for x in (low, high)
        ):
            yield to_float((low + high) / 2)
    steep = band[1] is None and form.quasi.degree > weight.quasi.degree
    if steep and _is_ever_negative(at_infinity(form, form.quasi.degree), cell, budget):
        yield math.inf


def _roots(form: Form, band: Span, cell: Box, budget: Budget) -> Iterator[tuple[fmpq, fmpq]]:
    """Narrow intervals about the first roots in the band that no parameter moves."""
    delays, width = form.delays, fmpq(4, 2**ROOT_BITS)
    wider = band[0] * (1 - width), None if band[1] is None else band[1] * (1 + width)
    for factor, _ in factors(form.poly):
        part = Form(factor, delays)
        polys = [delays.scale, *(poly for term in part.quasi.terms for poly in term)]
        moves = any(any(poly.degrees()[1:]) for poly in polys if poly)
        if moves or delays.paraconjugate(factor) not in (factor, -factor):
            continue
        for interval in islice(negative_intervals([part], wider, budget), _MOST_POLES):
            for root in filter(None, interval):
                low, high = max(root * (1 - width), band[0]), root * (1 + width)
                high = high if band[1] is None else min(high, band[1])
                if low < high and value(part.trig, (low,)) * value(part.trig, (high,)) <= 0:
                    yield low, high


def _is_ever_negative(trig: TrigPolynomial, cell: Box, budget: Budget) -> bool:
    """Whether each member's almost periodic function is negative somewhere."""
    box = at_origin(cell)
    mean = next((a for length, a, _ in trig.terms if not length), trig.scale * 0)
    swings = [(length, a * a + b * b) for length, a, b in trig.terms if length]
    lengths = [length for length, _ in swings]
    pairs = [(x, y) for i, x in enumerate(lengths) for y in (x * 0, *lengths[:i])]
    if swings and all(strict_sign(x * x - y * y, box, budget) for x, y in pairs):
        # No harmonic of a function that is never negative is over twice its mean; a sole one, once.
        limit = mean if len(swings) == 1 else 2 * mean
        if any(is_positive(size - limit * limit, box, budget) for _, size in swings):
            return True
    longest = max((abs(x) for n in lengths for x in delay_range(n, trig.scale, cell)), default=0)
    trials = [k / (4 * longest) for k in map(fmpq, range(_PHASES))] if longest else [fmpq()]
    return any(is_positive(-trig, ((x, x), *cell), budget) for x in trials)

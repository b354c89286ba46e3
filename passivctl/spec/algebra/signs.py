"""The sign of a function of the parameters throughout their box."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

from flint import fmpq, fmpq_mpoly_ctx

from passivctl.spec.algebra.ring import Poly, collected, slots_in, too_many_terms

Box = Mapping[int, tuple[fmpq, fmpq]]
"""The low and high ends for each slot."""

_MOST_COEFFICIENTS = 2**14


def _signs(poly: Poly, box: Box) -> set[int]:
    """The signs of the Bernstein coefficients, which enclose the polynomial's values on the box."""
    degrees = poly.degrees()
    slots = slots_in(poly)
    if math.prod(int(degrees[k]) + 1 for k in slots if box[k][0] < box[k][1]) > _MOST_COEFFICIENTS:
        raise too_many_terms()
    count = 1
    for slot in slots:
        (low, high), degree = box[slot], int(degrees[slot])
        # (low + high·t)/(1 + t) runs over the interval as t runs from 0 to infinity.
        t = poly.context().gen(slot) * int(low < high)
        top, bottom = low.p * high.q + high.p * low.q * t, low.q * high.q * (1 + t)
        parts = collected(poly, [slot]).items()
        poly = sum((c * top**k * bottom ** (degree - k) for (k,), c in parts), poly * 0)
        count *= degree + 1 if low < high else 1
    return {1 if c > 0 else -1 for c in poly.coeffs()} | ({0} if len(poly) < count else set())


def is_nonnegative(num: Poly, den: Poly, box: Box) -> bool:
    """Whether num/den is shown finite and at least 0; exact where each parameter has degree 1."""
    signs = _signs(den, box)
    return signs in ({1}, {-1}) and _signs(num, box) <= signs | {0}


def vanishes(poly: Poly, values: Mapping[int, fmpq]) -> bool:
    """Whether the polynomial is 0 for all values of its other variables, once these are given."""
    context = fmpq_mpoly_ctx.get(poly.context().names(), "lex")
    named: dict[str | int, Any] = dict(values.items())
    return not context.from_dict(poly.to_dict()).subs(named)

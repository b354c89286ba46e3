"""Taylor models: a polynomial near a function on a box, and one that bounds their difference.

After Makino and Berz, "Taylor models and other validated functional inclusion methods" (2003).
Only the exponentials are expanded, so the polynomial coefficients lose nothing to cancellation.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

from flint import arb, ctx, fmpq

from passivctl.symbolic.delayed.trigonometric import (
    Box,
    TrigPolynomial,
    Undecided,
    on_unit_box,
    unit_bound,
    unit_range,
    value_at,
)
from passivctl.symbolic.parametric.ring import MPoly
from passivctl.symbolic.polynomials import to_float

BITS = 128
LARGEST_EXPONENT = 700
# A delay that varies makes each term of the series dear, so that a smaller box is the cheaper way.
_TOLERANCE, _VARYING_TOLERANCE = 1e-10, 1e-4
_WIDEST, _VARYING_WIDEST = 3.0, 2.0


@dataclass(frozen=True, eq=False)
class _Exponent:
    """−στ + jωτ = growth + j·phase + (x + jy)/scale, on the unit box."""

    growth: fmpq
    phase: fmpq
    x: MPoly
    y: MPoly


class Expansion:
    """The exponentials of a function, expanded on a box, in variables that run from 0 to 1.

    Each is expanded about the box's centre; but about 0 where ωτ is 0 at the box's first corner.
    The model is then exact at ω = 0 and at τ = 0, where a supply rate often touches 0.
    """

    def __init__(self, trig: TrigPolynomial, box: Box) -> None:
        self.box, self.scale = box, on_unit_box(trig.scale, box)
        low, high = unit_range(self.scale)
        self._least_scale = max(low, -high)
        along = on_unit_box(trig.scale.context().gen(0), box)
        sigma, omega = (trig.abscissa, along) if trig.height is None else (along, trig.height)
        lengths = [on_unit_box(length, box) for length, _, _ in trig.terms]
        self._exponents = [self._centred(-sigma * n, omega * n) for n in lengths]
        self._varying = not all(n.is_constant() for n in [*lengths, self.scale])
        self._order = trig.order
        self._known: dict[int, list[tuple[MPoly, MPoly, MPoly]]] = {}
        spread = max((unit_bound(e.x) + unit_bound(e.y) for e in self._exponents), default=fmpq())
        self.radius = to_float(spread / self._least_scale) if self._least_scale > 0 else math.inf

    def _centred(self, x: MPoly, y: MPoly) -> _Exponent:
        middle = [fmpq(1, 2)] * len(self.box)
        scale = value_at(self.scale, middle)
        growth, phase = (
            value_at(part, middle) / scale if scale and value_at(part, ()) else fmpq()
            for part in (x, y)
        )
        return _Exponent(growth, phase, x - growth * self.scale, y - phase * self.scale)

    @property
    def too_wide(self) -> bool:
        return self.radius > (_VARYING_WIDEST if self._varying else _WIDEST)

    def widest_axis(self) -> int:
        """The variable that moves the exponents most."""
        parts = [part for e in self._exponents for part in (e.x, e.y)]
        parts = parts if self._least_scale > 0 else [self.scale]
        return max(
            range(len(self.box)), key=lambda i: max(unit_bound(p.derivative(i)) for p in parts)
        )

    def terms_needed(self) -> int:
        """An even length for the series."""
        terms = 4 + (self._order + self._order % 2 if self.box[0][0] == 0 else 0)
        tolerance = _VARYING_TOLERANCE if self._varying else _TOLERANCE
        while self.radius**terms / math.factorial(terms) > tolerance:
            terms += 2
        return terms

    def model(self, trig: TrigPolynomial, terms: int) -> tuple[MPoly, MPoly]:
        """Polynomials p and e with |scale^terms·f − p| ≤ e, for a function f of the same lengths.

        `terms` is even.
        """
        model = error = self.scale * 0
        if terms not in self._known:
            self._known[terms] = [self._series(exponent, terms) for exponent in self._exponents]
        for (_, *parts), (real, imag, remainder) in zip(
            trig.terms, self._known[terms], strict=True
        ):
            a, b = (on_unit_box(part, self.box) for part in parts)
            model += a * real + b * imag
            if remainder:
                error += remainder * upper(arb(unit_bound(a) + unit_bound(b)))
        return model, error

    def _series(self, exponent: _Exponent, terms: int) -> tuple[MPoly, MPoly, MPoly]:
        """scale^terms times the exponential: its two parts, and a bound on the error's modulus."""
        x, y, scale = exponent.x, exponent.y, self.scale
        rise = max(unit_bound(x) / self._least_scale, fmpq())
        if exponent.growth + rise > LARGEST_EXPONENT:
            raise Undecided(self.box)
        real, imag = _exponential(x, y, scale, terms)
        with ctx.workprec(BITS):
            size, (sine, cosine) = arb(exponent.growth).exp(), arb(exponent.phase).sin_cos()
            c, s = _near(size * cosine), _near(size * sine)
            rounding = upper(abs(size * cosine - c) + abs(size * sine - s))
        # exp δ differs from its series by at most |δ|^m/m! times the largest |exp| on the way to δ.
        tail = (x * x + y * y) ** (terms // 2) * (abs(c) + abs(s)) / math.factorial(terms)
        error = (tail + rounding * scale**terms) * upper(arb(rise).exp())
        return c * real - s * imag, s * real + c * imag, error


def _exponential(x: MPoly, y: MPoly, scale: MPoly, terms: int) -> tuple[MPoly, MPoly]:
    """scale^terms times the first terms of the series of exp((x + jy)/scale), by Horner's rule."""
    real, imag, power = scale * 0, scale * 0, scale
    if not (x or y):
        return scale**terms, imag
    for k in range(terms, 0, -1):
        turned = y / k
        rest = (real * x / k + power, imag * x / k) if x else (power, 0)
        real, imag, power = rest[0] - imag * turned, real * turned + rest[1], power * scale
    return real, imag


def _near(ball: arb) -> fmpq:
    """A short rational near the ball."""
    return fmpq((ball.mid() * 2**BITS).floor().fmpz(), 2**BITS)


def upper(ball: arb) -> fmpq:
    """A short rational, at least every number in a ball of numbers that are not negative."""
    tiny = fmpq(1, 2**4096)
    return fmpq() if ball.is_zero() else tiny if ball < tiny else ball.upper().fmpq()

"""Irrational values, and the ways in which a reading rounds them."""

from __future__ import annotations

import decimal
import random
from dataclasses import dataclass, field
from decimal import Decimal

from flint import arb, ctx, fmpq

from passivctl.model import limits
from passivctl.spec.expressions import numbers
from passivctl.spec.faults import Fault

DIGITS, FINE_DIGITS = 17, 50
NEGLIGIBLE = 10**40
"""With FINE_DIGITS, a sum that is this many times smaller than its terms counts as 0."""

_WORKING_DIGITS = 60
_PI = Decimal("3.14159265358979323846264338327950288419716939937510582097494459")
_TRAPS = (decimal.Overflow, decimal.Underflow)
_RATIONAL_AT = {"exp": (0, 1), "log": (1, 0), "cos": (0, 1)}


def _context(digits: int) -> decimal.Context:
    most = limits.COMPUTED_DIGITS
    return decimal.Context(prec=digits, Emax=most, Emin=-most, traps=list(_TRAPS))


@dataclass
class Rounding:
    """Rounds to `digits`, after moving each distinct value by about `shift` parts in 1e15.

    The amount depends only on the order in which the values first come, so two readings with
    opposite shifts move each value in opposite ways. `used` says whether anything was rounded.
    """

    digits: int = DIGITS
    shift: int = 0
    used: bool = False
    _amounts: dict[Decimal, Decimal] = field(default_factory=dict)

    @property
    def fine(self) -> bool:
        return self.digits == FINE_DIGITS

    def rounded(self, value: Decimal) -> fmpq:
        self.used = True
        try:
            if self.shift:
                size = _context(FINE_DIGITS).abs(value)
                if size not in self._amounts:
                    draw = random.Random(len(self._amounts))
                    amount = draw.choice((-1, 1)) * draw.randint(500, 2000) * self.shift
                    self._amounts[size] = Decimal(f"{10**18 + amount}e-18")
                value = _context(_WORKING_DIGITS).multiply(value, self._amounts[size])
            mantissa, _, exponent = f"{_context(self.digits).plus(value):e}".partition("e")
        except _TRAPS:
            raise numbers.too_long() from None
        return numbers.bounded(numbers.literal(mantissa) * fmpq(10) ** int(exponent))

    def ball(self, value: arb) -> fmpq:
        """The rounded centre of a narrow ball."""
        if not abs(value).log().abs_upper() < numbers.MOST_BITS:
            raise numbers.too_long()
        return self.rounded(Decimal(value.mid().str(_WORKING_DIGITS, radius=False)))

    def pi(self) -> fmpq:
        return self.rounded(_PI)

    def power(self, base: fmpq, exponent: fmpq) -> fmpq:
        """base^exponent: exact where that is rational."""
        if (exact := numbers.exact_power(base, exponent)) is not None:
            return exact
        # The exponent magnifies the rounding of the base.
        magnification = len(str(abs(exponent).floor()))
        if magnification > limits.WRITTEN_DIGITS:
            raise numbers.too_long()
        context = _context(_WORKING_DIGITS + magnification)
        try:
            return self.rounded(
                context.power(*(numbers.to_decimal(x, context) for x in (base, exponent)))
            )
        except _TRAPS:
            raise numbers.too_long() from None

    def function(self, name: str, x: fmpq) -> fmpq:
        """exp, log, sin, cos, tan or atan. Each is rational at just one rational argument."""
        at, exact = _RATIONAL_AT.get(name, (0, 0))
        if x == at:
            return fmpq(exact)
        if name == "log" and x <= 0:
            raise Fault(f"the logarithm of {numbers.shown(x)} is not a real number")
        if name == "exp" and abs(x) > numbers.MOST_BITS:
            raise numbers.too_long()
        # A large argument, or one close to a zero of the function, costs bits.
        with ctx.workprec(300 + 2 * min(x.height_bits(), 4000)):
            value: arb = getattr(arb(x), name)()
            if value.rel_accuracy_bits() < 200:
                raise Fault(f"the argument of `{name}` has too many digits to give a value")
            if self.fine and name != "exp":
                if abs(value) * NEGLIGIBLE < min(abs(x), fmpq(10**6)):
                    return fmpq(0)
                if name == "tan" and abs(value) > NEGLIGIBLE:
                    raise Fault("division by zero")
            return self.ball(value)

"""Continuous transfer functions in sampled time: the zero-order hold, and Tustin's rule."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from flint import arb, arb_mat, arb_poly, ctx, fmpq, fmpq_mat, fmpq_poly, fmpz_poly

from passivctl.spec.algebra.rational import Rational
from passivctl.spec.algebra.ring import Poly, Ring, collected, content, slots_in, univariate
from passivctl.spec.algebra.system import cancelled_modes
from passivctl.spec.expressions import numbers
from passivctl.spec.expressions.chains import total_of
from passivctl.spec.expressions.rounding import Rounding
from passivctl.spec.faults import Fault, listed, over_limit

_MOST_ORDER = 50
_PRECISIONS = (512, 4096)
_ACCURATE_BITS = 220
_Z_PLUS_1 = fmpq_poly([1, 1])
_W = fmpq_poly([-1, 1])
"""w = z − 1. Coefficients are rounded in w, where fast sampling does not crowd the poles."""


def tustin(value: Rational, dt: fmpq) -> Rational:
    """The value at s = (2/dt)·(z − 1)/(z + 1)."""
    ring, rate = value.ring, 2 / dt

    def mapped(poly: Poly, degree: int) -> Rational:
        """The polynomial times (z + 1)^degree, by way of s = rate·(1 − 2/(z + 1))."""
        if degree * rate.height_bits() > numbers.MOST_BITS:
            raise numbers.too_long()
        terms = [Rational.of(ring, 0)]
        for monomial, part in _by_monomial(ring, poly):
            shifted = fmpq_poly(part)(fmpq_poly([rate, -2 * rate]))
            mirrored = fmpq_poly([shifted.numer()[degree - k] for k in range(degree + 1)])
            terms.append(
                monomial * Rational.polynomial(ring, mirrored(_Z_PLUS_1) / shifted.denom())
            )
        return total_of(terms)

    order = max(int(poly.degrees()[0]) for poly in (value.num, value.den))
    result = mapped(value.num, order) / mapped(value.den, order)
    return replace(result, hidden=mapped(value.hidden, int(value.hidden.degrees()[0])).num)


def _by_monomial(ring: Ring, poly: Poly) -> Iterator[tuple[Rational, fmpz_poly]]:
    """Each product of parameters in the polynomial, with its coefficient in s."""
    slots = [slot for slot in slots_in(poly) if slot]
    for powers, part in collected(poly, slots).items():
        factors = [ring.context.gen(slot) ** k for slot, k in zip(slots, powers, strict=True)]
        yield Rational.of(ring, ring.product(factors)), univariate(part)


def zero_order_hold(value: Rational, dt: fmpq, rounding: Rounding) -> Rational:
    """The exact sampling of a system whose input is held, with irrational coefficients rounded.

    These stay exact: poles at z = 1 and on the unit circle, the feedthrough, a zero at z = 1, and
    the gain at low frequency. Parameters may be factors of the value, or of its terms.
    """
    ring = value.ring
    scale, hidden = content(value.den, [0]), cancelled_modes(ring, [value])
    if names := ring.names_in(ring.parameters, value.den / scale, hidden):
        advice = "fix it to one number, or use `tustin`"
        raise Fault(
            f"`zoh` takes a parameter only as a factor, but {listed(names)} moves a pole; {advice}"
        )
    den = univariate(value.den / scale)
    if value.num.degrees()[0] > den.degree():
        raise Fault("`zoh` needs a proper function: this one has more zeros than poles")
    if den.degree() + hidden.degrees()[0] > _MOST_ORDER:
        raise over_limit("the order in `zoh`", _MOST_ORDER)
    total = Rational.of(ring, 0)
    for monomial, num in _by_monomial(ring, value.num):
        common = num.gcd(den)
        top, bottom = _per_sample(num // common, dt), _per_sample(den // common, dt)
        total += monomial * _held(ring, top, bottom, rounding)
    modes = _poles(_per_sample(univariate(hidden), dt), rounding)(_W)
    return replace(total / Rational.of(ring, scale), hidden=Rational.polynomial(ring, modes).num)


def _per_sample(poly: fmpz_poly, dt: fmpq) -> fmpq_poly:
    """The polynomial with time counted in samples."""
    return fmpq_poly(poly)(fmpq_poly([0, 1 / dt]))


def _companion(poly: fmpq_poly) -> fmpq_mat:
    """The matrix whose state is a signal and its derivatives, and whose poles are the roots."""
    size, last = poly.degree(), -poly / poly.leading_coefficient()
    rows = [[int(j == i + 1) for j in range(size)] for i in range(size - 1)]
    return fmpq_mat([*rows, [last[j] for j in range(size)]])


def _step(matrix: fmpq_mat, nilpotent: bool = False) -> Any:
    """exp(matrix) − I: exactly for a nilpotent matrix, and otherwise in balls."""
    if not nilpotent:
        return arb_mat(matrix).exp() - arb_mat(matrix**0)
    total = term = matrix
    for k in range(2, matrix.nrows()):
        term = term * matrix / k
        total += term
    return total


def _rounded(balls: list[arb], rounding: Rounding, last_try: bool) -> list[fmpq] | None:
    """The values, or None if more bits are needed. One that no precision parts from 0 is 0."""
    values = []
    for ball in balls:
        if ball.rel_accuracy_bits() >= _ACCURATE_BITS and ball != 0:
            whole = (ball * 2).unique_fmpz()
            values.append(rounding.ball(ball) if whole is None else fmpq(whole, 2))
        elif ball.is_zero() or (last_try and abs(ball) < arb(2) ** -2000):
            values.append(fmpq(0))
        elif last_try:
            raise Fault("`zoh` cannot sample this accurately; its poles are too fast for `dt`")
        else:
            return None
    rounding.used = True
    return values


def _poles(den: fmpq_poly, rounding: Rounding) -> fmpq_poly:
    """The monic polynomial in w whose roots are exp(p) − 1, for each root p."""
    total = fmpq_poly([1])
    for factor, count in den.factor()[1]:
        total *= (_factor_poles(factor, rounding) if factor[0] else fmpq_poly([0, 1])) ** count
    return total


def _factor_poles(factor: fmpq_poly, rounding: Rounding) -> fmpq_poly:
    size = factor.degree()
    basis = [fmpq_poly([0, 1]) ** k for k in range(size + 1)]
    if not any(factor.coeffs()[1::2]):
        # Roots in pairs ±p give a polynomial in w²/z = z − 2 + 1/z, whose real roots stay real.
        basis = [basis[k] * fmpq_poly([1, 1]) ** ((size - k) // 2) for k in range(0, size + 1, 2)]
    values = None
    for precision in _PRECISIONS:
        with ctx.workprec(precision):
            rest, balls = _step(_companion(factor)).charpoly(), []
            for k, poly in enumerate(basis[:-1]):
                balls.append(rest[k * size // (len(basis) - 1)])
                rest -= arb_poly(poly) * balls[-1]
            values = values or _rounded(balls, rounding, precision == _PRECISIONS[-1])
        if values:
            break
    return sum((c * poly for c, poly in zip(values or (), basis, strict=False)), basis[-1])


def _numerator(num: fmpq_poly, den: fmpq_poly, nilpotent: bool) -> list[Any]:
    """The sampled numerator's coefficients in w, over the monic denominator."""
    order, scale = den.degree(), den.leading_coefficient()
    # The held input is one more state, which does not change (Van Loan).
    rows = [[*row, fmpq(int(i == order - 1))] for i, row in enumerate(_companion(den).tolist())]
    step = _step(fmpq_mat([*rows, [fmpq(0)] * (order + 1)]), nilpotent)
    output = type(step)([[(num % den)[k] / scale for k in range(order + 1)]])
    markov = [num[order] / scale]
    for _ in range(order):
        output *= step
        markov.append(output[0, order])
    poles = step.charpoly().coeffs()[1:]
    return [sum(poles[k + i] * markov[i] for i in range(order - k + 1)) for k in range(order + 1)]


def _held(ring: Ring, num: fmpq_poly, den: fmpq_poly, rounding: Rounding) -> Rational:
    order = den.degree()
    if order == 0:
        return Rational.of(ring, num[0] / den[0])
    poles = _poles(den, rounding)
    integrators = next(k for k, c in enumerate(den.coeffs()) if c)
    if integrators == order:
        coefficients = _numerator(num, den, nilpotent=True)
    else:
        lowest = num[0] / den[integrators] * poles[integrators]
        for precision in _PRECISIONS:
            with ctx.workprec(precision):
                first, *middle, _ = _numerator(num, den, nilpotent=False)
                # Relative to the exact lowest coefficient, a factor such as z + 1 stays exact.
                ratios = [c / first for c in middle] if lowest else middle
                values = _rounded(ratios, rounding, precision == _PRECISIONS[-1])
            if values is not None:
                break
        scaled = [numbers.bounded(c * (lowest or 1)) for c in values or ()]
        coefficients = [lowest, *scaled, num[order] / den[order]]
    top, bottom = (Rational.polynomial(ring, p(_W)) for p in (fmpq_poly(coefficients), poles))
    return top / bottom

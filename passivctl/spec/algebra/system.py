"""From a matrix of values to a system with its modes, and on to the model's types."""

from __future__ import annotations

import random
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from flint import fmpq, fmpz

from passivctl.model.parametric import MultivariatePolynomial, ParameterFunction, Parametric
from passivctl.model.systems import Polynomial, Transfer
from passivctl.spec.algebra.elimination import Singular, cleared, eliminate
from passivctl.spec.algebra.holds import has_delay, hidden_without_holds, removable_poles
from passivctl.spec.algebra.rational import Rational, to_polynomial
from passivctl.spec.algebra.ring import (
    Poly,
    Ring,
    bounded,
    content,
    projected,
    sized_product,
    slots_in,
    univariate,
    without,
)
from passivctl.spec.expressions.numbers import to_fraction
from passivctl.spec.faults import Fault

Rows = list[list[Rational]]


@dataclass(frozen=True, eq=False)
class System:
    """A Parametric that is still in the reader's ring, until it is known which delays are used."""

    num: list[list[Poly]]
    den: Poly
    modes: Poly
    removable: int = 0

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.num), len(self.num[0])

    @property
    def slots(self) -> list[int]:
        return slots_in(self.den, self.modes, *(entry for row in self.num for entry in row))

    def parametric(self, slots: Sequence[int]) -> Parametric:
        """The system in these variables, with leading coefficients of 1 in `den` and `modes`."""
        scale = self.den.leading_coefficient()
        return Parametric(
            tuple(tuple(_terms(entry, slots, scale) for entry in row) for row in self.num),
            _terms(self.den, slots, scale),
            _terms(self.modes, slots, self.modes.leading_coefficient()),
            self.removable,
        )


def _terms(poly: Poly, slots: Sequence[int], divisor: fmpz) -> MultivariatePolynomial:
    terms = projected(poly, slots).terms()
    return tuple((tuple(map(int, powers)), to_fraction(fmpq(c, divisor))) for powers, c in terms)


def parameter_function(value: Rational, slots: Sequence[int]) -> ParameterFunction:
    scale = value.den.leading_coefficient()
    return ParameterFunction(_terms(value.num, slots, scale), _terms(value.den, slots, scale))


def cancelled_modes(ring: Ring, values: Iterable[Rational]) -> Poly:
    """What cancelled in the values, less any factor that has no root in s or z."""
    hidden = ring.product([hidden_without_holds(value) for value in values])
    if hidden.is_one():
        return hidden
    hidden /= content(hidden, [0, *ring.delays])
    return hidden / hidden.term_content().subs({0: 1})


def pole_polynomial(rows: Rows) -> Poly:
    """The characteristic polynomial of a realisation that is minimal for generic parameters.

    It is the denominator of det(I + K·G) for all K but a thin set, which 60-bit entries miss.
    """
    ring = rows[0][0].ring
    dynamic = [(i, j) for i, row in enumerate(rows) for j, g in enumerate(row) if not g.is_static]
    common = ring.lcm(entry.den for row in rows for entry in row)
    used_rows, used_columns = {i for i, _ in dynamic}, {j for _, j in dynamic}
    if len(used_rows) <= 1 or len(used_columns) <= 1:
        return common
    dens = [rows[i][j].den for i, j in dynamic]
    if len(used_rows) == len(used_columns) == len(dynamic):
        return ring.lcm([common, ring.product(dens)])
    if not has_delay(ring, common) and sum(d.degrees()[0] for d in dens) == common.degrees()[0]:
        return common  # No two entries share a pole.
    # det(G + K), for G made square by zeros, holds every minor of G as det(I + K·G) does.
    draw, size = random.Random(0), max(len(rows), len(rows[0]))
    square = [[Rational.of(ring, draw.getrandbits(60)) for _ in range(size)] for _ in range(size)]
    for i, j in dynamic:
        square[i][j] += rows[i][j]
    equations, multiples = zip(
        *(cleared(ring, dict(enumerate(row))) for row in square), strict=True
    )
    determinant, _ = eliminate(ring, equations, range(size))
    den = ring.one
    for factor in multiples:
        shared = determinant.gcd(factor)
        determinant, den = determinant / shared, bounded(sized_product(den, factor / shared))
    return ring.lcm([common, den])


def build(
    rows: Rows,
    hidden: Poly,
    determinant: Poly | None = None,
    factors: tuple[Polynomial, ...] = (),
    removable: int = 0,
) -> Transfer | System:
    """The system whose modes are its poles, or a `determinant` that has them, and `hidden`."""
    ring, entries = rows[0][0].ring, [entry for row in rows for entry in row]
    den = ring.lcm(entry.den for entry in entries)
    polys = [den, hidden, determinant or ring.one, *(entry.num for entry in entries)]
    if not any(slots_in(*polys)):
        if determinant is not None:
            unseen = without(determinant, determinant.gcd(pole_polynomial(rows)))
            hidden = ring.times(hidden, unseen)
        ratios = [[g.ratio() for g in row] for row in rows]
        return Transfer(tuple(map(tuple, ratios)), to_polynomial(univariate(hidden)), factors)
    if has_delay(ring, den.term_content()):
        raise Fault("this divides by a delay, which is a time advance; no real system has one")
    num = [[bounded(sized_product(g.num, without(den, g.den))) for g in row] for row in rows]
    modes = pole_polynomial(rows) if determinant is None else ring.lcm([determinant, den])
    if determinant is None:
        removable = removable_poles(entries, modes)
    modes /= modes.term_content().subs(dict.fromkeys((0, *ring.parameters), 1))
    return System(num, den, ring.times(modes, hidden), removable)


def descriptor_system(ring: Ring, *matrices: Sequence[Sequence[Any]]) -> Transfer | System:
    """The system E·ẋ = Ax + Bu, y = Cx + Du, from E, A, B, C and D of values or plain numbers."""
    e, a, b, c, d = ([[Rational.of(ring, x) for x in row] for row in m] for m in matrices)
    s, order = Rational.variable(ring), len(a)
    pencil = [
        [y - s * x if x.num else y for x, y in zip(e[i], a[i], strict=True)] + b[i]
        for i in range(order)
    ]
    equations = [cleared(ring, dict(enumerate(row)))[0] for row in pencil]
    outputs = [dict(enumerate(left + right)) for left, right in zip(c, d, strict=True)]
    try:
        determinant, solved = eliminate(ring, equations, range(order), outputs)
    except Singular:
        raise Fault("the model is singular: det(s·E − A) is 0 for every s") from None
    zero = Rational.of(ring, 0)
    rows = [[row.get(order + k, zero) for k in range(len(d[0]))] for row in solved]
    return build(rows, ring.one, determinant)

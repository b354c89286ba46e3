"""Polynomials in s or z that are given as a list: of their coefficients, or of their roots."""

from __future__ import annotations

from collections import Counter

from flint import fmpq, fmpq_poly

from passivctl.model import limits
from passivctl.spec.algebra.rational import Rational
from passivctl.spec.algebra.ring import Poly, bounded, require_order
from passivctl.spec.expressions import numbers
from passivctl.spec.expressions.chains import Chain
from passivctl.spec.expressions.evaluator import Evaluator, Role
from passivctl.spec.faults import Fault, quoted
from passivctl.spec.tree import grids
from passivctl.spec.tree.nodes import Node, Text, is_null


def coefficient(node: Node, evaluator: Evaluator) -> Rational:
    value = evaluator.evaluate(node)
    if not value.is_static:
        advice = "list numbers in descending powers, or write the whole function as one expression"
        raise Fault(f"a coefficient cannot hold s or z: {advice}", node)
    return value


def from_coefficients(node: Node, evaluator: Evaluator) -> Rational:
    """The polynomial with the listed coefficients, in descending powers."""
    entries, ring = grids.vector(node), evaluator.scope.ring
    if not entries:
        raise Fault("the list of coefficients is empty")
    first = 0
    while len(entries) - first > limits.ORDER + 1:
        if coefficient(entries[first], evaluator).num:
            require_order(len(entries) - first - 1)
        first += 1
    ascending = evaluator.scope.faults.each(entries[first:], lambda x: coefficient(x, evaluator))
    ascending.reverse()
    known = [value.number for value in ascending]
    total = Chain(
        Rational.__add__, Rational.polynomial(ring, _dense([c or fmpq(0) for c in known]))
    )
    for power, value in enumerate(ascending):
        if known[power] is None:
            total.append(
                Rational(ring, value.num * ring.context.gen(0) ** power, value.den, ring.one)
            )
    return total.total()


def _dense(coefficients: list[fmpq]) -> fmpq_poly:
    """The polynomial; a common denominator past the limit is refused before it is used."""
    common = fmpq(1)
    for each in coefficients:
        common = numbers.bounded(fmpq(common.p.lcm(each.q)))
    return fmpq_poly([(c * common).p for c in coefficients], common.p)


def _complex(value: Rational) -> tuple[Rational, Rational]:
    """The real and imaginary parts of a value in which the first variable is √−1."""
    ring = value.ring
    if value.number is not None:
        return value, Rational.of(ring, 0)

    def parts(poly: Poly) -> tuple[Poly, Poly]:
        rest = poly % (ring.context.gen(0) ** 2 + 1)
        return rest.subs({0: 0}), rest.derivative(0)

    (a, b), (c, d), times = parts(value.num), parts(value.den), ring.times
    if not (c or d):
        raise Fault("division by zero")
    if d:
        a, b, c = times(a, c) + times(b, d), times(b, c) - times(a, d), times(c, c) + times(d, d)
    return Rational.reduced(ring, bounded(a), c), Rational.reduced(ring, bounded(b), c)


def _both_signs(node: Node) -> list[Node]:
    if not isinstance(node, Text) or "±" not in node.text:
        return [node]
    return [Text(node.text.replace("±", sign), node.start) for sign in "+-"]


def from_roots(node: Node, evaluator: Evaluator) -> Rational:
    """The monic polynomial with the listed roots."""
    written = [] if is_null(node) else grids.vector(node)
    require_order(len(written))
    scope, entries = evaluator.scope, [root for entry in written for root in _both_signs(entry)]
    evaluate = Evaluator(scope, Role.ROOT).evaluate
    roots = scope.faults.each(entries, lambda entry: _complex(evaluate(entry)))

    def key(*parts: Rational) -> tuple[str, ...]:
        return tuple(str(poly) for part in parts for poly in (part.num, part.den))

    counts = Counter(key(*root) for root in roots if root[1].num)
    s, total = Rational.variable(scope.ring), Chain(Rational.__mul__, evaluator.of(1))
    for entry, (real, imaginary) in zip(entries, roots, strict=True):
        if imaginary.num and counts[key(real, imaginary)] > counts[key(real, -imaginary)]:
            root = quoted(entry.text) if isinstance(entry, Text) else "this root"
            raise Fault(f"{root} lacks its complex conjugate; list both of the pair", entry)
        if imaginary.num.leading_coefficient() >= 0:
            factor = (s - real) ** 2 + imaginary**2 if imaginary.num else s - real
            evaluator.note_factor(factor)
            total.append(factor)
    return total.total()

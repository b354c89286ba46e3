"""Sparse linear equations with polynomial coefficients, solved without fractions (Bareiss)."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from passivctl.spec.algebra.rational import Rational
from passivctl.spec.algebra.ring import (
    Poly,
    Ring,
    bits,
    bounded,
    projected,
    sized_product,
    slots_in,
    without,
)
from passivctl.spec.faults import over_limit

Combination = Mapping[int, Rational]
"""A coefficient for each of some numbered signals."""

_MOST_STEPS = 3 * 10**8
_STEPS_A_PRODUCT, _STEPS_A_TERM = 3000, 30


class Singular(Exception):
    """The equation at `index` adds nothing to the others; `unknowns` are left undetermined."""

    def __init__(self, index: int, unknowns: list[int]) -> None:
        self.index, self.unknowns = index, unknowns


@dataclass
class _Row:
    """`divisor` is the pivot of the last step that changed the row; other steps leave it alone."""

    entries: dict[int, Poly]
    divisor: Poly
    changed: bool = False


class _Budget:
    """Forms products, and counts their cost in multiplications of machine words."""

    steps = 0

    def times(self, left: Poly, right: Poly) -> Poly:
        words = (1 + bits(left) // 200) * (1 + bits(right) // 200)
        # In many variables a product is sparse, and each pair of terms goes through a heap.
        variables = left.context().nvars()
        self.steps += _STEPS_A_PRODUCT + len(left) * len(right) * max(words, variables - 2)
        self.steps += (len(left) + len(right)) * (_STEPS_A_TERM + 2 * variables)
        if self.steps > _MOST_STEPS:
            raise over_limit("the elimination", _MOST_STEPS, "steps")
        return sized_product(left, right)

    def scaled(self, poly: Poly, factor: Poly, divisor: Poly) -> Poly:
        return bounded(without(self.times(poly, factor), divisor))


def cleared(ring: Ring, row: Combination) -> tuple[dict[int, Poly], Poly]:
    """The coefficients over their least common denominator, and that denominator."""
    den = ring.lcm(value.den for value in row.values())
    return {k: sized_product(v.num, without(den, v.den)) for k, v in row.items() if v.num}, den


def eliminate(
    ring: Ring,
    equations: Sequence[Mapping[int, Poly]],
    unknowns: Collection[int],
    outputs: Sequence[Combination] = (),
) -> tuple[Poly, list[dict[int, Rational]]]:
    """The determinant up to its sign, and each output in terms of the signals that remain.

    Each equation says that a combination is 0, and there is one for each unknown. Raises Singular.
    """
    scaled = [cleared(ring, output) for output in outputs]
    given = [*equations, *(entries for entries, _ in scaled)]
    # Every variable of the ring takes room in every term, so the unused ones are left out.
    slots = slots_in(*(poly for row in given for poly in row.values())) or [0]
    last = projected(ring.one, slots)
    rows = [_Row({k: projected(p, slots) for k, p in row.items() if p}, last) for row in given]
    waiting, results = dict(enumerate(rows[: len(equations)])), rows[len(equations) :]
    left, budget = set(unknowns), _Budget()
    while waiting:
        index, column = _pivot(waiting, left, last)
        chosen = waiting.pop(index)
        left.remove(column)
        pivot = chosen.entries.pop(column)
        minor = pivot if chosen.divisor is last else budget.scaled(pivot, last, chosen.divisor)
        for row in (*waiting.values(), *results):
            if column in row.entries:
                row.entries = _combined(row, column, chosen, pivot, last, budget)
                row.divisor, row.changed = minor, True
        last = minor

    def widened(poly: Poly) -> Poly:
        return poly.project_to_context(ring.context, dict(enumerate(slots)))

    return widened(last), [
        {
            k: Rational.reduced(ring, widened(poly), sized_product(widened(row.divisor), den))
            for k, poly in row.entries.items()
        }
        for row, (_, den) in zip(results, scaled, strict=True)
    ]


def _pivot(rows: Mapping[int, _Row], unknowns: set[int], last: Poly) -> tuple[int, int]:
    """An equation and an unknown for the next step.

    An unchanged row, with an unknown that the last step touched, gives every product a short
    factor (the frontal method). Among equals, the entry causes the least fill-in (Markowitz).
    """
    counts = Counter(k for row in rows.values() for k in row.entries)
    front = {k for row in rows.values() if row.divisor is last for k in row.entries}
    choices = []
    for index, row in rows.items():
        if unknowns.isdisjoint(row.entries):
            raise Singular(index, sorted(unknowns - counts.keys() or unknowns))
        others = len(row.entries) - 1
        choices += [
            (k not in front, row.changed, others * (counts[k] - 1), len(poly), index, k)
            for k, poly in row.entries.items()
            if k in unknowns
        ]
    return min(choices)[4:]


def _combined(
    row: _Row, column: int, chosen: _Row, pivot: Poly, last: Poly, budget: _Budget
) -> dict[int, Poly]:
    """The row after one step. Its entries are minors, so each division is exact."""
    factor = row.entries.pop(column)
    entries = {k: budget.times(pivot, poly) for k, poly in row.entries.items()}
    for k, poly in chosen.entries.items():
        entries[k] = entries.get(k, 0) - budget.times(factor, poly)
    if last is row.divisor or last is chosen.divisor:
        divisor = chosen.divisor if last is row.divisor else row.divisor
        return {k: bounded(without(poly, divisor)) for k, poly in entries.items() if poly}
    divisor = budget.times(row.divisor, chosen.divisor)
    return {k: budget.scaled(poly, last, divisor) for k, poly in entries.items() if poly}

"""Quasi-polynomials Σ aₖ(s, ρ)·exp(−s·τₖ(ρ)), and their algebra.

One is written as a polynomial in which each delay is a variable z = exp(−s·T), so that it can be
multiplied and factored; and is evaluated as a `QuasiPolynomial`, with a term for each total delay.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count

from flint import fmpq

from passivctl.model.problem import Problem
from passivctl.symbolic.parametric.closed_loop import ClosedLoop
from passivctl.symbolic.parametric.ring import (
    MPoly,
    cancelled,
    coefficients,
    degree,
    ring_of,
    to_mpoly,
    total,
)

_LARGEST_MULTIPLE = 12


@dataclass(frozen=True, eq=False)
class QuasiPolynomial:
    """Σ coefficient·exp(−s·length/scale), over pairs of a length and a coefficient.

    No two lengths are the same polynomial, and no coefficient is zero.
    """

    terms: tuple[tuple[MPoly, MPoly], ...]
    scale: MPoly

    @staticmethod
    def of(terms: Sequence[tuple[MPoly, MPoly]], scale: MPoly) -> QuasiPolynomial:
        merged: dict[str, tuple[MPoly, MPoly]] = {}
        for length, coefficient in terms:
            key = str(length)
            merged[key] = length, merged[key][1] + coefficient if key in merged else coefficient
        return QuasiPolynomial(tuple(term for term in merged.values() if term[1]), scale)

    @property
    def degree(self) -> int:
        return max((degree(coefficient) for _, coefficient in self.terms), default=-1)

    @property
    def undelayed_term(self) -> MPoly:
        """The coefficient whose delay is 0. There must be one."""
        return next(a for length, a in self.terms if not length)

    def advanced(self, lead: MPoly) -> QuasiPolynomial:
        """It with every length shorter by `lead`."""
        return QuasiPolynomial(tuple((length - lead, a) for length, a in self.terms), self.scale)

    def power(self, exponent: int) -> QuasiPolynomial:
        """What multiplies one power of s."""
        terms = [(n, coefficients(a)[exponent]) for n, a in self.terms if degree(a) >= exponent]
        return QuasiPolynomial.of(terms, self.scale)

    def series(self, exponent: int) -> MPoly:
        """One coefficient of the Taylor series at s = 0, times scale^exponent."""
        parts = (
            a * (-length) ** (exponent - k) * self.scale**k / math.factorial(exponent - k)
            for length, coefficient in self.terms
            for k, a in enumerate(coefficients(coefficient)[: exponent + 1])
        )
        return total(parts, self.scale.context())

    @cached_property
    def order(self) -> int:
        """The multiplicity of the root at s = 0 that every member has; 0 for zero itself."""
        return next(k for k in count() if not self.terms or self.series(k))


@dataclass(frozen=True, eq=False)
class Delays:
    """The variables from `first` on are exp(−s·length/scale), one for each of `lengths`."""

    first: int
    lengths: tuple[MPoly, ...]
    scale: MPoly

    @property
    def sole(self) -> MPoly | None:
        """The length of the one delay of which all others are multiples, if there is one."""
        present = [length for length in self.lengths if length]
        return present[0] if len(present) == 1 else None

    def powers(self, *polys: MPoly) -> list[int]:
        """The highest power of each delay."""
        places = range(self.first, self.first + len(self.lengths))
        return [max(0, *(degree(poly, i) for poly in polys)) for i in places]

    def parts(self, poly: MPoly) -> dict[tuple[int, ...], MPoly]:
        """What multiplies each product of the delays, by its exponents."""
        ring, rest = poly.context(), (0,) * len(self.lengths)
        groups: dict[tuple[int, ...], dict[tuple[int, ...], fmpq]] = {}
        for exponents, c in zip(poly.monoms(), poly.coeffs(), strict=True):
            groups.setdefault(exponents[self.first :], {})[exponents[: self.first] + rest] = c
        return {tuple(map(int, key)): ring.from_dict(group) for key, group in groups.items()}

    def quasi(self, poly: MPoly, centred: bool = False) -> QuasiPolynomial:
        """The quasi-polynomial; if `centred`, advanced until its delays lie evenly about 0."""
        parts, ring = self.parts(poly), poly.context()

        def length(exponents: Sequence[int | fmpq]) -> MPoly:
            return total((n * k for n, k in zip(self.lengths, exponents, strict=False)), ring)

        centre = length([fmpq(min(k) + max(k), 2) for k in zip(*parts, strict=True) if centred])
        return QuasiPolynomial.of(
            [(length(key) - centre, a) for key, a in parts.items()], self.scale
        )

    def paraconjugate(self, poly: MPoly, powers: Sequence[int] | None = None) -> MPoly:
        """p(−s), delayed by these `powers` of the delays (or its own) to keep it a polynomial."""
        powers, first = self.powers(poly) if powers is None else powers, self.first
        flipped = {
            (*e[:first], *(m - k for m, k in zip(powers, e[first:], strict=True))): (
                -c if e[0] % 2 else c
            )
            for e, c in zip(poly.monoms(), poly.coeffs(), strict=True)
        }
        return poly.context().from_dict(flipped)

    def squared(self, poly: MPoly) -> MPoly:
        """What is |p|² on the axis, once centred."""
        return poly * self.paraconjugate(poly)


def pinned(
    problem: Problem, loop: ClosedLoop, values: dict[int, fmpq]
) -> tuple[ClosedLoop, Delays]:
    """The loop with some parameters at these values, and with as few delays as will serve.

    A delay of 0 goes, and small multiples of one delay become its powers.
    """
    ring = ring_of(problem)
    known: dict[int | str, fmpq] = {i + 1: x for i, x in values.items()}
    scale, ratios = ring.constant(1), []
    for delay in problem.delays:
        num, den = (to_mpoly(part, ring).subs(known) for part in (delay.num, delay.den))
        if not den:
            raise ZeroDivisionError("a delay has no length")
        den, num = cancelled([den, num])
        ratios.append((num, den))
        scale *= den / den.gcd(scale) / den.leading_coefficient()
    lengths = [num * scale / den for num, den in ratios]
    first = ring.nvars() - len(lengths)
    images = [*ring.gens()[:first], *[ring.constant(1)] * len(lengths)]
    for members in _commensurate(lengths):
        base, power = next(iter(members.items()))
        step = lengths[base] / power
        for i, multiple in members.items():
            images[first + i] = ring.gen(first + base) ** multiple
            lengths[i] = step * int(i == base)
    loop = loop.pinned(values)
    if images != list(ring.gens()):
        loop = loop.mapped(lambda poly: poly.compose(*images))
    return loop, Delays(first, tuple(lengths), scale)


def _commensurate(lengths: Sequence[MPoly]) -> list[dict[int, int]]:
    """The positions of the lengths that are not zero, grouped, with their multiples of one step."""
    groups: list[dict[int, int]] = []
    for i, length in enumerate(lengths):
        if not length:
            continue
        for group in groups:
            other, power = next(iter(group.items()))
            ratio = length.leading_coefficient() / lengths[other].leading_coefficient()
            multiple = ratio * power
            wider = {k: m * int(multiple.q) for k, m in group.items()} | {i: int(multiple.p)}
            small = all(0 < m <= _LARGEST_MULTIPLE for m in wider.values())
            if small and length == lengths[other] * ratio:
                group.update(wider)
                break
        else:
            groups.append({i: 1})
    return groups

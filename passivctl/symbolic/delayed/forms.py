"""Supply rates along the axis, as quasi-polynomials, and their signs over a band and a cell."""

from __future__ import annotations

from functools import cached_property

from flint import fmpq

from passivctl.model.requirements import SupplyRate
from passivctl.symbolic.delayed.envelope import Span, compactified, dominance, on_torus, spans
from passivctl.symbolic.delayed.quasi import Delays, Quasi, factors
from passivctl.symbolic.delayed.sign import Point, is_nonnegative, negative_point
from passivctl.symbolic.delayed.waves import Box, Wave, on_axis, real_form
from passivctl.symbolic.parametric.family import Budget
from passivctl.symbolic.parametric.ring import (
    MPoly,
    MPolyMatrix,
    invariants,
    plus_diagonal,
    product,
)
from passivctl.symbolic.polynomials import rational

_MOST_PHASES = 3
_ENVELOPE_WORK = 300


def supply_matrix(num: MPolyMatrix, den: MPoly, rate: SupplyRate, delays: Delays) -> MPolyMatrix:
    """q·N*N + 2s·He N·D̄ + r·|D|², times a delay that centring takes out again."""
    powers = delays.powers(den, *(entry for row in num for entry in row))
    adjoint = [[delays.paraconjugate(x, powers) for x in row] for row in zip(*num, strict=True)]
    flipped = delays.paraconjugate(den, powers)
    matrix = [[den * 0 for _ in adjoint] for _ in adjoint]
    if rate.q:
        matrix = [[rational(rate.q) * x for x in row] for row in product(adjoint, num)]
    if rate.s:
        matrix = [
            [x + rational(rate.s) * (a * flipped + b * den) for x, a, b in zip(*rows, strict=True)]
            for rows in zip(matrix, num, adjoint, strict=True)
        ]
    return plus_diagonal(matrix, rational(rate.r) * den * flipped) if rate.r else matrix


def supply_forms(num: MPolyMatrix, den: MPoly, rate: SupplyRate, delays: Delays) -> list[Form]:
    """Forms that are all at least 0 exactly where the supply rate is, in every direction.

    They are the sums of the principal minors of each size. One port has one.
    """
    return [Form(poly, delays) for poly in invariants(supply_matrix(num, den, rate, delays))[0]]


class Form:
    """A quasi-polynomial that is real on the axis once it is centred."""

    def __init__(self, poly: MPoly, delays: Delays) -> None:
        self.poly, self.delays = poly, delays

    @cached_property
    def quasi(self) -> Quasi:
        return self.delays.quasi(self.poly, centred=True)

    @cached_property
    def wave(self) -> Wave:
        return real_form(self.quasi, self.quasi.order)

    @cached_property
    def _factored(self) -> tuple[Form, list[MPoly]]:
        poly, plain = self.poly, []
        for factor, _ in factors(poly):
            square = self.delays.squared(factor)
            while not (division := divmod(poly, square))[1]:
                poly = division[0]
            if square == factor * factor and not any(self.delays.powers(factor)):
                plain += [] if poly % factor else [factor]
        return self if poly is self.poly else Form(poly, self.delays), plain

    @property
    def reduced(self) -> Form:
        """The form without its factors |f|², which touch 0 but never change the sign."""
        return self._factored[0]

    def negative_point(self, band: Span, cell: Box, budget: Budget) -> Point | None:
        """A frequency and a member near which the form is negative; None if it is nowhere."""
        form, plain = self._factored
        # A polynomial factor may vanish at an edge, where no Taylor model could show its sign.
        for factor in plain:
            for signed in (factor, -factor):
                if _holds(on_axis(signed)[0], band, cell, budget):
                    form = Form(form.poly / signed, self.delays)
                    break
        # Where a member touches 0 whatever the delay, only the envelope can tell.
        varies = any(low < high for low, high in cell)
        if not form.wave.terms or (varies and form.envelope_holds(band, cell, budget)):
            return None
        for (low, high), known in spans(
            form.wave, band, cell, lambda span: form.envelope_holds(span, cell, budget), budget
        ):
            if known or high is None:
                continue
            if found := negative_point(form.wave, ((low, high), *cell), budget):
                return found
        return None

    def envelope_holds(self, span: Span, cell: Box, budget: Budget) -> bool:
        """True only if the form is at least 0 on the span whatever the delays' phases."""
        mean = next((a for length, a, _ in self.wave.terms if not length), None)
        if mean is None or not _holds(mean, span, cell, budget):
            return False
        harmonics = len(self.wave.terms) - 1
        if not harmonics or _holds(dominance(self.wave, span[0], cell), span, cell, budget):
            return True
        # For one harmonic the test above was exact.
        if (
            harmonics == 1
            or self.quasi.order % 2
            or sum(map(bool, self.delays.powers(self.poly))) > _MOST_PHASES
        ):
            return False
        torus = (*cell, *[(fmpq(-1), fmpq(1))] * len(self.delays.lengths))
        return all(_holds(poly, span, torus, budget) for poly in self._on_torus)

    @cached_property
    def _on_torus(self) -> list[MPoly]:
        return list(on_torus(self.poly, self.delays))


def _holds(poly: MPoly, span: Span, rest: Box, budget: Budget) -> bool:
    """True only if a polynomial is at least 0 on the span, within a small part of the budget."""
    if span[0] == 0 and span[1] is None:
        return all(_holds(poly, x, rest, budget) for x in ((span[0], fmpq(1)), (fmpq(1), None)))
    for factor, power in poly.factor_squarefree()[1]:
        poly /= factor ** (power - power % 2)
    (poly,), interval = compactified([poly], span)
    allowed = max(min(budget.left, _ENVELOPE_WORK), budget.left / 8)
    share = Budget(allowed)
    found = is_nonnegative(poly, (interval, *rest), share)
    budget.spend(allowed - share.left)
    return found

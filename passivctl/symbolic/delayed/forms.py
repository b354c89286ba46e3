"""Supply rates along the axis, as quasi-polynomials, and their signs over a band and a cell."""

from __future__ import annotations

from functools import cached_property, reduce

from flint import fmpq

from passivctl.model.requirements import SupplyRate
from passivctl.symbolic.budget import Budget
from passivctl.symbolic.delayed.delay_independent import (
    Span,
    compactified,
    dominance,
    is_nonnegative_on,
    on_torus,
    spans,
)
from passivctl.symbolic.delayed.quasi_polynomial import Delays, QuasiPolynomial
from passivctl.symbolic.delayed.sign import Point, is_nonnegative, negative_point
from passivctl.symbolic.delayed.trigonometric import Box, TrigPolynomial, real_form, real_imag_parts
from passivctl.symbolic.parametric.half_plane import factors
from passivctl.symbolic.parametric.ring import (
    MPoly,
    MPolyMatrix,
    invariants,
    plus_diagonal,
    product,
)
from passivctl.symbolic.polynomials import rational

_MOST_PHASES = 3
_MOST_TURNS = 500
_TWO_PI_OR_MORE = fmpq(44, 7)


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
    def quasi(self) -> QuasiPolynomial:
        return self.delays.quasi(self.poly, centred=True)

    @cached_property
    def trig(self) -> TrigPolynomial:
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
                if is_nonnegative_on(real_imag_parts(signed)[0], band, cell, budget):
                    form = Form(form.poly / signed, self.delays)
                    break
        # Where a member touches 0 whatever the delay, only a test for any phase can tell.
        varies = any(low < high for low, high in cell)
        if not form.trig.terms or (varies and form.holds_at_any_phase(band, cell, budget)):
            return None
        for (low, high), known in spans(
            form.trig, band, cell, lambda span: form.holds_at_any_phase(span, cell, budget), budget
        ):
            if known or high is None:
                continue
            if found := negative_point(form.trig, ((low, high), *cell), budget):
                return found
        return None

    def holds_at_any_phase(self, span: Span, cell: Box, budget: Budget) -> bool:
        """True only if the form is at least 0 on the span whatever the delays' phases."""
        mean = next((a for length, a, _ in self.trig.terms if not length), None)
        if mean is None or not is_nonnegative_on(mean, span, cell, budget):
            return False
        harmonics = len(self.trig.terms) - 1
        if not harmonics or is_nonnegative_on(
            dominance(self.trig, span[0], cell), span, cell, budget
        ):
            return True
        # For one harmonic the test above was exact.
        if harmonics == 1 or self.quasi.order % 2:
            return False
        phases = sum(map(bool, self.delays.powers(self.poly)))
        # A form whose parameters are pinned may come with no cell, but they keep their places.
        pinned = [(fmpq(), fmpq())] * (self.delays.first - 1 - len(cell))
        torus = (*cell, *pinned, *[(fmpq(-1), fmpq(1))] * len(self.delays.lengths))
        if phases <= _MOST_PHASES and all(
            is_nonnegative_on(p, span, torus, budget) for p in self._on_torus
        ):
            return True
        return phases > 1 and _holds_over_period(self.trig, span, cell, budget)

    @cached_property
    def _on_torus(self) -> list[MPoly]:
        return list(on_torus(self.poly, self.delays))


def _holds_over_period(trig: TrigPolynomial, span: Span, cell: Box, budget: Budget) -> bool:
    """True only if, with fixed delays, it is at least 0 on a long span at each phase that recurs.

    Rational delays have a common period, in which their phases need not meet at their worst.
    """
    lengths = [length for length, _, _ in trig.terms if length]
    if not all(poly.is_constant() for poly in (*lengths, trig.scale)):
        return False
    delays = [length.leading_coefficient() for length in lengths]
    step = reduce(fmpq.gcd, delays)
    period = _TWO_PI_OR_MORE / step
    short = span[1] is not None and span[1] - span[0] < 4 * period
    if short or span[0] == 0 or max(delays) > _MOST_TURNS * step:
        return False
    # Variable 0 now gives the phases alone, and the first spare one gives the frequency.
    _, *others = trig.scale.context().gens()
    parts, interval = compactified([part for _, *pair in trig.terms for part in pair], span)
    parts = [part.compose(others[len(cell)], *others) for part in parts]
    terms = zip((length for length, _, _ in trig.terms), parts[0::2], parts[1::2], strict=True)
    box = ((fmpq(), period), *cell, interval)
    with budget.share(budget.left / 2) as share:
        return is_nonnegative(TrigPolynomial(tuple(terms), trig.scale), box, share)

"""Whether the roots of a quasi-polynomial lie in a left half plane, for a whole cell of members."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass

from flint import fmpq

from passivctl.symbolic.budget import Budget
from passivctl.symbolic.delayed.argument_principle import count_right, exclude_crossings
from passivctl.symbolic.delayed.delay_independent import at_origin, dominance, is_nonnegative_on
from passivctl.symbolic.delayed.quasi_polynomial import Delays, QuasiPolynomial
from passivctl.symbolic.delayed.rectangle import keeps_root_beyond
from passivctl.symbolic.delayed.sign import is_nonnegative, is_positive, strict_sign
from passivctl.symbolic.delayed.trigonometric import Box, Undecided, real_part, value_at
from passivctl.symbolic.parametric.cells import centre, point_cell
from passivctl.symbolic.parametric.half_plane import factors
from passivctl.symbolic.parametric.ring import MPoly, coefficients, degree, univariate
from passivctl.symbolic.pole_conditions import lies_on_axis, unstable_factors
from passivctl.symbolic.polynomials import X


@dataclass(frozen=True)
class HalfPlane:
    """Re s < abscissa, with its edge if `closed`."""

    abscissa: fmpq
    closed: bool


CLOSED = HalfPlane(fmpq(), True)


@dataclass(frozen=True)
class CellVerdict:
    """What is so of every member, but perhaps where a parameter in `faces` is at an end.

    `chain` tells that infinitely many roots are to blame.
    """

    holds: bool
    faces: frozenset[int] = frozenset()
    chain: bool = False


@dataclass(frozen=True, eq=False)
class RootTest:
    """The test on one cell. Raises `Undecided` where it cannot tell, or the members differ.

    It may do so too where the answer is not the one `sought`, to save the work.
    """

    region: HalfPlane
    cell: Box
    budget: Budget
    sought: bool | None = None

    def of(self, poly: MPoly, delays: Delays, removable: int = 0) -> CellVerdict:
        """Whether the region holds every root, but for so many at s = 0."""
        if not delays.quasi(poly).terms:
            return CellVerdict(False)
        parts = [(delays.quasi(factor), power) for factor, power in factors(poly)]
        abscissa = self.region.abscissa
        holds_zero = abscissa > 0 or (abscissa == 0 and self.region.closed)
        if not holds_zero and sum(quasi.order * power for quasi, power in parts) > removable:
            return CellVerdict(False)
        faces: frozenset[int] = frozenset()
        doubt = None
        for quasi, _ in parts:
            try:
                found = self._of_factor(self.undelayed(quasi))
            except Undecided as undecided:
                doubt = undecided
                continue
            if not found.holds:
                return found
            faces |= found.faces
        if doubt is not None:
            raise doubt
        return CellVerdict(True, faces)

    def least_delay(self, quasi: QuasiPolynomial) -> MPoly:
        """The length of the term that comes first in every member."""
        middle = centre(at_origin(self.cell))
        lengths = [length for length, _ in quasi.terms]
        least = min(lengths, key=lambda length: value_at(length * quasi.scale, middle))
        if not all(self._shown(is_nonnegative, (n - least) * quasi.scale) for n in lengths):
            raise Undecided
        return least

    def undelayed(self, quasi: QuasiPolynomial) -> QuasiPolynomial:
        """The quasi-polynomial with the same roots whose least delay is 0."""
        return quasi.advanced(self.least_delay(quasi))

    def is_causal(self, numerators: Iterable[QuasiPolynomial], den: QuasiPolynomial) -> bool:
        """Whether no quotient responds before its input."""
        least = self.least_delay(den)
        for num in filter(lambda quasi: quasi.terms, numerators):
            leads = [(least - length) * den.scale for length, _ in num.terms]
            if all(self._shown(is_nonnegative, -lead) for lead in leads):
                continue
            if self._shown(is_positive, (least - self.least_delay(num)) * den.scale):
                return False
            raise Undecided
        return True

    def vanishing_faces(self, poly: MPoly) -> frozenset[int]:
        """The parameters at whose ends alone a function of the parameters may be 0."""
        box = at_origin(self.cell)
        if (poly.is_constant() and poly) or strict_sign(poly, box, self.budget):
            return frozenset()
        faces = frozenset(
            i for i, (a, b) in enumerate(self.cell) if a < b and degree(poly, i + 1) > 0
        )
        if not any(is_positive(p, box, self.budget, self._inside(faces)) for p in (poly, -poly)):
            raise Undecided
        return faces

    def _inside(self, faces: frozenset[int]) -> Box:
        return tuple((a, b) if i in faces else (a - 1, b + 1) for i, (a, b) in enumerate(self.cell))

    def _shown(self, test: Callable[[MPoly, Box, Budget], bool], poly: MPoly) -> bool:
        return test(poly, at_origin(self.cell), self.budget)

    def _of_factor(self, quasi: QuasiPolynomial) -> CellVerdict:
        """Whether the region holds every root of an irreducible factor but those at s = 0."""
        abscissa, closed = self.region.abscissa, self.region.closed
        lead = quasi.undelayed_term
        if len(quasi.terms) == 1 and not any(lead.degrees()[1:]):
            outside = unstable_factors(univariate(lead).right_shift(quasi.order)(X + abscissa))
            return CellVerdict(all(closed and lies_on_axis(factor) for factor, _ in outside))
        if abscissa == 0 and self._is_lossless(quasi, lead):
            return CellVerdict(closed)
        if chain := self._chain_beyond(quasi, lead):
            return chain
        try:
            return self._by_counting(quasi, lead)
        except Undecided:
            if self.sought is not False and self.region == CLOSED and self._has_small_gain(quasi):
                return CellVerdict(True)
            if not self.sought and keeps_root_beyond(quasi, abscissa, self.cell, self.budget):
                return CellVerdict(False)
            raise

    def _by_counting(self, quasi: QuasiPolynomial, lead: MPoly) -> CellVerdict:
        abscissa, member = self.region.abscissa, point_cell(centre(self.cell))
        count = count_right(quasi, abscissa, member, self.budget)
        holds = count == (quasi.order if abscissa < 0 else 0)
        if member == self.cell:
            return CellVerdict(holds)
        if self.sought not in (None, holds):
            raise Undecided(at_origin(member))
        faces = self.vanishing_faces(coefficients(lead)[-1])
        if abscissa == 0:
            faces |= self.vanishing_faces(quasi.series(quasi.order))
        exclude_crossings(quasi, abscissa, self.cell, self._inside(faces), self.budget)
        return CellVerdict(holds, faces)

    def _is_lossless(self, quasi: QuasiPolynomial, lead: MPoly) -> bool:
        """Whether it is a·s² + b with a·b > 0, or p(s) ± p(−s)·exp(−sτ) with p stable and τ > 0.

        All their roots are on the axis, and not all at 0.
        """
        if len(quasi.terms) == 1:
            terms = coefficients(lead)
            return (
                len(terms) == 3 and not terms[1] and self._shown(is_positive, terms[0] * terms[2])
            )
        s, *others = lead.context().gens()
        ((length, other), *rest) = (term for term in quasi.terms if term[0])
        if rest or lead.compose(-s, *others) not in (other, -other):
            return False
        return self._shown(is_positive, length * quasi.scale) and self._is_hurwitz(lead)

    def _has_small_gain(self, quasi: QuasiPolynomial) -> bool:
        """Whether the undelayed term is stable, and nowhere on the axis outweighed by the others.

        By the maximum principle there is then no root right of the axis, though some may near it.
        """
        lags = [length * quasi.scale for length, _ in quasi.terms if length]
        if not lags or not all(self._shown(is_positive, lag) for lag in lags):
            return False
        excess = dominance(real_part(quasi, fmpq()), fmpq(), self.cell)
        everywhere = is_nonnegative_on(excess, (fmpq(), None), self.cell, self.budget)
        return everywhere and self._is_hurwitz(quasi.undelayed_term)

    def _is_hurwitz(self, poly: MPoly) -> bool:
        test, ring = RootTest(HalfPlane(fmpq(), False), self.cell, self.budget), poly.context()
        try:
            return test.of(poly, Delays(ring.nvars(), (), ring.constant(1))) == CellVerdict(True)
        except Undecided:
            return False

    def _chain_beyond(self, quasi: QuasiPolynomial, lead: MPoly) -> CellVerdict | None:
        """The finding, if the members have infinitely many roots right of the region.

        So it is if a delayed term has a higher degree than the undelayed one (advanced type); or
        the same degree (neutral type), and far up the region's edge outweighs all the others.
        """
        leading, box = quasi.power(quasi.degree), at_origin(self.cell)
        top = [term for term in leading.terms if term[0]]
        if not top or not any(strict_sign(a, box, self.budget) for a in coefficients(lead)):
            return None
        if degree(lead) < quasi.degree:
            (length, coefficient), *others = top
            needed = [coefficient, *(length - other for other, _ in others)]
            if not all(strict_sign(poly, box, self.budget) for poly in needed):
                return None
        else:
            trigs = (real_part(leading.advanced(n), self.region.abscissa) for n, _ in top)
            if not any(self._shown(is_positive, dominance(w, fmpq(), self.cell)) for w in trigs):
                return None
        with suppress(Undecided):
            faces = (self.vanishing_faces(length) for length, _ in quasi.terms if length)
            return CellVerdict(False, frozenset().union(*faces), chain=True)
        return None

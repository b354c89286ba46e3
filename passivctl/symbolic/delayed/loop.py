"""A loop with delays, some of its parameters pinned, and the tests that requirements make of it."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from functools import cached_property, lru_cache

from flint import fmpq

from passivctl.model.problem import Problem
from passivctl.model.requirements import Requirement, SupplyRate
from passivctl.symbolic.budget import Budget
from passivctl.symbolic.delayed.argument_principle import has_finite_count
from passivctl.symbolic.delayed.delay_independent import Span, at_origin
from passivctl.symbolic.delayed.forms import Form, supply_forms
from passivctl.symbolic.delayed.modes import CLOSED, CellVerdict, HalfPlane, RootTest
from passivctl.symbolic.delayed.quasi_polynomial import QuasiPolynomial, pinned
from passivctl.symbolic.delayed.rectangle import keeps_root_beyond
from passivctl.symbolic.delayed.sign import strict_sign
from passivctl.symbolic.delayed.trigonometric import Box, Undecided
from passivctl.symbolic.parametric.cells import centre, point_cell
from passivctl.symbolic.parametric.closed_loop import ClosedLoop
from passivctl.symbolic.parametric.half_plane import factors
from passivctl.symbolic.parametric.ring import (
    MPoly,
    MPolyMatrix,
    cancelled,
    coefficients,
    invariants,
    plus_diagonal,
    product,
    total,
)
from passivctl.symbolic.polynomials import rational

_LOADS = (fmpq(1), fmpq(2**20), fmpq(1, 2**20))


def span_of(requirement: Requirement) -> Span:
    band = requirement.band
    if band is None:
        return fmpq(), None
    return rational(band.low), None if band.high is None else rational(band.high)


class DelayedLoop:
    """`num` and `den` are the transfer matrix in lowest terms, where the loop has one."""

    def __init__(self, problem: Problem, loop: ClosedLoop, values: dict[int, fmpq]) -> None:
        try:
            self.loop, self.delays = pinned(problem, loop, values)
        except ZeroDivisionError:
            raise Undecided from None
        self.exists = all(self.delays.quasi(p).terms for p in (self.loop.den, self.loop.open_den))
        self.num, self.den = self.loop.num, self.loop.den
        if self.exists:
            self.num, self.den = _lowest(self.num, self.den)
        self.forms = lru_cache(64)(self._forms)

    def _forms(self, rate: SupplyRate) -> list[Form]:
        return supply_forms(self.num, self.den, rate, self.delays)

    @cached_property
    def _determinant(self) -> MPoly:
        return invariants(self.num)[0][-1]

    def lacks_function(self, requirement: Requirement) -> bool:
        """Whether no member has the function to test: G, its Hermitian part, or 1/G for OFP."""
        rate = requirement.supply_rate()
        if not self.exists or (rate and rate.s and len(self.num) != len(self.num[0])):
            return True
        inverted = requirement.property.is_inverse
        return inverted and not self.delays.quasi(self._determinant).terms

    def judge(
        self, requirement: Requirement, cell: Box, budget: Budget, sought: bool
    ) -> CellVerdict:
        """Whether the members meet the requirement. As for `RootTest`, one answer is `sought`."""
        if self.lacks_function(requirement):
            return CellVerdict(False)
        single = all(low == high for low, high in cell)
        test = RootTest(CLOSED, cell, budget, None if single else sought)
        rate = requirement.supply_rate()
        found = self._supply(requirement, rate, test) if rate else self._modes(requirement, test)
        if not found.holds or single:
            return found
        needed = [self.loop.den, self.loop.open_den]
        if requirement.property.is_inverse:
            needed.append(self._determinant)
        faces = (_vanishing_faces(self.delays.quasi(poly), test) for poly in needed)
        return CellVerdict(True, found.faces.union(*faces))

    def _modes(self, requirement: Requirement, test: RootTest) -> CellVerdict:
        loop, quasi = self.loop, self.delays.quasi
        den, proper = quasi(loop.den), [quasi(entry) for entry in loop.proper]
        for entry in proper:
            if entry.degree > den.degree:
                return CellVerdict(False, _vanishing_faces(entry.power(entry.degree), test))
        if proper and not test.is_causal(proper, den):
            return CellVerdict(False, self._first_term_faces(loop.proper, test))
        region = HalfPlane(-rational(requirement.decay_rate()), requirement.allows_boundary_modes())
        return replace(test, region=region).of(loop.modes, self.delays, loop.removable)

    def _first_term_faces(self, polys: list[MPoly], test: RootTest) -> frozenset[int]:
        """Where the first term of one of the quasi-polynomials may be missing, or merge."""
        firsts = (test.undelayed(q) for q in map(self.delays.quasi, polys) if q.terms)
        needed = (length or coefficients(a)[-1] for q in firsts for length, a in q.terms)
        return frozenset().union(*map(test.vanishing_faces, needed))

    def _supply(self, requirement: Requirement, rate: SupplyRate, test: RootTest) -> CellVerdict:
        whole, band = requirement.band is None and rate.s != 0, span_of(requirement)
        try:
            # That a supply rate is negative throughout a cell is for a cut to show.
            if test.sought is False:
                raise Undecided
            points = (f.negative_point(band, test.cell, test.budget) for f in self.forms(rate))
            found = next(filter(None, points), None)
        except Undecided:
            if whole and not test.sought and not (poles := self._loaded(requirement, test)).holds:
                return poles
            raise
        if found is None:
            return self._loaded(requirement, test) if whole else CellVerdict(True)
        if test.sought:
            raise Undecided(point_cell(found))
        return CellVerdict(False)

    def _loaded(self, requirement: Requirement, test: RootTest) -> CellVerdict:
        """Whether (F + c)⁻¹ is causal and has no pole right of the axis, for F = G − ν or 1/G − ξ.

        Any c > 0 will do: F is positive real exactly when that holds and He F ⪰ 0 on the axis.
        """
        level = rational(requirement.level)
        for load in _LOADS:
            try:
                num, den = self.inverse(requirement.property.is_inverse, load - level)
                return self.is_analytic(num, den, test)
            except Undecided as undecided:
                if undecided.box is not None or load == _LOADS[-1]:
                    raise
        raise Undecided

    def inverse(self, inverted: bool, shift: fmpq) -> tuple[MPolyMatrix, MPoly]:
        """(G + shift)⁻¹, or (G⁻¹ + shift)⁻¹, as a numerator and a denominator."""
        scalar = plus_diagonal([[x * 0 for x in row] for row in self.num], self.den)
        top, bottom = (scalar, self.num) if inverted else (self.num, scalar)
        rows = zip(top, bottom, strict=True)
        sums, adjugate = invariants(
            [[a + shift * b for a, b in zip(*r, strict=True)] for r in rows]
        )
        num = product(bottom, adjugate)
        return _lowest(num, sums[-1]) if sums[-1] else (num, sums[-1])

    def is_analytic(self, num: MPolyMatrix, den: MPoly, test: RootTest) -> CellVerdict:
        """Whether a transfer matrix exists, is causal, and has no pole right of the axis."""
        entries, quasi = [x for row in num for x in row], self.delays.quasi
        if not quasi(den).terms:
            return CellVerdict(False)
        if not test.is_causal(map(quasi, entries), quasi(den)):
            return CellVerdict(False, self._first_term_faces(entries, test))
        found = test.of(den, self.delays)
        if found.holds or test.cell == point_cell(centre(test.cell)):
            return found
        entries = [x for x in entries if quasi(x).terms]
        # Finitely many zeros cannot cancel a chain of poles.
        outlasts = found.chain and any(
            has_finite_count(test.undelayed(quasi(x)), fmpq(), test.cell, (), test.budget)
            for x in entries
        )
        if not (outlasts or self._keeps_pole(entries, den, test)):
            raise Undecided
        return found

    def _keeps_pole(self, entries: list[MPoly], den: MPoly, test: RootTest) -> bool:
        """Whether some root of `den` right of the axis is cancelled in no member.

        A stable G will do, since the poles of its loaded inverses are the zeros of a determinant.
        """
        stable = replace(test, sought=True)
        for poly in (self.den, *entries):
            with suppress(Undecided):
                if poly != den and stable.of(poly, self.delays) == CellVerdict(True):
                    return True
        quasi = self.delays.quasi
        return any(
            keeps_root_beyond(quasi(factor), fmpq(), test.cell, test.budget, quasi(entry))
            for factor, _ in factors(den)
            for entry in entries
        )


def _vanishing_faces(quasi: QuasiPolynomial, test: RootTest) -> frozenset[int]:
    """The parameters at whose ends alone a quasi-polynomial may be 0 for every s."""
    terms = [quasi.series(k) for k in range(quasi.order, quasi.order + quasi.degree + 1)]
    if any(strict_sign(term, at_origin(test.cell), test.budget) for term in terms):
        return frozenset()
    return test.vanishing_faces(total((term * term for term in terms), quasi.scale.context()))


def _lowest(num: MPolyMatrix, den: MPoly) -> tuple[MPolyMatrix, MPoly]:
    den, *entries = cancelled([den, *(entry for row in num for entry in row)])
    width = len(num[0])
    return [entries[k : k + width] for k in range(0, len(entries), width)], den

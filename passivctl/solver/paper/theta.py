"""θ* of the paper's Theorem 1: a lower bound on the Routh or Jury first column over the gains."""

from __future__ import annotations

import math
import random
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from passivctl.model.diagnostics import InputError
from passivctl.model.problem import Problem
from passivctl.solver.paper.multipliers import PolynomialMatrix, compact, lower_bound, program_size
from passivctl.solver.paper.unit_box import UnitBox
from passivctl.symbolic.definite import negative_direction
from passivctl.symbolic.loop import Loop
from passivctl.symbolic.paper.forms import AffineLoop
from passivctl.symbolic.paper.tables import column_sizes, first_column
from passivctl.symbolic.polynomials import rational, to_float
from passivctl.symbolic.region import Form, admissible_region, evaluate

# A program's work is its equations times its Gram entries, plus the cost of setting it up.
_SETUP_WORK = 30_000
_DEFAULT_WORK = 300_000
_LARGEST_WORK = 10_000_000
_LARGEST_BITS = 200_000
_SAMPLES = 64
_ACCURACY = fmpq(1, 1000)


@dataclass(frozen=True)
class _Estimate:
    value: fmpq
    error: fmpq


@dataclass(frozen=True, eq=False)
class _Domain:
    """The admissible gains, scaled to [−1, 1], as the theorem describes them."""

    box: UnitBox

    @cached_property
    def ring(self) -> fmpq_mpoly_ctx:
        return fmpq_mpoly_ctx.get(("x", self.box.size))

    def polynomial(self, form: Form) -> fmpq_mpoly:
        slopes = (x * c for x, c in zip(self.ring.gens(), form[1:], strict=True))
        return sum(slopes, self.ring.constant(form[0]))

    @cached_property
    def cuts(self) -> list[PolynomialMatrix]:
        """The constraints besides the box."""
        return [
            compact(
                [
                    [self.polynomial([term[i, j] for term in each.terms]) for j in range(each.size)]
                    for i in range(each.size)
                ]
            )
            for each in self.box.inequalities
            if not each.constant
        ]

    @cached_property
    def constraints(self) -> list[PolynomialMatrix]:
        """The paper's cⱼ."""
        return [*([[1 - x * x]] for x in self.ring.gens()), *self.cuts]

    @cached_property
    def samples(self) -> list[list[fmpq]]:
        """Admissible points among the centre, some vertices and some points inside."""
        draw, size = random.Random(0), self.box.size
        steps = {(0,) * size}
        for choices in ((-64, 64), range(-64, 65)):
            steps |= {tuple(draw.choices(choices, k=size)) for _ in range(_SAMPLES)}
        points = [[fmpq(step, 64) for step in point] for point in sorted(steps)]
        cuts = self.box.inequalities
        return [p for p in points if all(negative_direction(c.at(p)) is None for c in cuts)]

    def needs_program(self, degree: int) -> bool:
        """An affine entry's θ on a plain box is its least value, with constant multipliers."""
        return degree > (0 if self.cuts else 1)


def theta(problem: Problem, loops: list[Loop], sos_degree: int | None) -> float | None:
    """θ*, the least over all plants. It is numerical, and no verdict rests on it.

    `sos_degree` is the multipliers' degree, raised as far as is needed to be even and to cover
    each entry. It replaces the size budget by a far larger limit, past which InputError is raised.

    None for several ports, over the budget, where a cancelled mode is not stable (the table
    cannot see it), and where θ* does not fit a double or the solver leaves three digits in doubt.
    """
    region = admissible_region(problem)
    if not problem.single_port or not region.consistent:
        return None
    domain = _Domain(UnitBox(region))
    affine = [AffineLoop.of(loop, domain.box.mixtures) for loop in loops]
    if not _within_budget(affine, domain, sos_degree):
        if sos_degree is None or not domain.box.size:
            return None
        raise InputError(
            f"theta* with multipliers of degree {sos_degree} or more is past the size limit of "
            f"{_LARGEST_WORK:,} numbers a program and {_LARGEST_BITS:,} bits a coefficient; lower "
            "or drop --sos-degree, since the verdict on stability does not need it",
            file=problem.file,
        )
    if any(loop.plant.unstable_hidden is not None for loop in loops):
        return None
    entries = [entry for loop in affine for entry in _column(loop, domain)]
    return _least(entries, domain, sos_degree)


def _multiplier_degree(entry_degree: int, wanted: int | None) -> int:
    degree = max(entry_degree - 2, wanted or 0)
    return degree + degree % 2


def _within_budget(loops: Sequence[AffineLoop], domain: _Domain, wanted: int | None) -> bool:
    total = 0
    for loop in loops:
        for size in column_sizes(loop.coefficients, loop.sampled):
            work = 0
            if domain.needs_program(size.degree):
                degree = _multiplier_degree(size.degree, wanted)
                work = math.prod(program_size(domain.box.size, degree, domain.constraints))
                total += _SETUP_WORK + work
            over = total > _DEFAULT_WORK if wanted is None else work > _LARGEST_WORK
            if over or size.bits > _LARGEST_BITS:
                return False
    return True


def _column(loop: AffineLoop, domain: _Domain) -> list[fmpq_mpoly]:
    """The first column, of −p_D where an admissible leading coefficient is negative."""
    coefficients = loop.coefficients
    points = domain.samples or [[fmpq(0)] * domain.box.size]
    sign = -1 if sum(evaluate(coefficients[0], point) for point in points) < 0 else 1
    row = [domain.polynomial(form) * sign for form in coefficients]
    return list(first_column(row, domain.ring.constant(0), loop.sampled))


def _floor(entry: fmpq_mpoly) -> fmpq:
    """A value that the entry's θ reaches, since 1 ± each monomial has the theorem's form."""
    return sum((-abs(c) if any(monomial) else c for monomial, c in entry.terms()), fmpq(0))


def _least(entries: Sequence[fmpq_mpoly], domain: _Domain, wanted: int | None) -> float | None:
    """The least θ: the entries share no multipliers, so each has a program of its own."""
    estimates: list[_Estimate] = []
    for entry in sorted(entries, key=_floor):
        if any(each.value <= _floor(entry) for each in estimates):
            break
        estimate = _estimate(entry, domain, wanted)
        if estimate is None:
            return None
        estimates.append(estimate)
    least = min(each.value for each in estimates)
    if any(each.value - each.error < least - _ACCURACY * abs(least) for each in estimates):
        return None
    value = to_float(least)
    return value if math.isfinite(value) and (value or not least) else None


def _estimate(entry: fmpq_mpoly, domain: _Domain, wanted: int | None) -> _Estimate | None:
    """One entry's θ. None if the solver fails, or claims more than the entry's own values."""
    degree = int(entry.total_degree())
    if not domain.needs_program(degree):
        return _Estimate(_floor(entry), fmpq(0))
    scale = max(abs(c) for c in entry.coeffs())
    found = lower_bound(entry / scale, _multiplier_degree(degree, wanted), domain.constraints)
    if found is None:
        return None
    value, error = (rational(number) * scale for number in found)
    ceiling = min((entry(*point) for point in domain.samples), default=None)
    if ceiling is None or value < ceiling - error:
        return _Estimate(value, error)
    if value > ceiling + error:
        return None
    # A sample attains θ, and gives it without the solver's noise. An exact 0 has no digits to
    # doubt: it says that some admissible loop is on the boundary.
    return _Estimate(ceiling, error if ceiling else fmpq(0))

"""The paper's polynomials for a problem, in SymPy: what `passivctl derive` shows."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain, count
from typing import Any

from flint import fmpq
from sympy import QQ, Symbol, ring

from passivctl.model.derivation import Derivation, Formula, LoopDerivation
from passivctl.model.diagnostics import InputError
from passivctl.model.problem import Problem
from passivctl.model.systems import StateSpace
from passivctl.symbolic.loop import Loop, exact_loops
from passivctl.symbolic.paper.forms import AffineLoop
from passivctl.symbolic.paper.formulas import formula
from passivctl.symbolic.paper.tables import column_sizes, first_column
from passivctl.symbolic.polynomials import Poly, rational
from passivctl.symbolic.region import Region, admissible_region, evaluate

_STATES = 200
_POLYNOMIAL_DIGITS = 20_000_000
_ENTRY_TERMS = 3000
_COLUMN_DIGITS = 1_000_000


def derive(problem: Problem) -> Derivation:
    """p_N, p_D, their parts and the table's first column, exactly, for each plant.

    Fixed parameters take their values; constraints and the band play no part. Raises InputError
    for several ports, and for polynomials too long to show.
    """
    _require_derivable(problem)
    box = admissible_region(replace(problem, constraints=()))
    variable = _frequency_variable(problem)
    loops = tuple(_derive_loop(problem, loop, box, variable) for loop in exact_loops(problem))
    return Derivation(problem.name, problem.sampled, variable, loops)


def _require_derivable(problem: Problem) -> None:
    if not problem.single_port:
        outputs, inputs = problem.plants[0].shape
        raise InputError(
            f"derive needs a plant with one input and one output, and this one is {outputs} x "
            f"{inputs}: p_D is affine in the gains for one port only. `passivctl solve` takes "
            "several ports",
            file=problem.file,
        )
    states = max((p.order for p in problem.plants if isinstance(p, StateSpace)), default=0)
    if states > _STATES:
        raise InputError(
            f"the plant has {states} states, past derive's limit of {_STATES}; "
            "`passivctl solve` does not need the polynomials",
            file=problem.file,
        )


def _frequency_variable(problem: Problem) -> Formula:
    usual, spare = ("y", "t") if problem.sampled else ("w", "omega")
    taken = {parameter.name for parameter in problem.parameters}
    names = chain([usual, spare], (f"{usual}{k}" for k in count()))
    name = next(name for name in names if name not in taken)
    if not problem.sampled and taken.isdisjoint({"omega", "ω"}):
        return Formula(name, r"\omega")
    return Formula(name, name if len(name) == 1 else f"{usual}_{{{name[1:]}}}")


def _derive_loop(problem: Problem, loop: Loop, box: Region, variable: Formula) -> LoopDerivation:
    affine = AffineLoop.of(loop, box.mixtures)
    if _digits(affine) * len(problem.plants) > _POLYNOMIAL_DIGITS:
        raise InputError(
            f"the polynomials are past derive's limit of {_POLYNOMIAL_DIGITS:,} digits; "
            "`passivctl solve` does not need them written out",
            file=problem.file,
        )
    gains = [problem.parameters[i].name for i in box.coordinates]
    # The generators are named by position, so that SymPy never sees a user's text.
    algebra = ring([Symbol(f"x{k}") for k in range(len(gains) + 1)], QQ)[0]
    shift = Formula(problem.variable, problem.variable)

    def written(terms: Sequence[Poly], unknown: Formula) -> Formula:
        return formula(_element(algebra, terms), unknown, gains)

    names = ("p1", "p2", "p3", "p4") if problem.sampled else ("pNe", "pNo", "pDe", "pDo")
    parts = [*([part] for part in affine.numerator_parts()), *affine.denominator_parts()]
    column, table_notes = _column(algebra, affine, box)
    return LoopDerivation(
        written([affine.p_n], shift),
        written(affine.p_d, shift),
        (max(affine.p_n.degree(), 0), affine.degree),
        {name: written(terms, variable) for name, terms in zip(names, parts, strict=True)},
        None if column is None else tuple(formula(entry, shift, gains) for entry in column),
        (*_loop_notes(problem, loop, affine), *table_notes),
    )


def _digits(affine: AffineLoop) -> float:
    bits = sum(
        len(poly) * (poly.numer().height_bits() + poly.denom().bit_length())
        for poly in (affine.p_n, *affine.p_d)
    )
    return bits * math.log10(2)


def _element(algebra: Any, terms: Sequence[Poly]) -> Any:
    """terms[0] + Σ xᵢ·terms[i], each a polynomial in x₀."""
    return algebra.from_dict(
        {
            (power, *(int(i == j) for j in range(1, algebra.ngens))): QQ(int(c.p), int(c.q))
            for i, term in enumerate(terms)
            for power, c in enumerate(term.coeffs())
        }
    )


def _column(algebra: Any, affine: AffineLoop, box: Region) -> tuple[list[Any] | None, list[str]]:
    """The first column, if it is within the budget, and notes on it."""
    if not _table_fits(affine):
        growth = "double" if affine.sampled else "grow like Fibonacci numbers"
        return None, [
            f"The first column is left out: its {affine.degree + 1} entries {growth} in size from "
            f"row to row, and could pass the budget of {_ENTRY_TERMS:,} terms each or "
            f"{_COLUMN_DIGITS:,} digits in all. `passivctl solve` decides stability without it."
        ]
    coefficients = affine.coefficients
    negative = evaluate(coefficients[0], [(low + high) / 2 for low, high in box.box]) < 0
    sign = fmpq(-1 if negative else 1)
    row = [_element(algebra, [Poly([sign * c]) for c in form]) for form in coefficients]
    note = "The leading coefficient is negative at the box's centre, so the table is that of -p_D."
    return list(first_column(row, algebra.zero, affine.sampled)), [note] if negative else []


def _table_fits(affine: AffineLoop) -> bool:
    variables = sum(bool(term) for term in affine.p_d[1:])
    digits = 0.0
    for size in column_sizes(affine.coefficients, affine.sampled):
        terms = math.comb(variables + size.degree, variables)
        digits += terms * size.bits * math.log10(2)
        if terms > _ENTRY_TERMS or digits > _COLUMN_DIGITS:
            return False
    return True


def _loop_notes(problem: Problem, loop: Loop, affine: AffineLoop) -> list[str]:
    notes = []
    if fixed := [f"{p.name} = {rational(p.low)}" for p in problem.parameters if not p.free]:
        notes.append(f"Fixed parameters have their values: {', '.join(fixed)}.")
    if not any(affine.coefficients[0]):
        notes.append("The loop is ill posed: the leading coefficient of p_D is 0.")
    if loop.plant.unstable_hidden is not None:
        notes.append(
            "A mode that is not stable cancels within the plant. It is no root of p_D, and no "
            "loop is stable whatever the table says."
        )
    return notes

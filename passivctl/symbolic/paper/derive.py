"""What `passivctl derive` shows: the paper's polynomials, or else the transfer function."""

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
from passivctl.model.measured import MeasuredResponse
from passivctl.model.problem import Problem
from passivctl.model.systems import StateSpace
from passivctl.symbolic.loop import Loop, exact_loops
from passivctl.symbolic.paper.forms import AffineLoop
from passivctl.symbolic.paper.formulas import formula, symbols
from passivctl.symbolic.paper.tables import column_sizes, first_column
from passivctl.symbolic.parametric.closed_loop import closed_loops
from passivctl.symbolic.polynomials import Poly, rational
from passivctl.symbolic.region import Region, admissible_region, evaluate
from passivctl.symbolic.transfer_formulas import transfer_derivation

_STATES = 200
_POLYNOMIAL_DIGITS = 20_000_000
_ENTRY_TERMS = 3000
_COLUMN_DIGITS = 1_000_000


def derive(problem: Problem) -> Derivation:
    """p_N, p_D, their parts and the table's first column, exactly, for each plant.

    Fixed parameters take their values; constraints and the band play no part. A port, or a loop
    outside the paper's class, gets its transfer function and characteristic polynomial instead.
    Raises InputError for a measured plant, and for polynomials too long to show.
    """
    _require_derivable(problem)
    if problem.port or not problem.single_port or problem.plant_and_controller is None:
        shift = Formula(problem.variable, problem.variable)
        transfers = []
        for closed in closed_loops(problem):
            polynomials = [closed.den, closed.modes, *chain(*closed.num)]
            bits = sum(c.height_bits() for poly in polynomials for c in poly.coeffs())
            _require_short(problem, bits * math.log10(2))
            transfers.append(transfer_derivation(problem, closed))
        return Derivation(problem.name, problem.sampled, shift, tuple(transfers))
    box = admissible_region(replace(problem, constraints=()))
    variable = _frequency_variable(problem)
    loops = tuple(_derive_loop(problem, loop, box, variable) for loop in exact_loops(problem))
    return Derivation(problem.name, problem.sampled, variable, loops)


def _require_derivable(problem: Problem) -> None:
    if any(isinstance(plant, MeasuredResponse) for plant in problem.plants):
        raise InputError(
            "measured data has no formula to derive; `passivctl solve` answers at its samples",
            file=problem.file,
        )
    states = max((p.order for p in problem.plants if isinstance(p, StateSpace)), default=0)
    if states > _STATES:
        raise InputError(
            f"the plant has {states} states, past derive's limit of {_STATES}; "
            "`passivctl solve` does not need the polynomials",
            file=problem.file,
        )


def _require_short(problem: Problem, digits: float) -> None:
    if digits * len(problem.plants) > _POLYNOMIAL_DIGITS:
        raise InputError(
            f"the polynomials are past derive's limit of {_POLYNOMIAL_DIGITS:,} digits; "
            "`passivctl solve` does not need them written out",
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
    _require_short(problem, _digits(affine))
    gains = [problem.parameters[i].name for i in box.coordinates]
    # The generators are named by position, so that SymPy never sees a user's text.
    algebra = ring([Symbol(f"x{k}") for k in range(len(gains) + 1)], QQ)[0]
    shift = Formula(problem.variable, problem.variable)

    def written(terms: Sequence[Poly], unknown: Formula) -> Formula:
        return _written(_element(algebra, terms), symbols(unknown, gains))

    names = ("p1", "p2", "p3", "p4") if problem.sampled else ("pNe", "pNo", "pDe", "pDo")
    parts = [*([part] for part in affine.numerator_parts()), *affine.denominator_parts()]
    column, table_notes = _column(algebra, affine, box)
    return LoopDerivation(
        written([affine.p_n], shift),
        written(affine.p_d, shift),
        (max(affine.p_n.degree(), 0), affine.degree),
        {name: written(terms, variable) for name, terms in zip(names, parts, strict=True)},
        None
        if column is None
        else tuple(_written(entry, symbols(shift, gains)) for entry in column),
        (*_loop_notes(problem, loop, affine), *table_notes),
    )


def _written(element: Any, variables: Sequence[Formula]) -> Formula:
    terms = {m: fmpq(int(c.numerator), int(c.denominator)) for m, c in element.items()}
    return formula(terms, variables)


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

"""The transfer function of any port or loop, written out with its parameters as symbols."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from itertools import chain, count, islice

from flint import fmpq

from passivctl.model.derivation import Formula, TransferDerivation
from passivctl.model.parametric import ParameterFunction
from passivctl.model.problem import Problem
from passivctl.symbolic.paper.formulas import formula, symbols
from passivctl.symbolic.parametric.closed_loop import ClosedLoop
from passivctl.symbolic.parametric.ring import MPoly, Ring, to_mpoly
from passivctl.symbolic.polynomials import rational

_LARGEST_WHOLE = 10**15


def _written(poly: MPoly, variables: Sequence[Formula]) -> Formula:
    return formula({tuple(map(int, powers)): c for powers, c in poly.terms()}, variables)


def _scale(polys: Sequence[MPoly]) -> fmpq:
    """The divisor that leaves small whole coefficients; or else a first coefficient of 1."""
    coefficients = [c for poly in polys for c in poly.coeffs()] or [fmpq(1)]
    content, first = reduce(fmpq.gcd, coefficients, fmpq(0)), coefficients[0]
    if max(map(abs, coefficients)) > content * _LARGEST_WHOLE:
        return first
    return content if first > 0 else -content


def _delay(length: ParameterFunction, ring: Ring, variables: Sequence[Formula]) -> Formula:
    num, den = to_mpoly(length.num, ring), to_mpoly(length.den, ring)
    scale = den.leading_coefficient()
    top, bottom = (_written(poly / scale, variables) for poly in (-num * ring.gen(0), den))
    if not den.is_constant():
        top = Formula(f"({top.python})/({bottom.python})", f"({top.latex})/({bottom.latex})")
    return Formula(f"exp({top.python})", f"{{e^{{{top.latex}}}}}")


def transfer_derivation(problem: Problem, loop: ClosedLoop) -> TransferDerivation:
    """G and its characteristic polynomial. A delay is written as exp(−s·T)."""
    every = (*problem.parameters, *problem.uncertain)
    names = [parameter.name for parameter in every]
    spare = (name for k in count(1) if (name := f"data{k}") not in names)
    data = list(islice(spare, len(problem.measurements)))
    variables = symbols(Formula(problem.variable, problem.variable), names + data)
    delays = [_delay(length, loop.den.context(), variables) for length in problem.delays]
    variables[len(names) + 1 : len(names) + 1] = delays
    notes = []
    if fixed := [f"{p.name} = {rational(p.low)}" for p in every if not p.free]:
        notes.append(f"Fixed parameters are shown as symbols: {', '.join(fixed)}.")
    if data:
        notes.append(f"Measured responses are shown as symbols: {', '.join(data)}.")
    if not loop.well_posed:
        notes.append("The loop is ill posed.")
    if loop.removable:
        notes.append(f"Of the roots at s = 0, {loop.removable} come from a hold, and are no modes.")
    scale = _scale([loop.den, *chain(*loop.num)])
    return TransferDerivation(
        tuple(tuple(_written(entry / scale, variables) for entry in row) for row in loop.num),
        _written(loop.den / scale, variables),
        _written(loop.modes / _modes_scale(loop, scale), variables),
        tuple(notes),
    )


def _modes_scale(loop: ClosedLoop, den_scale: fmpq) -> fmpq:
    """Where the modes are the poles, the two polynomials are made to look the same."""
    if loop.modes and loop.den:
        ratio = loop.modes.leading_coefficient() / loop.den.leading_coefficient()
        if loop.modes == loop.den * ratio:
            return den_scale * ratio
    return _scale([loop.modes])

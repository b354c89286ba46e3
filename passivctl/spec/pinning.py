"""Pinning parameters to given values, as `--at` does."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Any

from flint import fmpq_mat, fmpz_mpoly_ctx

from passivctl.model.diagnostics import Diagnostic, InputError
from passivctl.model.parameters import Constraint, Parameter
from passivctl.model.parametric import MultivariatePolynomial, ParameterFunction, Parametric
from passivctl.model.problem import Problem
from passivctl.model.requirements import Requirement
from passivctl.model.systems import Controller
from passivctl.spec.algebra.ring import Poly
from passivctl.spec.algebra.signs import is_nonnegative, vanishes
from passivctl.spec.expressions.numbers import from_fraction, shown, to_fraction
from passivctl.spec.expressions.tokens import canonical, names_in
from passivctl.spec.expressions.units import frequency
from passivctl.spec.faults import Fault, Faults, clipped, near_miss, quoted
from passivctl.spec.scope import Scope
from passivctl.spec.tree.python_values import Converter

_BETWEEN = re.compile(r"[,;]|(?<=\S)\s+(?=[^\W\d]\w*\s*=)")


def pin(problem: Problem, at: str | Mapping[Any, Any]) -> Problem:
    """The problem with the named parameters fixed; `at` is a mapping, or text such as "a=1,b=2".

    A value outside the box or the constraints is a warning. A constraint that is left with no free
    gain is dropped. Raises InputError.
    """
    values = _values(problem, at)
    moved = {
        k: x
        for k, x in values.items()
        if not _every(problem)[k].low == x == _every(problem)[k].high
    }
    pinned = _pinned(problem, values)
    _require_defined(pinned, "--at" if isinstance(at, str) else "at")
    return replace(pinned, roundings=tuple(_pinned(other, moved) for other in problem.roundings))


def _every(problem: Problem) -> list[Parameter]:
    return [*problem.parameters, *problem.uncertain]


def _pinned(problem: Problem, values: Mapping[int, Fraction]) -> Problem:
    parameters, warnings = _every(problem), list(problem.warnings)
    for index, value in values.items():
        old = parameters[index]
        parameters[index] = Parameter(old.name, value, value)
        if not old.low <= value <= old.high:
            bounds = f"[{_shown(old.low)}, {_shown(old.high)}]"
            warnings.append(
                Diagnostic(f"{old.name} = {_shown(value)} is outside its bounds, {bounds}")
            )
    count, kept = len(problem.parameters), []
    parameters, uncertain = parameters[:count], parameters[count:]
    for constraint in problem.constraints:
        entries = [entry for row in constraint.matrix for entry in row]
        if any(p.free and any(e[k] for e in entries) for k, p in enumerate(parameters, 1)):
            kept.append(constraint)
        elif not _holds(constraint, parameters):
            message = f"the pinned gains are outside the constraint {quoted(constraint.text)}"
            warnings.append(Diagnostic(message, constraint.place))
    return replace(
        problem,
        parameters=tuple(parameters),
        uncertain=tuple(uncertain),
        constraints=tuple(kept),
        warnings=tuple(warnings),
    )


def _shown(x: Fraction) -> str:
    return shown(from_fraction(x))


def _pairs(at: str | Mapping[Any, Any]) -> list[tuple[str, Any]]:
    if isinstance(at, Mapping):
        return [(str(name), value) for name, value in at.items()]
    if not isinstance(at, str) or not at.strip():
        raise Fault("expected NAME=VALUE pairs, such as kp=1,ki=0.5")
    pairs: list[tuple[str, Any]] = []
    for piece in filter(str.strip, _BETWEEN.split(at)):
        name, equals, value = piece.partition("=")
        if not equals:
            hint = "; for a decimal comma, write a point" if piece[0].isdigit() and pairs else ""
            raise Fault(f"expected NAME=VALUE, not {quoted(piece)}{hint}")
        pairs.append((name.strip(), value))
    return pairs


def _values(problem: Problem, at: str | Mapping[Any, Any]) -> dict[int, Fraction]:
    """The new values, by each parameter's position."""
    scope = Scope(Faults(), Path())
    faults = scope.faults
    option = "--at" if isinstance(at, str) else "at"
    values: dict[int, Fraction] = {}
    with faults.guard(subject=option):
        for name, given in _pairs(at):
            with faults.guard(subject=f"{option} {clipped(name)}"):
                index = _position(problem, name)
                if index in values:
                    raise Fault("it is given twice")
                values[index] = to_fraction(frequency(Converter(scope).node(given, option), scope))
                _require_movable(problem, index, values[index])
    if faults.errors:
        raise InputError(*faults.errors, file=problem.file)
    return values


def _position(problem: Problem, name: str) -> int:
    names = [parameter.name for parameter in _every(problem)]
    spellings = [canonical(each) for each in names]
    if canonical(name) in spellings:
        return spellings.index(canonical(name))
    miss = near_miss(name, names)
    known = f"the parameters are {', '.join(names)}" if names else "this problem has none"
    raise Fault(f"unknown parameter; {f'did you mean `{miss}`?' if miss else known}")


def _require_movable(problem: Problem, index: int, value: Fraction) -> None:
    """Refuse a new value for a fixed parameter whose number is worked into the problem."""
    parameter, controller = _every(problem)[index], problem.controller
    if parameter.free or value == parameter.low:
        return
    basis = controller.basis[index : index + 1] if isinstance(controller, Controller) else ()
    used = any(entry.num for matrix in basis for row in matrix for entry in row) or any(
        powers[1 + index] for poly in _polynomials(problem) for powers, _ in poly
    )
    constrained = any(canonical(parameter.name) in names_in(c.text) for c in problem.constraints)
    if constrained or not used:
        raise Fault(f"it is fixed at {_shown(parameter.low)} in the problem; change it there")


def _parametric(problem: Problem) -> list[Parametric]:
    asked = [*problem.requirements, problem.objective and problem.objective.quantity]
    maps = [system for each in asked if isinstance(each, Requirement) for system in each.maps]
    return [x for x in (*problem.plants, problem.controller, *maps) if isinstance(x, Parametric)]


def _polynomials(problem: Problem) -> Iterator[MultivariatePolynomial]:
    for system in _parametric(problem):
        yield from (system.den, system.modes, *(entry for row in system.num for entry in row))
    for function in (*problem.delays, problem.objective and problem.objective.quantity):
        if isinstance(function, ParameterFunction):
            yield from (function.num, function.den)


def _integer(terms: MultivariatePolynomial) -> Poly:
    """A positive multiple of a polynomial that is not 0."""
    scale = math.lcm(*(c.denominator for _, c in terms))
    context = fmpz_mpoly_ctx.get(("x", len(terms[0][0])), "lex")
    return context.from_dict({powers: int(c * scale) for powers, c in terms})


def _require_defined(problem: Problem, option: str) -> None:
    """Refuse values at which a system does not exist, or a delay is negative."""
    box = {
        k: (from_fraction(p.low), from_fraction(p.high)) for k, p in enumerate(_every(problem), 1)
    }
    fixed = {slot: low for slot, (low, high) in box.items() if low == high}
    if any(vanishes(_integer(x.den), fixed) for x in _parametric(problem)):
        raise InputError(f"{option}: at these values the system divides by zero", file=problem.file)
    if not all(is_nonnegative(_integer(t.num), _integer(t.den), box) for t in problem.delays):
        message = f"{option}: at these values a delay's length is negative or infinite"
        raise InputError(message, file=problem.file)


def _holds(constraint: Constraint, parameters: Sequence[Parameter]) -> bool:
    point = (Fraction(1), *(parameter.low for parameter in parameters))
    matrix = [
        [
            from_fraction(sum((c * x for c, x in zip(entry, point, strict=True)), Fraction(0)))
            for entry in row
        ]
        for row in constraint.matrix
    ]
    if constraint.equality:
        return matrix[0][0] == 0
    # det(x·I + M) has no positive root just when none of its coefficients is negative.
    return all(coefficient >= 0 for coefficient in (-fmpq_mat(matrix)).charpoly().coeffs())

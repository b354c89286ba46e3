"""The parts of a certificate's problem that depend on parameters, read as strictly as a file.

A polynomial is an object with a key for each term: its exponents, in the order of
`model.parametric` and parted by spaces.
"""

from __future__ import annotations

import re
from itertools import chain

import numpy as np
from flint import fmpq

from passivctl.certificate.fields import Field, Json
from passivctl.model import limits
from passivctl.model.parametric import MultivariatePolynomial, ParameterFunction, Parametric
from passivctl.model.problem import Problem
from passivctl.report.numbers import exact
from passivctl.symbolic.parametric.bernstein import bernstein, size
from passivctl.symbolic.parametric.closed_loop import closed_loops
from passivctl.symbolic.parametric.ring import cancelled, ring_of, to_mpoly
from passivctl.symbolic.polynomials import rational

_EXPONENTS = re.compile(r"(0|[1-9]\d{0,8})( (0|[1-9]\d{0,8}))*", re.ASCII)


def _write_terms(terms: MultivariatePolynomial) -> Json:
    return {" ".join(map(str, exponents)): exact(c) for exponents, c in terms}


def _read_terms(field: Field, problem: Problem) -> MultivariatePolynomial:
    if not isinstance(field.value, dict):
        field.fail("must be an object")
    field.limit(len(field.value), limits.TERMS, "terms")
    count, terms = ring_of(problem).nvars(), []
    for key in field.value:
        if not _EXPONENTS.fullmatch(key) or key.count(" ") + 1 != count:
            field[key].fail(f"must be named by {count} exponents")
        exponents = tuple(map(int, key.split()))
        field.limit(max(exponents), limits.ORDER, "for an order")
        if not (coefficient := field[key].number()):
            field[key].fail("must not be zero")
        terms.append((exponents, coefficient))
    return tuple(terms)


def write_parametric(system: Parametric) -> Json:
    return {
        "num": [[_write_terms(entry) for entry in row] for row in system.num],
        "den": _write_terms(system.den),
        "modes": _write_terms(system.modes),
        "removable": system.removable,
    }


def read_parametric(field: Field, problem: Problem) -> Parametric:
    _, columns = field.only("num", "den", "modes", "removable")["num"].shape()
    num = tuple(
        tuple(_read_terms(x, problem) for x in row.items(columns)) for row in field["num"].items()
    )
    den, modes = (_read_terms(field[key], problem) for key in ("den", "modes"))
    ring = ring_of(problem)
    below, characteristic = to_mpoly(den, ring), to_mpoly(modes, ring)
    if not below or not characteristic or characteristic % below:
        field["modes"].fail("must be a multiple of `den`, and not zero")
    if not characteristic.subs(_fixed(problem)):
        field.fail("does not exist at the values of the fixed parameters")
    above = [to_mpoly(entry, ring) for row in num for entry in row]
    if cancelled([below, *above])[0].total_degree() < below.total_degree():
        field.fail("must be in lowest terms")
    system = Parametric(num, den, modes, field["removable"].whole_number(0))
    if system.removable and system.removable > _spare_roots(system, problem):
        field["removable"].fail("counts more roots at 0 than clearing a hold can have put there")
    return system


def _spare_roots(system: Parametric, problem: Problem) -> int:
    """How many of the modes at s = 0 are no poles there; none without a delay."""
    if not problem.delays:
        return 0
    from passivctl.symbolic.delayed.quasi_polynomial import pinned

    loop, delays = pinned(problem, closed_loops(problem, [system])[0], {})
    modes, den, *num = map(delays.quasi, (loop.modes, loop.den, *chain(*loop.num)))
    return modes.order - max([0, *(den.order - entry.order for entry in num if entry.terms)])


def write_function(function: ParameterFunction) -> Json:
    return {"num": _write_terms(function.num), "den": _write_terms(function.den)}


def read_function(field: Field, problem: Problem, count: int) -> ParameterFunction:
    """A function of the first `count` parameters."""
    num, den = (_read_terms(field.only("num", "den")[key], problem) for key in ("num", "den"))
    if not den:
        field["den"].fail("must not be zero")
    if any(exponents[0] or any(exponents[count + 1 :]) for exponents, _ in num + den):
        field.fail("depends on a variable that it may not have")
    return ParameterFunction(num, den)


def read_delay(field: Field, problem: Problem) -> ParameterFunction:
    """Its Bernstein coefficients must show it finite and at least 0, as in a problem file."""
    every = (*problem.parameters, *problem.uncertain)
    length, ring = read_function(field, problem, len(every)), ring_of(problem)
    box = {i: (rational(p.low), rational(p.high)) for i, p in enumerate(every, 1) if p.free}
    parts = [to_mpoly(part, ring).subs(_fixed(problem)) for part in (length.num, length.den)]
    field.limit(max(map(size, parts)), limits.TERMS, "terms")
    num, den = (bernstein(part, box) for part in parts)
    if not any(np.all(sign * den > 0) and np.all(sign * num >= 0) for sign in (1, -1)):
        field.fail("must be finite and at least 0 throughout the box")
    return length


def _fixed(problem: Problem) -> dict[int | str, fmpq]:
    """The values of the fixed parameters, by their variable."""
    every = enumerate((*problem.parameters, *problem.uncertain), 1)
    return {i: rational(p.low) for i, p in every if not p.free}

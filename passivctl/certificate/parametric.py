"""The parts of a certificate's problem that depend on parameters, read as strictly as a file.

A polynomial is an object with a key for each term: its exponents, in the order of
`model.parametric` and parted by spaces.
"""

from __future__ import annotations

import re

from flint import fmpq

from passivctl.certificate.cover import whole_number
from passivctl.certificate.fields import Field, Json
from passivctl.model import limits
from passivctl.model.parametric import MultivariatePolynomial, ParameterFunction, Parametric
from passivctl.model.problem import Problem
from passivctl.report.numbers import exact
from passivctl.symbolic.parametric.bernstein import keeps_positive
from passivctl.symbolic.parametric.family import Budget
from passivctl.symbolic.parametric.ring import cancelled, degree, ring_of, to_mpoly
from passivctl.symbolic.polynomials import rational

_EXPONENTS = re.compile(r"(0|[1-9]\d{0,8})( (0|[1-9]\d{0,8}))*", re.ASCII)
_SIGN_BUDGET = 1000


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
    above = [to_mpoly(entry, ring) for row in num for entry in row]
    if cancelled([below, *above])[0].total_degree() < below.total_degree():
        field.fail("must be in lowest terms")
    most = degree(characteristic) if problem.delays else 0
    return Parametric(num, den, modes, whole_number(field["removable"], 0, most))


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
    every = (*problem.parameters, *problem.uncertain)
    length, ring = read_function(field, problem, len(every)), ring_of(problem)
    box: dict[int, tuple[fmpq, fmpq | None]] = {
        i: (rational(p.low), rational(p.high)) for i, p in enumerate(every, 1)
    }
    product = to_mpoly(length.num, ring) * to_mpoly(length.den, ring)
    if not isinstance(keeps_positive(product, box, False, Budget(_SIGN_BUDGET)), bool):
        field.fail("must not be negative anywhere in the box")
    return length

"""Polynomial inequalities in the parameters that a supply rate with delays implies on a cell.

A probe's first number says which sum of principal minors it takes, from 0 for the trace.
"supply" is that form at the frequency that follows, and "zero" the first term of its series at
ω = 0. "infinity" is its leading term, with the phases that it has at the frequency that follows;
or, in a loop with a sole delay, where that delay has the phase that follows.
"""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

from flint import fmpq

from passivctl.model.cover import Probe
from passivctl.model.requirements import Requirement, SupplyRate
from passivctl.symbolic.budget import Budget
from passivctl.symbolic.delayed.asymptotes import at_infinity, at_zero
from passivctl.symbolic.delayed.delay_independent import at_origin
from passivctl.symbolic.delayed.loop import DelayedLoop, span_of
from passivctl.symbolic.delayed.sign import is_nonnegative, strict_sign
from passivctl.symbolic.delayed.taylor import Expansion
from passivctl.symbolic.delayed.trigonometric import Box, TrigPolynomial
from passivctl.symbolic.parametric.family import Inequality
from passivctl.symbolic.parametric.ring import MPoly
from passivctl.symbolic.polynomials import rational

_ZERO, _ONE = Fraction(0), Fraction(1)
_SIGN_WORK = 20


def cut(
    loop: DelayedLoop, requirement: Requirement, probe: Probe, cell: Box, beyond: bool
) -> Inequality | None:
    """As `Family.cut`."""
    rate, numbers = requirement.supply_rate(), [rational(x) for x in probe.numbers]
    if rate is None or loop.lacks_function(requirement):
        return None
    if not numbers or numbers[0] not in range(len(loop.num[0])):
        return None
    form = loop.forms(rate)[int(numbers[0])]
    forms = [form]
    if beyond and numbers[0] == 0:
        inverted = requirement.property.is_inverse
        weight = SupplyRate(_ONE, _ZERO, _ZERO) if inverted else SupplyRate(_ZERO, _ZERO, _ONE)
        forms.append(loop.forms(weight)[0])
    present, (low, high) = [f.quasi for f in forms if f.quasi.terms], span_of(requirement)
    if not present:
        return None
    if probe.test == "zero" and len(numbers) == 1 and low == 0:
        order = min(quasi.order for quasi in present)
        trigs, frequency = [TrigPolynomial.polynomial(at_zero(f, order)) for f in forms], fmpq()
    elif probe.test == "infinity" and len(numbers) == 2 and high is None:
        degree = max(quasi.degree for quasi in present)
        trigs, frequency = [at_infinity(f, degree) for f in forms], numbers[1]
        length = loop.delays.sole
        if length is not None and any(n for trig in trigs for n, _, _ in trig.terms):
            return _at_phase(trigs, length, frequency, cell)
    elif probe.test == "supply" and len(numbers) == 2:
        trigs, frequency = [f.trig for f in forms], numbers[1]
        if frequency < low or (high is not None and frequency > high):
            return None
    else:
        return None
    return _inequality([replace(trig, order=0) for trig in trigs], ((frequency, frequency), *cell))


def _at_phase(
    trigs: list[TrigPolynomial], length: MPoly, phase: fmpq, cell: Box
) -> Inequality | None:
    """For leading terms, in which a sole delay's phase takes every value without end.

    A delay of 0 has no phase, so where the cell may hold one the cut is made to vanish with it.
    """
    one = length**0
    turned = [
        TrigPolynomial(tuple((n / length, a, b) for n, a, b in trig.terms), one) for trig in trigs
    ]
    found = _inequality(turned, ((phase, phase), *cell))
    if found is None or strict_sign(length, at_origin(cell), Budget(_SIGN_WORK)):
        return found
    return Inequality(found.form * length**2, found.slope * length**2)


def _inequality(trigs: list[TrigPolynomial], box: Box) -> Inequality | None:
    """A polynomial above the first function, and one below the second if there is one."""
    expansions = [Expansion(trig, box) for trig in trigs]
    if any(expansion.too_wide for expansion in expansions):
        return None
    terms = max(expansion.terms_needed() for expansion in expansions) + 2
    (form, error), *weight = (e.model(w, terms) for e, w in zip(expansions, trigs, strict=True))
    slope = _on_cell(weight[0][0] - weight[0][1], box) if weight else form * 0
    if slope and not is_nonnegative(slope, at_origin(box[1:]), Budget(_SIGN_WORK)):
        slope *= 0
    return Inequality(_on_cell(form + error, box), slope)


def _on_cell(poly: MPoly, box: Box) -> MPoly:
    """A polynomial on the unit box, in the parameters themselves."""
    variables = poly.context().gens()
    moved = [(x - a) / (b - a) if a < b else x for (a, b), x in zip(box, variables, strict=False)]
    return poly.compose(*moved, *variables[len(box) :])

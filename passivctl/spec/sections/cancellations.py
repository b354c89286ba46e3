"""Warnings that show which two written factors cancel a mode that is not stable."""

from __future__ import annotations

from flint import fmpq_poly, fmpz_poly

from passivctl.spec.algebra.ring import Poly, content, irreducible_factors, slots_in, univariate
from passivctl.spec.faults import quoted
from passivctl.spec.scope import Scope

_SHOWN_ORDER = 40
"""Factoring more than this is left to the analysis, whose own warning names the mode."""


def _is_stable(poly: fmpz_poly, sampled: bool) -> bool:
    """Routh's test, after the bilinear map in sampled time."""
    order = poly.degree()
    if sampled:
        top, bottom = fmpz_poly([1, 1]), fmpz_poly([1, -1])
        terms = (c * top**k * bottom ** (order - k) for k, c in enumerate(poly.coeffs()))
        poly = sum(terms, fmpz_poly())
    upper, lower = (
        fmpq_poly([c * (k % 2 == parity % 2) for k, c in enumerate(poly.coeffs())])
        for parity in (order, order - 1)
    )
    for degree in range(order, 0, -1):
        if not upper[degree] * lower[degree - 1] > 0:
            return False
        upper, lower = lower, upper % lower
    return True


def _unstable_factors(hidden: Poly, sampled: bool) -> list[Poly]:
    """The irreducible factors, free of parameters and delays, with a root that is not stable."""
    plain = content(hidden, [slot for slot in slots_in(hidden) if slot])
    if not 0 < plain.total_degree() <= _SHOWN_ORDER:
        return []
    return [f for f in irreducible_factors(plain) if not _is_stable(univariate(f), sampled)]


def warn_of_cancellations(scope: Scope, sampled: bool) -> None:
    hidden = [poly for poly in scope.hidden if not poly.is_constant()]
    shown = set()
    for mode in (factor for poly in hidden for factor in _unstable_factors(poly, sampled)):
        for product in scope.products:
            zero = next((x.node for x in product if not x.value.num % mode), None)
            pole = next((x.node for x in product if not x.value.den % mode), None)
            if zero and pole:
                if (zero, pole) not in shown:
                    pair = f"a zero of {quoted(zero.text)} cancels a pole from {quoted(pole.text)}"
                    scope.faults.warn(f"{pair}, which hides a mode that is not stable", zero)
                shown.add((zero, pole))
                break

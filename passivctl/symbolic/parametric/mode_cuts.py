"""Cuts from the modes: what a polynomial meets if it has no root right of the axis."""

from __future__ import annotations

from itertools import islice

from flint import fmpq

from passivctl.model.cover import Probe
from passivctl.symbolic.parametric.family import Inequality
from passivctl.symbolic.parametric.half_plane import inner, on_ray
from passivctl.symbolic.parametric.modes import ModeCondition
from passivctl.symbolic.parametric.ring import MPoly, coefficients
from passivctl.symbolic.parametric.root_location import (
    hurwitz_determinants,
    reactance_form,
    resultant_size,
)
from passivctl.symbolic.polynomials import rational

_LARGEST_MINOR = 3000


def mode_cut(modes: ModeCondition, probe: Probe, lead_sign: int) -> Inequality | None:
    """For a cell on which `ModeCondition.lead_sign` is as given."""
    found = None if modes.radius is None else _form(modes.product, probe)
    if found is None:
        return None
    form, is_odd = found
    if is_odd:
        form *= lead_sign or modes.lead
    elif modes.dt is not None and not lead_sign:
        # A sampled factor that loses its degree has a moved root at 1 which is no mode.
        form *= modes.lead**2
    # A stable member of full degree has all its coefficients and Hurwitz determinants above 0.
    strict = modes.strict and lead_sign != 0 and probe.test in ("coefficient", "hurwitz")
    return Inequality(form, form.context().constant(int(strict)))


def _form(poly: MPoly, probe: Probe) -> tuple[MPoly, bool] | None:
    """What is at least 0 if the coefficients are; and whether it changes sign with them."""
    ring, terms = poly.context(), coefficients(poly)
    match probe.test, [rational(x) for x in probe.numbers]:
        case "point", [real, imag] if real > 0:
            return reactance_form(poly, real, imag, fmpq(1)), False
        case "beside", [real, imag] if real > 0:
            # Re p′/p sees a root whose mirror image is one too, as the reactance form does not.
            slope = on_ray(coefficients(poly.derivative(0)), real, imag, fmpq(1), ring)
            return inner(on_ray(terms, real, imag, fmpq(1), ring), slope), False
        case "origin" | "infinity", []:
            along = [
                c for c in coefficients(reactance_form(poly, fmpq(1), fmpq(0), ring.gen(0))) if c
            ]
            return (along[0 if probe.test == "origin" else -1], False) if along else None
        case "coefficient", [power] if power.q == 1 and 0 <= power < len(terms):
            return terms[int(power)], True
        case "hurwitz", [dropped] if dropped.q == 1 and 0 < dropped < len(terms) - 1:
            # The Hurwitz matrix without so many of its last rows and columns.
            order = len(terms) - 1 - int(dropped)
            if resultant_size(poly) > _LARGEST_MINOR:
                return None
            minor = next(islice(hurwitz_determinants(terms[::-1]), order - 1, None), None)
            return None if minor is None else (minor, order % 2 == 1)
    return None

"""Structure that holds for every stable loop, or that leaves none."""

from __future__ import annotations

from dataclasses import dataclass

from passivctl.model.modes import Obstruction
from passivctl.symbolic.affine_family import AffineFamily
from passivctl.symbolic.axis import Span
from passivctl.symbolic.controllers import ExactController
from passivctl.symbolic.loop import Loop
from passivctl.symbolic.matrices import RationalMatrix
from passivctl.symbolic.pole_conditions import lies_on_axis, unstable_factors
from passivctl.symbolic.polynomial_family import on_half_plane
from passivctl.symbolic.polynomials import Poly, bilinear, combine, gcd, to_float
from passivctl.symbolic.region import Region
from passivctl.symbolic.residues import boundary_poles
from passivctl.symbolic.roots import is_stable


@dataclass(frozen=True, eq=False)
class Unstabilisable:
    """Why no loop is stable. `modes`, in s or z, has the offending roots among its own."""

    cause: Obstruction
    modes: Poly | None = None


def never_stable(loop: Loop, region: Region) -> Unstabilisable | None:
    """A reason, if there is a plain one, why no gains that meet the equalities are stable."""
    if loop.plant.unstable_hidden is not None:
        return Unstabilisable(Obstruction.HIDDEN_MODE, loop.plant.unstable_hidden)
    modes: Poly | None
    if not region.coordinates:
        modes = loop.characteristic(region.gains([]))
    elif loop.single_port:
        terms = [combine(weights, loop.polynomials.p_d) for weights in region.mixtures]
        posed = max(term.degree() for term in terms) >= loop.polynomials.posed_degree
        modes = gcd(terms) if posed else None
        if modes and is_stable(modes, loop.sampled) and _signs_clash(loop, terms, region):
            return Unstabilisable(Obstruction.SIGNS)
    else:
        modes = idle_poles(loop.controller, region)
        if inverse := loop.plant.inverse:
            modes *= cancelled_poles(inverse, loop.controller, region, loop.sampled)
    if modes is None:
        return Unstabilisable(Obstruction.ILL_POSED)
    return None if is_stable(modes, loop.sampled) else Unstabilisable(Obstruction.FIXED_MODE, modes)


def _signs_clash(loop: Loop, terms: list[Poly], region: Region) -> bool:
    """Whether no gains of the box give one strict sign to the coefficients that p_D must have."""
    polys, degree = on_half_plane(loop, terms)
    if degree > loop.polynomials.posed_degree:
        return False
    common = gcd(polys)
    polys = [poly // common for poly in polys]
    powers = range(degree - common.degree() + 1)
    return all(
        any(region.maximum([sign * poly[k] for poly in polys]) <= 0 for k in powers)
        for sign in (1, -1)
    )


def idle_poles(controller: ExactController, region: Region) -> Poly:
    """The controller's modes that the region's equalities cut off. Every loop keeps them."""
    family = AffineFamily(controller.terms, controller.den).on(region)
    if family.den == controller.den:
        return Poly([1])
    modes = controller.generic_modes
    return modes // modes.gcd(_most_poles(family, family.den))


def _most_poles(family: AffineFamily, among: Poly) -> Poly:
    """A multiple of every member's pole polynomial, as far as its roots are `among` these.

    A weighted sum of terms has no more poles than the terms set side by side, or one below another.
    """
    beside = [[e for term in family.terms for e in term[i]] for i in range(family.ports)]
    below = [row for term in family.terms for row in term]
    return gcd(_poles_among(RationalMatrix(m, family.den), among) for m in (beside, below))


def cancelled_poles(
    inverse: RationalMatrix, controller: ExactController, region: Region, sampled: bool
) -> Poly:
    """Modes of every loop, from poles of the controller that meet those of `inverse`, 1/G0.

    The loop's polynomial is the plant's zeros, times the controller's poles, times det H. So it
    keeps those of the first two that H lacks.
    """
    if is_stable(shared := inverse.den.gcd(controller.den), sampled):
        return Poly([1])
    most = _most_poles(AffineFamily.inverse_loop(inverse, controller).on(region), shared)
    both = _poles_among(inverse, shared) * _part_among(controller.generic_modes, shared)
    return both // both.gcd(most)


def _part_among(poly: Poly, roots: Poly) -> Poly:
    """The factor of a polynomial whose roots are among those of another."""
    return poly.gcd(roots ** poly.degree())


def _poles_among(function: RationalMatrix, roots: Poly) -> Poly:
    """The factor of the function's pole polynomial whose roots are among these."""
    return RationalMatrix(function.num, _part_among(function.den, roots)).pole_polynomial()


def _zeros(loop: Loop) -> Poly:
    """The plant's zeros and the controller's poles, which every stable loop has as zeros."""
    inverse = loop.plant.inverse
    return loop.controller.den * (inverse.den if inverse else 1)


def _zeros_on_half_plane(loop: Loop) -> Poly:
    zeros = _zeros(loop)
    return bilinear(zeros, zeros.degree()) if loop.sampled else zeros


def has_unstable_zero(loop: Loop) -> bool:
    """Whether every stable loop has a zero beyond the boundary, so that none is positive real."""
    factors = unstable_factors(_zeros_on_half_plane(loop))
    return loop.plant.inverse is not None and not all(lies_on_axis(f) for f, _ in factors)


def boundary_zero(loop: Loop, span: Span) -> float | None:
    """A point of the span at which every stable loop's G is singular, so that ν ≤ 0."""
    for factor, _ in unstable_factors(_zeros_on_half_plane(loop)):
        for pole in boundary_poles(factor):
            if pole.within(span):
                return float(pole.point)
    plant, inverse = loop.plant.transfer, loop.plant.inverse
    if inverse is None:
        return to_float(span.low) if len(plant.num) == len(plant.num[0]) else None
    if span.high is not None:
        return None
    if loop.sampled:
        singular = _zeros(loop)(-1) == 0
    elif loop.single_port:
        singular = loop.polynomials.p_n.degree() < loop.polynomials.posed_degree
    else:
        singular = plant.degree == plant.den.degree() and inverse.degree > inverse.den.degree()
    return float("inf") if singular else None

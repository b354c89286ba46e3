"""The conditions that a family's poles put on the gains, before any index can exist.

On the whole axis a positive real function has no pole in the open right half plane, and only
simple ones, with Hermitian positive semidefinite residues, on the boundary. On a band only the
real part matters: it must not fall without bound at a pole within the band.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

from flint import fmpq, fmpq_mat

from passivctl.model.modes import PoleFault
from passivctl.symbolic.affine_family import AffineFamily, vanishing
from passivctl.symbolic.axis import Axis, Span
from passivctl.symbolic.polynomials import Poly, X, monic, multiplicity, on_axis, paraconjugate
from passivctl.symbolic.region import Form, Inequality, Region
from passivctl.symbolic.residues import BoundaryPole, boundary_poles, leading_term
from passivctl.symbolic.roots import is_hurwitz, positive_roots


@dataclass(frozen=True, eq=False)
class PoleCondition:
    """A pole that the gains must mend: a root of `factor`, or infinity where that is None.

    `equalities` or `inequality` say how, in the gains. They bind every real choice of gains
    when `certain`; otherwise they bind only the rational ones.
    """

    fault: PoleFault
    factor: Poly | None
    order: int
    equalities: tuple[Form, ...] = ()
    inequality: Inequality | None = None
    certain: bool = True


def unstable_factors(poly: Poly) -> list[tuple[Poly, int]]:
    """The monic irreducible factors with a root outside the open left half plane."""
    if is_hurwitz(poly):
        return []
    return [(monic(f), power) for f, power in poly.factor()[1] if not is_hurwitz(f)]


def lies_on_axis(factor: Poly) -> bool:
    """Whether every root of a monic irreducible polynomial is on the imaginary axis."""
    even, odd = on_axis(factor)
    return factor == X or (not odd and len(positive_roots(even)) == even.degree())


@dataclass(frozen=True, eq=False)
class _Site:
    """A pole of `view` at the roots of `factor`. Infinity is viewed as 0, through s → 1/s."""

    view: AffineFamily
    factor: Poly
    order: int
    infinite: bool = False

    @property
    def pole(self) -> Poly | None:
        return None if self.infinite else self.factor

    def roots(self, span: Span, ends: bool) -> list[BoundaryPole]:
        """Those inside the span; and those at its `ends`, which it approaches from one side."""
        roots = boundary_poles(self.factor)
        if self.infinite:
            return roots if span.high is None else []
        return [root for root in roots if root.inside(span) or (ends and root.approach(span))]


def next_equalities(family: AffineFamily, region: Region, axis: Axis) -> PoleCondition | None:
    """The first pole of a family in the gains that must vanish, or lose its highest order."""
    sites = _sites(family.on(region))
    for site in sites if axis.whole else ():
        if not lies_on_axis(site.factor):
            return _vanish(PoleFault.UNSTABLE, site, region)
        if site.order > 1:
            return _vanish(PoleFault.MULTIPLE, site, region)
    for site in _hermitian_sites(sites, axis.inner, ends=False):
        if axis.whole or site.order % 2:
            return _vanish(PoleFault.SKEW if axis.whole else PoleFault.UNBOUNDED, site, region)
    return None


def sign_conditions(
    family: AffineFamily, region: Region, axis: Axis, plant: int
) -> list[PoleCondition]:
    """The inequalities that the remaining boundary poles impose, by ascending frequency."""
    sites, fault = _sites(family.on(region)), PoleFault.NEGATIVE
    if not axis.whole:
        sites, fault = _hermitian_sites(sites, axis.inner, ends=True), PoleFault.UNBOUNDED
    roots = [(site, root) for site in sites for root in site.roots(axis.inner, ends=True)]
    roots.sort(key=lambda pair: (pair[0].infinite, pair[1].point.mid().fmpq()))
    conditions = []
    for number, (site, root) in enumerate(roots, 1):
        terms = leading_term(site.view, root, site.order, region, root.approach(axis.inner))
        terms = region.lifted(terms, terms[0] * 0)
        rule = Inequality(f"plant {plant + 1} pole {number}", "the sign of a residue", terms)
        conditions.append(PoleCondition(fault, site.pole, site.order, inequality=rule))
    return conditions


def _sites(family: AffineFamily) -> list[_Site]:
    """The poles that are not stable."""
    sites = [_Site(family, factor, order) for factor, order in unstable_factors(family.den)]
    if (order := family.degree - family.den.degree()) > 0:
        sites.append(_Site(family.inverted(), X, order, infinite=True))
    return sites


def _hermitian_sites(sites: list[_Site], span: Span, ends: bool) -> list[_Site]:
    """Those poles in the span that the Hermitian part has too, with their order there."""
    found = []
    for site in sites:
        if site.roots(span, ends):
            part = site.view.hermitian
            if order := multiplicity(site.factor, part.den):
                found.append(replace(site, view=part, order=order))
    return found


def _vanish(fault: PoleFault, site: _Site, region: Region) -> PoleCondition:
    """The condition that the highest-order term vanish at the offending roots of the factor.

    Rational gains that clear one root clear them all. So do real gains where every root offends
    or each entry's condition is one equality; and none clear an entry that no gain moves.
    """
    factor = site.factor
    groups = [vanishing([poly % factor for poly in column]) for column in site.view.columns()]
    groups = [forms for forms in groups if forms]
    certain = (
        fault in (PoleFault.MULTIPLE, PoleFault.SKEW)
        or is_hurwitz(paraconjugate(factor))
        or (factor.degree() == 2 and lies_on_axis(factor))
        or all(fmpq_mat(forms).rank() == 1 for forms in groups)
        or any(not any(any(form[1:]) for form in forms) for forms in groups)
    )
    equalities = tuple(region.lifted(form, fmpq(0)) for forms in groups for form in forms)
    return PoleCondition(fault, site.pole, site.order, equalities, certain=certain)

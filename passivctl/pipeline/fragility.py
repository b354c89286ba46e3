"""Whether a verdict on passivity hinges on the last digits of the data."""

from __future__ import annotations

import numpy as np

from passivctl.model.evidence import Kind
from passivctl.pipeline.findings import Finding, Found
from passivctl.pipeline.models import Model
from passivctl.symbolic.matrices import RationalMatrix
from passivctl.symbolic.polynomials import Poly, paraconjugate
from passivctl.systems.grids import roots_of
from passivctl.systems.local_minima import combined
from passivctl.systems.state_space.rounding_tolerance import HARMLESS

_LAST_DIGITS = 1e-13
_DAMPING = 1e-11

_EXACT = (
    "the verdict hinges on the last digits of the data: {} is within rounding of {}. It is exact "
    "for the numbers as given, but a lossless or marginal model that was rounded to doubles can "
    "land on either side; write it with its structure kept, or add its real damping"
)
_NUMERICAL = (
    "{} is within rounding of {} and was taken to lie there, so the verdict could hinge on the "
    "last digits of the data; --prove settles it exactly"
)
_NEARLY = (
    "the least real part is so near 0 that the verdict could hinge on the last digits of the data; "
    "--prove settles it exactly"
)
_POLE = ("a pole", "the stability boundary")
_ZERO = ("a zero of the plant", "the stability boundary")
_LEVEL = ("the least real part", "0")


def fixed_warning(model: Model, ifp: Finding) -> str | None:
    """The warning for a fixed system, given the search for its IFP index."""
    design = ifp.optimum.design if isinstance(ifp, Found) else None
    if model.exact is None:
        if design and design.value == 0:
            return _NUMERICAL.format(*_LEVEL)
        if _is_tiny(ifp, HARMLESS):
            return _NEARLY
        return _NUMERICAL.format(*_POLE) if model.rounded_poles(Kind.IFP) else None
    tiny = _is_tiny(ifp, _LAST_DIGITS)
    gains, sampled = model.exact.fixed_gains, model.problem.sampled
    closed = model.exact.functions(Kind.IFP, gains) or []
    inverses = model.exact.functions(Kind.OFP, gains) or []
    for function, inverse in zip(closed, inverses or closed, strict=False):
        if _nearly_marginal(function.den, function, sampled):
            return _EXACT.format(*_POLE)
        if tiny and _nearly_marginal(inverse.den, function, sampled):
            return _EXACT.format(*_ZERO)
    return _EXACT.format(*_LEVEL) if tiny and design and design.value else None


def design_warning(model: Model, ofp: Finding) -> str | None:
    """The warning for a design, whose loops all have the plant's zeros."""
    if model.exact is None:
        if isinstance(ofp, Found) and ofp.optimum.design and ofp.optimum.design.value == 0:
            return _NUMERICAL.format(*_LEVEL)
        return _NUMERICAL.format(*_ZERO) if model.rounded_poles(Kind.OFP) else None
    for loop in model.exact.loops:
        if (inverse := loop.plant.inverse) is not None:
            zeros, plant = (f.on_half_plane(loop.sampled) for f in (inverse, loop.plant.transfer))
            if _nearly_marginal(zeros.den, plant, loop.sampled):
                return _EXACT.format(*_ZERO)
    return None


def _is_tiny(ifp: Finding, share: float) -> bool:
    """Whether the least real part is within this share of the largest."""
    if not isinstance(ifp, Found) or (design := ifp.optimum.design) is None:
        return False
    values = combined(ifp.program.responses[design.worst.plant].grid_terms, [])
    return bool(abs(design.worst.level) <= share * np.abs(values).max(initial=0))


def _nearly_marginal(poly: Poly, function: RationalMatrix, sampled: bool) -> bool:
    """Whether a root is off the axis, but only by what rounding could account for."""
    roots = roots_of(poly // poly.gcd(paraconjugate(poly)))
    fastest = np.abs(np.append(roots_of(function.den), 1 if sampled else 0)).max()
    if not np.isfinite([fastest, *roots]).all():
        return False
    allowance = np.maximum(_DAMPING * np.abs(roots), _LAST_DIGITS * fastest)
    at_nyquist = sampled and bool((np.abs(roots) * _LAST_DIGITS >= 1).any())
    return at_nyquist or bool((np.abs(roots.real) <= allowance).any())

"""Cuts from a supply rate: inequalities in the parameters that each acceptable design meets.

See `Family.cut` for what `beyond` and a cut's slope mean.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

from flint import fmpq

from passivctl.model.cover import Probe
from passivctl.symbolic.parametric.family import Inequality
from passivctl.symbolic.parametric.half_plane import (
    Complex,
    factors,
    inner,
    on_axis,
    on_ray,
    paraconjugate,
    substituted,
)
from passivctl.symbolic.parametric.ring import (
    MPoly,
    coefficients,
    total,
)
from passivctl.symbolic.parametric.supply import Supply
from passivctl.symbolic.parametric.tracks import Track
from passivctl.symbolic.polynomials import rational

_MOST_TERMS = 100


def supply_cut(supply: Supply, probe: Probe, beyond: bool) -> Inequality | None:
    """The supply rate for one input: at a point, or at an end of the ray through it."""
    numbers, ring = [rational(x) for x in probe.numbers], supply.response.den.context()
    inputs = len(supply.response.num[0])
    if supply.never or len(numbers) != 2 + 2 * inputs * (inputs > 1):
        return None
    if probe.test == "notch":
        return _notch_cut(supply, numbers, beyond)
    real, imag, *direction = numbers
    if not _applies(supply, probe.test, real, imag):
        return None
    t = fmpq(1) if probe.test == "point" else ring.gen(0)
    form, slope = _on_ray(supply, real, imag, t, direction or [fmpq(1), fmpq(0)])
    form, slope = supply.response.without_positive_factors(form, slope * int(beyond))
    if probe.test != "point":
        above, below = coefficients(form), coefficients(slope)
        powers = [k for terms in (above, below) for k, c in enumerate(terms) if c] or [0]
        k = min(powers) if probe.test == "origin" else max(powers)
        form, slope = (total(terms[k : k + 1], ring) for terms in (above, below))
    return Inequality(form, slope)


def tracking_cut(
    supply: Supply, track: Track, pins: tuple[tuple[int, fmpq], ...], beyond: bool
) -> Inequality | None:
    """The supply rate at a frequency that moves with the parameters.

    With two inputs it is the determinant, which needs no direction.
    """
    response, inputs = supply.response, len(supply.response.num[0])
    if supply.never or inputs > 2 or len(response.num) > 2:
        return None
    if inputs * len(response.num) > 1 and len(response.den) > _MOST_TERMS:
        return None
    beyond = beyond and inputs == len(response.num) == 1
    below = response.num[0][0] if supply.inverted else response.den
    slope = on_axis(below * paraconjugate(below))[0] if beyond else below * 0
    form, slope = track.along([supply.forms[-1], slope], dict(pins))
    return Inequality(*response.without_positive_factors(form, slope))


def _notch_cut(supply: Supply, edges: list[fmpq], beyond: bool) -> Inequality | None:
    """With an index above 0, there is no zero between two frequencies unless it cancels."""
    level, zeros = supply.requirement.level, supply.axis_zeros
    above_zero = level > 0 or (level == 0 and beyond)
    if zeros is None or not above_zero or not all(w in supply.span for w in edges):
        return None
    below = supply.response.num[0][0] if supply.inverted else supply.response.den
    s = zeros.context().gen(0)
    apart = substituted(zeros, -(s**2)).resultant(below, 0)
    low, high = (zeros.subs({0: w**2}) for w in edges)
    return Inequality(low * high * math.prod(f**2 for f, _ in factors(apart)) * bool(apart), s * 0)


def _applies(supply: Supply, test: str, real: fmpq, imag: fmpq) -> bool:
    """Whether the requirement speaks of that point, or of that end of the ray."""
    span = supply.span
    if real < 0 or (real > 0 and not supply.whole):
        return False
    if test == "point":
        return imag in span
    ends = {"origin": span.low == 0 != span.high, "infinity": span.high is None}
    return ends.get(test, False) and bool(real or imag)


def _on_ray(
    supply: Supply, real: fmpq, imag: fmpq, t: MPoly | fmpq, direction: Sequence[fmpq]
) -> tuple[MPoly, MPoly]:
    """The supply rate of y = N·v and u = D·v; and how fast it falls as the level tightens."""
    ring, (num, den) = supply.response.den.context(), supply.response.terms
    count = len(direction) // 2
    vector = list(zip(direction[:count], direction[count:], strict=True))

    def times(value: Complex, weight: tuple[fmpq, fmpq]) -> Complex:
        (a, b), (c, d) = value, weight
        return a * c - b * d, a * d + b * c

    below = on_ray(den, real, imag, t, ring)
    inputs, outputs = [times(below, v) for v in vector], []
    for row in num:
        parts = [times(on_ray(x, real, imag, t, ring), v) for x, v in zip(row, vector, strict=True)]
        outputs.append((total((p[0] for p in parts), ring), total((p[1] for p in parts), ring)))
    yy, yu, uu = (
        total(map(inner, left, right), ring)
        for left, right in ((outputs, outputs), (outputs, inputs), (inputs, inputs))
    )
    q, s, r = map(rational, (supply.rate.q, supply.rate.s, supply.rate.r))
    return yy * q + yu * (2 * s) + uu * r, yy if supply.inverted else uu

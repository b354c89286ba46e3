"""The factor by which a stable box of gains can grow about its centre and stay stable."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial

import numpy as np
from flint import acb, acb_poly, ctx, fmpq

from passivctl.model.arrays import Complexes, Reals
from passivctl.symbolic.loop import Loop
from passivctl.symbolic.polynomial_family import Box, Phasor, on_half_plane
from passivctl.symbolic.polynomials import Poly, gcd, to_float
from passivctl.symbolic.roots import narrow, positive_roots, squarefree
from passivctl.systems.roots import octave_of, root_octaves
from passivctl.systems.value_set.peaks import highest_peaks

_OCTAVES_BEYOND_ROOTS = 6
_WIDEST_OCTAVE = 400
_ROOT_BITS = 100


def box_margin(loop: Loop, box: Box) -> float:
    """The margin of a stable box for one port; infinite if no gain moves the loop's poles."""
    (centre, *generators), _ = on_half_plane(loop, box.terms(loop))
    generators = [g for g in generators if g]
    if not generators:
        return math.inf
    # No coefficient may pass through 0. That covers ω = 0 and ω = ∞.
    mu = max(
        sum((abs(g[k]) for g in generators), fmpq(0)) / abs(c)
        for k, c in enumerate(centre.coeffs())
    )
    mu = max([mu, *_mu_where_flat(centre, generators)])
    if len(generators) == 1 or centre.degree() == 0:
        return to_float(1 / mu)
    # In these units the frequencies and μ are near 1, whatever the problem's scale.
    unit = fmpq(2) ** round(octave_of(centre[0] / centre.leading_coefficient()) / centre.degree())
    polys = [poly(Poly([0, unit])) for poly in (centre, *(g / mu for g in generators))]
    peaks = highest_peaks(partial(_sample, polys), _grid(polys), 1.0)
    return to_float(1 / mu) / max([1.0, *(peak.height for peak in peaks)])


def _mu_where_flat(centre: Poly, generators: Sequence[Poly]) -> list[fmpq]:
    """The real μ at each frequency where the value set is a segment that points at zero.

    No grid finds these: the segment may touch that direction without passing through it.
    """
    middle, others = Phasor.of(centre), [Phasor.of(g) for g in generators]
    flat = gcd(middle.cross(g) for g in others)
    if flat.degree() < 1:
        return []
    flat = squarefree(flat)
    size, along = middle.dot(middle), [middle.dot(g) for g in others]
    squares = (narrow(flat, interval, _ROOT_BITS)[0] for interval in positive_roots(flat))
    return [sum((abs(part(x)) for part in along), fmpq(0)) / size(x) for x in squares]


def _grid(polys: Sequence[Poly]) -> Reals:
    """Octaves past every root, and a point in each quadrant that the centre passes through."""
    octaves = [octave for poly in polys for octave in root_octaves(poly)]
    spread = np.arange(min(octaves) - _OCTAVES_BEYOND_ROOTS, max(octaves) + _OCTAVES_BEYOND_ROOTS)
    centre = Phasor.of(polys[0])
    quadrants = [
        octave_of(x) / 2 for ends in positive_roots(centre.even * centre.odd) for x in ends
    ]
    points: Reals = np.exp2(np.clip([*spread, *quadrants], -_WIDEST_OCTAVE, _WIDEST_OCTAVE))
    return np.unique(points)


def _sample(polys: Sequence[Poly], points: Reals, bits: int = 128) -> Complexes:
    """The polynomials at jω over the size of the first, which is Hurwitz.

    Ball arithmetic raises the precision until doubles' worth of digits survive the cancellation.
    """
    with ctx.workprec(bits):
        axis = [acb(0, point) for point in points.tolist()]
        columns = [acb_poly(poly).evaluate(axis, algorithm="iter") for poly in polys]
        if min(value.rel_accuracy_bits() for value in columns[0]) < 64:
            return _sample(polys, points, 2 * bits)
        sizes = [abs(value) for value in columns[0]]
        scaled = [[complex(v / size) for v, size in zip(c, sizes, strict=True)] for c in columns]
    return np.array(scaled, dtype=np.complex128).T

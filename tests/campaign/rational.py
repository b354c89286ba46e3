"""What is true of one rational system of one or two ports, in exact arithmetic."""

import math
from fractions import Fraction
from functools import reduce

import mpmath

from tests.campaign import polynomials as poly


def axis_point(case, frequency):
    """Where a frequency in rad/s lies on the axis of `to_axis`, to 25 digits if irrational."""
    if frequency == math.inf:
        return math.inf
    frequency = Fraction(frequency)
    if not case.dt:
        return frequency / case.rate
    with mpmath.workdps(40):
        half = frequency * case.dt / 2
        angle = mpmath.mpf(half.numerator) / half.denominator
        if angle >= mpmath.pi / 2:
            return math.inf
        return Fraction(mpmath.nstr(mpmath.tan(angle), 25))


def to_axis(case, p, degree):
    """A polynomial in the variable whose stable region is the left half plane."""
    return poly.bilinear(p, degree) if case.dt else poly.stretch(p, case.rate)


class Rational:
    """`ratio("ifp")` is G and `ratio("ofp")` its inverse: a denominator, then the entries by rows.

    The roots of `modes` are the modes. `posed` is false for a loop that is not well posed.
    """

    def __init__(self, case, ratio, modes, posed=True):
        self.case, self.ratio, self.modes, self.posed = case, ratio, modes, posed

    def settles(self, rate, strict):
        """Do the modes lie left of −rate, or on that line too unless `strict`?"""
        if not self.posed or not self.modes:
            # The contract says only that an ill-posed loop is not stable.
            return False if strict and not self.posed else None
        if not self.case.dt:
            return self._inside(poly.shift(self.modes, -rate), strict)
        if not rate:
            return self._inside(self.modes, strict)
        radius = Fraction(math.exp(-rate * self.case.dt))
        ends = (radius * (1 + Fraction(side, 10**14)) for side in (-1, 1))
        inner, outer = (self._inside(poly.stretch(self.modes, end), strict) for end in ends)
        return inner if inner == outer else None

    def _inside(self, p, strict):
        mapped = to_axis(self.case, p, len(p) - 1)
        # A root at z = −1 lowers the degree.
        return len(mapped) == len(p) and poly.hurwitz(mapped) if strict else poly.marginal(mapped)

    def _mapped(self, kind):
        parts = self.ratio("ofp" if kind == "ofp" else "ifp")
        degree = max(map(len, parts)) - 1
        return poly.whole([to_axis(self.case, p, degree) for p in poly.whole(parts)])

    def reaches(self, kind, level, band):
        """Is the index at least `level`, or the gain at most `level`, modes aside?"""
        den, *entries = self._mapped(kind)
        if not den:
            return False
        edges = [axis_point(self.case, edge) ** 2 for edge in band or (0, math.inf)]
        top, bottom = Fraction(level).as_integer_ratio()
        entries = [poly.scale(entry, bottom) for entry in entries]
        if kind == "gain":
            [num], most = entries, poly.scale(den, top)
            room = poly.subtract(poly.real_product(most, most), poly.real_product(num, num))
            return level >= 0 and poly.nonnegative(room, *edges)
        for diagonal in {0, len(entries) - 1}:
            entries[diagonal] = poly.subtract(entries[diagonal], poly.scale(den, top))
        den = poly.scale(den, bottom)
        if not band and len(entries) == 1:
            return poly.positive_real(entries[0], den)
        if not band and not _scatters_stably(entries, den):
            return False
        return all(poly.nonnegative(form, *edges) for form in _invariants(entries, den))

    def real(self, kind, frequency):
        """The real part of G or its inverse, and the size of the response. None at a pole."""
        den, *entries = self._mapped(kind)
        square = min(axis_point(self.case, frequency), Fraction(10**40)) ** 2 or Fraction(1, 10**80)
        bottom = poly.evaluate(poly.real_product(den, den), square)
        if not bottom:
            return None
        size = max(poly.evaluate(poly.real_product(p, p), square) for p in entries) / bottom
        trace, *rest = (poly.evaluate(p, square) / bottom for p in _invariants(entries, den))
        if not rest:
            return trace, _root(size)
        determinant = rest[0] / bottom / 4
        spread = _root(trace**2 / 4 - determinant)
        # The product of the eigenvalues gives the smaller one without cancellation.
        return determinant / (trace / 2 + spread) if trace > 0 else trace / 2 - spread, _root(size)


def _root(x):
    return Fraction(math.isqrt(x.numerator * x.denominator << 200), x.denominator << 100)


def _invariants(entries, den):
    """The Hermitian part's trace, and with two ports its determinant, times positive factors."""
    if len(entries) == 1:
        return [poly.real_product(entries[0], den)]
    a, b, c, d = entries
    a, d = poly.real_product(a, den), poly.real_product(d, den)
    off = poly.add(poly.multiply(b, poly.stretch(den, -1)), poly.multiply(poly.stretch(c, -1), den))
    determinant = poly.subtract(poly.scale(poly.multiply(a, d), 4), poly.real_product(off, off))
    return [poly.add(a, d), determinant]


def _scatters_stably(entries, den):
    """Is (I + F)⁻¹ stable and proper? That settles the poles of F and their residues."""
    a, b, c, d = entries
    a, d = poly.add(a, den), poly.add(d, den)
    determinant = poly.subtract(poly.multiply(a, d), poly.multiply(b, c))
    above = [poly.multiply(den, entry) for entry in (a, b, c, d)]
    if not determinant or len(determinant) < max(map(len, above)):
        return False
    return poly.hurwitz(poly.quotient(determinant, reduce(poly.gcd, above, determinant)))

"""Polynomials in s and the parameters, on the imaginary axis and to the right of it."""

from __future__ import annotations

from collections.abc import Sequence

from flint import fmpq

from passivctl.symbolic.parametric.ring import MPoly, Ring, coefficients, horner, lifted, total
from passivctl.symbolic.polynomials import Poly, X

Complex = tuple[MPoly, MPoly]
"""A real and an imaginary part."""


def bilinear(poly: MPoly, degree: int) -> MPoly:
    """(1 − s)^degree · p((1 + s)/(1 − s)), which carries the unit disc to the left half plane."""
    ring = poly.context()
    bases = (lifted(Poly((1 + X) ** k * (1 - X) ** (degree - k)), ring) for k in range(degree + 1))
    return total((c * base for c, base in zip(coefficients(poly), bases, strict=False)), ring)


def substituted(poly: MPoly, s: MPoly) -> MPoly:
    return poly.compose(s, *poly.context().gens()[1:])


def paraconjugate(poly: MPoly) -> MPoly:
    """p(−s)."""
    return substituted(poly, -poly.context().gen(0))


def on_axis(poly: MPoly) -> tuple[MPoly, MPoly]:
    """The polynomials e and o, in x = ω² as variable 0, with p(jω) = e(x) + jω·o(x)."""
    ring, terms = poly.context(), coefficients(poly)
    return horner(terms[0::2], -ring.gen(0), ring), horner(terms[1::2], -ring.gen(0), ring)


def on_ray(terms: Sequence[MPoly], real: fmpq, imag: fmpq, t: MPoly | fmpq, ring: Ring) -> Complex:
    """The polynomial with these coefficients at s = (real + j·imag)·t."""
    a, b, reals, imags = fmpq(1), fmpq(0), [], []
    for term in terms:
        reals.append(term * a)
        imags.append(term * b)
        a, b = a * real - b * imag, a * imag + b * real
    return horner(reals, t, ring), horner(imags, t, ring)


def inner(left: Complex, right: Complex) -> MPoly:
    """The real part of left times the conjugate of right."""
    return left[0] * right[0] + left[1] * right[1]


def factors(poly: MPoly) -> list[tuple[MPoly, int]]:
    """The irreducible factors that are not constant, each with its multiplicity."""
    return [(factor, int(count)) for factor, count in poly.factor()[1]]

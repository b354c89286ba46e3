"""p_N and p_D in a region's coordinates, and their even-odd or circle forms."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from flint import fmpq

from passivctl.symbolic.loop import Loop
from passivctl.symbolic.polynomials import Poly, X, bilinear, combine, on_axis
from passivctl.symbolic.region import Form


@dataclass(frozen=True, eq=False)
class AffineLoop:
    """G = p_N / p_D, with p_D = p_d[0] + Σ xᵢ·p_d[i + 1].

    `degree` is p_D's as the tables count it: where the loop is ill posed, that power has
    coefficient 0.
    """

    p_n: Poly
    p_d: list[Poly]
    degree: int
    sampled: bool

    @staticmethod
    def of(loop: Loop, mixtures: Sequence[Sequence[fmpq]]) -> AffineLoop:
        """One port's loop in the variables that `mixtures` define, as `Region.mixtures` does."""
        polynomials = loop.polynomials
        p_d = [combine(weights, polynomials.p_d) for weights in mixtures]
        degree = max(polynomials.posed_degree, *(term.degree() for term in p_d))
        return AffineLoop(polynomials.p_n, p_d, degree, loop.sampled)

    @property
    def coefficients(self) -> list[Form]:
        """p_D's coefficients, from the leading one down."""
        return [[term[k] for term in self.p_d] for k in range(self.degree, -1, -1)]

    def numerator_parts(self) -> tuple[Poly, Poly]:
        """The paper's p_N^e and p_N^o in ω, or p₁ and p₂ in y."""
        return self._parts(self.p_n, max(self.p_n.degree(), 0))

    def denominator_parts(self) -> tuple[list[Poly], list[Poly]]:
        """The terms of the paper's p_D^e and p_D^o in ω, or of p₃ and p₄ in y."""
        pairs = [self._parts(term, self.degree) for term in self.p_d]
        return [real for real, _ in pairs], [imaginary for _, imaginary in pairs]

    def _parts(self, poly: Poly, degree: int) -> tuple[Poly, Poly]:
        if self.sampled:
            # On s = jy, φ(y) is (1 + s)/(1 − s) and 1 + y² is (1 + s)(1 − s).
            poly = bilinear(poly, degree) * (1 + X) ** degree
        even, odd = on_axis(poly)
        return even(X * X), X * odd(X * X)

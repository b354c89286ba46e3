"""Systems whose coefficients depend on parameters in any rational way, and which may hold delays.

Every polynomial of one problem has the same variables, in this order: s or z; the problem's
`parameters`; its `uncertain` parameters; exp(−s·T) for each of its `delays`; and the value of each
of its `measurements`.
"""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

MultivariatePolynomial = tuple[tuple[tuple[int, ...], Fraction], ...]
"""Each term's exponents, one for each variable, and its coefficient. Zero is `()`."""


@dataclass(frozen=True)
class ParameterFunction:
    """A rational function of the parameters alone, such as a delay's length or an objective."""

    num: MultivariatePolynomial
    den: MultivariatePolynomial


@dataclass(frozen=True)
class Parametric:
    """The transfer matrix num/den, with no factor common to `den` and all of `num`.

    Rows are outputs and columns are inputs. `modes` is the characteristic polynomial, hidden modes
    included. Nothing cancels in it when the parameters are given values. `removable` counts its
    roots at s = 0 that are no modes, but come from clearing a hold such as (1 − exp(−s·T))/s.
    """

    num: tuple[tuple[MultivariatePolynomial, ...], ...]
    den: MultivariatePolynomial
    modes: MultivariatePolynomial
    removable: int = 0

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.num), len(self.num[0])

    @property
    def order(self) -> int:
        """The highest power of s or z."""
        polynomials = (self.den, self.modes, *(entry for row in self.num for entry in row))
        return max(exponents[0] for polynomial in polynomials for exponents, _ in polynomial)

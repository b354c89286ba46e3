"""Systems as expressions that a problem file accepts."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import groupby

from passivctl.model.parametric import MultivariatePolynomial
from passivctl.model.systems import DesignedController, Polynomial, Ratio, RatioMatrix
from passivctl.report.numbers import exact

NumberFormat = Callable[[Fraction], str]


@dataclass(frozen=True)
class Notation:
    """Writes polynomials in these variables, of which the first is s or z."""

    names: Sequence[str]
    number: NumberFormat = exact

    def _product(self, size: Fraction, factor: str) -> str:
        number = self.number(size)
        if not factor:
            return number
        if number == "1":
            return factor
        return f"({number})*{factor}" if "/" in number else f"{number}*{factor}"

    def sum(self, terms: Iterable[tuple[Fraction, str]]) -> str:
        """Σ coefficient·factor, less its zero terms. An empty factor stands for 1."""
        text = "".join(
            (" - " if coefficient < 0 else " + ") + self._product(abs(coefficient), factor)
            for coefficient, factor in terms
            if coefficient
        )
        return ("-" if text.startswith(" -") else "") + (text[3:] or "0")

    def _monomial(self, exponents: Sequence[int]) -> str:
        powers = list(zip(self.names, exponents, strict=False))
        return "*".join(x if k == 1 else f"{x}^{k}" for x, k in powers[1:] + powers[:1] if k)

    def polynomial(self, polynomial: Polynomial) -> str:
        return self.sum((c, self._monomial([k])) for k, c in reversed(list(enumerate(polynomial))))

    def multivariate(self, polynomial: MultivariatePolynomial) -> str:
        """The terms gathered by descending powers of the first variable."""
        gathered: list[tuple[Fraction, str]] = []
        for power, group in groupby(sorted(polynomial, reverse=True), key=lambda term: term[0][0]):
            terms = list(group)
            if power == 0 or len(terms) == 1:
                gathered += [(c, self._monomial(exponents)) for exponents, c in terms]
            else:
                inner = self.sum((c, self._monomial((0, *exponents[1:]))) for exponents, c in terms)
                gathered.append((Fraction(1), f"({inner})*{self._monomial([power])}"))
        return self.sum(gathered)

    def quotient(self, num: MultivariatePolynomial, den: MultivariatePolynomial) -> str:
        return _over(self.multivariate(num), self.multivariate(den))

    def ratio(self, ratio: Ratio) -> str:
        return _over(self.polynomial(ratio.num), self.polynomial(ratio.den))

    def transfer(self, entries: RatioMatrix) -> str:
        return system_text([[self.ratio(entry) for entry in row] for row in entries])


def grouped(text: str) -> str:
    """`text`, in brackets unless it is one number, name or power."""
    return f"({text})" if any(sign in text for sign in " */") else text


def _over(top: str, bottom: str) -> str:
    return top if bottom == "1" or top == "0" else f"{grouped(top)}/{grouped(bottom)}"


def matrix_text(rows: Iterable[Iterable[str]]) -> str:
    return "[" + ", ".join("[" + ", ".join(row) + "]" for row in rows) + "]"


def system_text(rows: list[list[str]]) -> str:
    """One port as its expression, and several as a matrix of them."""
    return rows[0][0] if len(rows) == len(rows[0]) == 1 else matrix_text(rows)


def controller_text(controller: DesignedController, number: NumberFormat = exact) -> str:
    """The controller, ready to paste after `controller:`."""
    return Notation(["s" if controller.dt is None else "z"], number).transfer(controller.entries)

"""Polynomials written out exactly, gathered by powers of their first variable."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby

from flint import fmpq
from sympy.printing.latex import greek_letters_set, tex_greek_dictionary

from passivctl.model.derivation import Formula

_Term = tuple[bool, str]
"""Whether a term is subtracted, and its text."""


@dataclass(frozen=True)
class _Style:
    names: Sequence[str]
    times: str
    power: str
    number: Callable[[fmpq], str]

    def term(self, coefficient: fmpq, exponents: Sequence[int]) -> _Term:
        powers = [
            name if exponent == 1 else self.power.format(name, exponent)
            for name, exponent in zip(self.names, exponents, strict=False)
        ]
        factors = [powers[i] for i in (*range(1, len(powers)), 0) if exponents[i]]
        if abs(coefficient) != 1 or not factors:
            factors.insert(0, self.number(abs(coefficient)))
        return coefficient < 0, self.times.join(factors)

    def write(self, terms: Mapping[tuple[int, ...], fmpq]) -> str:
        written: list[_Term] = []
        for power, group in groupby(sorted(terms, reverse=True), key=lambda m: m[0]):
            monomials = list(group)
            if power == 0 or len(monomials) == 1:
                written += [self.term(terms[m], m) for m in monomials]
            else:
                inner = _sum([self.term(terms[m], (0, *m[1:])) for m in monomials])
                written.append((False, f"({inner}){self.times}{self.term(fmpq(1), [power])[1]}"))
        return _sum(written)


def _sum(terms: Sequence[_Term]) -> str:
    if not terms:
        return "0"
    (negative, first), *rest = terms
    return "-" * negative + first + "".join(f" {'-' if n else '+'} {text}" for n, text in rest)


def _latex_number(number: fmpq) -> str:
    return str(number) if number.q == 1 else rf"\frac{{{number.p}}}{{{number.q}}}"


def _spelt(letter: str) -> str:
    """A Greek letter's name, as LaTeX spells it; any other letter itself."""
    found = re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(letter, ""))
    if not found:
        return letter
    word = found[2].lower().replace("lamda", "lambda")
    return word if found[1] == "SMALL" else word.capitalize()


def _verbatim(name: str) -> str:
    return r"\mathit{" + name.replace("_", r"\_") + "}"


def _latex_name(name: str) -> str:
    found = re.fullmatch(r"([^\W\d_]+)(?:_?(\d+)|_([A-Za-z0-9]+))?", name)
    if not found:
        return _verbatim(name)
    stem, index = found[1], found[2] or found[3]
    if len(stem) == 1:
        stem = _spelt(stem)
    if stem.lower() in greek_letters_set:
        stem = tex_greek_dictionary.get(stem, "\\" + (stem if stem.istitle() else stem.lower()))
    elif len(stem) > 1:
        stem = _verbatim(stem)
    return f"{stem}_{{{index}}}" if index else stem


def symbols(variable: Formula, names: Sequence[str]) -> list[Formula]:
    """`variable`, and then the parameters, with no two alike in LaTeX."""
    latex = [_latex_name(name) for name in names]
    if len({variable.latex, *latex}) <= len(latex):
        latex = [_verbatim(name) for name in names]
    return [variable, *map(Formula, names, latex)]


def formula(terms: Mapping[tuple[int, ...], fmpq], variables: Sequence[Formula]) -> Formula:
    """A polynomial, given as the coefficient of each tuple of exponents.

    SymPy's own printers would give some names a meaning, and refuse long integers.
    """
    return Formula(
        _Style([v.python for v in variables], "*", "{}**{}", str).write(terms),
        _Style([v.latex for v in variables], " ", "{}^{{{}}}", _latex_number).write(terms),
    )

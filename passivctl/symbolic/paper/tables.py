"""The paper's modified Routh and Jury tables, over any commutative ring."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import Protocol, TypeVar

from passivctl.symbolic.region import Form

Entry = TypeVar("Entry", bound="_Element")


class _Element(Protocol):
    def __mul__(self: Entry, other: Entry, /) -> Entry: ...
    def __sub__(self: Entry, other: Entry, /) -> Entry: ...


def first_column(coefficients: Sequence[Entry], zero: Entry, sampled: bool) -> Iterator[Entry]:
    """The paper's f₁ … f_(n+1), for a polynomial's coefficients from the leading one down.

    Where f₁ is positive, the polynomial is stable exactly when they all are. Each row is worked
    out only when its entry is asked for.
    """
    return _jury(coefficients) if sampled else _routh(coefficients, zero)


def _routh(coefficients: Sequence[Entry], zero: Entry) -> Iterator[Entry]:
    upper, lower = coefficients[0::2], coefficients[1::2]
    yield upper[0]
    while lower:
        yield lower[0]
        pairs = zip_longest(upper[1:], lower[1:], fillvalue=zero)
        upper, lower = lower, [lower[0] * above - below * upper[0] for above, below in pairs]


def _jury(row: Sequence[Entry]) -> Iterator[Entry]:
    while row:
        yield row[0]
        row = [a * row[0] - b * row[-1] for a, b in zip(row[:-1], row[:0:-1], strict=True)]


@dataclass(frozen=True)
class Size:
    """Bounds on a polynomial's total degree, and on the bits in its numerators and denominators."""

    degree: int
    bits: int

    def __mul__(self, other: Size) -> Size:
        return Size(self.degree + other.degree, self.bits + other.bits)

    def __sub__(self, other: Size) -> Size:
        return Size(max(self.degree, other.degree), max(self.bits, other.bits) + 1)


def column_sizes(coefficients: Sequence[Form], sampled: bool) -> Iterator[Size]:
    """How large each entry of the first column can be, found without expanding any."""
    common = math.lcm(*(int(c.q) for form in coefficients for c in form))

    def size(form: Form) -> Size:
        height = max(common, sum(int(abs(c * common).p) for c in form))
        return Size(int(any(form[1:])), height.bit_length())

    return first_column([size(form) for form in coefficients], Size(0, 0), sampled)

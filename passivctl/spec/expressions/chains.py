"""Long sums and products, combined in halves as their operands arrive."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from passivctl.spec.algebra.rational import Rational

_RUN = 16


class Chain:
    """Short runs are combined from the left, as written, and then runs of equal length in pairs.

    Taking a thousand factors one at a time would rework the whole polynomial a thousand times.
    """

    def __init__(self, combine: Callable[[Rational, Rational], Rational], first: Rational) -> None:
        self._combine = combine
        self._runs = [(first, 1)]

    def append(self, value: Rational) -> None:
        length = 1
        while self._runs and self._joins(length):
            earlier, earlier_length = self._runs.pop()
            value, length = self._combine(earlier, value), earlier_length + length
        self._runs.append((value, length))

    def _joins(self, length: int) -> bool:
        earlier_length = self._runs[-1][1]
        return earlier_length < _RUN or earlier_length == length

    def total(self) -> Rational:
        value = self._runs[-1][0]
        for earlier, _ in reversed(self._runs[:-1]):
            value = self._combine(earlier, value)
        return value


def total_of(terms: Sequence[Rational]) -> Rational:
    """The sum of one term or more."""
    chain = Chain(Rational.__add__, terms[0])
    for term in terms[1:]:
        chain.append(term)
    return chain.total()

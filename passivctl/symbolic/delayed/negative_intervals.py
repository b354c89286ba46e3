"""The intervals of a band on which one system's supply rate is negative."""

from __future__ import annotations

import heapq
from collections.abc import Iterable, Iterator, Sequence

from flint import fmpq

from passivctl.symbolic.budget import Budget
from passivctl.symbolic.delayed.delay_independent import Span, spans
from passivctl.symbolic.delayed.forms import Form
from passivctl.symbolic.delayed.sign import value
from passivctl.symbolic.delayed.subdivision import Subdivision, corners
from passivctl.symbolic.delayed.trigonometric import TrigPolynomial, Undecided
from passivctl.symbolic.polynomials import rational

ROOT_BITS = 42
"""An end of an interval is within 2^−42 of a root, relatively."""


def negative_intervals(forms: Sequence[Form], band: Span, budget: Budget) -> Iterator[Span]:
    """Where any of these forms without parameters is negative: in order, and perhaps no end.

    Intervals that touch are one.
    """
    pieces = heapq.merge(
        *(_signs(form.reduced, band, budget) for form in forms), key=lambda p: p[0][0]
    )
    return _joined(pieces)


def _joined(pieces: Iterable[tuple[Span, int]]) -> Iterator[Span]:
    current: Span | None = None
    for (low, high), sign in pieces:
        if (
            current is not None
            and current[1] is not None
            and low > current[1] * (1 + fmpq(4, 2**ROOT_BITS))
        ):
            yield current
            current = None
        if sign < 0:
            start, end = current or (low, high)
            current = start, None if high is None or end is None else max(high, end)
            if current[1] is None:
                break
    if current is not None:
        yield current


def _signs(form: Form, band: Span, budget: Budget) -> Iterator[tuple[Span, int]]:
    """Spans that make up the band, each with a sign that the form does not contradict on it."""
    if not form.trig.terms:
        return
    negated = Form(-form.poly, form.delays)

    def at_any_phase(span: Span) -> int:
        return form.holds_at_any_phase(span, (), budget) or -negated.holds_at_any_phase(
            span, (), budget
        )

    for (low, high), sign in spans(form.trig, band, (), at_any_phase, budget):
        if sign or high is None:
            yield (low, high), sign
        else:
            yield from signs_between(form.trig, low, high, budget)


def signs_between(
    trig: TrigPolynomial, start: fmpq, end: fmpq, budget: Budget
) -> Iterator[tuple[Span, int]]:
    """The same for a short span. On each piece the function or its slope keeps one sign."""
    pieces = Subdivision([trig, trig.slope()], ((start, end),), budget)
    for ((low, high),), bounds in pieces:
        (above, below), (rising, falling) = bounds.min(axis=2) >= 0
        if above or below:
            yield (low, high), 1 if above else -1
        elif low > 0 and (rising or falling):
            first, last = (_sign(trig, x) for x in (low, high))
            root = _root(trig, low, high) if first * last < 0 else high if first else low
            yield from (
                part
                for part in (((low, root), first), ((root, high), last))
                if part[1] and part[0][0] < part[0][1]
            )
        elif (corners(bounds, 2).max(axis=1) > 0)[: 1 + (low > 0)].any(axis=0).all():
            pieces.split(0)
        else:
            pieces.sharpen()


def _sign(trig: TrigPolynomial, frequency: fmpq) -> int:
    ball = value(trig, (frequency,))
    return (ball > 0) - (ball < 0)


def _root(trig: TrigPolynomial, low: fmpq, high: fmpq) -> fmpq:
    """The one root between two frequencies, by the Illinois form of the rule of false position."""
    at_low, at_high, rose = value(trig, (low,)), value(trig, (high,)), None
    for _ in range(8 * ROOT_BITS):
        step = low / 2 ** (ROOT_BITS + 1)
        if high - low <= 2 * step:
            return (low + high) / 2
        guess = float(low) + float(high - low) * float(at_low / (at_low - at_high))
        middle = min(max(rational(guess), low + step), high - step)
        ball = value(trig, (middle,))
        if ball.is_zero():
            return middle
        if ball * at_low > 0:
            low, at_low, at_high, rose = middle, ball, at_high / (1 + (rose is True)), True
        else:
            high, at_high, at_low, rose = middle, ball, at_low / (1 + (rose is False)), False
    raise Undecided

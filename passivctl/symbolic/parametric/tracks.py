"""Cuts at a frequency that moves with the parameters, and so can follow a sharp resonance.

A track is ω² = c·Π (ρᵢ + bᵢ)^aᵢ, which is exact for the likes of 1/(LC) and k/m. Its numbers are
c, and then aᵢ and bᵢ for each parameter.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from flint import fmpq

from passivctl.model.cover import Probe
from passivctl.symbolic.parametric.family import Cell
from passivctl.symbolic.parametric.ring import MPoly, coefficients, degree, total
from passivctl.symbolic.polynomials import rational

STEEPEST = 2


@dataclass(frozen=True)
class Track:
    """`terms` holds the position, the power and the offset of each parameter that it follows."""

    constant: fmpq
    terms: tuple[tuple[int, int, fmpq], ...]

    @staticmethod
    def of(probe: Probe, cell: Cell, low: fmpq, high: fmpq | None) -> Track | None:
        """None unless it is well formed, and keeps ω² from `low` to `high` throughout the cell."""
        if len(probe.numbers) % 2 != 1 or len(probe.numbers) > 2 * len(cell) + 1:
            return None
        constant, *rest = map(rational, probe.numbers)
        least = most = constant
        terms = []
        for position, (power, offset) in enumerate(zip(rest[0::2], rest[1::2], strict=True)):
            if not power:
                continue
            first, last = (x + offset for x in cell[position])
            if power.q != 1 or abs(power) > STEEPEST or first < 0 or (first == 0 and power < 0):
                return None
            small, large = sorted(x ** int(power) for x in (first, last))
            least, most = least * small, most * large
            terms.append((position, int(power), offset))
        inside = constant > 0 and low <= least and (high is None or most <= high)
        return Track(constant, tuple(terms)) if inside else None

    def along(self, polys: Sequence[MPoly], pins: dict[int, fmpq]) -> list[MPoly]:
        """Polynomials in ω² on the track, all times one power of its denominator."""
        ring, top = polys[0].context(), max(map(degree, polys))
        above, below = ring.constant(self.constant), ring.constant(1)
        for position, power, offset in self.terms:
            base = ring.constant(0) + pins.get(position, ring.gen(position + 1)) + offset
            above, below = above * base ** max(power, 0), below * base ** max(-power, 0)
        bases = [above**k * below ** (top - k) for k in range(top + 1)]
        return [
            total((c * b for c, b in zip(coefficients(p), bases, strict=False)), ring)
            for p in polys
        ]

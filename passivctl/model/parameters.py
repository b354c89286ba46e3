"""The gains of a controller, and the convex set that they may take."""

from __future__ import annotations

from dataclasses import dataclass, field
from fractions import Fraction

from passivctl.model.diagnostics import Position

Gains = tuple[Fraction, ...]
"""One value for each of a problem's parameters, fixed ones included (the paper's ρ)."""

Affine = tuple[Fraction, ...]
"""An affine function of the gains: its constant, then a coefficient for each parameter."""


@dataclass(frozen=True)
class Parameter:
    name: str
    low: Fraction
    high: Fraction

    @property
    def free(self) -> bool:
        return self.low < self.high


@dataclass(frozen=True)
class Constraint:
    """A symmetric matrix, affine in the gains, that must be positive semidefinite.

    A linear inequality is 1 x 1, and a convex quadratic one is its Schur complement form.
    With `equality` the matrix is 1 x 1 and must be zero.
    """

    matrix: tuple[tuple[Affine, ...], ...]
    equality: bool = False
    text: str = field(default="", compare=False)
    place: Position | None = field(default=None, compare=False)

"""What a problem file says its answers should be."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from passivctl.model.diagnostics import Position

Relation = Literal["=", "<", "<=", ">", ">="]
Compared = bool | float | tuple[tuple[float, float], ...] | None
"""A verdict, a number, the intervals of violations or of a range, or None for `none`."""


@dataclass(frozen=True)
class Expectation:
    """One line of `expect`."""

    key: str
    value: Compared
    relation: Relation = "="
    place: Position | None = None


@dataclass(frozen=True)
class Expectations:
    items: tuple[Expectation, ...] = ()
    tolerance: float = 1e-5

"""What a problem file says its answers should be."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from passivctl.model.diagnostics import Position

Relation = Literal["=", "<", "<=", ">", ">="]


@dataclass(frozen=True)
class Expectation:
    """One line of `expect`.

    `value` is a bool for a verdict, None for `none`, and pairs for violations or ranges.
    """

    key: str
    value: bool | float | tuple[tuple[float, float], ...] | None
    relation: Relation = "="
    place: Position | None = None


@dataclass(frozen=True)
class Expectations:
    items: tuple[Expectation, ...] = ()
    tolerance: float = 1e-5

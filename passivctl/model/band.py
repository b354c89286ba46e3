"""A range of frequencies."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction


@dataclass(frozen=True)
class Band:
    """Frequencies in rad/s, both ends included. `high` is None for infinity.

    In sampled time `low` is below the Nyquist frequency; `high` may be past it.
    """

    low: Fraction
    high: Fraction | None

"""What a design must do, and what it should do best.

Every requirement is a supply rate that is at least 0 over a band (Willems; Hill and Moylan), and a
region for the modes. A new one is a line in `Property`.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import Enum
from fractions import Fraction
from typing import Any

from passivctl.model.band import Band
from passivctl.model.parametric import ParameterFunction
from passivctl.model.systems import Plant


@dataclass(frozen=True)
class SupplyRate:
    """q·|y|² + 2s·Re y*u + r·|u|², for the input u and the output y = G·u.

    With G = N/D that is the form q·N*N + 2s·Re N·D̄ + r·|D|².
    """

    q: Fraction
    s: Fraction
    r: Fraction


class Measure(Enum):
    """What a supply rate holds to a level. Any other is one of these on a transformed loop."""

    REAL_PART = "Re G"
    INVERSE_REAL_PART = "Re 1/G"
    GAIN = "|G|"


_ZERO, _HALF, _ONE = Fraction(0), Fraction(1, 2), Fraction(1)
_SUPPLY_RATES: dict[Measure, Callable[[Fraction], SupplyRate]] = {
    Measure.REAL_PART: lambda nu: SupplyRate(_ZERO, _HALF, -nu),
    Measure.INVERSE_REAL_PART: lambda xi: SupplyRate(-xi, _HALF, _ZERO),
    Measure.GAIN: lambda gamma: SupplyRate(-_ONE, _ZERO, gamma * abs(gamma)),
}


class Property(str, Enum):
    """What a requirement can ask. The searches and the proofs go by these fields, not by names.

    Without a `measure` it concerns the modes alone, and its level is their rate of decay. Without
    a level, the level is 0.
    """

    measure: Measure | None
    has_level: bool
    strictly_stable: bool

    STABLE = "stable", None, False, True
    DECAY = "decay", None, True, False
    PASSIVE = "passive", Measure.REAL_PART, False, False
    IFP = "ifp", Measure.REAL_PART, True, False
    OFP = "ofp", Measure.INVERSE_REAL_PART, True, False
    GAIN = "gain", Measure.GAIN, True, True

    def __new__(cls, word: str, *fields: Any) -> Property:
        member = str.__new__(cls, word)
        member._value_ = word
        member.measure, member.has_level, member.strictly_stable = fields
        return member

    @property
    def is_gain(self) -> bool:
        return self.measure is Measure.GAIN

    @property
    def is_inverse(self) -> bool:
        return self.measure is Measure.INVERSE_REAL_PART

    @property
    def is_index(self) -> bool:
        return self.has_level and self.measure is not None and not self.is_gain

    @property
    def is_decay(self) -> bool:
        return self.has_level and self.measure is None

    @property
    def relation(self) -> str | None:
        """How it is written beside its level."""
        return None if not self.has_level else "<=" if self.is_gain else ">="


@dataclass(frozen=True)
class Requirement:
    """A property at a `level`: the least index or decay rate, or the largest gain.

    `band` is None for the whole axis. `maps` holds the closed-loop map to judge, one for each
    plant, or is empty for the problem's own system. `text` is the requirement as it was written.
    """

    property: Property
    level: Fraction = _ZERO
    band: Band | None = None
    maps: tuple[Plant, ...] = ()
    text: str = field(default="", compare=False)

    def supply_rate(self) -> SupplyRate | None:
        """None if only the modes are restricted."""
        measure = self.property.measure
        return None if measure is None else _SUPPLY_RATES[measure](self.level)

    def asks_positive_real(self) -> bool:
        """Whether a real part is asked over the whole axis, which restricts the poles too."""
        return self.band is None and self.property.measure not in (None, Measure.GAIN)

    def allows_boundary_modes(self) -> bool:
        """Whether a mode may lie on the edge of its region."""
        return not self.property.strictly_stable

    def decay_rate(self) -> Fraction:
        """The modes' region is Re s < −rate; in sampled time, |z| < exp(−rate·dt)."""
        return self.level if self.property.is_decay else _ZERO


@dataclass(frozen=True)
class Objective:
    """A function of the free parameters; or the best level at which a requirement holds."""

    quantity: ParameterFunction | Requirement
    maximise: bool
    text: str = field(default="", compare=False)

"""What a design must do, and what it should do best.

Every requirement is a supply rate that is at least 0 over a band (Willems; Hill and Moylan), and a
region for the modes. A new one is a member of `Property`, and a row in the tables below.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import Enum
from fractions import Fraction

from passivctl.model.band import Band
from passivctl.model.parametric import ParameterFunction
from passivctl.model.systems import Plant


class Property(str, Enum):
    STABLE = "stable"
    PASSIVE = "passive"
    IFP = "ifp"
    OFP = "ofp"
    GAIN = "gain"
    DECAY = "decay"


@dataclass(frozen=True)
class SupplyRate:
    """q·|y|² + 2s·Re y*u + r·|u|², for the input u and the output y = G·u.

    With G = N/D that is the form q·N*N + 2s·Re N·D̄ + r·|D|².
    """

    q: Fraction
    s: Fraction
    r: Fraction


_ZERO, _HALF, _ONE = Fraction(0), Fraction(1, 2), Fraction(1)
_SUPPLY_RATES: dict[Property, Callable[[Fraction], SupplyRate]] = {
    Property.PASSIVE: lambda _: SupplyRate(_ZERO, _HALF, _ZERO),
    Property.IFP: lambda nu: SupplyRate(_ZERO, _HALF, -nu),
    Property.OFP: lambda xi: SupplyRate(-xi, _HALF, _ZERO),
    Property.GAIN: lambda gamma: SupplyRate(-_ONE, _ZERO, gamma * abs(gamma)),
}
_STRICTLY_STABLE = {Property.STABLE, Property.GAIN}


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
        rate = _SUPPLY_RATES.get(self.property)
        return None if rate is None else rate(self.level)

    def allows_boundary_modes(self) -> bool:
        """Whether a mode may lie on the edge of its region."""
        return self.property not in _STRICTLY_STABLE

    def decay_rate(self) -> Fraction:
        """The modes' region is Re s < −rate; in sampled time, |z| < exp(−rate·dt)."""
        return self.level if self.property is Property.DECAY else _ZERO


@dataclass(frozen=True)
class Objective:
    """A function of the free parameters; or the best level at which a requirement holds."""

    quantity: ParameterFunction | Requirement
    maximise: bool
    text: str = field(default="", compare=False)

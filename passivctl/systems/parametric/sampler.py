"""What the search asks of a system with parameters in floating point. Nothing here is a proof.

Requirements are judged in part, as `symbolic.parametric.family` says.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

from passivctl.model.arrays import Reals
from passivctl.model.cover import Probe
from passivctl.model.requirements import Requirement

ROUNDING = 1e-13
"""A margin this far below 0 may be 0."""


@dataclass(frozen=True)
class Margin:
    """How well a requirement holds at one place, which is negative where it fails.

    `value` is at most about 1 in size, and should vary smoothly with the parameters near 0.
    `frequency` is in rad/s. `probe` gives the cut that fails there, if there is one.
    """

    value: float
    frequency: float | None = None
    probe: Probe | None = None


class Sampler(Protocol):
    """One closed-loop map of one plant. `values` has the parameters, then the uncertain ones."""

    def margins(self, requirement: Requirement, values: Reals) -> list[Margin]:
        """The local minima of the margin, least first, whether they are negative or not."""

    def level(self, requirement: Requirement, values: Reals) -> tuple[float, float | None]:
        """The best level, which may be infinite, and the frequency that sets it.

        For an index or a gain it is the extreme over the band, whatever the poles.
        """

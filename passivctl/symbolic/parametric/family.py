"""What the search and the proof ask of a system with parameters, whatever its representation.

A family judges a requirement in part. For `stable` and `decay` it judges the modes, and that the
loop is well posed. For the others it judges the transfer function alone: the supply rate over the
band and, for passivity and the indices without a band, positive realness. `task` puts the parts
together: passive is `decay >= 0` and `passive`, and a bound on the gain is `stable` and `gain`.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

from flint import fmpq

from passivctl.model.cover import Probe
from passivctl.model.requirements import Requirement
from passivctl.symbolic.budget import Budget
from passivctl.symbolic.parametric.ring import MPoly

Cell = tuple[tuple[fmpq, fmpq], ...]
"""A closed interval for each parameter, and then each uncertain one. Any may be a point."""


@dataclass(frozen=True)
class Counterexample:
    """A member of a cell that certainly fails: a value for each of the cell's intervals."""

    values: tuple[fmpq, ...]


@dataclass(frozen=True, eq=False)
class Inequality:
    """Each design that meets the requirement has form ≥ t·slope, for some t > 0 of its own.

    Both are polynomials in the parameters that vary in the cell. `slope` is at least 0; it is zero
    for a plain inequality, and 1 for a strict one.
    """

    form: MPoly
    slope: MPoly


class Family(Protocol):
    """One closed-loop map of one plant, for all values of the parameters.

    Every answer is exact, but for those of measured data, which no proof accepts.
    """

    def holds(self, requirement: Requirement, cell: Cell, budget: Budget) -> bool | Counterexample:
        """True if every member of the cell meets the requirement; False if that is undecided."""

    def fails(self, requirement: Requirement, cell: Cell, budget: Budget) -> bool:
        """True only if no member of the cell meets the requirement.

        It is asked of points, and of cells where a violation has no probe.
        """

    def lacks_index(self, requirement: Requirement, cell: Cell, budget: Budget) -> bool:
        """True only if no member of the cell meets the requirement at any level."""

    def cut(
        self, requirement: Requirement, probe: Probe, cell: Cell, beyond: bool = False
    ) -> Inequality | None:
        """What the probe shows on a cell whose uncertain parameters are points.

        None if it shows nothing, or is malformed: the probe is not trusted. With `beyond` it need
        hold only for designs that do better than the level; the slope of a supply rate is then
        |D|² (|N|² for OFP) or a bound below it, so that form − t·slope is the inequality for an
        index higher by t, or a squared gain lower by t. It may also be zero.
        """

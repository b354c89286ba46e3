"""A partition of the box of parameters into cells, with an argument for each."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

from passivctl.model.evidence import Argument, Evidence
from passivctl.model.parameters import Gains


@dataclass(frozen=True)
class Probe:
    """Where a requirement is put to the test: the kind of `test`, and the numbers that it takes.

    Each representation of a system has its own tests, such as the supply rate at one frequency.
    """

    test: str
    numbers: tuple[Fraction, ...] = ()


@dataclass(frozen=True)
class Source:
    """One of a task's conditions, by its position, at one `scenario` of the uncertain values."""

    condition: int
    scenario: Gains = ()


@dataclass(frozen=True)
class CellCut:
    """An inequality in the free parameters that every acceptable design meets.

    Without a `source`, the probe names the objective or a constraint.
    """

    source: Source | None
    probe: Probe


@dataclass(frozen=True)
class Excluded:
    """The weighted sum of the cuts is negative on the cell, by its Bernstein coefficients.

    Those have the given `degrees`. With a `level`, the cell holds no design that beats it;
    without, none at all.
    """

    cuts: tuple[tuple[Fraction, CellCut], ...]
    degrees: tuple[int, ...]
    level: Fraction | None = None


@dataclass(frozen=True)
class Failing:
    """A condition fails throughout the cell. The objective does so at `level`, or at every one."""

    source: Source
    level: Fraction | None = None


@dataclass(frozen=True)
class Holding:
    """Every condition holds throughout the cell, for every uncertain value."""


@dataclass(frozen=True)
class Unsettled:
    """Nothing is claimed of the cell."""


@dataclass(frozen=True)
class Split:
    """The cell is cut in two where one parameter is `at` a value. The lower part comes first.

    At an end of its range, one part is that face, and the other is the cell without it.
    """

    parameter: int
    at: Fraction


Node = Split | Excluded | Failing | Holding | Unsettled


@dataclass(frozen=True)
class Cover(Evidence):
    """Trees, each with its nodes in preorder. A claim about ranges has three, and others one."""

    argument: Argument = Argument.COVER
    trees: tuple[tuple[Node, ...], ...] = ()

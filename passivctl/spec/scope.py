"""What the parts of one problem share while it is read: its names, its time base, its faults."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from flint import fmpq

from passivctl.model.measured import MeasuredResponse
from passivctl.spec.algebra.rational import Rational
from passivctl.spec.algebra.ring import Poly, Ring
from passivctl.spec.expressions.rounding import Rounding
from passivctl.spec.faults import Faults, Reread
from passivctl.spec.sections.timing import Clock
from passivctl.spec.tree.nodes import Node, Text

VARIABLES = ("s", "z")


class Constant(NamedTuple):
    """A named expression, and what it was written with: s, z or a delay."""

    value: Rational
    variables: tuple[str, ...]
    node: Node


class Bounds(NamedTuple):
    low: fmpq
    high: fmpq

    @property
    def free(self) -> bool:
        return self.low < self.high


class Factor(NamedTuple):
    """One operand of a product as it was written. The value of a divisor is its reciprocal."""

    value: Rational
    node: Text


@dataclass
class Choices:
    """What one reading settles for the next, when it has to start again.

    `substituted` holds the fixed parameters that stand for their numbers. Unless `keep_fixed`, any
    that is used outside the controller joins them. With `affine`, so does any that keeps the
    controller from being affine. `delays` holds the length of the delay in each slot of the ring.
    """

    substituted: set[str] = field(default_factory=set)
    keep_fixed: bool = False
    affine: bool = True
    delays: list[Rational] = field(default_factory=list)


@dataclass
class Scope:
    """Names are in canonical spelling. One that is declared but has no value is at fault.

    `parameters` holds the uncertain ones too, last. `symbolic` holds the fixed ones that have been
    used as symbols. `products` and `hidden` serve to show the user which factors cancel. `files`
    is a cache of data files, which all readings of a problem share.
    """

    faults: Faults
    folder: Path
    clock: Clock = field(default_factory=Clock)
    notes: list[str] = field(default_factory=list)
    files: dict[Any, Any] = field(default_factory=dict)
    choices: Choices = field(default_factory=Choices)
    rounding: Rounding = field(default_factory=Rounding)
    ring: Ring = field(default_factory=Ring)
    dt: fmpq | None = None
    declared: dict[str, Text] = field(default_factory=dict)
    constants: dict[str, Constant] = field(default_factory=dict)
    parameters: dict[str, Bounds] = field(default_factory=dict)
    uncertain: set[str] = field(default_factory=set)
    measurements: dict[str, MeasuredResponse] = field(default_factory=dict)
    symbolic: set[str] = field(default_factory=set)
    constrained: set[str] = field(default_factory=set)
    products: list[list[Factor]] = field(default_factory=list)
    hidden: list[Poly] = field(default_factory=list)
    names_lost: bool = False
    """Whether a whole list of names was unreadable, so that no name can be called unknown."""

    def fixed(self, names: Collection[str]) -> list[str]:
        return [name for name in names if not self.parameters[name].free]

    def substitute(self, names: Collection[str]) -> None:
        """Let fixed parameters stand for their numbers everywhere. May raise Reread."""
        self.choices.substituted.update(names)
        if not self.symbolic.isdisjoint(names):
            raise Reread

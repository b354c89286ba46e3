"""What the parts of one problem share while it is read: its names, its time base, its faults."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from flint import fmpq

from passivctl.spec.expressions.forms import Form
from passivctl.spec.faults import Faults
from passivctl.spec.sections.timing import Clock
from passivctl.spec.tree.nodes import Text

VARIABLES = ("s", "z")


class Constant(NamedTuple):
    """A named expression, and the variables (s or z) that it was written with."""

    value: Form
    variables: tuple[str, ...]


class Bounds(NamedTuple):
    low: fmpq
    high: fmpq

    @property
    def free(self) -> bool:
        return self.low < self.high


@dataclass
class Scope:
    """Names are in canonical spelling. One that is declared but has no value is at fault.

    `substituted` holds the fixed parameters whose numbers were worked into something else.
    """

    faults: Faults
    folder: Path
    clock: Clock = field(default_factory=Clock)
    declared: dict[str, Text] = field(default_factory=dict)
    constants: dict[str, Constant] = field(default_factory=dict)
    parameters: dict[str, Bounds] = field(default_factory=dict)
    substituted: set[str] = field(default_factory=set)
    constrained: set[str] = field(default_factory=set)
    notes: list[str] = field(default_factory=list)
    files: dict[Any, Any] = field(default_factory=dict)
    names_lost: bool = False
    """Whether a whole list of names was unreadable, so that no name can be called unknown."""

"""From Python values to nodes. Other libraries' objects are known by their attributes alone."""

from __future__ import annotations

import numbers
import os
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any

from passivctl.model import limits
from passivctl.spec.data.python_systems import as_written, is_system, sample_time
from passivctl.spec.expressions.evaluator import Evaluator, Role
from passivctl.spec.faults import Fault, over_limit
from passivctl.spec.scope import Scope
from passivctl.spec.sections.timing import UNSPECIFIED
from passivctl.spec.tree.nodes import Array, Items, Node, Table, Text
from passivctl.spec.tree.sympy_text import is_sympy, number_text, sympy_text


def _has(value: object, *attributes: str) -> bool:
    return all(hasattr(value, attribute) for attribute in attributes)


def _is_numeric(dtype: object) -> bool:
    return getattr(dtype, "kind", "O") in "biufc"


def _scalar_text(value: Any) -> str | None:
    if value is None or isinstance(value, str):
        return value or ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, Decimal):
        return str(value)
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if is_sympy(value):
        return sympy_text(value)
    if isinstance(value, numbers.Rational):
        return number_text(int(value.numerator), int(value.denominator))
    if isinstance(value, numbers.Complex):
        number = complex(value)
        return f"{number.real!r}{number.imag:+}j" if number.imag else repr(number.real)
    return None


class Converter:
    """Makes nodes within the limits, and tells the scope's clock of each system's sample time."""

    def __init__(self, scope: Scope) -> None:
        self._scope = scope
        self._count = 0

    def node(self, value: Any, subject: str, depth: int = 0) -> Node:
        """`subject` names the argument that the value came in."""
        self._count += 1
        if self._count > limits.NODES:
            raise over_limit("the problem", limits.NODES, "nodes")
        if depth >= limits.NESTING:
            raise over_limit("the nesting", limits.NESTING, "levels")

        def each(values: Iterable[Any]) -> list[Node]:
            return [self.node(item, subject, depth + 1) for item in values]

        # Arrays come first: before SciPy 1.14, asking a sparse matrix for `A` makes it dense.
        if _has(value, "dtype", "shape") and value.shape and _is_numeric(value.dtype):
            return Array(value)
        if is_system(value):
            self._note_time(value, subject)
            is_entry = depth > (1 if subject == "plants" else 0)
            return self.node(as_written(value, is_entry), subject, depth + 1)
        if _has(value, "tolist"):  # SymPy's matrices, and NumPy's scalars and other arrays
            plain = value.tolist()
            if type(plain) is not type(value):
                return self.node(plain, subject, depth + 1)
        if (text := _scalar_text(value)) is not None:
            return Text(text, quoted=True)
        if isinstance(value, Mapping):
            return Table(list(zip(each(value), each(value.values()), strict=True)))
        if isinstance(value, Sequence) and not isinstance(value, bytes | bytearray):
            return Items(each(value))
        advice = "give a number, text, a list, a dict, or a linear system as tf, zpk, ss or frd"
        raise Fault(f"a value of type {type(value).__name__} is not read; {advice}")

    def _note_time(self, system: Any, subject: str) -> None:
        if (dt := sample_time(system)) is None:
            return
        number = Evaluator(self._scope, Role.NUMBER).number
        time = UNSPECIFIED if dt is True else number(self.node(dt or 0, subject))
        self._scope.clock.state(time, f"the system in `{subject}`")

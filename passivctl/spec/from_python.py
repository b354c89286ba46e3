"""A problem from Python values."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from passivctl.model.problem import Problem
from passivctl.spec.faults import Fault, Faults
from passivctl.spec.rereading import read_problem
from passivctl.spec.scope import Scope
from passivctl.spec.tree.nodes import Node, Table, Text
from passivctl.spec.tree.python_values import Converter


def problem(plant: Any = None, **keys: Any) -> Problem:
    """The problem that a file with these keys would give. Raises InputError.

    A double stands for its shortest decimal. A data file's path is from the working directory.
    """
    given = {"plant": plant, **keys, "expect": _with_none_spelt(keys.get("expect"))}
    scope = Scope(Faults(), Path())
    converter = Converter(scope)
    pairs: list[tuple[Node, Node]] = []
    for key, value in given.items():
        with scope.faults.guard(subject=key):
            if key in ("plant", "port", "controller"):
                _refuse_bare_tuple(value)
            if value is not None:
                pairs.append((Text(key), converter.node(value, key)))
    if scope.faults.errors:
        raise scope.faults.refusal()
    return read_problem(Table(pairs), scope, "problem")


def _with_none_spelt(expect: Any) -> Any:
    if not isinstance(expect, dict):
        return expect
    return {key: "none" if value is None else value for key, value in expect.items()}


def _refuse_bare_tuple(system: Any) -> None:
    """SciPy takes (num, den) and (A, B, C, D) for systems, where we would see a matrix's rows."""
    if isinstance(system, tuple) and 2 <= len(system) <= 4:
        rows = [row for row in system if isinstance(row, list) or hasattr(row, "dtype")]
        if rows and not any(
            isinstance(x, str) for row in rows if isinstance(row, list) for x in row
        ):
            raise Fault(
                "a tuple of arrays is ambiguous: name the parts, as in {'num': ..., 'den': ...}, "
                "or give a matrix as a list of rows"
            )

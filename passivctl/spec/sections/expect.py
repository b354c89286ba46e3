"""`expect`: what a file says its answers should be."""

from __future__ import annotations

import math
from typing import cast

from passivctl.model.expectations import Expectation, Expectations, Relation
from passivctl.spec.expressions import units
from passivctl.spec.expressions.evaluator import Evaluator, Role
from passivctl.spec.expressions.numbers import to_double
from passivctl.spec.expressions.tokens import plain
from passivctl.spec.faults import Fault
from passivctl.spec.scope import Scope
from passivctl.spec.sections.constraints import RELATION, SPELLINGS
from passivctl.spec.tree import grids
from passivctl.spec.tree.nodes import (
    TRUTH,
    Array,
    Items,
    Node,
    Table,
    Text,
    is_infinite,
    is_null,
    word,
)
from passivctl.spec.tree.tables import fields

VERDICTS = ("stable", "passivable", "passive", "feasible")
FIGURES = ("theta", "epsilon", "margin", "ifp", "ofp", "optimum")
INTERVALS = ("violations", "stable_range", "passive_range", "required_range")


def read_expect(node: Node, scope: Scope) -> Expectations:
    if not isinstance(node, Table):
        raise Fault("write each as `key: value`, such as `passivable: true`")
    items, tolerance = [], Expectations().tolerance
    found = fields(node, (*VERDICTS, *FIGURES, *INTERVALS, "tolerance"), scope.faults)
    for name, (key, value) in found.items():
        with scope.faults.guard(value, f"expect {name}"):
            place = scope.faults.place(key)
            if name in FIGURES:
                items.append(Expectation(name, *_figure(value, scope), place))
            elif name in INTERVALS:
                items.append(Expectation(name, _intervals(value, scope), "=", place))
            elif name == "tolerance":
                tolerance = to_double(Evaluator(scope, Role.NUMBER).number(value))
                if tolerance < 0:
                    raise Fault("it cannot be negative")
            elif word(value) in TRUTH:
                items.append(Expectation(name, TRUTH[word(value)], "=", place))
            else:
                raise Fault("it must be true or false")
    return Expectations(tuple(items), tolerance)


def _figure(node: Node, scope: Scope) -> tuple[float | None, Relation]:
    if not isinstance(node, Text) or not node.text.strip() or word(node) in TRUTH:
        raise Fault('it must be a number, `none`, or a bound such as ">= 0.5"')
    if word(node) == "none" or is_null(node):
        return None, "="
    node, relation = node.part(0), "="
    if (sign := RELATION.match(plain(node.text))) and sign[0] in SPELLINGS:
        node, relation = node.part(sign.end()), SPELLINGS[sign[0]]
    return _value(node, scope), cast(Relation, relation)


def _value(node: Node, scope: Scope) -> float:
    amount, _ = units.split(node, units.FREQUENCIES, scope)
    if is_infinite(amount):
        return math.inf
    if isinstance(amount, Text) and word(amount)[:1] == "-" and is_infinite(amount.part(0).part(1)):
        return -math.inf
    in_decibels = units.split(node, units.DECIBELS, scope)[1]
    return to_double((units.gain if in_decibels else units.frequency)(node, scope))


def _intervals(node: Node, scope: Scope) -> tuple[tuple[float, float], ...]:
    """A list of [low, high]; or one such pair alone; or `none`, for an empty list."""
    if word(node) == "none":
        return ()
    items = node.items if isinstance(node, Items) else None
    if isinstance(node, Array):
        items = [Items(row) for row in grids.matrix(node)]
    if items is None:
        raise Fault("it must be a list of [low, high], or [] for none")
    pairs = []
    for item in items if any(map(grids.is_list, items)) or not items else [node]:
        ends = [_value(end, scope) for end in units.vector(item, scope)]
        if len(ends) != 2 or ends[0] > ends[1]:
            raise Fault("each interval must be [low, high], with low at most high", item)
        pairs.append((ends[0], ends[1]))
    return tuple(pairs)

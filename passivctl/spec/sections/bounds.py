"""The range of a parameter: [low, high], one number, or for an uncertain one `2.2 ± 20%`."""

from __future__ import annotations

import re

from passivctl.spec.expressions import units
from passivctl.spec.expressions.numbers import shown
from passivctl.spec.expressions.tokens import NUMERAL, plain
from passivctl.spec.faults import Fault, quoted
from passivctl.spec.scope import Bounds, Scope
from passivctl.spec.tree import grids
from passivctl.spec.tree.nodes import Node, Table, Text, is_null
from passivctl.spec.tree.tables import fields, require

BOUND_KEYS = ("min", "max")
_RANGE = re.compile(rf"{NUMERAL.pattern}\s*(-|\.\.+|:|to|,|\s)\s*{NUMERAL.pattern}")
_PLUS_MINUS = re.compile(r"±|\+ ?/ ?-|\+-")


def read_tolerance(node: Node, scope: Scope) -> Bounds:
    """The range of an uncertain parameter."""
    listed = units.vector(node, scope) if grids.is_list(node) else [node]
    if len(listed) == 1 and isinstance(text := listed[0], Text):
        if sign := _PLUS_MINUS.search(plain(text.text)):
            return _about(text.part(0, sign.start()), text.part(sign.end()), scope)
    elif any(isinstance(end, Text) and _PLUS_MINUS.search(plain(end.text)) for end in listed):
        raise Fault("write `nominal ± amount` without brackets, and with no decimal comma", node)
    return read_bounds(node, scope)


def _about(centre: Text, amount: Text, scope: Scope) -> Bounds:
    nominal = units.frequency(centre, scope)
    if plain(amount.text).endswith("%"):
        spread = units.frequency(amount.part(0, -1), scope) * abs(nominal) / 100
    else:
        spread = units.frequency(amount, scope)
        if len({not units.split(x, units.FREQUENCIES, scope)[1] for x in (centre, amount)}) > 1:
            raise Fault("give a unit on both sides of ±, or on neither", amount)
    if spread < 0:
        raise Fault("the amount after ± cannot be negative", amount)
    return Bounds(nominal - spread, nominal + spread)


def read_bounds(node: Node, scope: Scope) -> Bounds:
    if isinstance(node, Table):
        found = fields(node, BOUND_KEYS, scope.faults)
        require(found, node, *BOUND_KEYS)
        ends = [found[key].value for key in BOUND_KEYS]
    elif grids.is_list(node):
        ends = units.vector(node, scope)
    elif is_null(node):
        raise Fault("give it bounds, as [low, high], or one number")
    elif isinstance(node, Text) and _is_range(node.text):
        message = f"{quoted(node.text)} is ambiguous: write bounds as [low, high]"
        raise Fault(f"{message}, and a decimal with a point, not a comma", node)
    else:
        ends = [node]
    if len(ends) == 1 and isinstance(ends[0], Text) and "±" in ends[0].text:
        raise Fault("a tolerance belongs under `uncertain`; here, write [low, high]", node)
    if len(ends) not in (1, 2):
        hint = "; for a decimal comma, write a point" if ends else ""
        raise Fault(f"expected [low, high], not {len(ends)} values{hint}", node)
    if len(ends) == 1 and isinstance(ends[0], Text) and _is_range(ends[0].text):
        raise Fault(f"{quoted(ends[0].text)} is ambiguous: write bounds as [low, high]", node)
    low, high = units.frequency(ends[0], scope), units.frequency(ends[-1], scope)
    if low > high:
        raise Fault(f"the low bound {shown(low)} is above the high bound {shown(high)}; swap them")
    return Bounds(low, high)


def _is_range(text: str) -> bool:
    return len(text) < 100 and bool(_RANGE.fullmatch(plain(text).strip("()")))

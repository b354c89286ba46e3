"""Numbers that end in a unit: frequencies, which become rad/s, and gains in decibels."""

from __future__ import annotations

import re

from flint import fmpq

from passivctl.model.band import Band
from passivctl.spec.expressions.evaluator import Evaluator, Role
from passivctl.spec.expressions.numbers import shown, to_fraction
from passivctl.spec.faults import Fault, quoted
from passivctl.spec.scope import Scope
from passivctl.spec.tree import grids
from passivctl.spec.tree.nodes import Node, Text, is_infinite, values_in

# MHz and GHz are matched in their own letter case: mHz would be millihertz.
FREQUENCIES = re.compile(r"(?<![^\W\d])(?:(?i:rad ?/ ?s(?:ec)?|k?hz)|[MG]Hz)$")
DECIBELS = re.compile(r"(?<![^\W\d])(?i:db)$")
_PREFIXES = {"h": 1, "k": 10**3, "m": 10**6, "g": 10**9}
_LONGEST_UNIT = 12
_NAME_START = re.compile(r"[^\W\d]\w*")


def split(node: Node, units: re.Pattern[str], scope: Scope) -> tuple[Node, str]:
    """The amount and its unit, which is empty where there is none. A defined name is no unit."""
    if not isinstance(node, Text):
        return node, ""
    text = node.text.rstrip()
    found = units.search(text, max(0, len(text) - _LONGEST_UNIT))
    if not found or found[0].partition("/")[0].strip() in scope.declared:
        return node, ""
    if any(
        name in scope.declared and name.endswith(found[0]) for name in _NAME_START.findall(text)
    ):
        return node, ""
    return node.part(0, len(text[: found.start()].rstrip().removesuffix("*"))), found[0]


def radians_per_second(unit: str, scope: Scope) -> fmpq:
    prefix = _PREFIXES.get(unit[:1].lower())
    return 2 * prefix * scope.rounding.pi() if prefix else fmpq(1)


def frequency(node: Node, scope: Scope) -> fmpq:
    """A number; in rad/s if it has a unit."""
    amount, unit = split(node, FREQUENCIES, scope)
    value = Evaluator(scope, Role.NUMBER).number(amount)
    return value * radians_per_second(unit, scope) if value else value


def gain(node: Node, scope: Scope) -> fmpq:
    """A number, or the ratio of amplitudes that a number of dB stands for."""
    amount, unit = split(node, DECIBELS, scope)
    value = Evaluator(scope, Role.NUMBER).number(amount)
    return scope.rounding.power(fmpq(10), value / 20) if unit else value


def vector(node: Node, scope: Scope) -> list[Node]:
    """The entries of a list, where a space before a unit does not part two of them."""
    entries: list[Node] = []
    for entry in grids.vector(node):
        amount, unit = split(entry, FREQUENCIES, scope)
        last = entries[-1] if entries else None
        if unit and isinstance(amount, Text) and not amount.text and isinstance(last, Text):
            entries[-1] = Text(
                f"{last.text} {unit}", last.start, last.quoted, last.skip, last.whole
            )
        else:
            entries.append(entry)
    return entries


def band(low_end: Node, high_end: Node, scope: Scope) -> Band:

    low = frequency(low_end, scope)
    endless = is_infinite(split(high_end, FREQUENCIES, scope)[0])
    high = None if endless else frequency(high_end, scope)
    if low < 0:
        raise Fault("a frequency cannot be negative", low_end)
    if high is not None and high <= low:
        raise Fault(f"the high end must be above the low end, {shown(low)} rad/s", high_end)
    return Band(to_fraction(low), None if high is None else to_fraction(high))


def warn_of_hertz(key: Text, node: Node, scope: Scope) -> None:
    """Say that a name given in hertz holds rad/s, since 1/f and 2*pi*f would silently be wrong."""
    for text in values_in(node):
        if split(text, FREQUENCIES, scope)[1].lower().endswith("hz"):
            advice = "for a count of cycles a second, leave out the unit"
            scope.faults.warn(f"{quoted(key.text)} is converted to rad/s, times 2π; {advice}", key)
            return

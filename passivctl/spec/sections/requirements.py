"""`require`, `maximize` and `minimize`: a property, perhaps of another map, a level and a band."""

from __future__ import annotations

import re
from fractions import Fraction
from typing import NamedTuple

from passivctl.model import limits
from passivctl.model.band import Band
from passivctl.model.requirements import Property, Requirement
from passivctl.spec.algebra.rational import Rational
from passivctl.spec.expressions import units
from passivctl.spec.expressions.evaluator import Evaluator, Role
from passivctl.spec.expressions.numbers import to_fraction
from passivctl.spec.expressions.tokens import plain
from passivctl.spec.faults import Fault, near_miss, over_limit, quoted
from passivctl.spec.scope import Scope
from passivctl.spec.sections.constraints import RELATION, SPELLINGS
from passivctl.spec.tree.nodes import Items, Node, Text

_PROPERTIES = {each.value: each for each in Property}
_FORMS = ", ".join(f"{p.value} {p.relation} x" if p.has_level else p.value for p in Property)
_WORD = re.compile(r"\s*([^\W\d]\w*)\s*")
_FROM, _TO = (re.compile(rf"(?<![^\s)]){word}(?!\w)", re.IGNORECASE) for word in ("from", "to"))
_MARKS = re.compile(r"[][(){},]")


class Asked(NamedTuple):
    """A requirement without its maps, and the text of the map that it names, if any."""

    requirement: Requirement
    map: Text | None
    node: Text


def _marks(text: str) -> list[tuple[int, int]]:
    """The place of each bracket and comma, and the depth of brackets after it."""
    marks, depth = [], 0
    for found in _MARKS.finditer(plain(text)):
        depth += (found[0] in "([{") - (found[0] in ")]}")
        marks.append((found.start(), depth))
    return marks


def _parted(node: Node) -> list[Node]:
    """A text's requirements, where commas outside any bracket part several."""
    if not isinstance(node, Text):
        return [node]
    commas = [
        at
        for at, depth in _marks(node.text)
        if not depth and node.text[at] == "," and _WORD.match(node.text, at + 1)
    ]
    spans = zip([-1, *commas], [*commas, None], strict=True)
    return [node.part(before + 1, end) for before, end in spans]


def read_requirements(node: Node, band: Band | None, scope: Scope) -> list[Asked]:
    items = node.items if isinstance(node, Items) else _parted(node)
    if len(items) > limits.REQUIREMENTS:
        raise over_limit(f"the count of {len(items)}", limits.REQUIREMENTS, "requirements")
    if not items:
        raise Fault(f"the list is empty; give {_FORMS}, or leave `require` out")
    return scope.faults.each(items, lambda item: _asked(item, band, scope, with_level=True))


def read_objective(node: Node, maximise: bool, band: Band | None, scope: Scope) -> Asked | Rational:
    """A property whose level is to be the best, or a function of the parameters."""
    if not isinstance(node, Text):
        raise Fault("give one objective: an expression in the parameters, ifp, ofp, decay or gain")
    first = _WORD.match(node.text)
    name = first[1] if first and first[1] not in scope.declared else ""
    if name.lower() not in _PROPERTIES:
        return Evaluator(scope, Role.OBJECTIVE).evaluate(node)
    relation = _PROPERTIES[name.lower()].relation
    if relation is None:
        raise Fault(f"`{name}` is true or false; put it under `require`")
    if maximise != (relation == ">="):
        raise Fault(f"`{name}` can only be under `{'minimize' if maximise else 'maximize'}`")
    return _asked(node, band, scope, with_level=False)


def _asked(node: Node, band: Band | None, scope: Scope, with_level: bool) -> Asked:
    first = _WORD.match(node.text) if isinstance(node, Text) else None
    if not isinstance(node, Text) or not first:
        raise Fault(f"expected {_FORMS}")
    name, rest, target = first[1], node.part(first.end()), None
    if name in scope.declared and (name.lower() not in _PROPERTIES or RELATION.match(rest.text)):
        advice = "compare parameters under `constraints`, or rename it to ask for the property"
        raise Fault(f"{quoted(name)} is a name that this file defines; {advice}")
    if name.lower() not in _PROPERTIES:
        miss = near_miss(name, _PROPERTIES)
        advice = f"did you mean `{miss}`?" if miss else f"give one of {_FORMS}"
        raise Fault(f"unknown requirement {quoted(name)}; {advice}")
    kind = _PROPERTIES[name.lower()]
    if rest.text.startswith("("):
        end = next((at for at, depth in _marks(rest.text) if not depth), None)
        if end is None:
            raise Fault("the bracket `(` is never closed", rest)
        target, rest = rest.part(1, end), rest.part(end + 1)
    if start := _FROM.search(rest.text):
        if kind.measure is None:
            raise Fault(
                f"`{kind.value}` is about the modes, so it has no band", rest.part(start.start())
            )
        middle = _TO.search(rest.text, start.end())
        if not middle:
            raise Fault(
                "write a band as `from LOW to HIGH`; HIGH may be inf", rest.part(start.start())
            )
        after = RELATION.search(plain(rest.text), middle.end())
        end = after.start() if after else None
        band = units.band(
            rest.part(start.end(), middle.start()), rest.part(middle.end(), end), scope
        )
        rest = rest.part(end) if end and not start.start() else rest.part(0, start.start())
        if end and start.start():
            raise Fault("give one comparison", node)
    level = _level(kind, rest, scope) if with_level and kind.has_level else None
    if level is None and rest.text:
        raise Fault(f"unexpected {quoted(rest.text)} after `{kind.value}`", rest)
    text = " ".join(node.text.split())
    band = None if kind.measure is None else band
    return Asked(Requirement(kind, level or Fraction(0), band, text=text), target, node)


def _level(kind: Property, rest: Text, scope: Scope) -> Fraction:
    sign, relation = RELATION.match(plain(rest.text)), kind.relation
    if not sign or SPELLINGS.get(sign[0]) != relation:
        raise Fault(f"write it as `{kind.value} {relation} x`", rest if rest.text else None)
    amount = rest.part(sign.end())
    if not kind.is_gain:
        return to_fraction(Evaluator(scope, Role.NUMBER).number(amount))
    if (level := units.gain(amount, scope)) < 0:
        raise Fault("a gain cannot be negative; for decibels, write `dB` after it", amount)
    return to_fraction(level)

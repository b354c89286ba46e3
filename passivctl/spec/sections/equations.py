"""`equations`: linear equations between signals, and the maps between signals that they give."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from passivctl.model import limits
from passivctl.spec.algebra.holds import removable_roots
from passivctl.spec.algebra.rational import Rational
from passivctl.spec.algebra.ring import Poly, slots_in
from passivctl.spec.algebra.system import cancelled_modes
from passivctl.spec.expressions.evaluator import PI_NAMES, Evaluator, Role
from passivctl.spec.expressions.tokens import canonical, names_in, plain
from passivctl.spec.expressions.unknown_names import FUNCTIONS
from passivctl.spec.faults import Fault, listed, near_miss, over_limit, quoted
from passivctl.spec.scope import VARIABLES, Scope
from passivctl.spec.tree import grids
from passivctl.spec.tree.nodes import Items, Node, Table, Text, values_in

_EQUALS = re.compile(r"[<>!:~]?=+[<>]?|[<>≤≥≠]")
_CALL = re.compile(rf"(?<![^\W\d])(?:{'|'.join(FUNCTIONS)})\s*[(\[{{]")
_MOST_SIGNALS = limits.EQUATIONS + 10 * limits.PORTS


class Written(NamedTuple):
    left: Text
    right: Text

    @property
    def text(self) -> str:
        return " ".join(f"{self.left.text} = {self.right.text}".split())


@dataclass(frozen=True)
class Equations:
    """Each row is an equation, cleared of its denominators: a coefficient for each signal's slot.

    `hidden` is what cancelled within single equations. `removable` counts the roots at s = 0 that
    only clearing a hold, such as (1 − exp(−s·T))/s, puts in the determinant.
    """

    written: list[Written]
    rows: list[dict[int, Poly]]
    hidden: Poly
    removable: int
    node: Node


def _texts(node: Node) -> Iterator[Text]:
    """Every scalar, and the keys of `signal: expression` too."""
    for item in node.items if isinstance(node, Items) else [node]:
        for part in [x for pair in item.pairs for x in pair] if isinstance(item, Table) else [item]:
            yield from values_in(part)


def _signal_counts(node: Node, scope: Scope) -> Counter[str]:
    """In how many scalars each name stands that is not defined otherwise."""
    taken = {*scope.declared, *VARIABLES, *PI_NAMES}
    names = (sorted(names_in(_CALL.sub("(", plain(text.text))) - taken) for text in _texts(node))
    return Counter(name for each in names for name in each)


def signal_names(node: Node, scope: Scope) -> list[str]:
    """The signals. Raises InputError if the equations are past a limit."""
    count = sum(max(1, len(_EQUALS.findall(text.text))) for text in values_in(node))
    signals = list(_signal_counts(node, scope)) if count <= limits.EQUATIONS else []
    if count > limits.EQUATIONS:
        fault = over_limit(f"the count of {count}", limits.EQUATIONS, "equations")
    elif len(signals) > _MOST_SIGNALS:
        fault = over_limit(f"the count of {len(signals)}", _MOST_SIGNALS, "signals")
    else:
        return signals
    scope.faults.error(f"equations: {fault.message}", node)
    raise scope.faults.refusal()


def _items(node: Node) -> list[Node]:
    """One node for each equation, from a list, a mapping or lines of text."""
    if isinstance(node, Items) and node.bracketed:
        grids.refuse_decimal_commas(node.items)
    items: list[Node] = []
    for item in node.items if isinstance(node, Items) else [node]:
        if isinstance(item, Table):
            items += [Table([pair], pair[0].start) for pair in item.pairs]
        elif isinstance(item, Text) and len(_EQUALS.findall(item.text)) > 1:
            items += [item.part(*line.span()) for line in re.finditer(r"[^\s;][^\n;]*", item.text)]
        else:
            items.append(item)
    return items


def _sides(node: Node) -> Written:
    if isinstance(node, Table):
        ((left, right),) = node.pairs
        if isinstance(left, Text) and isinstance(right, Text):
            return Written(left, right)
    if isinstance(node, Text):
        signs = list(_EQUALS.finditer(plain(node.text)))
        if len(signs) == 1 and signs[0][0] in ("=", "=="):
            return Written(node.part(0, signs[0].start()), node.part(signs[0].end()))
    raise Fault("expected one equation with one `=`, such as `e = r - y`", node)


def read_equations(node: Node, scope: Scope) -> Equations:
    ring, evaluator = scope.ring, Evaluator(scope, Role.SIGNALS)

    def read(item: Node) -> tuple[Written, Rational, dict[int, Poly]]:
        written = _sides(item)
        value = evaluator.evaluate(written.left) - evaluator.evaluate(written.right)
        if divisors := ring.names_in(ring.signals, value.den):
            raise _nonlinear(f"{quoted(written.text)} divides by", divisors, scope)
        return written, value, coefficients(value.num, written.text, scope)

    found = scope.faults.each(_items(node), read)
    if not found:
        raise Fault("the list is empty")
    hidden = cancelled_modes(ring, [value for _, value, _ in found])
    scope.hidden.append(hidden)
    removable = sum(removable_roots(value) for _, value, _ in found)
    return Equations([x[0] for x in found], [x[2] for x in found], hidden, removable, node)


def _nonlinear(what: str, signals: list[str], scope: Scope) -> Fault:
    misses = ((name, near_miss(name, scope.declared)) for name in signals)
    guess = next((f", or did you mean `{miss}` for `{name}`?" for name, miss in misses if miss), "")
    return Fault(
        f"{what} {listed(signals)}, but must be linear in the signals; "
        f"a name is a signal unless it is under `constants` or `parameters`{guess}"
    )


def coefficients(poly: Poly, text: str, scope: Scope) -> dict[int, Poly]:
    """Each signal's coefficient, in a polynomial that must be linear in the signals."""
    ring = scope.ring
    row = {slot: poly.derivative(slot) for slot in slots_in(poly) if slot in ring.signals}
    for slot, factor in row.items():
        if others := ring.names_in(ring.signals, factor):
            raise _nonlinear(f"{quoted(text)} multiplies", [ring.names[slot], *others], scope)
    if poly.subs(dict.fromkeys(row, 0)):
        rule = "but must be linear: leave out constant offsets, or write them as an input signal"
        if taken := sorted(names_in(text) & {"z", "pi"} - scope.declared.keys()):
            rule += f"; {listed(taken)} cannot name a signal"
        raise Fault(f"{quoted(text)} has a term with no signal, {rule}")
    return row


def miscount(equations: Equations, inputs: list[str], scope: Scope) -> Fault:
    """The fault of having too few or too many equations, placed at any likely misspelling."""
    counts, given = _signal_counts(equations.node, scope), len(equations.rows)
    unknowns = [name for name in counts if name not in inputs]
    message = (
        f"there must be one equation for each signal that is not an input, but there are {given} "
        f"for these {len(unknowns)}: {listed(unknowns, 30)} (the input is {listed(inputs)})"
    )
    if given > len(unknowns):
        return Fault(f"{message}; remove an equation, such as one that defines the input")
    lone = [name for name in reversed(unknowns) if counts[name] == 1]
    for name in lone:
        others = [other for other in (*counts, *scope.declared) if other != name]
        if miss := near_miss(name, others):
            return Fault(
                f"{message}; is `{name}` a misspelling of `{miss}`?", _place(equations, name)
            )
    once = f"; these stand only once: {listed(reversed(lone))}" if lone else ""
    return Fault(f"{message}; add an equation, or set a spare input to 0, as in `d = 0`{once}")


def _place(equations: Equations, name: str) -> Node | None:
    for text in _texts(equations.node):
        for found in re.finditer(r"[^\W\d]\w*", text.text):
            if canonical(found[0]) == name:
                return text.part(*found.span())
    return None

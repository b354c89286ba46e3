"""Maps between the signals of `equations`: a ratio, a matrix of them, or {inputs, outputs}."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from passivctl.model.systems import Transfer
from passivctl.spec.algebra.elimination import Combination, Singular, eliminate
from passivctl.spec.algebra.rational import Rational
from passivctl.spec.algebra.system import System, build
from passivctl.spec.expressions.evaluator import Evaluator, Role
from passivctl.spec.faults import Fault, listed, quoted
from passivctl.spec.scope import Scope
from passivctl.spec.sections.equations import Equations, coefficients, miscount
from passivctl.spec.sections.transfers import require_ports
from passivctl.spec.tree import grids
from passivctl.spec.tree.nodes import Node, Table, Text, values_in, word
from passivctl.spec.tree.tables import fields, require

CHANNEL_KEYS = ("inputs", "outputs")


class SignalRatio(NamedTuple):
    """A combination of signals over the one in the slot `source`, which is 0 for a zero entry."""

    output: Combination
    source: int
    node: Node


SignalMap = list[list[SignalRatio]]


def read_signal_map(node: Node, scope: Scope) -> SignalMap:
    evaluator = Evaluator(scope, Role.SIGNALS)
    if not isinstance(node, Table):
        rows = grids.matrix(node, require_ports) if grids.is_list(node) else [[node]]
        ratios = [[_ratio(evaluator.evaluate(x), x, scope) for x in row] for row in rows]
        if not any(ratio.source for row in ratios for ratio in row):
            raise Fault("with `equations`, give a ratio of two signals, such as y/r", node)
        return ratios
    found = fields(node, CHANNEL_KEYS, scope.faults)
    require(found, node, *CHANNEL_KEYS)
    inputs, outputs = (_channels(found[key].value, evaluator) for key in CHANNEL_KEYS)
    sources: dict[int, Rational] = {}
    for value, at in inputs:
        (slot, scale), *others = _combination(value, at, scope).items() or [(0, value)]
        if others or not slot or slot in sources:
            raise Fault("each input must be one signal, listed once", at)
        sources[slot] = scale
    combinations = [(_combination(value, at, scope), at) for value, at in outputs]
    return [
        [
            SignalRatio({k: c / scale for k, c in y.items()}, slot, at)
            for slot, scale in sources.items()
        ]
        for y, at in combinations
    ]


def _channels(node: Node, evaluator: Evaluator) -> list[tuple[Rational, Node]]:
    nodes = grids.vector(node)
    require_ports(len(nodes), node)
    if not nodes:
        raise Fault("list one signal or more", node)
    return list(zip(evaluator.scope.faults.each(nodes, evaluator.evaluate), nodes, strict=True))


def _combination(value: Rational, at: Node, scope: Scope) -> Combination:
    ring, text = scope.ring, at.text if isinstance(at, Text) else ""
    if ring.names_in(ring.signals, value.den):
        raise Fault(f"{quoted(text)} must be linear in the signals", at)
    try:
        row = coefficients(value.num, text, scope)
    except Fault as fault:
        raise Fault(fault.message, at) from None
    return {slot: Rational.reduced(ring, poly, value.den) for slot, poly in row.items()}


def _ratio(value: Rational, at: Node, scope: Scope) -> SignalRatio:
    ring = scope.ring
    if not value.num:
        return SignalRatio({}, 0, at)
    sources = ring.names_in(ring.signals, value.den)
    if len(sources) != 1:
        form = "a ratio of two signals, such as y/r, or {inputs: [...], outputs: [...]}"
        raise Fault(f"with `equations`, give {form}", at)
    slot = ring.slots[sources[0]]
    return SignalRatio(_combination(value * Rational.variable(ring, slot), at, scope), slot, at)


def choose_inputs(equations: Equations, maps: Sequence[SignalMap], scope: Scope) -> list[int]:
    """The inputs of the first map, and as many of the others' as the equations leave free."""
    ring = scope.ring
    first, *others = ([x.source for row in each for x in row if x.source] for each in maps)
    inputs = list(dict.fromkeys(first))
    defined = {written.left.text for written in equations.written}
    spare = [
        slot for slot in dict.fromkeys(x for each in others for x in each) if slot not in inputs
    ]
    spare.sort(key=lambda slot: ring.names[slot] in defined)
    inputs += spare[: max(0, len(ring.signals) - len(equations.rows) - len(inputs))]
    if len(ring.signals) - len(inputs) != len(equations.rows):
        fault = miscount(equations, [ring.names[slot] for slot in inputs], scope)
        raise Fault(fault.message, fault.at or equations.node)
    return inputs


def solve_map(
    ratios: SignalMap, equations: Equations, inputs: list[int], scope: Scope
) -> Transfer | System:
    """The map's system. Its modes are the determinant's roots, and any poles of its own."""
    ring, zero = scope.ring, Rational.of(scope.ring, 0)
    entries = [ratio for row in ratios for ratio in row]
    internal = [ratio for ratio in entries if ratio.source and ratio.source not in inputs]
    if internal and len(inputs) > 1:
        names = listed(ring.names[slot] for slot in inputs)
        raise Fault(f"divide by one of the inputs, {names}", internal[0].node)
    outputs = [*(x.output for x in entries), *({x.source: zero + 1} for x in internal)]
    unknowns = [slot for slot in ring.signals if slot not in inputs]
    try:
        determinant, solved = eliminate(ring, equations.rows, unknowns, outputs)
    except Singular as singular:
        written = equations.written[singular.index]
        names = listed(ring.names[slot] for slot in singular.unknowns)
        raise Fault(
            f"the equations are singular: {quoted(written.text)} repeats the others or only "
            f"restricts an input, which leaves {names} undetermined",
            written.left,
        ) from None
    values, divisors = [], iter(solved[len(entries) :])
    for ratio, response in zip(entries, solved, strict=False):
        if ratio in internal:
            values.append(response.get(inputs[0], zero) / next(divisors).get(inputs[0], zero))
        else:
            values.append(response.get(ratio.source, zero))
    rows = [values[k : k + len(ratios[0])] for k in range(0, len(values), len(ratios[0]))]
    return build(rows, equations.hidden, determinant, removable=equations.removable)


def port_text(node: Node) -> str:
    """{inputs, outputs} on one line, for display."""
    pairs = node.pairs if isinstance(node, Table) else []
    lists = {word(key): ", ".join(x.text for x in values_in(value)) for key, value in pairs}
    return f"[{lists.get('outputs')}]/[{lists.get('inputs')}]"

"""`constants`, `parameters`, `uncertain` and `dt`: they may use each other, in any order."""

from __future__ import annotations

import graphlib
from collections.abc import Mapping

from flint import fmpq

from passivctl.model import limits
from passivctl.spec.algebra.rational import Rational
from passivctl.spec.algebra.ring import Ring
from passivctl.spec.data.forms import MATRIX_KEYS
from passivctl.spec.data.plants import is_model, read_measured
from passivctl.spec.expressions import units
from passivctl.spec.expressions.evaluator import Evaluator, Role
from passivctl.spec.expressions.tokens import NAME, canonical, names_in
from passivctl.spec.faults import Fault, clipped, over_limit, quoted
from passivctl.spec.scope import VARIABLES, Constant, Scope
from passivctl.spec.sections.bounds import read_bounds, read_tolerance
from passivctl.spec.sections.equations import signal_names
from passivctl.spec.sections.timing import UNSPECIFIED
from passivctl.spec.sections.transfers import transfer_function
from passivctl.spec.tree.nodes import TRUTH, Items, Node, Table, values_in, word
from passivctl.spec.tree.tables import Entry, entries, repeated

_MATRIX_KEYS = {key.lower() for key in MATRIX_KEYS}
_DT = "the sample time"
"""Stands among the names, since a constant that calls `zoh` has to come after `dt`."""


def define(scope: Scope, found: Mapping[str, Entry]) -> None:
    """Give the scope its ring, and every name that can be worked out, in the file's order."""
    constants, parameters, uncertain = (
        _declare(scope, key, found[key].value if key in found else None)
        for key in ("constants", "parameters", "uncertain")
    )
    ranged, scope.uncertain = parameters | uncertain, set(uncertain)
    if len(ranged) > limits.PARAMETERS:
        fault = over_limit(f"the count of {len(ranged)}", limits.PARAMETERS, "parameters")
        scope.faults.error(fault.message, found["uncertain"].key)
    data = [name for name, node in constants.items() if is_model(node)]
    if len(data) > limits.PLANTS:
        fault = over_limit(f"the count of {len(data)}", limits.PLANTS, "data files")
        scope.faults.error(fault.message, found["constants"].key)
        raise scope.faults.refusal()
    signals = signal_names(found["equations"].value, scope) if "equations" in found else []
    scope.ring = Ring(list(ranged), data, signals, scope.rounding.fine, scope.choices.delays)
    nodes = constants | ranged | ({_DT: found["dt"].value} if "dt" in found else {})
    for name in _in_order(scope, nodes, data):
        node = nodes[name]
        if name == _DT:
            with scope.faults.guard(node, found["dt"].key.text):
                scope.dt = _sample_time(node, scope)
                scope.clock.state(scope.dt, "`dt`", node)
            continue
        key = scope.declared[name]
        kind = "constant" if name in constants else "parameter"
        with scope.faults.guard(key, f"{kind} {clipped(key.text)}"):
            if name in ranged:
                read = read_tolerance if name in uncertain else read_bounds
                scope.parameters[name] = read(node, scope)
            else:
                scope.constants[name] = read_constant(name, node, scope)
            if name not in data:
                units.warn_of_hertz(key, node, scope)
    scope.parameters = {n: scope.parameters[n] for n in ranged if n in scope.parameters}


def read_constant(name: str, node: Node, scope: Scope) -> Constant:
    if isinstance(node, Table) and is_model(node):
        return _measured(name, node, scope)
    evaluator = Evaluator(scope, Role.CONSTANT)
    amount, unit = units.split(node, units.FREQUENCIES, scope)
    value = transfer_function(amount, evaluator)
    if unit:
        if not value.is_static:
            raise Fault(f"{quoted(name)} is not a number, so it cannot be in {unit}", node)
        value *= units.radians_per_second(unit, scope)
    return Constant(value, tuple(evaluator.variables), node)


def _measured(name: str, node: Table, scope: Scope) -> Constant:
    if any(word(key) in _MATRIX_KEYS for key, _ in node.pairs):
        advice = "give it as the `plant` or the `port`, or write its rows as `equations`"
        raise Fault(f"a constant cannot be a model in state space; {advice}", node)
    response = read_measured(node, scope)
    if response.shape != (1, 1):
        advice = "choose `inputs` and `outputs`, and write a matrix as [[Ydd, Ydq], [Yqd, Yqq]]"
        raise Fault(f"data in an expression must have one port; {advice}", node)
    scope.measurements[name] = response
    return Constant(Rational.variable(scope.ring, scope.ring.slots[name]), (), node)


def _sample_time(node: Node, scope: Scope) -> fmpq:
    if word(node) in TRUTH and word(node) not in scope.declared:
        return UNSPECIFIED if TRUTH[word(node)] else fmpq(0)
    return Evaluator(scope, Role.NUMBER).number(node)


def _declare(scope: Scope, section: str, node: Node | None) -> dict[str, Node]:
    found: dict[str, Node] = {}
    if node is None:
        return found
    with scope.faults.guard(node, section):
        for key, value in _entries(scope, section, node):
            name = canonical(key.text.strip())
            if name in VARIABLES:
                scope.faults.error(f"`{name}` is reserved for the variable; rename this", key)
            elif not NAME.fullmatch(key.text.strip()):
                rule = "use letters, digits and _, and start with a letter"
                scope.faults.error(f"{quoted(key.text)} cannot be a name: {rule}", key)
            elif name in scope.declared:
                scope.faults.error(repeated(key, scope.declared[name], scope.faults), key)
            else:
                scope.declared[name], found[name] = key, value
    return found


def _entries(scope: Scope, section: str, node: Node) -> list[Entry]:
    """The section's pairs, which may also be written as a list, with a dash before each."""
    tables = node.items if isinstance(node, Items) else [node]
    pairs = [pair for table in tables if isinstance(table, Table) for pair in table.pairs]
    if section != "constants" and len(pairs) > limits.PARAMETERS:
        scope.names_lost = True
        at = pairs[limits.PARAMETERS][0]
        raise over_limit(f"the count of {len(pairs)}", limits.PARAMETERS, "parameters", at)
    if not all(isinstance(table, Table) for table in tables):
        scope.names_lost = True
        value = "value" if section == "constants" else "[low, high]"
        raise Fault(f"write each as `name: {value}`, with a space after the colon")
    return list(entries(Table(pairs), scope.faults))


def _in_order(scope: Scope, nodes: dict[str, Node], data: list[str]) -> list[str]:
    """The names, each after those that it uses. A circle is an error, and is left out."""
    sampling = {"zoh", "tustin"} - scope.declared.keys()

    def used_by(node: Node) -> list[str]:
        names = {name for text in values_in(node) for name in names_in(text.text)}
        return sorted(nodes.keys() & (names | {_DT} if names & sampling else names))

    uses = {name: [] if name in data else used_by(node) for name, node in nodes.items()}
    while True:
        try:
            return [
                name for name in graphlib.TopologicalSorter(uses).static_order() if name in uses
            ]
        except graphlib.CycleError as error:
            circle = error.args[1][::-1]
            chain = clipped(" -> ".join(circle))
            message = f"{quoted(circle[0])} has a circular definition, by the cycle {chain}"
            scope.faults.error(message, scope.declared.get(circle[0]) or nodes[circle[0]])
            for name in circle[1:]:
                del uses[name]

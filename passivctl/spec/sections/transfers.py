"""Transfer functions: an expression, {num, den}, {zeros, poles, gain}, or a matrix of them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from passivctl.model import limits
from passivctl.model.systems import Transfer
from passivctl.spec.algebra.rational import Rational, to_polynomial
from passivctl.spec.algebra.ring import slots_in, univariate
from passivctl.spec.algebra.system import Rows, System, build, cancelled_modes
from passivctl.spec.expressions.evaluator import Evaluator
from passivctl.spec.faults import Fault, over_limit
from passivctl.spec.scope import Factor
from passivctl.spec.sections.polynomials import coefficient, from_coefficients, from_roots
from passivctl.spec.tree import grids
from passivctl.spec.tree.nodes import Node, Table, Text
from passivctl.spec.tree.tables import Entry, fields, require

COEFFICIENT_KEYS = ("num", "den")
ROOT_KEYS = ("zeros", "poles", "gain")
_HINTED_ORDER = 100


def require_ports(count: int, at: Node | None = None) -> None:
    if count > limits.PORTS:
        raise over_limit("the number of ports", limits.PORTS, at=at)


def expression_system(rows: Rows, evaluator: Evaluator, lowest_terms: bool) -> Transfer | System:
    """The system with these entries. Unless `lowest_terms`, what cancelled in them is a mode."""
    scope = evaluator.scope
    hidden = cancelled_modes(scope.ring, [] if lowest_terms else (g for row in rows for g in row))
    scope.hidden.append(hidden)
    hints = (poly for poly in evaluator.factors if poly.total_degree() <= _HINTED_ORDER)
    plain = (univariate(poly) for poly in hints if slots_in(poly) == [0])
    factors = {tuple(poly.coeffs()): poly for poly in plain}.values()
    return build(rows, hidden, factors=tuple(map(to_polynomial, factors)))


def transfer_matrix(node: Node, evaluator: Evaluator) -> Rows:
    """Every entry's value. The faults of all the entries are recorded."""
    if isinstance(node, Table):
        found = fields(node, COEFFICIENT_KEYS + ROOT_KEYS, evaluator.scope.faults)
        return from_fields(found, node, evaluator)
    rows = grids.matrix(node, require_ports) if grids.is_list(node) else [[node]]
    if not rows:
        raise Fault("the matrix is empty", node)

    nodes = [node for row in rows for node in row]
    values = evaluator.scope.faults.each(nodes, lambda node: transfer_function(node, evaluator))
    return [values[k : k + len(rows[0])] for k in range(0, len(values), len(rows[0]))]


def transfer_function(node: Node, evaluator: Evaluator) -> Rational:
    """One function: an expression, {num, den} or {zeros, poles, gain}."""
    if not isinstance(node, Table):
        return evaluator.evaluate(node)
    (value, *beside), *below = transfer_matrix(node, evaluator)
    if beside or below:
        raise Fault("expected one function here, not a matrix", node)
    return value


def from_fields(found: Mapping[str, Entry], table: Table, evaluator: Evaluator) -> Rows:
    """The function, or the matrix of them, that a mapping gives by coefficients or by roots."""
    each = evaluator.scope.faults.each
    if not found.keys() & ROOT_KEYS:
        require(found, table, *COEFFICIENT_KEYS)
        return _coefficient_matrix(found["num"], found["den"], evaluator)
    if found.keys() & COEFFICIENT_KEYS:
        raise Fault("give either num and den, or zeros, poles and gain", table)
    require(found, table, "gain")
    lists = [found[key].value if key in found else Text("") for key in ("zeros", "poles")]
    num, den = each(lists, lambda node: from_roots(node, evaluator))
    gains = grids.vector(found["gain"].value)
    if len(gains) != 1:
        raise Fault("`gain` must be one number", found["gain"].key)
    num = evaluator.multiply(coefficient(gains[0], evaluator), num)
    keys = [found.get(key, found["gain"]).key for key in ("zeros", "poles")]
    return [[_quotient(Factor(num, keys[0]), Factor(den, keys[1]), evaluator)]]


def _quotient(top: Factor, bottom: Factor, evaluator: Evaluator) -> Rational:
    if not bottom.value.num:
        raise Fault("`den` is zero", bottom.node)
    value = evaluator.divide(top.value, bottom.value)
    if not value.hidden.is_one():
        evaluator.scope.products.append([top, Factor(bottom.value.inverse(), bottom.node)])
    return value


def _lists(node: Node) -> list[list[Node]]:
    """The list of coefficients for each entry of a matrix. A single row or column is 1 x 1."""
    rows = grids.as_items(node).items
    if not any(
        grids.is_list(x) for row in rows if grids.is_list(row) for x in grids.as_items(row).items
    ):
        return [[node]]
    require_ports(len(rows), node)
    lists = [grids.as_items(row).items for row in rows]
    for number, row in enumerate(lists, 1):
        require_ports(len(row), node)
        if len(row) != len(lists[0]):
            message = f"row {number} has length {len(row)}, but row 1 has length {len(lists[0])}"
            raise Fault(message, rows[number - 1])
    return lists


def _coefficient_matrix(num: Entry, den: Entry, evaluator: Evaluator) -> Rows:
    tops, bottoms = _lists(num.value), _lists(den.value)
    shapes = [(len(lists), len(lists[0])) for lists in (tops, bottoms)]
    if shapes[1] not in (shapes[0], (1, 1)):
        sizes = "`num` is {} x {}, but `den` is {} x {}".format(*shapes[0], *shapes[1])
        raise Fault(f"{sizes}; give a denominator for each entry, or one for all", den.key)
    nodes = [node for row in (*tops, *bottoms) for node in row]
    values = evaluator.scope.faults.each(nodes, lambda node: from_coefficients(node, evaluator))
    (height, width), count = shapes[0], len(tops) * len(tops[0])
    below = values[count:] * (count if shapes[1] == (1, 1) else 1)
    entries = [
        _quotient(Factor(top, num.key), Factor(bottom, den.key), evaluator)
        for top, bottom in zip(values, below, strict=False)
    ]
    if count > 1:
        # Common denominators pad a matrix's entries with factors that are poles of its others.
        ring = evaluator.scope.ring
        common = ring.lcm(entry.den for entry in entries)
        padded = [
            g.hidden if top.num else ring.one for g, top in zip(entries, values, strict=False)
        ]
        unseen = ring.lcm(h / h.gcd(common) for h in padded)
        entries = [replace(g, hidden=ring.one if k else unseen) for k, g in enumerate(entries)]
    return [entries[k * width : (k + 1) * width] for k in range(height)]


def as_written(node: Node) -> str:
    """An expression or a matrix of them on one line, for display; empty for any other form."""
    rows = grids.matrix(node) if grids.is_list(node) else [[node]]
    texts = [[" ".join(e.text.split()) for e in row if isinstance(e, Text)] for row in rows]
    if any(len(row) < len(rows[0]) for row in texts):
        return ""
    if len(rows) == len(rows[0]) == 1:
        return texts[0][0]
    return "[" + ", ".join(f"[{', '.join(row)}]" for row in texts) + "]"

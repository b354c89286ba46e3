"""`plant` and `plants`, in each of their forms."""

from __future__ import annotations

from collections.abc import Mapping

from passivctl.model import limits
from passivctl.model.systems import Plant, Transfer
from passivctl.spec.data import plants as data
from passivctl.spec.expressions.evaluator import Evaluator, Role
from passivctl.spec.expressions.forms import Form
from passivctl.spec.expressions.rational import product, require_joint_order, to_polynomial
from passivctl.spec.faults import Fault, Reported, over_limit
from passivctl.spec.scope import Scope
from passivctl.spec.sections.transfers import (
    COEFFICIENT_KEYS,
    ROOT_KEYS,
    as_written,
    from_fields,
    transfer_matrix,
)
from passivctl.spec.tree import grids
from passivctl.spec.tree.nodes import Items, Node, Table, word
from passivctl.spec.tree.tables import Entry, fields

STATE_KEYS = ("A", "B", "C", "D")
_FORMS_TEXT = f"{{num, den}}, {{zeros, poles, gain}}, {data.FORMS_TEXT}"


def read_plants(found: Mapping[str, Entry], scope: Scope) -> list[tuple[Plant, str]]:
    """The plants that could be read, all of one shape, each with its text for display."""
    nodes: list[Node] = []
    with scope.faults.guard():
        nodes = _listed(found)
    plants: list[tuple[Plant, str]] = []
    for number, node in enumerate(nodes, 1):
        with scope.faults.guard(node, "plant" if "plant" in found else f"plant {number}"):
            plant = read_plant(node, scope)
            if plants and plant.shape != plants[0][0].shape:
                shapes = ["{} x {}".format(*each.shape) for each in (plant, plants[0][0])]
                raise Fault(
                    "it is {}, but the first is {}; all need the same ports".format(*shapes)
                )
            plants.append((plant, as_written(node)))
    return plants


def _listed(found: Mapping[str, Entry]) -> list[Node]:
    if "plants" not in found:
        return [found["plant"].value] if "plant" in found else []
    key, node = found["plants"]
    if "plant" in found:
        raise Fault("give `plant` or `plants`, not both", key)
    if not isinstance(node, Items) or not node.items:
        raise Fault("`plants` must be a list of one plant or more", key)
    if len(node.items) > limits.PLANTS:
        raise over_limit(f"the count of {len(node.items)}", limits.PLANTS, "plants", key)
    if node.bracketed:
        grids.refuse_decimal_commas(node.items)
    return node.items


def read_plant(node: Node, scope: Scope) -> Plant:
    """One system, in any of its forms."""
    evaluator = Evaluator(scope, Role.PLANT)
    keys = {word(key) for key, _ in node.pairs} if isinstance(node, Table) else set()
    if isinstance(node, Table) and data.is_model(node):
        if keys & {*COEFFICIENT_KEYS, *ROOT_KEYS}:
            raise Fault(f"give an expression, or just one of {_FORMS_TEXT}")
        model = data.read_model(node, scope)
        if not isinstance(model, Node):
            return model
        node = model
    if not isinstance(node, Table):
        return _transfer(transfer_matrix(node, evaluator), evaluator)
    found = fields(node, (*COEFFICIENT_KEYS, *ROOT_KEYS, *data.KEYS), scope.faults)
    if node.pairs and (not found or found.keys() & {"file", "variable"}):
        raise Reported
    if not any(found and found.keys() <= set(form) for form in (COEFFICIENT_KEYS, ROOT_KEYS)):
        raise Fault(f"give an expression, or just one of {_FORMS_TEXT}")
    return _transfer([[from_fields(found, node, evaluator)]], evaluator)


def _transfer(rows: list[list[Form]], evaluator: Evaluator) -> Transfer:
    entries = [entry.constant for row in rows for entry in row]
    require_joint_order(entries)
    return Transfer(
        tuple(tuple(entry.constant.ratio() for entry in row) for row in rows),
        to_polynomial(product([entry.hidden for entry in entries])),
        tuple(dict.fromkeys(map(to_polynomial, evaluator.factors))),
    )

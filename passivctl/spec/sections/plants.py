"""`plant`, `plants` and `port`, in each of their forms."""

from __future__ import annotations

from collections.abc import Mapping

from passivctl.model import limits
from passivctl.model.measured import MeasuredResponse
from passivctl.model.systems import RationalPlant
from passivctl.spec.algebra.system import System
from passivctl.spec.data import plants as data
from passivctl.spec.expressions.evaluator import Evaluator, Role
from passivctl.spec.faults import Fault, Reported, over_limit
from passivctl.spec.scope import Scope
from passivctl.spec.sections.transfers import (
    COEFFICIENT_KEYS,
    ROOT_KEYS,
    as_written,
    expression_system,
    from_fields,
    transfer_matrix,
)
from passivctl.spec.tree import grids
from passivctl.spec.tree.nodes import Items, Node, Table, word
from passivctl.spec.tree.tables import Entry, fields

ReadPlant = RationalPlant | MeasuredResponse | System
_ONE_FORM = (
    f"give an expression, or just one of {{num, den}}, {{zeros, poles, gain}}, {data.FORMS_TEXT}"
)


def read_plants(found: Mapping[str, Entry], scope: Scope) -> list[tuple[ReadPlant, str]]:
    """The plants that could be read, all of one shape, each with its text for display."""
    nodes: list[Node] = []
    with scope.faults.guard():
        nodes = _listed(found)
    plants: list[tuple[ReadPlant, str]] = []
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


def read_plant(node: Node, scope: Scope, lowest_terms: bool = False) -> ReadPlant:
    """One system. With `lowest_terms`, what cancels in a transfer function is not a mode."""
    keys = {word(key) for key, _ in node.pairs} if isinstance(node, Table) else set()
    if isinstance(node, Table) and data.is_model(node):
        if keys & {*COEFFICIENT_KEYS, *ROOT_KEYS}:
            raise Fault(_ONE_FORM)
        model = data.read_model(node, scope)
        if not isinstance(model, Node):
            return model
        node = model
    evaluator = Evaluator(scope, Role.PLANT)
    if not isinstance(node, Table):
        return expression_system(transfer_matrix(node, evaluator), evaluator, lowest_terms)
    found = fields(node, (*COEFFICIENT_KEYS, *ROOT_KEYS, *data.KEYS), scope.faults)
    if node.pairs and (not found or found.keys() & {"file", "variable"}):
        raise Reported
    if not any(found and found.keys() <= set(form) for form in (COEFFICIENT_KEYS, ROOT_KEYS)):
        raise Fault(_ONE_FORM)
    return expression_system(from_fields(found, node, evaluator), evaluator, lowest_terms)

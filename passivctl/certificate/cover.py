"""A cover in JSON: a table of the cuts, and each tree as its nodes in preorder."""

from __future__ import annotations

from fractions import Fraction

from passivctl.certificate.fields import Field, Json, numbers
from passivctl.model.cover import (
    CellCut,
    Cover,
    Excluded,
    Failing,
    Holding,
    Node,
    Probe,
    Source,
    Split,
    Unsettled,
)
from passivctl.model.problem import Problem
from passivctl.report.numbers import exact

_PLAIN: dict[str, Node] = {"holds": Holding(), "unsettled": Unsettled()}


def write(evidence: Cover, problem: Problem) -> Json:
    excluded = (node for tree in evidence.trees for node in tree if isinstance(node, Excluded))
    cuts = dict.fromkeys(cut for leaf in excluded for _, cut in leaf.cuts)
    positions = {cut: k for k, cut in enumerate(cuts, 1)}
    return {
        "cuts": [
            _write_source(cut.source)
            | {"test": cut.probe.test, "point": numbers(cut.probe.numbers)}
            for cut in cuts
        ],
        "trees": [
            [_write_node(node, positions, problem) for node in tree] for tree in evidence.trees
        ],
    }


def _write_source(source: Source | None) -> Json:
    if source is None:
        return {}
    scenario = {"scenario": numbers(source.scenario)} if source.scenario else {}
    return {"condition": source.condition + 1, **scenario}


def _write_node(node: Node, positions: dict[CellCut, int], problem: Problem) -> Json:
    if isinstance(node, Split):
        return {"split": problem.parameters[node.parameter].name, "at": exact(node.at)}
    if isinstance(node, Holding | Unsettled):
        return {"leaf": next(name for name, plain in _PLAIN.items() if plain == node)}
    level = {} if node.level is None else {"level": exact(node.level)}
    if isinstance(node, Failing):
        return {"leaf": "fails", **_write_source(node.source), **level}
    return {
        "leaf": "excluded",
        "cuts": [positions[cut] for _, cut in node.cuts],
        "weights": numbers(weight for weight, _ in node.cuts),
        "degrees": list(node.degrees),
        **level,
    }


def read(field: Field, problem: Problem) -> Cover:
    cuts = list(map(_read_cut, field.only("argument", "cuts", "trees")["cuts"].items()))
    trees = (
        tuple(_read_node(node, cuts, problem) for node in tree.items())
        for tree in field["trees"].items()
    )
    return Cover(trees=tuple(trees))


def _read_source(field: Field) -> Source:
    scenario = () if field["scenario"].absent else field["scenario"].numbers()
    return Source(field["condition"].whole_number(1) - 1, scenario)


def _read_cut(field: Field) -> CellCut:
    sourced = not field["condition"].absent
    field.only("test", "point", *(("condition", "scenario") if sourced else ()))
    probe = Probe(field["test"].text(), field["point"].numbers())
    return CellCut(_read_source(field) if sourced else None, probe)


def _read_node(field: Field, cuts: list[CellCut], problem: Problem) -> Node:
    if not field["split"].absent:
        names = [parameter.name for parameter in problem.parameters]
        if (name := field.only("split", "at")["split"].text()) not in names:
            field["split"].fail("names no parameter")
        return Split(names.index(name), field["at"].number())
    kind = field["leaf"].text("excluded", "fails", *_PLAIN)
    if kind in _PLAIN:
        field.only("leaf")
        return _PLAIN[kind]
    level: Fraction | None = None if field["level"].absent else field["level"].number()
    if kind == "fails":
        return Failing(_read_source(field.only("leaf", "condition", "scenario", "level")), level)
    field.only("leaf", "cuts", "weights", "degrees", "level")
    cited = [cuts[item.whole_number(1, len(cuts)) - 1] for item in field["cuts"].items()]
    weighted = tuple(zip(field["weights"].numbers(len(cited)), cited, strict=True))
    return Excluded(
        weighted, tuple(item.whole_number(0) for item in field["degrees"].items()), level
    )

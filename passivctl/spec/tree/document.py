"""From YAML text to nodes, within the limits on nesting and size.

The tree is built from the parser's events, which keep each scalar's text and position. PyYAML's
own composer recurses without bound, and its loaders guess at numbers and booleans.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any

import yaml

from passivctl.model import limits
from passivctl.spec.faults import Fault, over_limit, quoted
from passivctl.spec.tree.nodes import Items, Node, Table, Text, is_null
from passivctl.spec.tree.syntax_errors import explain

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_PROSE = re.compile(r"""#.*|"[^"\n]*"|'[^'\n]*'""")
_BLANK_WITH_TABS = re.compile(r"^[ \t]+(?=#|$)", re.MULTILINE)
_PLAIN_TAGS = {"!"} | {
    f"tag:yaml.org,2002:{name}"
    for name in ("str", "int", "float", "bool", "null", "seq", "map", "python/tuple")
}


def parse(text: str) -> Node | None:
    """The file's one document, or None if it is empty. An alias shares its anchor's node."""
    if found := _UNPRINTABLE.search(text):
        message = f"control character U+{ord(found[0]):04X}; a problem file is plain text"
        raise Fault(message, Text("", found.start()))
    if _separators(text) > limits.NODES and _separators(_PROSE.sub("", text)) > limits.NODES:
        raise _too_many(0)
    if "\t" in text:
        text = _BLANK_WITH_TABS.sub(lambda blank: " " * len(blank[0]), text)
    parser = _LOADER(text)
    try:
        documents = [
            node for node in _build(iter(parser.get_event, None), text) if not is_null(node)
        ]
    except yaml.MarkedYAMLError as error:
        if "nesting depth" in (error.problem or "") and error.problem_mark:
            raise _too_deep(error.problem_mark.index) from None  # libyaml's look-ahead met it first
        raise explain(error, text) from None
    finally:
        parser.dispose()
    if len(documents) > 1:
        raise Fault("a second document starts here; put each problem in its own file", documents[1])
    return documents[0] if documents else None


def _separators(text: str) -> int:
    """About as many as there are nodes, and much quicker to count."""
    return sum(map(text.count, (",", "[", "{", ": ", ":\n", "\n- ", "  - ")))


def _too_many(start: int) -> Fault:
    return over_limit("the YAML, with aliases expanded,", limits.NODES, "nodes", Text("", start))


def _too_deep(start: int) -> Fault:
    return over_limit("the nesting", limits.NESTING, "levels", Text("", start))


def _build(events: Iterable[Any], text: str) -> list[Node]:
    anchors: dict[str, tuple[Node, int, int]] = {}  # each with its size and its height
    unclosed: list[tuple[Any, list[Node], int, int]] = []
    children: list[Node] = []
    count = height = 0
    for event in events:
        kind = type(event)
        if kind is yaml.ScalarEvent:
            start, value = event.start_mark.index, event.value
            if " " in value and not event.style and unclosed and unclosed[-1][0].flow_style:
                # Line ends part the rows of a MATLAB matrix, and YAML would fold them away.
                written = text[start : event.end_mark.index]
                value = written if written.split() == value.split() else value
            node: Node = Text(value, start, bool(event.style))
            children.append(node)
            count += 1
            if event.anchor:
                anchors[event.anchor] = node, 1, 0
            if event.tag:
                _check_tag(event)
        elif kind in (yaml.SequenceStartEvent, yaml.MappingStartEvent):
            if len(unclosed) == limits.NESTING:
                raise _too_deep(event.start_mark.index)
            _check_tag(event)
            anchors.pop(event.anchor, None)
            unclosed.append((event, children, count, height))
            children, count, height = [], count + 1, 0
        elif kind in (yaml.SequenceEndEvent, yaml.MappingEndEvent):
            opening, siblings, count_before, sibling_height = unclosed.pop()
            node = _collection(opening, children)
            if opening.anchor:
                anchors[opening.anchor] = node, count - count_before, height + 1
            siblings.append(node)
            children, height = siblings, max(sibling_height, height + 1)
        elif kind is yaml.AliasEvent:
            start = event.start_mark.index
            if event.anchor not in anchors:
                message = f"the alias {quoted('*' + event.anchor)} has no finished anchor before it"
                raise Fault(message, Text("", start))
            node, size, own_height = anchors[event.anchor]
            if len(unclosed) + own_height > limits.NESTING:
                raise _too_deep(start)
            children.append(node)
            count, height = count + size, max(height, own_height)
        if count > limits.NODES:
            raise _too_many(event.start_mark.index)
    return children


def _check_tag(event: Any) -> None:
    if event.tag and event.tag not in _PLAIN_TAGS:
        message = f"the YAML tag {quoted(event.tag)} is not read; write plain numbers and lists"
        raise Fault(message, Text("", event.start_mark.index))


def _collection(opening: Any, children: list[Node]) -> Node:
    start = opening.start_mark.index
    if isinstance(opening, yaml.SequenceStartEvent):
        return Items(children, start, bool(opening.flow_style))
    pairs: list[tuple[Node, Node]] = []
    merged: list[Table] = []
    for key, value in zip(children[::2], children[1::2], strict=True):
        sources = value.items if isinstance(value, Items) else [value]
        tables = [source for source in sources if isinstance(source, Table)]
        if isinstance(key, Text) and key.text == "<<" and len(tables) == len(sources):
            merged += tables
        else:
            pairs.append((key, value))
    # As YAML has it, a mapping's own keys win, and then those of the earlier mapping.
    taken = {key.text for key, _ in pairs if isinstance(key, Text)} if merged else set()
    for table in merged:
        pairs += [(k, v) for k, v in table.pairs if not (isinstance(k, Text) and k.text in taken)]
        taken |= {key.text for key, _ in table.pairs if isinstance(key, Text)}
    return Table(pairs, start)

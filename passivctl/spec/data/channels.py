"""`inputs` and `outputs`: a choice among a system's channels."""

from __future__ import annotations

from collections.abc import Mapping

from passivctl.model import limits
from passivctl.spec.faults import Fault, over_limit
from passivctl.spec.tree import grids
from passivctl.spec.tree.nodes import is_null, word
from passivctl.spec.tree.tables import Entry

CHANNEL_KEYS = ("outputs", "inputs")


def chosen_channels(found: Mapping[str, Entry], shape: tuple[int, ...]) -> list[list[int]]:
    """The outputs and the inputs to keep, counted from 0."""
    return [_chosen(found.get(k), k, count) for k, count in zip(CHANNEL_KEYS, shape, strict=True)]


def _chosen(entry: Entry | None, key: str, count: int) -> list[int]:
    chosen = list(range(count))
    if entry and not is_null(entry.value):
        chosen, numbers = [], {str(k + 1): k for k in range(count)}
        for node in grids.vector(entry.value) or [entry.value]:
            number = numbers.get(word(node).removesuffix(".0"))
            if number is None or number in chosen:
                message = f"`{key}` lists channels from 1 to {count}, each at most once"
                raise Fault(message, node)
            chosen.append(number)
    if len(chosen) > limits.PORTS:
        excess = over_limit(f"with {len(chosen)} {key}, the number of ports", limits.PORTS)
        raise Fault(f"{excess.message}; choose some, as in `{key}: [1, 2]`")
    return chosen

"""Collecting a file's errors and warnings, each with its place."""

from __future__ import annotations

import difflib
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TypeVar

from passivctl.model.diagnostics import Diagnostic, InputError, Position
from passivctl.spec.tree.nodes import NOWHERE, Node, Text

Value = TypeVar("Value")

_MOST_ERRORS = 50
_QUOTED = 60


class Fault(Exception):
    """Something wrong in the input. Without a node, whoever catches it supplies the place."""

    def __init__(self, message: str, at: Node | None = None) -> None:
        super().__init__(message)
        self.message, self.at = message, at


class Reported(Exception):
    """This part cannot be read, because of a fault that is already on record."""


class Reread(Exception):
    """A choice made earlier in this reading has changed, so the reading must start again."""


def over_limit(what: str, limit: int, unit: str = "", at: Node | None = None) -> Fault:
    size = f"{limit:,}" if limit > 9999 else str(limit)
    if limit % 10**6 == 0:
        size += f" ({limit // 10**6} million)"
    return Fault(f"{what} is past the limit of {size} {unit}".rstrip(), at)


def clipped(text: str) -> str:
    """The user's text on one short line."""
    short = " ".join(text[: 4 * _QUOTED].split())
    return short if len(short) <= _QUOTED else short[: _QUOTED - 3] + "..."


def quoted(text: str) -> str:
    return f"`{clipped(text)}`"


def listed(names: Iterable[str], most: int = 12) -> str:
    """The first few names, each quoted."""
    every = list(names)
    return ", ".join(map(quoted, every[:most])) + (", ..." if len(every) > most else "")


def near_miss(name: str, known: Iterable[str]) -> str | None:
    """The known name that was most likely meant, if any is close."""
    by_lower = {each.lower(): each for each in known}
    close = difflib.get_close_matches(name[:_QUOTED].lower(), by_lower, n=1)
    close = close or [each for each in by_lower if len(each) > 2 and name.lower().startswith(each)]
    return by_lower[close[0]] if close else None


@dataclass
class Faults:
    """What has gone wrong so far. `source` is the file's text; Python values have none."""

    source: str = ""
    errors: list[Diagnostic] = field(default_factory=list)
    warnings: list[Diagnostic] = field(default_factory=list)
    _subject: str = ""

    def place(self, node: Node | None) -> Position | None:
        if node is None or node.start == NOWHERE:
            return None
        index = self._index(node) if isinstance(node, Text) else node.start
        index = min(index, len(self.source.rstrip("\n")))
        begin = self.source.rfind("\n", 0, index) + 1
        end = self.source.find("\n", index)
        line = self.source[begin : end if end >= 0 else None]
        return Position(self.source.count("\n", 0, begin) + 1, index - begin + 1, line)

    def _index(self, node: Text) -> int:
        """Where a part of a scalar is in the file, past any quotes, escapes and folded lines."""
        if node.whole is None:
            return node.start
        before = node.whole.text[: node.skip + 1]
        for start in (node.start, node.start + 1):
            if self.source.startswith(before, start):
                return start + node.skip
        index = node.start - 1
        for piece in before.split():
            found = self.source.find(piece, index + 1)
            if found < 0:
                return node.start
            index = found + len(piece) - 1
        return max(index, node.start)

    def error(self, message: str, at: Node | None = None) -> None:
        """Record an error and carry on. Raises InputError once there are too many to read."""
        prefix = f"{self._subject}: " if self._subject else ""
        error = Diagnostic(prefix + message, self.place(at))
        if error not in self.errors:
            self.errors.append(error)
        if len(self.errors) == _MOST_ERRORS:
            raise InputError(*self._sorted(), f"stopped after {_MOST_ERRORS} errors")

    def warn(self, message: str, at: Node | None = None) -> None:
        self.warnings.append(Diagnostic(message, self.place(at)))

    @contextmanager
    def guard(self, at: Node | None = None, subject: str = "") -> Iterator[None]:
        """Record a fault in the block and resume after it. `subject` leads its messages."""
        outer, self._subject = self._subject, subject or self._subject
        try:
            yield
        except Fault as fault:
            self.error(fault.message, fault.at or at)
        except Reported:
            pass
        finally:
            self._subject = outer

    def each(self, nodes: Sequence[Node], read: Callable[[Node], Value]) -> list[Value]:
        """What is read from every node. Raises Reported once the faults of all are recorded."""
        values = []
        for node in nodes:
            try:
                values.append(read(node))
            except Fault as fault:
                self.error(fault.message, fault.at or node)
            except Reported:
                continue
        if len(values) < len(nodes):
            raise Reported
        return values

    def _sorted(self) -> list[Diagnostic]:
        return sorted(self.errors, key=lambda error: (error.line or 0, error.column or 0))

    def refusal(self) -> InputError:
        """All the errors, in the file's order."""
        return InputError(*self._sorted())

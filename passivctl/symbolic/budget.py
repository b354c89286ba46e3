"""A limit on work, which makes a long search end at the same place in every run."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

BUDGET = 30_000
"""That of one search, before `--effort` multiplies it."""


@dataclass
class Budget:
    """Work that may still be done. A unit is about a millisecond's, but no clock is read."""

    left: float

    def spend(self, work: float = 1.0) -> bool:
        """Whether the work could be afforded."""
        self.left -= work
        return self.left >= 0

    @contextmanager
    def share(self, most: float, least: float = 0.0) -> Iterator[Budget]:
        """A budget for one step, which is charged to this one."""
        allowed = max(min(self.left, most), least)
        yield (part := Budget(allowed))
        self.left -= allowed - max(part.left, 0)

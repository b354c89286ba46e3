"""The file that a `file` key names."""

from __future__ import annotations

import re
from pathlib import Path
from typing import NamedTuple

from passivctl.spec.faults import Fault, near_miss, over_limit
from passivctl.spec.tree.nodes import Node, Text, is_null

_TABLES = (".csv", ".tsv", ".txt", ".dat", ".out", ".prn", ".tab", ".asc", ".dta", ".mpt")


class Source(NamedTuple):
    """A path, and the place in the problem where it is written."""

    path: Path
    at: Text

    @staticmethod
    def named(node: Node, folder: Path) -> Source:
        if not isinstance(node, Text) or is_null(node):
            raise Fault("`file` must be the path of a data file", node)
        # A path that was written on Windows should serve everywhere.
        return Source(folder / node.text.strip().replace("\\", "/"), node)

    @property
    def name(self) -> str:
        return f"`{self.at.text.strip()[-200:]}`"

    @property
    def suffix(self) -> str:
        return self.path.suffix.lower()

    @property
    def is_touchstone(self) -> bool:
        return bool(re.fullmatch(r"\.(?:[syzgh]\d+p|ts)", self.suffix))

    @property
    def is_measured(self) -> bool:
        """Whether the suffix is that of a frequency response."""
        return self.is_touchstone or self.suffix in _TABLES

    def fault(self, message: str) -> Fault:
        return Fault(f"the data file {self.name} {message}", self.at)

    def read(self, most: int) -> bytes:
        """The file's bytes. A file of more than `most` is refused unread."""
        try:
            if self.path.is_file():
                if self.path.stat().st_size > most:
                    raise self.fault(over_limit("has a size that", most >> 20, "MB").message)
                return self.path.read_bytes()
            beside = [each.name for each in self.path.parent.glob(f"*{self.path.suffix}")]
        except PermissionError as error:
            raise self.fault(f"cannot be read: {error.strerror}") from None
        except (OSError, ValueError):
            beside = []
        miss = near_miss(self.path.name, set(beside) - {self.path.name})
        advice = f"did you mean `{miss}`?" if miss else "its path is relative to the problem file"
        raise self.fault(f"is not found; {advice}")

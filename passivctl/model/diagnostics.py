"""Warnings and errors, with their place in the user's file."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Position:
    """A position in a file, counted from 1, and the text of its line."""

    line: int
    column: int
    source: str = ""


@dataclass(frozen=True)
class Diagnostic:
    """One warning or error. The message may quote the user's text, unescaped."""

    message: str
    place: Position | None = None

    @property
    def line(self) -> int | None:
        return self.place.line if self.place else None

    @property
    def column(self) -> int | None:
        return self.place.column if self.place else None

    def located(self, file: str | None) -> str:
        """The message as `file:line:column: message`, less the parts that are unknown."""
        where = ":".join(str(part) for part in (file, self.line, self.column) if part)
        return f"{where}: {self.message}" if where else self.message


class InputError(ValueError):
    """Bad input. `diagnostics` holds every fault that was found."""

    def __init__(self, *diagnostics: Diagnostic | str, file: str | None = None) -> None:
        self.diagnostics = tuple(Diagnostic(d) if isinstance(d, str) else d for d in diagnostics)
        self.file = file
        super().__init__(*self.diagnostics)

    def __str__(self) -> str:
        return "\n".join(d.located(self.file) for d in self.diagnostics)

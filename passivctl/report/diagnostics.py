"""Errors and warnings, with the line at fault and a caret under the place."""

from __future__ import annotations

from dataclasses import replace

from rich.cells import cell_len

from passivctl.model.diagnostics import Diagnostic, Position
from passivctl.model.result import Result
from passivctl.report.screen import Screen

_INDENT = "    "
_CUT = "..."


def _fitting(pieces: list[str], room: int) -> list[str]:
    """As many of the first pieces as fit in `room` columns."""
    for count, piece in enumerate(pieces):
        room -= cell_len(piece)
        if room < 0:
            return pieces[:count]
    return pieces


def _excerpt(place: Position, screen: Screen) -> list[str]:
    """The line, clipped around its column, and the caret."""
    room = max(screen.width, 40) - len(_INDENT) - 2 * len(_CUT)
    source = place.source.rstrip("\r\n")
    at = min(max(place.column - 1, 0), len(source))
    # Each character is shown apart, since one that is spelt out moves the caret.
    left = [screen.shown(c) for c in reversed(source[max(at - room, 0) : at].replace("\t", " "))]
    right = [screen.shown(c) for c in source[at : at + room].replace("\t", " ")]
    left = _fitting(left, room - min(cell_len("".join(right)), room // 2))
    right = _fitting(right, room - cell_len("".join(left)))
    before = (_CUT if len(left) < at else "") + "".join(reversed(left))
    after = "".join(right) + (_CUT if at + len(right) < len(source) else "")
    return [_INDENT + before + after, _INDENT + " " * cell_len(before) + "^"]


def error_text(error: Diagnostic, file: str | None, screen: Screen) -> str:
    """`file:line:column: message` on one line, then the excerpt if there is one."""
    lines = [screen.shown(error.located(file))]
    if error.place and error.place.source.strip():
        lines += _excerpt(error.place, screen)
    return "".join(f"{line}\n" for line in lines)


def warning_text(warning: Diagnostic, file: str | None, screen: Screen) -> str:
    return error_text(replace(warning, message=f"warning: {warning.message}"), file, screen)


def diagnostics_text(result: Result, screen: Screen) -> str:
    """A result's warnings, then its errors."""
    warnings = [warning_text(warning, result.file, screen) for warning in result.warnings]
    return "".join(warnings + [error_text(error, result.file, screen) for error in result.errors])

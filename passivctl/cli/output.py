"""Where text goes: results to standard output or a file, the rest to standard error."""

from __future__ import annotations

import io
import os
import shutil
import sys
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import TextIO

from passivctl.model.diagnostics import Diagnostic, InputError
from passivctl.model.result import Result
from passivctl.report.diagnostics import diagnostics_text, error_text, warning_text
from passivctl.report.screen import Screen
from passivctl.report.text import encodable


def is_terminal(stream: TextIO) -> bool:
    return stream.isatty() and os.environ.get("TERM") != "dumb"


def screen_of(stream: TextIO) -> Screen:
    """A pipe has 80 columns unless COLUMNS says otherwise, and no colour."""
    width = shutil.get_terminal_size().columns
    color = is_terminal(stream) and not os.environ.get("NO_COLOR")
    return Screen(max(width, 20), stream.encoding or "utf-8", color, is_terminal(stream))


def screen_for(output: Path | None) -> Screen:
    """The screen of standard output; or, for a file, one that is the same everywhere."""
    return screen_of(sys.stdout) if output is None else Screen()


def _write(stream: TextIO, text: str, *, utf8: bool = False) -> None:
    try:
        if utf8 and isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8")
        stream.write(encodable(text, stream.encoding or "utf-8"))
        stream.flush()
    except OSError as error:
        # Without this, the flush at exit fails again, with a traceback.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        # A reader that has seen enough, such as `head`, is no fault.
        if not isinstance(error, BrokenPipeError):
            raise InputError(f"cannot write the output: {error.strerror}") from None


def show_error(error: Diagnostic, file: str | None = None) -> None:
    _write(sys.stderr, error_text(error, file, screen_of(sys.stderr)))


def show_refusal(refusal: InputError, file: str | None = None) -> None:
    for error in refusal.diagnostics:
        show_error(error, refusal.file or file or "passivctl")


def show_warnings(warnings: Iterable[Diagnostic], file: str) -> None:
    screen = screen_of(sys.stderr)
    _write(sys.stderr, "".join(warning_text(warning, file, screen) for warning in warnings))


def show_diagnostics(results: Iterable[Result]) -> None:
    screen = screen_of(sys.stderr)
    _write(sys.stderr, "".join(diagnostics_text(result, screen) for result in results))


def _replace(target: Path, data: bytes) -> None:
    draft = target.with_name(f".passivctl-{os.urandom(8).hex()}.tmp")
    try:
        with draft.open("xb") as stream:
            stream.write(data)
        with suppress(FileNotFoundError):
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def write_whole(path: Path, content: str | bytes) -> None:
    """Write a file whole or not at all, text as UTF-8. Raises InputError if that fails."""
    data = content.encode() if isinstance(content, str) else content
    try:
        if path.exists() and not path.is_file():
            path.write_bytes(data)  # a device or a named pipe must not be replaced
        else:
            _replace(path.resolve(), data)
    except OSError as error:
        raise InputError(f"cannot write this file: {error.strerror}", file=str(path)) from None


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make this folder: {error.strerror}", file=str(folder)) from None


def require_writable(path: Path | None, inputs: Iterable[Path]) -> None:
    """Refuse, before any work is done, a destination that would fail or destroy an input."""
    if path is None:
        return
    if os.path.isfile(path):
        if any(os.path.exists(other) and path.samefile(other) for other in inputs):
            raise InputError("this is an input: write to another file", file=str(path))
    elif os.path.exists(path):
        return
    folder = Path(os.path.realpath(path)).parent
    if not os.path.isdir(folder):
        raise InputError("cannot write this file: its folder does not exist", file=str(path))
    if not os.access(folder, os.W_OK):
        raise InputError("cannot write this file: its folder is read-only", file=str(path))


def emit(text: str, output: Path | None = None, *, utf8: bool = False) -> None:
    """Write a command's result, to standard output unless `output` names a file.

    Letters that the console lacks are spelt out. Text for another program is `utf8` instead, so
    that no name in it changes.
    """
    if output is None:
        _write(sys.stdout, text, utf8=utf8)
    else:
        write_whole(output, text)

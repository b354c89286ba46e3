"""A problem from its file, or from the text of one."""

from __future__ import annotations

import gc
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from passivctl.model.diagnostics import InputError
from passivctl.model.problem import Problem
from passivctl.spec.faults import Faults
from passivctl.spec.rereading import read_problem
from passivctl.spec.scope import Scope
from passivctl.spec.tree import document, encoding


def load(path: str | os.PathLike[str]) -> Problem:
    """The problem in a file. Raises InputError, with every fault and its place."""
    file = Path(path)
    try:
        problem = loads(encoding.read_text(file), name=file.stem, folder=file.parent)
    except InputError as error:
        raise InputError(*error.diagnostics, file=os.fspath(path)) from None
    return replace(problem, file=os.fspath(path))


def loads(text: str, *, name: str = "problem", folder: str | os.PathLike[str] = ".") -> Problem:
    """The problem in YAML text, whose data files are in `folder`. Raises InputError."""
    encoding.require_size(len(text))
    faults = Faults(encoding.tidy(text))
    with _collector_paused():
        with faults.guard():
            root = document.parse(faults.source)
        if faults.errors:
            raise faults.refusal()
        return read_problem(root, Scope(faults, Path(folder)), name)


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Searching a million new nodes for cycles, over and over, takes longer than reading them."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()

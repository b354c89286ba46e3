"""Finding the files under the paths of a command line."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from passivctl.model.diagnostics import InputError

PROBLEM_SUFFIXES = (".yaml", ".yml")
CERTIFICATE_SUFFIX = ".cert.json"


@dataclass(frozen=True)
class Source:
    """A file, and the folder that was searched for it (its own, if it was named)."""

    path: Path
    root: Path

    @property
    def file(self) -> str:
        return self.path.as_posix()


def absolute(path: Path | str) -> Path:
    """`path` from the root, with `..` removed and links left as they are."""
    return Path(os.path.abspath(path))


def _search(folder: Path, suffixes: tuple[str, ...]) -> Iterator[Path]:
    unreadable: list[OSError] = []
    for parent, folders, files in os.walk(folder, onerror=unreadable.append):
        # Hidden entries are other tools' (.github, .venv, .pre-commit-config.yaml).
        folders[:] = [name for name in folders if not name.startswith(".")]
        for name in files:
            if name.lower().endswith(suffixes) and not name.startswith("."):
                yield Path(parent, name)
    # Passed on, so that the failure to open them is reported like any other.
    yield from (Path(error.filename) for error in unreadable)


def find_files(paths: Sequence[Path], suffixes: tuple[str, ...] = PROBLEM_SUFFIXES) -> list[Source]:
    """Each file once, sorted by path. Whatever is not a folder counts as a file."""
    found: dict[Path, Source] = {}
    for path in paths:
        if os.path.isdir(path):
            sources = [Source(file, path) for file in _search(path, suffixes)]
        else:
            sources = [Source(path, path.parent)]
        for source in sources:
            found.setdefault(absolute(source.path), source)
    if not found:
        kind = "problem file" if suffixes == PROBLEM_SUFFIXES else "certificate"
        patterns = " or ".join(f"*{suffix}" for suffix in suffixes)
        raise InputError(f"no {kind} ({patterns}) found in {', '.join(map(str, paths))}")
    return sorted(found.values(), key=lambda source: source.file)


def _clash(names: dict[str, Path]) -> tuple[str, str] | None:
    # Letter case is ignored, as some file systems ignore it.
    owners: dict[str, str] = {}
    for file, name in names.items():
        owner = owners.setdefault(name.as_posix().casefold(), file)
        if owner != file:
            return owner, file
    return None


def certificate_names(sources: Sequence[Source]) -> dict[str, Path]:
    """For each file, a relative path of its own for its certificate.

    It mirrors the file's place in the folder that was searched; if two would then be the same, it
    mirrors its place in the folder that holds all of them.
    """

    def mirrored(source: Source, root: Path | str) -> Path:
        relative = absolute(source.path).relative_to(absolute(root))
        return relative.parent / (relative.stem + CERTIFICATE_SUFFIX)

    names = {source.file: mirrored(source, source.root) for source in sources}
    if _clash(names):
        shared = os.path.commonpath([absolute(source.root) for source in sources])
        names = {source.file: mirrored(source, shared) for source in sources}
    if clash := _clash(names):
        first, second = clash
        raise InputError(f"{first} and {second} would both write {names[first]}: rename one")
    return names

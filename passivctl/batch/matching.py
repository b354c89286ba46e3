"""Pairing files with their baseline entries, wherever the checkout now lies.

The entries keep their places relative to each other. The one unknown is where their common folder
is now, and the answer is the place, at or around the checked paths, where most of them exist.
"""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from itertools import takewhile
from pathlib import Path

from passivctl.batch.baseline import Baseline
from passivctl.batch.discovery import Source, absolute
from passivctl.batch.expectations import compare, questions_for
from passivctl.batch.job import JobResult
from passivctl.model.checks import Check, Outcome
from passivctl.model.diagnostics import Diagnostic
from passivctl.model.expectations import Expectations
from passivctl.model.options import Question
from passivctl.model.result import Status

_PLACES_TRIED = 8


@dataclass(frozen=True)
class PairedBaseline:
    """The baseline's entries by each file's present path, and the files that are `gone`."""

    expected: Baseline
    gone: tuple[str, ...]

    def check(self, solved: JobResult, asked: frozenset[Question]) -> Check:
        """Compare one result with its entry, to the tolerance that its own file sets."""
        result = solved.result
        entry = self.expected.get(result.file or "")
        if result.errors or (entry is not None and questions_for(entry) & asked):
            return compare(result, Expectations(entry or (), solved.expect.tolerance), asked)
        if entry is None:
            warning = Diagnostic("this file is new: the baseline does not hold it")
            result = replace(result, warnings=(*result.warnings, warning))
            return Check(result.file or result.name, Outcome.NEW, result)
        error = Diagnostic("nothing to compare with: the baseline holds no answer for this file")
        result = replace(result, status=Status.INVALID, errors=(error,))
        return compare(result, Expectations(), asked)


def _shared_tail(first: Path, second: Path) -> int:
    """How many of their last components two paths share."""
    pairs = zip(reversed(first.parts), reversed(second.parts), strict=False)
    return sum(takewhile(bool, (ours == theirs for ours, theirs in pairs)))


def _votes(old: Path, entries: Collection[Path], sources: Sequence[Source]) -> Counter[Path]:
    """For each place that the folder `old` may have now, how many files it would pair."""
    votes: Counter[Path] = Counter()
    for source in sources:
        file, root = absolute(source.path), absolute(source.root)
        for place in file.parents:
            # Within a checked folder, a subfolder with another name is a move, not the same one.
            named_alike = _shared_tail(place, old) >= len(place.parts) - len(root.parts)
            if named_alike and file.relative_to(place) in entries:
                votes[place] += 1
    return votes


def _locate(old: Path, entries: Collection[Path], sources: Sequence[Source]) -> Path | None:
    votes = _votes(old, entries, sources)
    places = [place for place, _ in votes.most_common(_PLACES_TRIED)]
    roots = {absolute(source.root) for source in sources}
    if any(root.is_relative_to(old) or old.is_relative_to(root) for root in roots):
        places.append(old)

    def merit(place: Path) -> tuple[int, int, int]:
        present = sum(os.path.exists(place / entry) for entry in entries)
        return present, votes[place], _shared_tail(place, old)

    return max(places, key=merit, default=None)


def match(baseline: Baseline, paths: Sequence[Path], sources: Sequence[Source]) -> PairedBaseline:
    """Pair `sources`, which were found under `paths`, with the baseline's entries."""
    if not baseline:
        return PairedBaseline({}, ())
    recorded = {absolute(file.replace("\\", "/")): file for file in baseline}
    old = Path(os.path.commonpath([path.parent for path in recorded]))
    entries = {path.relative_to(old): file for path, file in recorded.items()}
    folders = [absolute(path) for path in paths if os.path.isdir(path)]
    # A folder that has nothing in common with its baseline has lost every file of it.
    place = _locate(old, entries, sources) or next(iter(folders), old)
    moved = {place / entry: file for entry, file in entries.items()}
    expected = {
        source.file: baseline[moved[absolute(source.path)]]
        for source in sources
        if absolute(source.path) in moved
    }
    gone = [
        file
        for path, file in moved.items()
        if any(path.is_relative_to(folder) for folder in folders) and not os.path.lexists(path)
    ]
    return PairedBaseline(expected, tuple(gone))

"""Reading an earlier `solve --format json` as expectations."""

from __future__ import annotations

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

from passivctl.model.diagnostics import InputError
from passivctl.model.expectations import Expectation
from passivctl.model.result import Intervals
from passivctl.strict_json import read_json

Baseline = dict[str, tuple[Expectation, ...]]
"""The verdicts and values of each file, under the path that it had."""

Section = dict[str, Any]

_FORMAT = 1
_REMEDY = "make one with `passivctl solve --format json`"


def _number(value: Any, field: str) -> float:
    if not isinstance(value, float) and value not in ("inf", "-inf"):
        raise InputError(f'`{field}` must be a number, "inf" or null')
    return float(value)


def _figure(section: Section, field: str) -> float | None:
    return None if section.get(field) is None else _number(section[field], field)


def _intervals(pairs: Any, field: str) -> Intervals:
    if not isinstance(pairs, list) or any(not isinstance(p, list) or len(p) != 2 for p in pairs):
        raise InputError(f"`{field}` must be a list of intervals")
    return tuple((_number(low, field), _number(high, field)) for low, high in pairs)


def _verdict(section: Section, key: str, *figures: str) -> list[Expectation]:
    verdict = section.get("verdict")
    if verdict not in ("yes", "no", "undecided"):
        raise InputError("`verdict` must be yes, no or undecided")
    if verdict == "undecided":
        return []
    numbers = [Expectation(figure, _figure(section, figure)) for figure in figures]
    # A null θ* was not computed, which says nothing about the loop.
    known = [number for number in numbers if number != Expectation("theta", None)]
    return [Expectation(key, verdict == "yes"), *known]


def _best(section: Section, key: str, bound_field: str) -> list[Expectation]:
    """An index or an optimum. One that has no bound is expected to stay so."""
    if "value" not in section:
        raise InputError(f"`{key}` has no `value`")
    if section.get("decided") is False or section.get("verdict") == "undecided":
        return []
    value, bound = _figure(section, "value"), _figure(section, bound_field)
    unbounded = value is not None and bound is not None and math.isinf(bound)
    return [Expectation(key, bound if unbounded else value)]


def _violations(section: Section) -> list[Expectation]:
    bands = section.get("bands")
    if not isinstance(bands, list) or not all(isinstance(band, dict) for band in bands):
        raise InputError("`bands` must be a list of objects")
    ends = _intervals([[band.get("low"), band.get("high")] for band in bands], "bands")
    return [] if section.get("decided") is False else [Expectation("violations", ends)]


def _ranges(section: Section) -> list[Expectation]:
    return [
        Expectation(f"{name}_range", _intervals(section[name], name))
        for name in ("stable", "passive", "required")
        if section.get(name) is not None
    ]


def _expectations(entry: Section) -> tuple[Expectation, ...]:
    """What the entry settled. A section that it lacks, or left undecided, is not compared."""
    passive = "passive" if entry.get("design") is False or entry.get("optimum") else "passivable"
    readers: dict[str, Callable[[Section], list[Expectation]]] = {
        "stability": lambda section: _verdict(section, "stable", "theta", "margin"),
        "passivity": lambda section: _verdict(section, passive, "epsilon"),
        "ifp": lambda section: _best(section, "ifp", "upper"),
        "ofp": lambda section: _best(section, "ofp", "upper"),
        "violations": _violations,
        "optimum": lambda section: (
            _verdict(section, "feasible") + _best(section, "optimum", "bound")
        ),
        "ranges": _ranges,
    }
    found: list[Expectation] = []
    for name, read in readers.items():
        if isinstance(entry.get(name), dict):
            found += read(entry[name])
        elif entry.get(name) is not None:
            raise InputError(f"`{name}` must be an object or null")
    return tuple(found)


def _entries(document: Any) -> Baseline:
    if not isinstance(document, dict) or not isinstance(document.get("format"), float):
        raise InputError(f"this is no baseline, for it has no `format`: {_REMEDY}")
    if document["format"] != _FORMAT:
        raise InputError(f"the baseline has format {document['format']:g}; only 1 is known")
    if not isinstance(document.get("results"), list):
        raise InputError(f"this is no baseline, for it has no `results`: {_REMEDY}")
    baseline: Baseline = {}
    for number, entry in enumerate(document["results"], 1):
        file = entry.get("file") if isinstance(entry, dict) else None
        if not isinstance(file, str) or not file or "\0" in file:
            raise InputError(f"result {number} of the baseline has no `file`")
        if file in baseline:
            raise InputError(f"the baseline holds {file} twice")
        try:
            baseline[file] = _expectations(entry)
        except InputError as error:
            raise InputError(f"the result for {file}: {error}") from None
    return baseline


def read_baseline(path: Path) -> Baseline:
    """Read a baseline. Raises InputError unless it is results in format 1, within the limits."""
    try:
        return _entries(read_json(path, "baseline", _REMEDY))
    except InputError as error:
        raise InputError(*error.diagnostics, file=str(path)) from None

"""Results as strict JSON, format 1."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from fractions import Fraction
from typing import Any

from passivctl.model.checks import Check, Comparison
from passivctl.model.diagnostics import Diagnostic
from passivctl.model.expectations import Compared
from passivctl.model.result import Index, Optimum, Passivity, Ranges, Result, Stability, Violations
from passivctl.report.expressions import controller_text
from passivctl.report.numbers import band_ends, exact, to_double

FORMAT = 1

Record = dict[str, Any]


def _number(value: float | None) -> float | str | None:
    if value is None or math.isnan(value):
        return None
    return float(value) if math.isfinite(value) else str(value)


def _value(value: Compared) -> object:
    """A truth value, a number, or a list of intervals."""
    if isinstance(value, tuple):
        return [[_number(end) for end in interval] for interval in value]
    return value if isinstance(value, bool) else _number(value)


def _gains(key: str, gains: Mapping[str, Fraction] | None) -> Record:
    """The gains under `key`; and as strings under `exact_key`, if a double would alter one."""
    if gains is None:
        return {key: None}
    doubles = {name: to_double(gain) for name, gain in gains.items()}
    record: Record = {key: {name: _number(double) for name, double in doubles.items()}}
    if any(math.isinf(x) or Fraction(repr(x)) != gains[name] for name, x in doubles.items()):
        record[f"exact_{key}"] = {name: exact(gain) for name, gain in gains.items()}
    return record


def _stability(stability: Stability) -> Record:
    return {
        "verdict": stability.verdict.value,
        "proved": stability.proved,
        "theta": _number(stability.theta),
        "margin": _number(stability.margin),
        **_gains("witness", stability.exact_witness),
        "reason": stability.reason,
        "plant": stability.plant,
    }


def _passivity(passivity: Passivity) -> Record:
    return {
        "verdict": passivity.verdict.value,
        "proved": passivity.proved,
        "epsilon": _number(passivity.epsilon),
        "reason": passivity.reason,
        **_gains("witness", passivity.exact_witness),
    }


def _index(index: Index) -> Record:
    return {
        "value": _number(index.value),
        "upper": _number(index.upper),
        **_gains("parameters", index.exact_parameters),
        "frequency": _number(index.frequency),
        "stable": index.stable,
        "proved": index.proved,
        "reason": index.reason,
        "decided": index.decided,
        "method": index.method,
        "plant": index.plant,
        "rests_on": list(index.rests_on),
        "kyp": _number(index.kyp),
        "controller": index.controller and controller_text(index.controller),
        **_gains("worst_case", index.exact_worst_case),
        "nominal": _number(index.nominal),
    }


def _violations(violations: Violations) -> Record:
    return {
        "bands": [{k: _number(x) for k, x in asdict(band).items()} for band in violations.bands],
        "complete": violations.complete,
        "proved": violations.proved,
        "reason": violations.reason,
        "decided": violations.decided,
        **_gains("worst_case", violations.exact_worst_case),
    }


def _optimum(optimum: Optimum) -> Record:
    return {
        "verdict": optimum.verdict.value,
        "value": _number(optimum.value),
        "bound": _number(optimum.bound),
        **_gains("parameters", optimum.exact_parameters),
        "limited_by": [
            {"requirement": limit.requirement, "frequency": _number(limit.frequency)}
            for limit in optimum.limited_by
        ],
        "proved": optimum.proved,
        "reason": optimum.reason,
        "decided": optimum.decided,
        "objective": optimum.objective,
        "maximize": None if optimum.objective is None else optimum.maximise,
        "method": optimum.method,
        "cells": optimum.cells,
        "controller": optimum.controller and controller_text(optimum.controller),
        **_gains("worst_case", optimum.exact_worst_case),
        "nominal": _number(optimum.nominal),
    }


def _ranges(ranges: Ranges) -> Record:
    return {
        "parameter": ranges.parameter,
        "stable": _value(ranges.stable),
        "passive": _value(ranges.passive),
        "required": _value(ranges.required),
        "proved": ranges.proved,
        "reason": ranges.reason,
        "decided": ranges.decided,
        "ends": [
            asdict(end) | {"value": _number(end.value), "frequency": _number(end.frequency)}
            for end in ranges.ends
        ],
    }


def _diagnostics(diagnostics: Sequence[Diagnostic]) -> list[Record]:
    return [{"line": d.line, "column": d.column, "message": d.message} for d in diagnostics]


def result_record(result: Result) -> Record:
    """One entry of `results`, holding nothing but JSON's own types."""
    return {
        "file": result.file,
        "name": result.name,
        "status": result.status.value,
        "design": result.design,
        "band": result.band and [_number(end) for end in band_ends(result.band)],
        "stability": result.stability and _stability(result.stability),
        "passivity": result.passivity and _passivity(result.passivity),
        "ifp": result.ifp and _index(result.ifp),
        "ofp": result.ofp and _index(result.ofp),
        "violations": result.violations and _violations(result.violations),
        "optimum": result.optimum and _optimum(result.optimum),
        "ranges": result.ranges and _ranges(result.ranges),
        "port": result.port,
        "measured": result.measured,
        "uncertain": result.uncertain,
        "notes": list(result.notes),
        "warnings": _diagnostics(result.warnings),
        "errors": _diagnostics(result.errors),
    }


def comparison_record(comparison: Comparison) -> Record:
    return {
        "key": comparison.expected.key,
        "relation": comparison.expected.relation,
        "expected": _value(comparison.expected.value),
        "actual": _value(comparison.actual),
        "difference": _number(comparison.difference),
        "outcome": comparison.outcome.value,
    }


def _document(**parts: list[Record]) -> str:
    return json.dumps({"format": FORMAT, **parts}, indent=2, allow_nan=False) + "\n"


def results_json(results: Sequence[Result]) -> str:
    return _document(results=[result_record(result) for result in results])


def checks_json(checks: Sequence[Check]) -> str:
    """The document that `results_json` gives, with the comparisons under `checks`."""
    return _document(
        results=[result_record(check.result) for check in checks if check.result],
        checks=[
            {
                "file": check.file,
                "outcome": check.outcome.value,
                "comparisons": [comparison_record(c) for c in check.comparisons],
            }
            for check in checks
        ],
    )

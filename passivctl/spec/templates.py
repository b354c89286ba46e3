"""The starter problem, and the JSON Schema that editors check problem files with."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from passivctl.model import limits
from passivctl.spec.data.schema import model_definitions
from passivctl.spec.reader import FORMAT
from passivctl.spec.sections.expect import FIGURES, INTERVALS, VERDICTS

Schema = dict[str, Any]
_SYSTEMS = ("plant", "plants", "port")


def starter() -> str:
    """A commented problem file, which solves as it is."""
    return Path(__file__).with_name("starter.yaml").read_text(encoding="utf-8")


def _ref(name: str) -> Schema:
    return {"$ref": f"#/$defs/{name}"}


def _list(items: Schema, **bounds: int) -> Schema:
    return {"type": "array", "items": items, **bounds}


def _any_case(key: str) -> str:
    return "^" + "".join(f"[{letter.lower()}{letter.upper()}]" for letter in key) + "$"


def _having(key: str) -> Schema:
    """A mapping with this key, in any letter case."""
    return {"not": {"propertyNames": {"not": {"pattern": _any_case(key)}}}}


def _mapping(properties: dict[str, Schema], *required: str) -> Schema:
    """`properties` gives editors the usual spellings, and the patterns admit any letter case."""
    return {
        "type": "object",
        "properties": properties,
        "patternProperties": {_any_case(key): value for key, value in properties.items()},
        "additionalProperties": False,
    } | ({"allOf": [_having(key) for key in required]} if required else {})


def _definitions() -> Schema:
    value, matrix = _ref("expression"), _ref("matrix")
    optional = {"anyOf": [matrix, {"type": "null"}]}
    function = _ref("function")
    coefficients = {"anyOf": [matrix, _list(_list(matrix))]}
    intervals = {"anyOf": [{"type": "string"}, _list({"anyOf": [value, _list(value)]})]}
    names = {"anyOf": [{"type": "string"}, _list({"type": "string"}, minItems=1)]}
    return {
        "expression": {"type": ["number", "string"]},
        "matrix": {"anyOf": [value, _list({"anyOf": [value, _list(value)]})]},
        "function": {
            "anyOf": [
                value,
                _mapping({"num": coefficients, "den": coefficients}, "num", "den"),
                _mapping({"zeros": optional, "poles": optional, "gain": matrix}, "gain"),
            ]
        },
        "transfer": {
            "anyOf": [
                function,
                _list({"anyOf": [function, _list(function)]}, minItems=1),
            ]
        },
        **model_definitions(matrix, _mapping),
        "plant": {
            "anyOf": [
                _ref("transfer"),
                _ref("model"),
            ]
        },
        "port": {
            "anyOf": [
                _ref("plant"),
                _mapping({"inputs": names, "outputs": names}, "inputs", "outputs"),
            ]
        },
        "equation": {
            "anyOf": [{"type": "string"}, {"type": "object", "additionalProperties": value}]
        },
        "requirements": names,
        "bounds": {
            "anyOf": [
                value,
                _list(value, minItems=1, maxItems=2),
                _mapping({"min": value, "max": value}, "min", "max"),
            ]
        },
        "constraint": {"anyOf": [{"type": "string"}, _mapping({"psd": matrix}, "psd")]},
        "expect": _mapping(
            {key: {"type": "boolean"} for key in VERDICTS}
            | {key: {"type": ["number", "string", "null"]} for key in FIGURES}
            | dict.fromkeys(INTERVALS, intervals)
            | {"tolerance": value}
        ),
    }


def _keys() -> dict[str, tuple[str, Schema]]:
    value, constraint = _ref("expression"), _ref("constraint")
    time = {"type": ["number", "string", "boolean"]}
    prose = {"type": ["string", "number", "boolean"]}
    objective = {"type": ["string", "number"]}
    best = ("An expression in the parameters; or ifp, ofp or decay.", objective)
    least = ("An expression in the parameters; or gain.", objective)
    bounds = {"additionalProperties": _ref("bounds"), "maxProperties": limits.PARAMETERS}
    return {
        "plant": (
            "An expression in s or z, a matrix of them, {num, den}, {zeros, poles, gain}, "
            "{A, B, C, D} or {file}.",
            _ref("plant"),
        ),
        "plants": (
            "In place of plant: several, served by one controller.",
            _list(_ref("plant"), minItems=1, maxItems=limits.PLANTS),
        ),
        "controller": (
            "An expression in s or z and the parameters, or a matrix of them.",
            _ref("transfer"),
        ),
        "port": (
            "In place of plant and controller: the system to judge, in any form of a plant. "
            "With equations, a ratio of two signals or {inputs, outputs}.",
            _ref("port"),
        ),
        "equations": (
            "Linear equations between signals, one for each signal that is not an input.",
            {"anyOf": [_ref("equation"), _list(_ref("equation"), maxItems=limits.EQUATIONS)]},
        ),
        "uncertain": (
            "Each tolerance, as [low, high] or as `2.2e-3 ± 20%`.",
            {"type": "object", **bounds},
        ),
        "require": (
            "One or a list of: stable, passive, ifp >= x, ofp >= x, gain <= x, decay >= x. "
            "Each may name a map and a band, as in `gain(e/r) <= 6 dB from 0 to 1 kHz`.",
            _ref("requirements"),
        ),
        "maximize": best,
        "maximise": best,
        "minimize": least,
        "minimise": least,
        "parameters": (
            "Each gain's [low, high]. One number fixes it.",
            {"type": "object", **bounds},
        ),
        "constants": (
            "Named expressions, or measured data as {file}.",
            {"type": "object", "additionalProperties": {"anyOf": [value, {"type": "object"}]}},
        ),
        "constraints": (
            "Linear or convex quadratic comparisons of the parameters, or {psd: matrix}.",
            {"anyOf": [constraint, _list(constraint)]},
        ),
        "dt": ("Sample time. 0 is continuous; true or -1 is sampled with unit time.", time),
        "Ts": ("Another name for dt.", time),
        "band": (
            "[low, high] in rad/s, Hz, kHz, MHz or GHz; high may be inf.",
            {"anyOf": [{"type": "string"}, _list(value, minItems=1, maxItems=2)]},
        ),
        "expect": ("What `passivctl check` asserts.", _ref("expect")),
        "name": ("The problem's name in results; by default the file's.", prose),
        "description": ("Free text.", prose),
        "format": ("The version of the file format.", {"enum": [FORMAT, str(FORMAT)]}),
    }


def schema() -> Schema:
    """The JSON Schema of a problem file. It checks the layout, and not the expressions."""
    properties = {
        key: {"description": description}
        | (form if key in _SYSTEMS else {"anyOf": [form, {"type": "null"}]})
        for key, (description, form) in _keys().items()
    }
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "passivctl problem file",
        **_mapping(properties),
        "oneOf": [_having(key) for key in _SYSTEMS],
        "$defs": _definitions(),
    }

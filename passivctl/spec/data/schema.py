"""The JSON Schema of a plant that is given by matrices or by data."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from passivctl.spec.data.channels import CHANNEL_KEYS
from passivctl.spec.data.forms import FORMS, MATRIX_KEYS

Schema = dict[str, Any]


def model_definitions(matrix: Schema, mapping: Callable[..., Schema]) -> dict[str, Schema]:
    """`model`, and what it refers to. `mapping(properties, *required)` describes an object."""
    text = {"type": "string"}
    given = {"$ref": "#/$defs/modelMatrix"}
    channels = dict.fromkeys(CHANNEL_KEYS, matrix)
    options = {
        "file": text,
        "variable": text,
        "columns": {"anyOf": [text, {"type": "array", "items": text}]},
        "as": {"enum": ["impedance", "admittance"]},
    }
    forms = [
        mapping(
            dict.fromkeys([*form.sizes, *sum(form.aliases.values(), ())], given) | channels,
            *form.required,
            *(form.outputs if len(form.outputs) == 1 else ()),
        )
        for form in FORMS
    ]
    data_file = mapping(options | dict.fromkeys(MATRIX_KEYS, given) | channels, "file")
    own_file = mapping({"file": text, "variable": text}, "file")
    return {
        "model": {"anyOf": [*forms, data_file]},
        "modelMatrix": {"anyOf": [matrix, own_file, {"type": "null"}]},
    }

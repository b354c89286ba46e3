"""Reading JSON that may be anything, within the limits on input."""

from __future__ import annotations

import json
import re
from collections import Counter
from pathlib import Path
from typing import Any

from passivctl.model import limits
from passivctl.model.diagnostics import Diagnostic, InputError, Position


def _text(path: Path, noun: str, remedy: str) -> str:
    try:
        with path.open("rb") as stream:
            data = stream.read(limits.FILE_BYTES + 1)
        if len(data) > limits.FILE_BYTES:
            raise InputError(f"the {noun} is past the limit of {limits.FILE_BYTES >> 20} MB")
        # A redirection in PowerShell writes UTF-16.
        return data.decode(json.detect_encoding(data))
    except OSError as error:
        raise InputError(f"cannot read the {noun}: {error.strerror}") from None
    except UnicodeError:
        raise InputError(f"the {noun} is not text: {remedy}") from None


def _check_size(text: str, noun: str) -> None:
    """Refuse what is too deep or too long, before a parser builds it."""
    outside = "".join(text.replace("\\\\", "").replace('\\"', "").split('"')[::2])
    if sum(map(outside.count, ",[{")) > limits.NODES:
        raise InputError(f"the {noun} is past the limit of {limits.NODES:,} nodes")
    depth = 0
    for bracket in re.finditer(r"[\[\]{}]", outside):
        depth += 1 if bracket[0] in "[{" else -1
        if depth > limits.NESTING:
            raise InputError(f"the {noun} is past the nesting limit of {limits.NESTING}")
        if depth < 0:
            return  # the parser says where


def _parse_number(written: str) -> float:
    digits, _, exponent = written.lower().partition("e")
    if len(digits) - digits.count("-") - digits.count(".") > limits.WRITTEN_DIGITS:
        raise InputError(f"a number is past the limit of {limits.WRITTEN_DIGITS} digits")
    if exponent and abs(float(exponent)) > limits.WRITTEN_EXPONENT:
        raise InputError(f"an exponent is past the limit of ±{limits.WRITTEN_EXPONENT}")
    return float(written)


def _refuse_constant(written: str) -> None:
    raise InputError(f"{written} is not strict JSON")


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) < len(pairs):
        key, _ = Counter(key for key, _ in pairs).most_common(1)[0]
        raise InputError(f"the key `{key[:60]}` is given twice")
    return found


def read_json(path: Path, noun: str, remedy: str) -> Any:
    """The file's value, with every number a float. Messages call the file a `noun`."""
    text = _text(path, noun, remedy)
    _check_size(text, noun)
    try:
        return json.loads(
            text,
            parse_float=_parse_number,
            parse_int=_parse_number,
            parse_constant=_refuse_constant,
            object_pairs_hook=_without_repeats,
        )
    except json.JSONDecodeError as error:
        source = text[error.pos - error.colno + 1 :].partition("\n")[0]
        place = Position(error.lineno, error.colno, source)
        message = f"the {noun} is not JSON ({error.msg}): {remedy}"
        raise InputError(Diagnostic(message, place)) from None

"""A result's claims as a certificate. Every number is a string, and exact."""

from __future__ import annotations

import json
from typing import Any

from passivctl.certificate.evidence import CODECS
from passivctl.certificate.fields import Json
from passivctl.certificate.problem import fits_format_1, write_problem
from passivctl.certificate.sections import SECTIONS
from passivctl.model.options import Question
from passivctl.model.problem import Problem
from passivctl.model.result import Result

FORMATS = (1, 2)


def dumps(problem: Problem, result: Result) -> str:
    """The certificate's text, in the earliest format that holds it. What is not proved is null."""
    claims = {question: getattr(result.claims, question.value) for question in SECTIONS}
    if problem.asks_for_design and claims[Question.OPTIMUM] is None:
        # Only the optimum says which design the other sections describe.
        claims = dict.fromkeys(SECTIONS) | {Question.RANGES: claims[Question.RANGES]}
    plain = fits_format_1(problem) and not any(
        SECTIONS[question].format > 1 or (claim.evidence and claim.evidence.argument in CODECS)
        for question, claim in claims.items()
        if claim
    )
    document: Json = {"format": 1 if plain else 2}
    document["problem"] = write_problem(problem, document["format"])
    for question, layout in SECTIONS.items():
        if layout.format <= document["format"]:
            document[question.value] = (claim := claims[question]) and layout.write(claim, problem)
    return _laid_out(document) + "\n"


def _laid_out(value: Any, indent: str = "") -> str:
    """JSON with a line for each key, and each list of numbers kept on one line."""
    inner = indent + "  "
    if isinstance(value, dict) and value:
        lines = [f"{inner}{json.dumps(key)}: {_laid_out(x, inner)}" for key, x in value.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(value, list) and any(isinstance(x, (dict, list)) for x in value):
        return "[\n" + ",\n".join(inner + _laid_out(x, inner) for x in value) + f"\n{indent}]"
    return json.dumps(value)

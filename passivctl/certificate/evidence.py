"""A section's `evidence` in JSON. A new kind is a module, and a line in `CODECS`."""

from __future__ import annotations

from typing import Any, Protocol

from passivctl.certificate import cover, storage
from passivctl.certificate.cuts import read_cut, write_cuts
from passivctl.certificate.fields import Field, Json
from passivctl.model.evidence import Argument, Evidence
from passivctl.model.problem import Problem


class _Codec(Protocol):
    def write(self, evidence: Any, problem: Problem, /) -> Json: ...
    def read(self, field: Field, problem: Problem, /) -> Evidence: ...


CODECS: dict[Argument, _Codec] = {Argument.STORAGE: storage, Argument.COVER: cover}
"""The arguments that format 2 added. The others hold cuts alone."""


def write_evidence(evidence: Evidence, problem: Problem) -> Json:
    if codec := CODECS.get(evidence.argument):
        return {"argument": evidence.argument.value} | codec.write(evidence, problem)
    return {"argument": evidence.argument.value, "cuts": write_cuts(evidence.cuts)}


def read_evidence(field: Field, problem: Problem) -> Evidence:
    argument = Argument(field["argument"].text(*(each.value for each in Argument)))
    if codec := CODECS.get(argument):
        return codec.read(field, problem)
    return Evidence(argument, tuple(map(read_cut, field.only("argument", "cuts")["cuts"].items())))

"""Weighted cuts in JSON."""

from __future__ import annotations

from collections.abc import Sequence

from passivctl.certificate.fields import Field, Json, numbers, or_infinity
from passivctl.model.evidence import ConstraintCut, Cut, FrequencyCut
from passivctl.report.numbers import exact


def write_cuts(cuts: Sequence[Cut]) -> list[Json]:
    found = []
    for cut in cuts:
        entry: Json = {"weight": exact(cut.weight)}
        if isinstance(cut, ConstraintCut):
            entry["constraint"] = cut.constraint
        else:
            entry |= {"plant": cut.plant + 1, "point": or_infinity(cut.point)}
            entry |= {} if cut.image is None else {"image": numbers(cut.image)}
        found.append(entry | {"direction": numbers(cut.direction)})
    return found


def read_constraint_cut(field: Field) -> ConstraintCut:
    field.only("weight", "constraint", "direction")
    weight, name = field["weight"].number(), field["constraint"].text()
    return ConstraintCut(weight, name, field["direction"].numbers())


def read_cut(field: Field) -> Cut:
    if not field["constraint"].absent:
        return read_constraint_cut(field)
    plant = field.only("weight", "plant", "point", "direction", "image")["plant"]
    return FrequencyCut(
        field["weight"].number(),
        plant.whole_number(1) - 1,
        field["point"].number_or_infinity(),
        field["direction"].numbers(),
        None if field["image"].absent else field["image"].numbers(),
    )

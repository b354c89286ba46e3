"""A certificate's bands, requirements and objective, read as strictly as a problem file."""

from __future__ import annotations

from dataclasses import replace

from passivctl.certificate.fields import Field, Json, or_infinity
from passivctl.certificate.parametric import (
    read_function,
    read_parametric,
    write_function,
    write_parametric,
)
from passivctl.certificate.systems import read_plant, write_plant
from passivctl.model.band import Band
from passivctl.model.measured import MeasuredResponse
from passivctl.model.parametric import Parametric
from passivctl.model.problem import Problem
from passivctl.model.requirements import Objective, Property, Requirement
from passivctl.model.systems import Plant
from passivctl.report.numbers import exact
from passivctl.symbolic.axis import axis_of


def write_system(system: Plant, version: int = 2) -> Json:
    assert not isinstance(system, MeasuredResponse)
    return (
        write_parametric(system) if isinstance(system, Parametric) else write_plant(system, version)
    )


def read_system(field: Field, problem: Problem) -> Plant:
    return read_plant(field) if field["modes"].absent else read_parametric(field, problem)


def write_band(band: Band | None) -> list[str] | None:
    return None if band is None else [exact(band.low), or_infinity(band.high)]


def read_band(field: Field, problem: Problem) -> Band | None:
    if field.absent:
        return None
    low, high = field.items(2)
    band = Band(low.number(), high.number_or_infinity())
    if band.low < 0 or (band.high is not None and band.high <= band.low):
        field.fail("must run upwards from 0 or above")
    try:
        axis_of(replace(problem, band=band))
    except ValueError:
        field.fail("starts past the Nyquist frequency")
    return band


def write_requirement(requirement: Requirement) -> Json:
    return {
        "property": requirement.property.value,
        "level": exact(requirement.level),
        "band": write_band(requirement.band),
        "maps": [write_system(system) for system in requirement.maps],
    }


def read_requirement(field: Field, problem: Problem) -> Requirement:
    field.only("property", "level", "band", "maps")
    kind = Property(field["property"].text(*(each.value for each in Property)))
    level = field["level"].number()
    if (level and not kind.has_level) or (level < 0 and kind.is_gain):
        field["level"].fail(f"does not suit {kind.value}")
    listed = field["maps"].items() and field["maps"].items(len(problem.plants))
    maps = tuple(read_system(item, problem) for item in listed)
    requirement = Requirement(kind, level, read_band(field["band"], problem), maps, kind.value)
    if requirement.band is not None and requirement.supply_rate() is None:
        field["band"].fail(f"must be null, since {kind.value} is about the modes")
    return requirement


def write_objective(objective: Objective) -> Json:
    quantity, sense = objective.quantity, "maximize" if objective.maximise else "minimize"
    if isinstance(quantity, Requirement):
        return {sense: write_requirement(quantity)}
    return {sense: write_function(quantity)}


def read_objective(field: Field, problem: Problem) -> Objective:
    maximise = field["minimize"].absent
    sense = "maximize" if maximise else "minimize"
    field = field.only(sense)[sense]
    if field["property"].absent:
        return Objective(read_function(field, problem, len(problem.parameters)), maximise)
    requirement = read_requirement(field, problem)
    kind = requirement.property
    if not kind.has_level or maximise == kind.is_gain:
        field.fail(f"is nothing to {sense}")
    if requirement.level:
        field["level"].fail("must be 0")
    return Objective(requirement, maximise)

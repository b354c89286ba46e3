"""The system to judge: plants, a port, or a port of equations."""

from __future__ import annotations

from collections.abc import Mapping

from passivctl.model.measured import MeasuredResponse
from passivctl.spec.algebra.signs import vanishes
from passivctl.spec.algebra.system import System
from passivctl.spec.draft import Draft
from passivctl.spec.expressions.tokens import names_in
from passivctl.spec.faults import Fault, listed, quoted
from passivctl.spec.scope import Scope
from passivctl.spec.sections.equations import read_equations
from passivctl.spec.sections.plants import read_plant, read_plants
from passivctl.spec.sections.signal_maps import (
    choose_inputs,
    port_text,
    read_signal_map,
    solve_map,
)
from passivctl.spec.sections.transfers import as_written
from passivctl.spec.tree.nodes import Node, Table, Text
from passivctl.spec.tree.tables import Entry

_SAME_FREQUENCY = 1e-9


def read_systems(found: Mapping[str, Entry], draft: Draft, scope: Scope) -> None:
    """Give the draft its plants, and the maps between signals that its requirements name."""
    faults = scope.faults
    if "port" not in found:
        if "equations" in found:
            advice = "name the system by `port: y/r`, and write any controller as an equation"
            faults.error(f"`equations` go with `port`: {advice}", found["equations"].key)
            return
        for plant, text in read_plants(found, scope):
            draft.plants.append(plant)
            draft.plant_texts.append(text)
    else:
        for key in found.keys() & {"plant", "plants", "controller"}:
            message = f"give `port` or `{key}`, not both: a port is the whole system to judge"
            faults.error(message, found[key].key)
        node = found["port"].value
        if "equations" in found:
            _from_equations(found["equations"].value, node, draft, scope)
        else:
            with faults.guard(node, "port"):
                draft.plants.append(read_plant(node, scope, lowest_terms=True))
                draft.plant_texts.append(as_written(node))


def has_signals(node: Text, scope: Scope) -> bool:
    return any(scope.ring.slots.get(name, 0) in scope.ring.signals for name in names_in(node.text))


def _from_equations(node: Node, port: Node, draft: Draft, scope: Scope) -> None:
    faults, equations, maps = scope.faults, None, {}
    with faults.guard(node, "equations"):
        equations = read_equations(node, scope)
    named = [("port", port, port)]
    named += [
        (x.requirement.property.value, x.node, x.map)
        for x in draft.asked
        if x.map and has_signals(x.map, scope)
    ]
    for subject, key, written in named:
        with faults.guard(written, subject):
            maps[key] = read_signal_map(written, scope)
    if equations is None or len(maps) < len(named):
        return
    with faults.guard(node, "equations"):
        inputs = choose_inputs(equations, list(maps.values()), scope)
        draft.maps = {key: [solve_map(x, equations, inputs, scope)] for key, x in maps.items()}
        draft.plants = draft.maps.pop(port)
        draft.plant_texts = [port_text(port) if isinstance(port, Table) else as_written(port)]
        draft.equation_texts = [written.text for written in equations.written]


def require_well_defined(system: System, scope: Scope) -> None:
    """Refuse a system that does not exist at the values of the fixed parameters."""
    ring = scope.ring
    for poly, what in ((system.den, "divides by zero"), (system.modes, "is singular")):
        if names := scope.fixed(ring.names_in(ring.parameters, poly)):
            values = {ring.slots[name]: scope.parameters[name].low for name in names}
            if vanishes(poly, values):
                message = f"the system {what} at the fixed value of {listed(names)}"
                raise Fault(message, scope.declared[names[0]])


def require_same_frequencies(draft: Draft, scope: Scope) -> None:
    """Refuse measured data that an expression uses at other frequencies than the rest."""
    named = draft.measurements(scope)
    plants = [("the plant", x) for x in draft.plants if isinstance(x, MeasuredResponse)]
    for name, response in named.items():
        for other, first in plants or [(quoted(k), x) for k, x in named.items()][:1]:
            mine, theirs = response.frequencies, first.frequencies
            if len(mine) != len(theirs) or (abs(mine - theirs) > _SAME_FREQUENCY * theirs).any():
                message = f"{quoted(name)} and {other} are measured at different frequencies"
                raise Fault(f"{message}; resample one at the other's", scope.declared[name])

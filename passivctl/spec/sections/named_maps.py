"""The maps that requirements name by an expression. It may use the loop's own G, G0 and C."""

from __future__ import annotations

from dataclasses import replace

from flint import fmpq_poly

from passivctl.model.measured import MeasuredResponse
from passivctl.model.systems import Controller, Polynomial, Ratio, StateSpace
from passivctl.spec.algebra.rational import Rational
from passivctl.spec.algebra.ring import Poly, Ring
from passivctl.spec.algebra.system import System, build, descriptor_system
from passivctl.spec.draft import Draft
from passivctl.spec.expressions.chains import total_of
from passivctl.spec.expressions.evaluator import Evaluator, Role
from passivctl.spec.expressions.numbers import from_fraction
from passivctl.spec.expressions.tokens import names_in
from passivctl.spec.faults import Fault, over_limit
from passivctl.spec.scope import Constant, Scope
from passivctl.spec.sections.loop import has_signals
from passivctl.spec.sections.plants import ReadPlant, read_plant
from passivctl.spec.sections.transfers import transfer_matrix
from passivctl.spec.tree.nodes import Text

_LOOP_NAMES = {"G", "G0", "C"}
_MOST_STATES = 100


def read_named_maps(draft: Draft, scope: Scope) -> None:
    """Give the draft each map that is not between signals, once for each plant."""
    for asked in draft.asked:
        if (node := asked.map) is None or has_signals(node, scope):
            continue
        with scope.faults.guard(node, asked.requirement.property.value):
            if not names_in(node.text) & _LOOP_NAMES - scope.declared.keys():
                system = read_plant(node, scope, lowest_terms=True)
                draft.maps[asked.node] = [system] * len(draft.plants)
            elif draft.controller is not None and not scope.faults.errors:
                maps = (_of_loop(node, plant, draft.controller, scope) for plant in draft.plants)
                draft.maps[asked.node] = list(maps)


def _of_loop(
    node: Text, plant: ReadPlant, controller: Controller | System, scope: Scope
) -> ReadPlant:
    """The map, whose modes are those of the loop and any poles of its own."""
    if plant.shape != (1, 1) or isinstance(plant, MeasuredResponse):
        advice = "define the map's parts under `constants`, or write the loop as `equations`"
        raise Fault(f"G, G0 and C stand for the loop only in a model with one port; {advice}")
    (g0, plant_modes), (c, controller_modes) = (_function(x, scope) for x in (plant, controller))
    if any(system.removable for system in (plant, controller) if isinstance(system, System)):
        raise Fault("to name a map of a loop that has a hold, write the loop as `equations`")
    difference = c * g0 + 1
    modes = (
        difference * Rational.of(scope.ring, scope.ring.times(plant_modes, controller_modes))
    ).num
    values = {"G0": g0, "C": c, "G": g0 / difference}
    inner = replace(
        scope,
        declared=dict.fromkeys(values, node) | scope.declared,
        constants={k: Constant(v, (), node) for k, v in values.items() if k not in scope.declared}
        | scope.constants,
    )
    return build(transfer_matrix(node, Evaluator(inner, Role.PLANT)), scope.ring.one, modes)


def _polynomial(ring: Ring, coefficients: Polynomial) -> Rational:
    return Rational.polynomial(ring, fmpq_poly([from_fraction(c) for c in coefficients]))


def _ratio(ring: Ring, ratio: Ratio) -> Rational:
    return _polynomial(ring, ratio.num) / _polynomial(ring, ratio.den)


def _function(system: ReadPlant | Controller, scope: Scope) -> tuple[Rational, Poly]:
    """The transfer function of one port, and its characteristic polynomial."""
    ring = scope.ring
    assert not isinstance(system, MeasuredResponse)
    if isinstance(system, StateSpace):
        if (order := system.order) > _MOST_STATES:
            raise over_limit("the order of a plant in a map", _MOST_STATES)
        identity = [[int(i == j) for j in range(order)] for i in range(order)]
        others = (part.exact() for part in (system.a, system.b, system.c, system.d))
        system = descriptor_system(ring, system.e.exact() if system.e else identity, *others)
    if isinstance(system, System):
        return Rational.reduced(ring, system.num[0][0], system.den), system.modes
    if isinstance(system, Controller):
        gains = (Rational.variable(ring, slot) for slot in ring.parameters)
        terms = (_ratio(ring, f[0][0]) * gain for f, gain in zip(system.basis, gains, strict=False))
        value = total_of([_ratio(ring, system.offset[0][0]), *terms])
        return value, ring.lcm([value.den, _polynomial(ring, system.poles).num])
    value = _ratio(ring, system.entries[0][0])
    return value, ring.times(value.den, _polynomial(ring, system.hidden).num)

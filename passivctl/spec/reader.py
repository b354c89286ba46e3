"""From a problem's tree to the Problem, with every fault found on the way."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from flint import fmpq

from passivctl.model.band import Band
from passivctl.model.expectations import Expectations
from passivctl.model.parameters import Constraint
from passivctl.model.problem import Problem
from passivctl.spec.algebra.system import System
from passivctl.spec.draft import Draft
from passivctl.spec.expressions import units
from passivctl.spec.expressions.numbers import shown, to_fraction
from passivctl.spec.expressions.rounding import Rounding
from passivctl.spec.faults import Fault, Reread, clipped
from passivctl.spec.scope import Scope
from passivctl.spec.sections.cancellations import warn_of_cancellations
from passivctl.spec.sections.constraints import read_constraints
from passivctl.spec.sections.controller import read_controller
from passivctl.spec.sections.definitions import define
from passivctl.spec.sections.expect import read_expect
from passivctl.spec.sections.loop import (
    read_systems,
    require_same_frequencies,
    require_well_defined,
)
from passivctl.spec.sections.named_maps import read_named_maps
from passivctl.spec.sections.requirements import read_objective, read_requirements
from passivctl.spec.sections.timing import UNSPECIFIED
from passivctl.spec.sections.transfers import as_written
from passivctl.spec.tree.nodes import Node, Table, Text, is_null, word
from passivctl.spec.tree.tables import Entry, fields

FORMAT = 1
KEYS = (
    *("plant", "plants", "controller", "port", "equations"),
    *("parameters", "uncertain", "constants", "constraints", "require", "maximize", "minimize"),
    *("dt", "band", "expect", "name", "description", "format"),
)
ALIASES = {"ts": "dt", "maximise": "maximize", "minimise": "minimize"}
_NO_PLANT = (
    "there is no `plant` or `port`; give one, such as `plant: 1/(s+1)`, "
    "or start from `passivctl init`"
)


def read_once(root: Node | None, scope: Scope, name: str) -> Problem:
    """The problem, called `name` unless it names itself. Raises InputError, or Reread."""
    faults, draft = scope.faults, Draft()
    found = _sections(root, scope)
    nodes = {key: entry.value for key, entry in found.items()}
    scope.choices.keep_fixed |= "port" in found
    define(scope, found)
    band, expect = None, Expectations()
    constraints: tuple[Constraint, ...] = ()
    if "band" in nodes:
        with faults.guard(nodes["band"], "band"):
            band = _band(nodes["band"], scope)
    if "expect" in nodes:
        with faults.guard(nodes["expect"], "expect"):
            # No verdict turns on how an expected value is rounded.
            expect = read_expect(nodes["expect"], replace(scope, rounding=Rounding()))
    _read_questions(found, band, draft, scope)
    read_systems(found, draft, scope)
    if "constraints" in nodes:
        with faults.guard(nodes["constraints"], "constraints"):
            constraints = read_constraints(nodes["constraints"], scope)
    # Late, when it is known which fixed parameters have been worked into the other parts.
    with faults.guard(nodes.get("controller"), "controller"):
        shape = draft.plants[0].shape if draft.plants else None
        draft.controller = read_controller(nodes.get("controller"), shape, scope)
    read_named_maps(draft, scope)
    _keep_fixed_parameters(draft, scope)
    dt = scope.clock.settle(faults)
    own = [(x.requirement.band, x.node) for x in draft.asked if x.requirement.band is not band]
    for each, node in [(band, nodes.get("band")), *own]:
        if each and dt and each.low >= to_fraction(nyquist := _nyquist(dt, scope)):
            message = f"band: it starts at or past the Nyquist frequency, {shown(nyquist)} rad/s"
            faults.error(message, node)
    with faults.guard():
        for system in draft.systems():
            require_well_defined(system, scope)
        require_same_frequencies(draft, scope)
    name, description = _prose(found, "name", scope) or name, _prose(found, "description", scope)
    if faults.errors or draft.controller is None:
        raise faults.refusal()
    warn_of_cancellations(scope, dt is not None)
    return replace(
        draft.problem(draft.controller, scope),
        constraints=constraints,
        dt=to_fraction(abs(dt)) if dt else None,
        dt_unspecified=dt == UNSPECIFIED,
        band=band,
        name=name,
        description=description,
        expect=expect,
        warnings=tuple(faults.warnings),
        notes=tuple(dict.fromkeys(scope.notes)),
        controller_text=as_written(nodes["controller"]) if "controller" in nodes else "",
        port="port" in found,
    )


def _sections(root: Node | None, scope: Scope) -> dict[str, Entry]:
    """The top-level entries that have a value."""
    faults = scope.faults
    if not isinstance(root, Table):
        hint = "; each line reads `key: value`, with a space after the colon" if root else ""
        faults.error(_NO_PLANT + hint, root or Text("", 0))
        raise faults.refusal()
    for key, value in root.pairs:
        # A later format may have keys of its own, so nothing else in it is judged.
        if word(key) == "format" and not is_null(value) and word(value) not in ("1", "1.0"):
            problem = f"this release reads format {FORMAT}, not `{clipped(word(value))}`"
            faults.error(f"format: {problem}; a later format needs a later passivctl", value)
            raise faults.refusal()
    written = fields(root, KEYS, faults, ALIASES)
    found = {key: entry for key, entry in written.items() if not is_null(entry.value)}
    if not found.keys() & {"plant", "plants", "port", "equations"}:
        faults.error(
            _NO_PLANT, next((written[k].key for k in written.keys() & {"plant", "port"}), root)
        )
    return found


def _read_questions(
    found: Mapping[str, Entry], band: Band | None, draft: Draft, scope: Scope
) -> None:
    if "require" in found:
        with scope.faults.guard(found["require"].value, "require"):
            draft.requirements = read_requirements(found["require"].value, band, scope)
    objectives = [name for name in found if name in ("maximize", "minimize")]
    for name in objectives:
        key, node = found[name]
        with scope.faults.guard(node, key.text):
            if name != objectives[0]:
                raise Fault("give one objective; hold the other to a level under `require`", key)
            draft.maximise = name == "maximize"
            draft.objective = read_objective(node, draft.maximise, band, scope)
            draft.objective_text = as_written(node)


def _keep_fixed_parameters(draft: Draft, scope: Scope) -> None:
    """Read again with fixed parameters as symbols, where numbers do not give the paper's form."""
    choices = scope.choices
    affine = choices.affine and not isinstance(draft.controller, System)
    keep = choices.keep_fixed or not affine or any(isinstance(x, System) for x in draft.plants)
    if choices.substituted and (keep, affine) != (choices.keep_fixed, choices.affine):
        choices.keep_fixed, choices.affine, choices.substituted = keep, affine, set()
        raise Reread


def _nyquist(dt: fmpq, scope: Scope) -> fmpq:
    return Rounding(scope.rounding.digits).pi() / abs(dt)


def _band(node: Node, scope: Scope) -> Band:
    ends = units.vector(node, scope)
    if len(ends) != 2:
        hint = "; for a decimal comma, write a point" if len(ends) > 2 else ""
        raise Fault(f"expected [low, high], in rad/s or with units, as in [0, 5 kHz]{hint}")
    return units.band(ends[0], ends[1], scope)


def _prose(found: dict[str, Entry], key: str, scope: Scope) -> str:
    node = found[key].value if key in found else Text("")
    if isinstance(node, Text):
        return node.text.strip()
    scope.faults.error(f"{key}: expected text; put it in quotes", node)
    return ""

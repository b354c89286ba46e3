"""From a problem's tree to the Problem, with every fault found on the way."""

from __future__ import annotations

from fractions import Fraction

from flint import fmpq

from passivctl.model.band import Band
from passivctl.model.expectations import Expectations
from passivctl.model.parameters import Constraint, Parameter
from passivctl.model.problem import Problem
from passivctl.spec.expressions.evaluator import Evaluator, Role
from passivctl.spec.expressions.numbers import PI, shown, to_fraction
from passivctl.spec.faults import Fault, clipped
from passivctl.spec.scope import Scope
from passivctl.spec.sections.constraints import read_constraints
from passivctl.spec.sections.controller import read_controller
from passivctl.spec.sections.definitions import define
from passivctl.spec.sections.expect import read_expect
from passivctl.spec.sections.plants import read_plants
from passivctl.spec.sections.timing import UNSPECIFIED
from passivctl.spec.sections.transfers import as_written
from passivctl.spec.tree import grids
from passivctl.spec.tree.nodes import TRUTH, Node, Table, Text, is_infinite, is_null, word
from passivctl.spec.tree.tables import Entry, fields

FORMAT = 1
KEYS = (
    *("plant", "plants", "controller", "parameters", "constants", "constraints"),
    *("dt", "band", "expect", "name", "description", "format"),
)
_NO_PLANT = (
    "there is no `plant`; give one, such as `plant: 1/(s+1)`, or start from `passivctl init`"
)


def read_problem(root: Node | None, scope: Scope, name: str) -> Problem:
    """The problem, called `name` unless it names itself. Raises InputError."""
    faults = scope.faults
    found = _sections(root, scope)
    nodes = {key: entry.value for key, entry in found.items()}
    define(scope, nodes.get("constants"), nodes.get("parameters"))
    if "dt" in nodes:
        with faults.guard(nodes["dt"], found["dt"].key.text):
            scope.clock.state(_sample_time(nodes["dt"], scope), "`dt`", nodes["dt"])
    plants = read_plants(found, scope)
    constraints: tuple[Constraint, ...] = ()
    if "constraints" in nodes:
        with faults.guard(nodes["constraints"], "constraints"):
            constraints = read_constraints(nodes["constraints"], scope)
    band, expect, controller = None, Expectations(), None
    if "band" in nodes:
        with faults.guard(nodes["band"], "band"):
            band = _band(nodes["band"], scope)
    if "expect" in nodes:
        with faults.guard(nodes["expect"], "expect"):
            expect = read_expect(nodes["expect"], scope)
    # Last, when it is known which fixed parameters have been worked into the other parts.
    with faults.guard(nodes.get("controller"), "controller"):
        shape = plants[0][0].shape if plants else None
        controller = read_controller(nodes.get("controller"), shape, scope)
    dt = scope.clock.settle(faults)
    if band and dt and band.low >= to_fraction(PI / dt):
        message = f"band: it starts at or past the Nyquist frequency, {shown(PI / dt)} rad/s"
        faults.error(message, nodes["band"])
    name, description = _prose(found, "name", scope) or name, _prose(found, "description", scope)
    if faults.errors or controller is None:
        raise faults.refusal()
    return Problem(
        plants=tuple(plant for plant, _ in plants),
        controller=controller,
        parameters=tuple(
            Parameter(scope.declared[name].text.strip(), to_fraction(low), to_fraction(high))
            for name, (low, high) in scope.parameters.items()
        ),
        constraints=constraints,
        dt=to_fraction(dt) if dt else None,
        band=band,
        name=name,
        description=description,
        expect=expect,
        warnings=tuple(faults.warnings),
        plant_texts=tuple(text for _, text in plants),
        controller_text=as_written(nodes["controller"]) if "controller" in nodes else "",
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
    written = fields(root, KEYS, faults, {"ts": "dt"})
    found = {key: entry for key, entry in written.items() if not is_null(entry.value)}
    if "plant" not in found and "plants" not in found:
        faults.error(_NO_PLANT, written["plant"].key if "plant" in written else root)
    return found


def _sample_time(node: Node, scope: Scope) -> fmpq:
    if word(node) in TRUTH and word(node) not in scope.declared:
        return UNSPECIFIED if TRUTH[word(node)] else fmpq(0)
    return Evaluator(scope, Role.NUMBER).number(node)


def _band(node: Node, scope: Scope) -> Band:
    ends = grids.vector(node)
    if len(ends) != 2:
        hint = "; for a decimal comma, write a point" if len(ends) > 2 else ""
        raise Fault(f"expected [low, high] in rad/s{hint}")
    number = Evaluator(scope, Role.NUMBER).number
    low = number(ends[0])
    high: Fraction | None = None if is_infinite(ends[1]) else to_fraction(number(ends[1]))
    if low < 0:
        raise Fault("a frequency cannot be negative", ends[0])
    if high is not None and high <= to_fraction(low):
        raise Fault(f"the high end must be above the low end, {shown(low)}", ends[1])
    return Band(to_fraction(low), high)


def _prose(found: dict[str, Entry], key: str, scope: Scope) -> str:
    node = found[key].value if key in found else Text("")
    if isinstance(node, Text):
        return node.text.strip()
    scope.faults.error(f"{key}: expected text; put it in quotes", node)
    return ""

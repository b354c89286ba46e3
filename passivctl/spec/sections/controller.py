"""`controller`: an offset and a basis function for each parameter, wherever it is affine."""

from __future__ import annotations

from dataclasses import replace

from passivctl.model.systems import ONE, Controller, Polynomial, Ratio, RatioMatrix, Transfer
from passivctl.spec.algebra.rational import Rational, to_polynomial, to_ratio, univariate
from passivctl.spec.algebra.ring import Poly, slots_in
from passivctl.spec.algebra.system import Rows, System, build
from passivctl.spec.expressions.evaluator import Evaluator, Role
from passivctl.spec.faults import Fault, Faults, Reread
from passivctl.spec.scope import Choices, Scope
from passivctl.spec.sections.definitions import constant
from passivctl.spec.sections.timing import Clock
from passivctl.spec.sections.transfers import transfer_matrix
from passivctl.spec.tree.nodes import Node, Table, word


def read_controller(
    node: Node | None, shape: tuple[int, int] | None, scope: Scope
) -> Controller | System:
    """The controller for a plant of the given outputs and inputs, if those are known."""
    ring = scope.ring
    rows = [[Rational.of(ring, 0)]] if node is None else _entries(node, scope)
    den = ring.lcm(entry.den for row in rows for entry in row)
    if shape and (len(rows[0]), len(rows)) != shape:
        outputs, inputs = shape
        if len(rows) * len(rows[0]) > 1 or rows[0][0].num:
            raise Fault(
                f"it is {len(rows)} x {len(rows[0])}, but must be a {inputs} x {outputs} matrix, "
                "with a row for each input of the plant and a column for each output"
            )
        rows = [rows[0] * outputs] * inputs
    slots = [0, *(ring.slots[name] for name in scope.parameters if name not in scope.uncertain)]
    ratios = [[_basis(entry, slots) for entry in row] for row in rows]
    if any(None in row for row in ratios):
        system = build(rows, ring.one)
        assert not isinstance(system, Transfer)  # A controller of plain numbers is affine.
        return system

    def part(slot: int) -> RatioMatrix:
        return tuple(tuple((e or {}).get(slot, Ratio()) for e in row) for row in ratios)

    poles = ONE if node is None else _vanished_poles(node, den, scope)
    return Controller(part(0), tuple(map(part, slots[1:])), poles)


def _basis(entry: Rational, slots: list[int]) -> dict[int, Ratio] | None:
    """The offset and the basis functions by their slots, or None if the entry is not affine."""
    parts = entry.affine_parts()
    if parts is None or not parts.keys() <= set(slots):
        return None
    den, basis = univariate(entry.den), {}
    for slot, part in parts.items():
        num = univariate(part)
        common = num.gcd(den)
        basis[slot] = to_ratio(num // common, den // common)
    return basis


def _entries(node: Node, scope: Scope) -> Rows:
    """The entries, with numbers put in for as few of the fixed parameters as will do."""
    if isinstance(node, Table) and any(word(key) in tuple("abcd") for key, _ in node.pairs):
        raise Fault("give it as a transfer function, not in state space")
    elsewhere, substituted = set(scope.symbolic), scope.choices.substituted
    while True:
        count, scope.symbolic = len(substituted), set(elsewhere)
        try:
            return transfer_matrix(node, Evaluator(scope, Role.CONTROLLER))
        except Reread:
            if len(substituted) == count or elsewhere & substituted:
                raise


def _vanished_poles(node: Node, den: Poly, scope: Scope) -> Polynomial:
    """The controller's poles, if a parameter whose 0 was put in has taken some out of `den`.

    They are those of a second reading, in which such parameters are symbols.
    """
    zeros = {name for name in scope.choices.substituted if scope.parameters[name].low == 0}
    if not zeros or scope.faults.errors:
        return ONE
    numbers = set(scope.fixed(scope.parameters)) - zeros
    choices = Choices(numbers, keep_fixed=True, affine=False)
    while True:
        other = replace(scope, faults=Faults(), clock=Clock(), choices=choices, symbolic=set())
        other.constants, other.products = {}, []
        try:
            with other.faults.guard():
                for name, old in scope.constants.items():
                    known = name in scope.measurements
                    other.constants[name] = old if known else constant(name, old.node, other)
                rows = transfer_matrix(node, Evaluator(other, Role.CONTROLLER))
                poles = scope.ring.lcm(entry.den for row in rows for entry in row)
                poles = poles.subs({scope.ring.slots[name]: 0 for name in zeros})
                if slots_in(poles) == [0] and not (poles / poles.gcd(den)).is_constant():
                    return to_polynomial(univariate(poles))
            return ONE
        except Reread:
            continue

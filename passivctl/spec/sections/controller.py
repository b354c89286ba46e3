"""`controller`: an offset and a basis function for each parameter, wherever it is affine."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace

from passivctl.model.systems import ONE, Controller, Polynomial, Ratio, RatioMatrix
from passivctl.spec.algebra.rational import Rational, to_polynomial
from passivctl.spec.algebra.ring import Poly, slots_in, univariate
from passivctl.spec.algebra.system import System, build
from passivctl.spec.expressions.chains import total_of
from passivctl.spec.expressions.evaluator import Evaluator, Role
from passivctl.spec.faults import Fault, Faults, Reread
from passivctl.spec.scope import Choices, Scope
from passivctl.spec.sections.definitions import read_constant
from passivctl.spec.sections.timing import Clock
from passivctl.spec.sections.transfers import transfer_matrix
from passivctl.spec.tree import grids
from passivctl.spec.tree.nodes import Node, Table, Text, word


def read_controller(
    node: Node | None, shape: tuple[int, int] | None, scope: Scope
) -> Controller | System:
    """The controller for a plant of the given outputs and inputs, if those are known."""
    ring, zero = scope.ring, Rational.of(scope.ring, 0)
    sums = [[[zero]]] if node is None else _entries(node, scope)
    if shape and (len(sums[0]), len(sums)) != shape:
        outputs, inputs = shape
        if len(sums) * len(sums[0]) > 1 or total_of(sums[0][0]).num:
            raise Fault(
                f"it is {len(sums)} x {len(sums[0])}, but must be a {inputs} x {outputs} matrix, "
                "with a row for each input of the plant and a column for each output"
            )
        sums = [[[zero]] * outputs] * inputs
    slots = [0, *(ring.slots[name] for name in scope.parameters if name not in scope.uncertain)]
    bases = [[_basis(terms, slots) for terms in row] for row in sums]
    if any(None in row for row in bases):
        system = build([[total_of(terms) for terms in row] for row in sums], ring.one)
        assert isinstance(system, System)  # A controller of plain numbers is affine.
        return system
    den = ring.lcm(g.den for row in bases for basis in row for g in (basis or {}).values())

    def part(slot: int) -> RatioMatrix:
        return tuple(
            tuple(basis[slot].ratio() if basis and slot in basis else Ratio() for basis in row)
            for row in bases
        )

    poles = ONE if node is None else _vanished_poles(node, den, scope)
    return Controller(part(0), tuple(map(part, slots[1:])), poles)


def _basis(terms: list[Rational], slots: list[int]) -> dict[int, Rational] | None:
    """The offset and the basis functions of a sum, by their slots; None if it is not affine.

    Term by term, a hundred basis functions never go over one denominator.
    """
    found: dict[int, list[Rational]] = defaultdict(list)
    for term in terms:
        parts = term.affine_parts()
        if parts is None or not parts.keys() <= set(slots):
            return _basis([total_of(terms)], slots) if len(terms) > 1 else None
        for slot, part in parts.items():
            if part:
                found[slot].append(Rational.reduced(term.ring, part, term.den))
    return {slot: total_of(values) for slot, values in found.items()}


def _entries(node: Node, scope: Scope) -> list[list[list[Rational]]]:
    """Each entry's terms, with numbers put in for as few of the fixed parameters as will do."""
    if isinstance(node, Table) and any(word(key) in tuple("abcd") for key, _ in node.pairs):
        raise Fault("give it as a transfer function, not in state space")
    elsewhere, substituted = set(scope.symbolic), scope.choices.substituted
    while True:
        count, scope.symbolic = len(substituted), set(elsewhere)
        evaluator = Evaluator(scope, Role.CONTROLLER)
        try:
            if isinstance(node, Text) and not grids.is_list(node):
                return [[evaluator.terms(node)]]
            return [[[entry] for entry in row] for row in transfer_matrix(node, evaluator)]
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
                    other.constants[name] = old if known else read_constant(name, old.node, other)
                rows = transfer_matrix(node, Evaluator(other, Role.CONTROLLER))
                poles = scope.ring.lcm(entry.den for row in rows for entry in row)
                poles = poles.subs({scope.ring.slots[name]: 0 for name in zeros})
                if slots_in(poles) == [0] and not (poles / poles.gcd(den)).is_constant():
                    return to_polynomial(univariate(poles))
            return ONE
        except Reread:
            continue

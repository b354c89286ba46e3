"""What names and operations mean in each part of a problem."""

from __future__ import annotations

import re
from enum import Enum

from flint import fmpq

from passivctl.model import limits
from passivctl.spec.algebra.rational import Number, Rational
from passivctl.spec.algebra.ring import Poly
from passivctl.spec.expressions import numbers
from passivctl.spec.expressions.grammar import Parser
from passivctl.spec.expressions.tokens import NUMERAL
from passivctl.spec.expressions.unknown_names import FUNCTIONS, explain_unknown
from passivctl.spec.faults import Fault, Reported, listed, quoted
from passivctl.spec.scope import VARIABLES, Scope
from passivctl.spec.tree.nodes import Node, Text, is_null

PI_NAMES = ("pi", "π")
_IMAGINARY = ("i", "j", "im")


class Role(Enum):
    """The part of a problem that an expression is in. The value names it in messages."""

    NUMBER = "a number"
    CONSTANT = "a constant"
    ROOT = "a zero or pole"
    ENTRY = "a matrix entry"
    PLANT = "the plant"
    CONTROLLER = "the controller"
    SIGNALS = "an equation"
    CONSTRAINT = "a constraint"
    OBJECTIVE = "the objective"


_DYNAMIC = (Role.CONSTANT, Role.PLANT, Role.CONTROLLER, Role.SIGNALS)


class Evaluator:
    """Works out expressions in one role. In a root, the ring's first variable is √−1."""

    def __init__(self, scope: Scope, role: Role) -> None:
        self.scope, self.role = scope, role
        self.variables: dict[str, None] = {}
        self.factors: list[Poly] = []
        self._done: dict[str, Rational] = {}
        self.is_complex = role is Role.ROOT
        self._keeps_affine = role is Role.CONTROLLER and scope.choices.affine

    def of(self, value: Number) -> Rational:
        return Rational.of(self.scope.ring, value)

    def evaluate(self, node: Node) -> Rational:
        if not isinstance(node, Text):
            raise Fault("expected one number or expression here", node)
        if is_null(node):
            raise Fault("a value is missing", node)
        if node.text not in self._done:
            self._done[node.text] = Parser(node, self).read()
            if self.role is not Role.CONSTANT:
                self._note_variables(node)
        return self._done[node.text]

    def terms(self, node: Text) -> list[Rational]:
        """Values whose sum is the expression's."""
        terms = Parser(node, self).read_terms()
        self._note_variables(node)
        return terms

    def _note_variables(self, node: Text) -> None:
        for variable in self.variables:
            found = re.search(rf"(?<![^\W\d]){variable}(?![A-Za-z0-9_])", node.text)
            self.scope.clock.use(variable, node.part(*found.span()) if found else node)
        self.variables.clear()

    def number(self, node: Node) -> fmpq:
        """The value of an expression in the role of a number."""
        if isinstance(node, Text) and NUMERAL.fullmatch(node.text):
            try:
                return numbers.literal(node.text)
            except Fault as fault:
                raise Fault(fault.message, node) from None
        return self.evaluate(node).number or fmpq(0)

    def knows(self, name: str) -> bool:
        defined = name in self.scope.declared or self.is_signal(name)
        return defined or name in VARIABLES or name in PI_NAMES or self._is_imaginary(name)

    def is_signal(self, name: str) -> bool:
        ring = self.scope.ring
        return self.role is Role.SIGNALS and ring.slots.get(name, 0) in ring.signals

    def _is_imaginary(self, name: str) -> bool:
        hidden = name == "im" and name in self.scope.declared
        return self.is_complex and name in _IMAGINARY and not hidden

    def is_function(self, name: str) -> bool:
        return name in FUNCTIONS and name not in self.scope.declared

    def report_unknown(self, name: str, after: str, at: Text) -> None:
        scope = self.scope
        if scope.names_lost:
            return
        signals = [scope.ring.names[slot] for slot in scope.ring.signals]
        known = [*scope.declared, *filter(self.is_signal, signals), *VARIABLES, "pi"]
        message = explain_unknown(name, after, known, self.role is not Role.NUMBER)
        if name in signals:
            message = f"{quoted(name)} is a signal, which cannot be part of {self.role.value}"
        elif self.role is Role.SIGNALS and signals:
            message += f" (the equations' signals are {listed(signals)})"
        scope.faults.error(message, at)

    def value_of(self, name: str) -> Rational:
        scope = self.scope
        if self._is_imaginary(name):
            if name in scope.declared:
                raise Fault(f"`{name}` is ambiguous: the imaginary unit, or the name? Rename it")
            return Rational.variable(scope.ring)
        if name in VARIABLES:
            self.use_variable(name, f"`{name}` cannot be part of {self.role.value}")
            return Rational.variable(scope.ring)
        if name in scope.constants:
            return self._constant(name)
        if name in scope.parameters:
            return self._parameter(name)
        if name in scope.declared:
            raise Reported
        if self.is_signal(name):
            return Rational.variable(scope.ring, scope.ring.slots[name])
        return self.of(scope.rounding.pi())

    def use_variable(self, variable: str, complaint: str) -> None:
        if self.role not in _DYNAMIC:
            raise Fault(f"{complaint}; give a plain number, with no unit")
        self.variables[variable] = None

    def _constant(self, name: str) -> Rational:
        value, variables, _ = self.scope.constants[name]
        for variable in variables:
            what = "holds a delay" if variable == "delay" else f"is a function of {variable}"
            self.use_variable(variable, f"{quoted(name)} {what}")
        if self.role not in _DYNAMIC and not value.is_static:
            raise Fault(f"{quoted(name)} is a system, which cannot be part of {self.role.value}")
        if value.number is None and (parameters := value.parameters):
            nonlinear = self._keeps_affine and value.affine_parts() is None
            if nonlinear or self.role in (Role.NUMBER, Role.CONSTRAINT):
                self.scope.substitute(self.scope.fixed(parameters))
            for parameter in parameters:
                self._parameter(parameter)
        return value

    def _parameter(self, name: str) -> Rational:
        scope, role, bounds = self.scope, self.role, self.scope.parameters[name]
        uncertain = name in scope.uncertain
        if role is Role.CONSTRAINT:
            scope.constrained.add(name)
        if bounds.free:
            if role is Role.NUMBER or (uncertain and role in (Role.CONSTRAINT, Role.OBJECTIVE)):
                kind = "uncertain parameter" if uncertain else "parameter"
                raise Fault(f"the {kind} {quoted(name)} has a range, so cannot be in {role.value}")
            return Rational.variable(scope.ring, scope.ring.slots[name])
        if role is Role.CONSTRAINT and not uncertain:
            return self.of(bounds.low)
        kept = scope.choices.keep_fixed or role is Role.CONTROLLER
        if uncertain or role is Role.NUMBER or not kept or name in scope.choices.substituted:
            scope.substitute([name])
            return self.of(bounds.low)
        scope.symbolic.add(name)
        return Rational.variable(scope.ring, scope.ring.slots[name])

    def note_factor(self, value: Rational) -> None:
        """Keep a bracketed polynomial, as a hint for finding roots."""
        if self.role is Role.PLANT and len(self.factors) < 2 * limits.ORDER:
            self.factors += [part for part in (value.num, value.den) if not part.is_constant()]

    def keep_affine(self, *operands: Rational) -> None:
        """Make one operand a number, if all hold parameters and one holds only fixed ones."""
        scope = self.scope
        if self._keeps_affine and scope.symbolic:
            lists = [operand.parameters for operand in operands]
            fixed = [names for names in lists if names == scope.fixed(names)]
            if fixed and all(lists):
                # A parameter at 0 is best kept: its basis function then shows its poles.
                scope.substitute(
                    min(fixed, key=lambda names: sum(scope.parameters[n].low == 0 for n in names))
                )

    def multiply(self, left: Rational, right: Rational) -> Rational:
        self.keep_affine(left, right)
        return left * right

    def reciprocal(self, value: Rational) -> Rational:
        self.keep_affine(value)
        return value.inverse()

    def divide(self, left: Rational, right: Rational) -> Rational:
        self.keep_affine(right)
        return left / right

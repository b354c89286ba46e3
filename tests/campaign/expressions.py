"""The oracle's own reading of the expressions that the generators write."""

import ast
import operator
import re
from fractions import Fraction
from functools import reduce

from flint import fmpq, fmpq_mpoly_ctx

from tests.campaign.algebra import Function

OPERATORS = {ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul}
OPERATORS[ast.Div] = operator.truediv
DELAYS = ("_delay1", "_delay2", "_delay3")


def fraction(x):
    return Fraction(int(x.p), int(x.q))


def exact(x):
    return fmpq(*Fraction(x).as_integer_ratio())


def at(polynomial, values):
    return polynomial.subs({name: exact(value) for name, value in values.items()})


def value(function, values):
    """A function of the parameters alone, at those values."""
    num, den = (sum(at(p, values).coeffs(), fmpq(0)) for p in (function.num, function.den))
    return fraction(num / den)


class Reader:
    """The symbols are the variable, one for each delay, the parameters, then the signals."""

    def __init__(self, document, parameters):
        self.constants, self.dt = document.get("constants", {}), document.get("dt")
        words = re.findall(r"\b[A-Za-z]\w*\b(?!\()", " ".join(document.get("equations", [])))
        self.signals = sorted({*words} - {"s", "z", *parameters, *self.constants})
        self.names = ("z" if self.dt else "s", *DELAYS, *parameters, *self.signals)
        self.ring = fmpq_mpoly_ctx.get(self.names, "lex")
        self.symbols = dict(zip(self.names, map(Function, self.ring.gens()), strict=True))
        self.variable, self.one = self.symbols[self.names[0]], self(1)
        self.delays = []

    def __call__(self, text, **bound):
        source = str(text).strip().replace("^", "**")
        return self._walk(ast.parse(source, mode="eval").body, source, bound)

    def matrix(self, rows):
        rows = rows if isinstance(rows, list) else [[rows]]
        return [[self(entry) for entry in row] for row in rows]

    def _walk(self, node, source, bound):
        def walk(child, **more):
            return self._walk(child, source, bound | more)

        match node:
            case ast.Constant():
                number = source[node.col_offset : node.end_col_offset]
                return Function(self.ring.constant(exact(number)))
            case ast.Name(name) if name in self.constants:
                return self(self.constants[name], **bound)
            case ast.Name(name):
                return (self.symbols | bound)[name]
            case ast.UnaryOp(ast.USub(), operand):
                return -walk(operand)
            case ast.BinOp(base, ast.Pow(), ast.Constant(power)):
                return reduce(operator.mul, [walk(base)] * power)
            case ast.BinOp(left, operation, right):
                return OPERATORS[type(operation)](walk(left), walk(right))
            case ast.Call(ast.Name("tustin"), [argument]):
                return walk(argument, s=self(f"2/{self.dt}*(z - 1)/(z + 1)"))
            case ast.Call(ast.Name("exp"), [argument]):
                return self._delay(-walk(argument) / self.variable)
            case ast.Call(ast.Name("delay"), [argument]):
                return self._delay(walk(argument))
        raise ValueError(f"the oracle cannot read {source}")

    def _delay(self, time):
        if all(time - known for known in self.delays):
            self.delays.append(time)
        return self.symbols[DELAYS[[bool(time - known) for known in self.delays].index(False)]]

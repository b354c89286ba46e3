"""The grammar of expressions. Each is worked out as it is read; no text is ever run.

sum     = product {("+" | "-") product}
product = signed {("*" | "/") signed | power}
signed  = {"+" | "-"} power
power   = atom [superscript | "^" signed]
atom    = number | name | function group | "√" atom | group
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from itertools import islice
from typing import TYPE_CHECKING, TypeVar

from passivctl.model import limits
from passivctl.spec.algebra.rational import Rational
from passivctl.spec.expressions import functions, numbers
from passivctl.spec.expressions.chains import Chain
from passivctl.spec.expressions.tokens import Token, tokens
from passivctl.spec.expressions.unknown_names import explain_call
from passivctl.spec.faults import Fault, Reported, clipped, over_limit, quoted
from passivctl.spec.scope import Factor
from passivctl.spec.tree.nodes import Text

if TYPE_CHECKING:
    from passivctl.spec.expressions.evaluator import Evaluator

Result = TypeVar("Result")

_CLOSING = {"(": ")", "[": "]", "{": "}"}
_STARTS_FACTOR = {"name", "√", *_CLOSING}
_CONTINUES_PRODUCT = {"*", "/", *_STARTS_FACTOR}
_SEARCHED_FOR_NAMES = 10_000
_SEARCHED_FOR_FACTORS = 200
_STRAY = {
    ",": "unexpected comma: write a decimal with a point, as in 2.5, and no thousands separator",
    "%": "unexpected `%`: a comment starts with #, and a percentage is written as 0.05",
    "#": "unexpected `#`: put a space before a comment",
    "=": "unexpected `=`: give the right-hand side alone",
    ";": "unexpected `;`: leave it out, or part the entries of a list with commas",
    **dict.fromkeys("“”„‘’", "unexpected typographic quote: leave it out, or use a straight one"),
    "∞": "∞ is not a finite number",
    "\ufffd": "a character here was lost in the file's encoding; save the file as UTF-8",
}


class Parser:
    """Reads one expression. `meaning` gives the names and the operations their values."""

    def __init__(self, node: Text, meaning: Evaluator) -> None:
        self._node, self._meaning = node, meaning
        self._rest = tokens(node.text)
        self._next = self._last = next(self._rest)
        self._depth = 0

    def read(self) -> Rational:
        return self._whole(self._sum)

    def read_terms(self) -> list[Rational]:
        """The terms of the outermost sum, each with its sign."""
        return self._whole(lambda: [term for _, term in self._terms()])

    def _whole(self, read: Callable[[], Result]) -> Result:
        text = self._node.text
        if len(text) > limits.NODES and sum(map(text.count, "+-*/^)")) > limits.NODES:
            raise over_limit("the expression", limits.NODES, "nodes", self._node)
        if self._next.kind == "end":
            raise Fault("a value is missing", self._node)
        value = read()
        if self._next.kind != "end":
            raise self._unexpected()
        return value

    def _take(self) -> Token:
        self._last, self._next = self._next, next(self._rest, self._next)
        return self._last

    def _since(self, token: Token) -> str:
        return self._node.text[token.begin : self._last.end]

    def _fault(self, message: str, token: Token) -> Fault:
        return Fault(message, self._node.part(token.begin, token.end))

    def _apply(self, token: Token, operation: Callable[..., Result], *operands: object) -> Result:
        """The operation's result; a fault in it is placed at the token."""
        try:
            return operation(*operands)
        except Fault as fault:
            fault.at = fault.at or self._node.part(token.begin, token.end)
            raise

    def _nested(self, read: Callable[[], Rational]) -> Rational:
        self._depth += 1
        if self._depth > limits.NESTING:
            at = self._node.part(self._last.begin, self._last.end)
            raise over_limit("the nesting", limits.NESTING, "levels", at)
        value = read()
        self._depth -= 1
        return value

    def _sum(self) -> Rational:
        terms = self._terms()
        first, value = next(terms)
        total = Chain(Rational.__add__, value)
        for sign, term in terms:
            self._apply(sign, total.append, term)
        return self._apply(first, total.total)

    def _terms(self) -> Iterator[tuple[Token, Rational]]:
        yield self._next, self._product()
        while self._next.kind in ("+", "-"):
            sign, term = self._take(), self._product()
            yield sign, term if sign.kind == "+" else -term

    def _product(self) -> Rational:
        first, meaning = self._next, self._meaning
        value = self._signed()
        if self._next.kind not in _CONTINUES_PRODUCT:
            return value
        factors, written = Chain(meaning.multiply, value), [(value, first.begin, self._last.end)]
        while self._next.kind in _CONTINUES_PRODUCT:
            sign = self._take().kind if self._next.kind in ("*", "/") else "*"
            dividend_end, start = self._last.begin, self._next
            value = operand = self._signed()
            if sign == "/":
                if self._next.kind in _STARTS_FACTOR:
                    raise self._ambiguous(self._node.text[first.begin : dividend_end], start)
                value = self._apply(start, meaning.reciprocal, operand)
            if sign == "/" and not operand.den.is_constant():
                # The divisor may share poles with all that stands before it.
                dividend = self._apply(first, factors.total)
                quotient = self._apply(start, meaning.divide, dividend, operand)
                factors = Chain(meaning.multiply, quotient)
            else:
                self._apply(start, factors.append, value)
            if len(written) < _SEARCHED_FOR_FACTORS:
                written.append((value, start.begin, self._last.end))
        total = self._apply(first, factors.total)
        if not total.hidden.is_one():
            meaning.scope.products.append([Factor(v, self._node.part(*at)) for v, *at in written])
        return total

    def _ambiguous(self, dividend: str, start: Token) -> Fault:
        top, bottom, after = clipped(dividend), clipped(self._since(start)), self._next
        while self._next.kind in _STARTS_FACTOR:
            self._power()
        rest = clipped(self._since(after))
        readings = f"`{top}/({bottom}*{rest})` or `({top}/{bottom})*{rest}`"
        return self._fault(f"ambiguous division: write {readings}", after)

    def _signed(self) -> Rational:
        negative = False
        while self._next.kind in ("+", "-"):
            negative ^= self._take().kind == "-"
        value = self._power()
        return -value if negative else value

    def _power(self) -> Rational:
        start = self._next
        base = self._atom()
        if self._next.kind == "raised":
            raised = self._take()
            if not re.fullmatch(r"[-+]?\d+", raised.text):
                raise self._fault("a superscript must be one whole number", raised)
            exponent = self._meaning.of(self._apply(raised, numbers.literal, raised.text))
        elif self._next.kind == "^":
            self._take()
            exponent = self._nested(self._signed)
        else:
            return base
        return self._apply(start, functions.power, self._meaning, base, exponent)

    def _atom(self) -> Rational:
        if self._next.kind != "number" and self._next.kind not in _STARTS_FACTOR:
            raise self._unexpected()
        token = self._take()
        if token.kind == "number":
            return self._meaning.of(self._apply(token, numbers.literal, token.text))
        if token.kind == "√":
            return self._apply(
                token, functions.call, self._meaning, "sqrt", lambda: self._nested(self._atom)
            )
        if token.kind == "name":
            if self._next.kind in _CLOSING and self._meaning.is_function(token.text):
                return self._apply(token, functions.call, self._meaning, token.text, self._atom)
            if not self._meaning.knows(token.text):
                self._report_unknown_names(token)
                raise Reported
            if self._next.kind == "(" and self._meaning.is_signal(token.text):
                raise self._fault(explain_call(token.text), token)
            return self._apply(token, self._meaning.value_of, token.text)
        value = self._nested(self._sum)
        if self._next.kind == "end":
            raise self._fault(f"the bracket `{token.text}` is never closed", token)
        if self._next.kind != _CLOSING[token.kind]:
            raise self._unexpected()
        self._take()
        self._meaning.note_factor(value)
        return value

    def _report_unknown_names(self, first: Token) -> None:
        """Report this unknown name, and the others that follow it, each once."""
        unknown = {first.text: first}
        for token in (self._next, *islice(self._rest, _SEARCHED_FOR_NAMES)):
            known = self._meaning.knows(token.text) or self._meaning.is_function(token.text)
            if token.kind == "name" and not known:
                unknown.setdefault(token.text, token)
        for name, token in unknown.items():
            after = self._node.text[token.end : token.end + 80]
            self._meaning.report_unknown(name, after, self._node.part(token.begin, token.end))

    def _unexpected(self) -> Fault:
        token = self._next
        if token.kind == "end":
            return self._fault(f"something is missing after {quoted(self._last.text)}", self._last)
        if token.kind == "number":
            message = f"an operator, such as * or ^, is missing before {quoted(token.text)}"
        elif token.kind in _CLOSING.values() and self._last.kind in ("number", "name", ")"):
            message = f"the bracket `{token.text}` closes nothing that is open"
        elif re.match(r"\.(inf|nan)\b", self._node.text[token.begin : token.begin + 5].lower()):
            message = f"{quoted(self._node.text)} is not a finite number"
        else:
            written = self._node.text[token.begin : token.end]
            message = _STRAY.get(token.kind, f"unexpected {quoted(written)}")
        return self._fault(message, token)

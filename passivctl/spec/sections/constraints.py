"""`constraints`: linear, convex quadratic and semidefinite, each as an affine matrix."""

from __future__ import annotations

import re
from collections.abc import Iterator
from fractions import Fraction
from functools import cache

from flint import fmpq

from passivctl.model.parameters import Affine, Constraint
from passivctl.spec.algebra.rational import Rational
from passivctl.spec.algebra.ring import require_order
from passivctl.spec.expressions import numbers
from passivctl.spec.expressions.evaluator import Evaluator, Role
from passivctl.spec.expressions.tokens import plain
from passivctl.spec.faults import Fault, quoted
from passivctl.spec.scope import Scope
from passivctl.spec.sections.transfers import as_written
from passivctl.spec.tree import grids
from passivctl.spec.tree.nodes import Items, Node, Table, Text
from passivctl.spec.tree.tables import fields, require

RELATION = re.compile("[<>=!~]=|=[<>]|[<>=≤≥⩽⩾≦≧≠]")
SPELLINGS = (
    dict.fromkeys(("<=", "=<", "≤", "⩽", "≦"), "<=")
    | dict.fromkeys((">=", "=>", "≥", "⩾", "≧"), ">=")
    | {"=": "=", "==": "=", "<": "<", ">": ">"}
)
_ZERO = Fraction(0)

Terms = dict[tuple[int, ...], fmpq]
"""The coefficient of each product of parameters, which is given by their slots in order."""


def read_constraints(node: Node, scope: Scope) -> tuple[Constraint, ...]:
    """The constraints that could be read. A fixed parameter stands for its number in them."""
    evaluator = Evaluator(scope, Role.CONSTRAINT)
    constraints: list[Constraint] = []
    items: list[Node] = node.items if isinstance(node, Items) else [node]
    if isinstance(node, Items) and node.bracketed:
        grids.refuse_decimal_commas(items)
    for item in dict.fromkeys(items):
        with scope.faults.guard(item, "constraint"):
            if isinstance(item, Table):
                constraints.append(_semidefinite(item, evaluator))
            elif isinstance(item, Text):
                constraints += _comparisons(item, evaluator)
            else:
                raise Fault("expected a comparison such as a + b <= 1, or {psd: matrix}")
    return tuple(constraints)


def _comparisons(node: Text, evaluator: Evaluator) -> Iterator[Constraint]:
    """One constraint for each sign in a chain, such as 0 <= a + b <= 1."""
    signs = list(RELATION.finditer(plain(node.text)))
    if not signs:
        hint = "; for a decimal comma, write a point" if node.text[:1].isdigit() else ""
        raise Fault(f"{quoted(node.text)} compares nothing: use <=, >= or ={hint}")
    begins = [0, *(sign.end() for sign in signs)]
    ends = [*(sign.start() for sign in signs), len(node.text)]
    sides = [evaluator.evaluate(node.part(*span)) for span in zip(begins, ends, strict=True)]
    text, place = " ".join(node.text.split()), evaluator.scope.faults.place(node)
    slots = _slots(evaluator.scope)
    for sign, left, right in zip(signs, sides, sides[1:], strict=False):
        relation = SPELLINGS.get(sign[0])
        if relation not in ("<=", ">=", "="):
            advice = (
                f"write {relation}=, with a margin if need be" if relation else "use <=, >= or ="
            )
            message = f"`{sign[0]}` does not give a closed convex set; {advice}"
            raise Fault(message, node.part(*sign.span()))
        value = right - left if relation == "<=" else left - right
        if value.num.total_degree() > 2 or not value.den.is_constant():
            rule = "a constraint must be linear or convex quadratic; rearrange it, or use `psd`"
            raise Fault(rule)
        slack = _terms(value)
        if value.num.total_degree() < 2:
            yield Constraint(((_affine(slack, slots),),), relation == "=", text, place)
        elif relation == "=":
            raise Fault(f"{quoted(text)} is not convex: an equality must be linear")
        elif matrix := _schur_complement(slack, slots):
            yield Constraint(matrix, False, text, place)
        else:
            advice = "bound a sum of squares from above, or give the set as {psd: matrix}"
            raise Fault(f"{quoted(text)} is not a convex quadratic; {advice}")


def _slots(scope: Scope) -> list[int]:
    return [scope.ring.slots[name] for name in scope.parameters if name not in scope.uncertain]


def _terms(value: Rational) -> Terms:
    den = value.den.leading_coefficient()
    return {
        tuple(slot for slot, power in enumerate(powers) if power for _ in range(power)): fmpq(
            c, den
        )
        for powers, c in value.num.terms()
    }


def _coefficient(terms: Terms, *slots: int) -> fmpq:
    return terms.get(tuple(sorted(slots)), fmpq(0))


def _fractions(values: list[fmpq]) -> Affine:
    return tuple(numbers.to_fraction(value) if value else _ZERO for value in values)


def _affine(terms: Terms, slots: list[int]) -> Affine:
    return _fractions([_coefficient(terms), *(_coefficient(terms, slot) for slot in slots)])


def _schur_complement(slack: Terms, slots: list[int]) -> tuple[tuple[Affine, ...], ...] | None:
    """A matrix that is semidefinite just where slack ≥ 0; None unless the slack is concave.

    Completing squares (LDLᵀ) gives slack = r − Σ dₖ·vₖ², with r and each vₖ affine and dₖ > 0.
    That is the Schur complement of [[r, vᵀ], [v, diag(1/d)]].
    """
    monomials = [(), *((slot,) for slot in slots)]
    size = len(monomials)
    rest = [
        [-_coefficient(slack, *a, *b) / (1 if a == b else 2) for b in monomials] for a in monomials
    ]
    squares = []
    for k in range(1, size):
        row, pivot = rest[k], rest[k][k]
        if pivot < 0 or (pivot == 0 and any(row[1:])):
            return None
        if pivot > 0:
            root = [numbers.bounded(value / pivot) for value in row]
            squares.append((_fractions(root), _fractions([1 / pivot] + [fmpq(0)] * len(slots))))
            for i in (i for i in range(size) if row[i]):
                rest[i] = [old - row[i] * r for old, r in zip(rest[i], root, strict=True)]
    corner = _fractions([-rest[0][0], *(-2 * value for value in rest[0][1:])])
    zero = (_ZERO,) * size
    return (
        (corner, *(root for root, _ in squares)),
        *(
            (root, *(weight if j == k else zero for j in range(len(squares))))
            for k, (root, weight) in enumerate(squares)
        ),
    )


def _semidefinite(table: Table, evaluator: Evaluator) -> Constraint:
    found = fields(table, ["psd"], evaluator.scope.faults)
    require(found, table, "psd")
    node, slots = found["psd"].value, _slots(evaluator.scope)
    rows = grids.matrix(node, require_order)
    if not rows or len(rows) != len(rows[0]):
        raise Fault("the `psd` matrix must be square", node)
    affine = cache(lambda value: _affine(_terms(value), slots))

    def entry(node: Node) -> Affine:
        value = evaluator.evaluate(node)
        if value.num.total_degree() > 1 or not value.den.is_constant():
            raise Fault("each entry of a `psd` matrix must be affine in the parameters", node)
        return affine(value)

    matrix = tuple(tuple(map(entry, row)) for row in rows)
    for i, row in enumerate(matrix):
        for j in range(i):
            if row[j] != matrix[j][i]:
                where = f"row {i + 1}, column {j + 1} differs from row {j + 1}, column {i + 1}"
                raise Fault(f"the `psd` matrix must be symmetric, but {where}", rows[i][j])
    return Constraint(
        matrix, False, f"psd: {as_written(node)}", evaluator.scope.faults.place(table)
    )

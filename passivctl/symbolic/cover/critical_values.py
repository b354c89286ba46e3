"""The exact intervals of one free parameter over which a rational loop meets some conditions.

The answer can change only at a root of a few polynomials. Those roots are isolated, and one
member is tested between each pair of them, and at each that could differ from its neighbours.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import pairwise

from flint import fmpq

from passivctl.symbolic.budget import Budget
from passivctl.symbolic.cover.pieces import Piece
from passivctl.symbolic.cover.task import Condition, ParametricProblem, Task
from passivctl.symbolic.decimals import nearest_decimal
from passivctl.symbolic.parametric.algebraic import Member, Root, roots_between
from passivctl.symbolic.parametric.cells import Values, centre, narrowed, point_cell
from passivctl.symbolic.parametric.family import Cell
from passivctl.symbolic.parametric.modes import ModeCondition, has_radius
from passivctl.symbolic.parametric.rational_family import RationalFamily
from passivctl.symbolic.parametric.ring import MPoly, invariants, ring_of, univariate
from passivctl.symbolic.parametric.supply import Supply
from passivctl.symbolic.polynomials import Poly, X, monic

_DIGITS = 10


@dataclass(frozen=True)
class End:
    """An end of an interval, and the condition that fails beyond it; none at a bound."""

    value: fmpq
    included: bool | None
    condition: int | None = None


Interval = tuple[End, End]


def has_critical_values(task: Task) -> bool:
    """Whether one parameter alone varies, and every member can be decided exactly."""
    certain = all(low == high for low, high in task.model.tolerances)
    return certain and len(task.model.region.box) == 1 and members_are_exact(task)


def members_are_exact(task: Task) -> bool:
    return all(
        isinstance(c.family, RationalFamily) and has_radius(c.requirement, task.model.problem.dt)
        for c in task.conditions
    )


def work(task: Task) -> float:
    """That of finding the intervals: mostly, of one discriminant for each condition."""
    (position,), found = task.model.region.coordinates, 0.0
    for condition in task.conditions:
        assert isinstance(condition.family, RationalFamily)
        loop = condition.family.loop
        polys = [loop.modes, loop.den, *(entry for row in loop.num for entry in row)]
        order, power = (max(1, *(int(p.degrees()[i]) for p in polys)) for i in (0, position + 1))
        bits = max(c.height_bits() for poly in polys for c in poly.coeffs() or [fmpq(0)])
        if condition.requirement.supply_rate() is not None:
            order, power = (2 * x * len(loop.num[0]) for x in (order, power))
        found += order**4 * power**2 * (100 + bits) / 4e6
    return found


@dataclass(eq=False)
class _Rule:
    """A condition, with the critical values that are its own."""

    condition: Condition
    test: ModeCondition | Supply
    critical: set[str]
    guarded: set[str]
    known: dict[int, bool] = field(default_factory=dict)


class CriticalValues:
    """For one `scenario` of the uncertain values."""

    def __init__(self, task: Task, scenario: Values) -> None:
        self._task, self._region = task, task.model.region
        (self._position,), ((low, high),) = self._region.coordinates, self._region.box
        self._whole = (*Piece.whole(self._region).cell, *point_cell(scenario))
        self._polys: dict[str, Poly] = {}
        self._rules = [self._rule(condition) for condition in task.conditions]
        self._constraints = self._factored(self._constraint_minors())
        inner = [root for poly in self._polys.values() for root in roots_between(poly, low, high)]
        self._roots = _separated([Root(X - low, low, low), *inner, Root(X - high, high, high)])
        self._names = [str(root.poly) for root in self._roots]

    def _rule(self, condition: Condition) -> _Rule:
        assert isinstance(condition.family, RationalFamily)
        test = condition.family.test(condition.requirement, self._whole, lenient=False)
        guarded = self._factored([guard.poly for guard in test.guards(self._whole)])
        return _Rule(condition, test, self._factored(test.critical(self._whole)), guarded)

    def _factored(self, polys: list[MPoly]) -> set[str]:
        lines = (univariate(poly, self._position + 1) for poly in polys)
        found = {str(monic(f)): monic(f) for line in lines for f, _ in line.factor()[1]}
        self._polys |= found
        return set(found)

    def _constraint_minors(self) -> list[MPoly]:
        k = ring_of(self._task.model.problem).gen(self._position + 1)
        return [
            minor
            for rule in self._region.inequalities
            for minor in invariants(
                [
                    [k * b + a for a, b in zip(*rows, strict=True)]
                    for rows in zip(*(t.tolist() for t in rule.terms), strict=True)
                ]
            )[0]
        ]

    def _cell(self, low: fmpq, high: fmpq) -> Cell:
        return narrowed(self._whole, self._position, low, high)

    def _holds(self, rule: _Rule, value: fmpq) -> bool:
        condition, cell = rule.condition, self._cell(value, value)
        return self._task.model.holds(condition, None, cell, Budget(math.inf)) is True

    def _admits(self, value: fmpq) -> bool:
        return self._region.contains(self._region.gains([value]))

    def _inside(self, gap: int) -> fmpq:
        """A short decimal between root `gap` and the next."""
        low, high = self._roots[gap].high, self._roots[gap + 1].low
        decimals = (nearest_decimal((low + 2 * high) / 3, digits) for digits in range(1, 40))
        return next((x for x in decimals if low < x < high), (low + high) / 2)

    def _between(self, rule: _Rule, gap: int) -> bool:
        stretch = sum(name in rule.critical for name in self._names[1 : gap + 1])
        if stretch not in rule.known:
            rule.known[stretch] = self._holds(rule, self._inside(gap))
        return rule.known[stretch]

    def _failing(self, gap: int) -> int | None:
        """The first condition that fails in a gap; one past the last, for the constraints."""
        if not self._admits(self._inside(gap)):
            return len(self._rules)
        return next((k for k, rule in enumerate(self._rules) if not self._between(rule, gap)), None)

    def _includes(self, index: int) -> bool:
        root = self._roots[index]
        if root.low == root.high:
            return self._admits(root.low) and all(self._holds(r, root.low) for r in self._rules)
        # The constraints leave an interval, which is more than a point if it has an irrational end.
        if not (self._admits(root.low) or self._admits(root.high)):
            return False
        name = self._names[index]
        if not all(self._between(rule, index) for rule in self._rules if name not in rule.critical):
            return False
        return all(self._at_root(rule, index) for rule in self._rules if name in rule.critical)

    def _at_root(self, rule: _Rule, index: int) -> bool:
        root, test = self._roots[index], rule.test
        beside = self._between(rule, index - 1) or self._between(rule, index)
        if self._names[index] not in rule.guarded:
            # Stability is an open condition while no degree drops, and the others are closed.
            if isinstance(test, ModeCondition) and test.strict:
                if all(self._root_keeps_degree(root, f) for f in test.moved):
                    return False
            elif beside:
                return True
        if test.fails(self._cell(root.low, root.high)):
            return False
        return Member(root, self._position + 1).meets(test)

    def _root_keeps_degree(self, root: Root, poly: MPoly) -> bool:
        lead = poly // poly.context().gen(0) ** int(poly.degrees()[0])
        return bool(univariate(lead, self._position + 1) % root.poly)

    def intervals(self) -> list[Interval]:
        """In order. An excluded point parts two of them, and an included one is one by itself."""
        last, found, start = len(self._roots) - 1, [], None
        failing = [self._failing(gap) for gap in range(last)]
        for index, root in enumerate(self._roots):
            before, after = (0 <= gap < last and failing[gap] is None for gap in (index - 1, index))
            included = self._includes(index)
            if (before and after and included) or not (before or after or included):
                continue
            value = root.low if index in (0, last) else nearest_decimal(root.low, _DIGITS)
            value = min(max(value, self._roots[0].low), self._roots[last].low)
            left, right = (
                End(value, included, self._cause(index, gap, failing, included))
                for gap in (index - 1, index)
            )
            if before or not after:
                found.append((start if before and start else left, right))
            start = left
        return found

    def _cause(self, index: int, gap: int, failing: list[int | None], included: bool) -> int | None:
        """The condition that fails in the gap beside a root, or else at the root itself."""
        cause = failing[gap] if 0 <= gap < len(failing) else None
        root = self._roots[index]
        if cause is None and not included:
            own = (
                k
                for k, r in enumerate(self._rules)
                if root.low < root.high or not self._holds(r, root.low)
            )
            cause = next(own, None)
        return cause if cause is not None and cause < len(self._rules) else None


def intervals_of(task: Task) -> list[Interval]:
    """Over which the conditions hold, but for those that have the objective's level."""
    return _intervals(task.model, tuple(c for c in task.conditions if not c.scored))


@lru_cache(maxsize=6)
def _intervals(model: ParametricProblem, conditions: tuple[Condition, ...]) -> list[Interval]:
    return CriticalValues(Task(model, conditions), centre(model.tolerances)).intervals()


def zero_width(width: fmpq) -> fmpq:
    """How near 0 an end may be taken for 0, in a box of this width."""
    return min(width, fmpq(1)) / 10**9


def is_negligible(low: fmpq, high: fmpq, width: fmpq) -> bool:
    """Whether an end is known well enough, if it is known to lie between these."""
    return (high - low) * 10**6 <= max(-low, high) or max(-low, high) <= zero_width(width)


def _separated(roots: list[Root]) -> list[Root]:
    """In order, with no two intervals touching."""
    while True:
        roots.sort(key=lambda root: root.low)
        clashes = [root for a, b in pairwise(roots) if a.high >= b.low for root in (a, b)]
        if not clashes:
            return roots
        for root in clashes:
            root.refine()

"""What is shown of a whole cell must be so of each member, the degenerate ones above all.

Coefficients are small whole-number polynomials in the parameters, so that the members on a grid
lose degree, cancel factors, and put poles and zeros on the boundary. Each member is judged by the
tests for one fixed system, which share no rule with those for a cell.
"""

import itertools
import random
from dataclasses import replace
from fractions import Fraction

import pytest
from flint import fmpq

import passivctl
from passivctl.model.band import Band
from passivctl.model.cover import Probe
from passivctl.model.modes import ModeClass
from passivctl.model.requirements import Property, Requirement
from passivctl.symbolic.axis import axis_of
from passivctl.symbolic.budget import Budget
from passivctl.symbolic.cover.critical_values import intervals_of, work
from passivctl.symbolic.cover.task import ParametricProblem
from passivctl.symbolic.matrices import RationalMatrix, each, product
from passivctl.symbolic.parametric.cells import value
from passivctl.symbolic.parametric.family import Counterexample
from passivctl.symbolic.polynomials import X, paraconjugate, rational
from passivctl.symbolic.positive_real import is_positive_real
from passivctl.symbolic.roots import mode_class

COEFFICIENTS = ["1", "1", "2", "3", "a", "a", "b", "(a + 1)", "(1 - a)", "a^2", "a*b", "(a - b)^2"]
FACTORS = {
    "s": ["{}", "s", "(s + {})", "({}*s + {})", "(s^2 + {})", "({}*s^2 + {}*s + {})", "(s - 1)"],
    "z": ["{}", "z", "(z + 1)", "(z - 1)", "({}*z + {})", "(2*z - {})", "(2*z^2 + {}*z + {})"],
}
TESTS = ["point", "origin", "infinity", "notch", "beside", "coefficient", "hurwitz", "track"]
HALF = Fraction(1, 2)


def function(draw, variable):
    def factors():
        chosen = draw.choices(FACTORS[variable], k=draw.choice((1, 1, 2)))
        return "*".join(factor.format(*draw.choices(COEFFICIENTS, k=3)) for factor in chosen)

    return " + ".join(f"{factors()}/({factors()})" for _ in range(draw.choice((1, 1, 2))))


def random_problem(draw, b=(-1, 2)):
    variable = draw.choice("ssz")
    first, second, third = (function(draw, variable) for _ in range(3))
    keys = draw.choice(
        [
            *[{"port": first}] * 4,
            *[{"plant": first, "controller": second}] * 2,
            {"port": [[first, third], [draw.choice(["0", third, f"-({third})"]), "1"]]},
        ]
    )
    dt = {"dt": 1} if variable == "z" else {}
    try:
        return passivctl.problem(**keys, **dt, parameters={"a": (-1, 2), "b": b})
    except passivctl.InputError:
        return random_problem(draw, b)


def random_requirement(draw, sampled):
    kind = draw.choice(list(Property))
    levels = {Property.GAIN: (1, 3), Property.DECAY: (0,) if sampled else (-1, 0, 1)}
    level = draw.choice(levels.get(kind, (-1, 0, HALF)))
    unlevelled = kind in (Property.STABLE, Property.PASSIVE)
    requirement = Requirement(kind, Fraction(0 if unlevelled else level))
    band = draw.choice([None, None, None, Band(0, 1), Band(1, None), Band(HALF, 2)])
    return replace(requirement, band=band) if requirement.supply_rate() else requirement


def meets(problem, loop, requirement, values):
    """As a family judges it: the modes alone, or the transfer function alone."""
    transfer, modes = loop.member(values)
    kind, level = requirement.property, rational(requirement.level)
    if requirement.supply_rate() is None:
        worst = ModeClass.STABLE if kind is Property.STABLE else ModeClass.MARGINAL
        return modes is not None and mode_class(modes(X - level), problem.sampled) <= worst
    if transfer is not None and kind is Property.OFP:
        transfer = transfer.inverse()
    if transfer is None:
        return False
    axis = axis_of(replace(problem, band=requirement.band))
    tested = transfer.on_half_plane(problem.sampled)
    if kind is not Property.GAIN:
        return is_positive_real(tested.shifted(-level), axis.whole, axis.outer)
    adjoint = each(lambda x: -paraconjugate(x), [list(c) for c in zip(*tested.num, strict=True)])
    loss = RationalMatrix.lowest(
        product(adjoint, tested.num), tested.den * paraconjugate(tested.den)
    )
    return is_positive_real(loss.shifted(level**2), False, axis.outer)


def random_probe(draw, ports):
    test = draw.choice(TESTS)
    usual = draw.choice((0, 2, 2, 2 + 4 * (ports > 1)))
    count = {"track": 3, "coefficient": 1, "hurwitz": 1}.get(test, usual)
    return Probe(test, tuple(map(Fraction, draw.choices((0, 0, 1, 1, 2, HALF, -1), k=count))))


def check_cell(draw, problem, condition):
    """The kinds of finding that were made, and so checked."""
    family, requirement, found = condition.family, condition.requirement, set()
    lows = [fmpq(draw.randint(-1, 1)) for _ in "ab"]
    cell = tuple((low, low + draw.choice((0, 1, 1, fmpq(1, 2), 2 - low))) for low in lows)
    grid = [*itertools.product(*({a + (b - a) * k / 2 for k in range(3)} for a, b in cell))]

    def meeting(level=requirement.level):
        asked = replace(requirement, level=level)
        return [x for x in grid if meets(problem, condition.loop, asked, x)]

    good, outcome = meeting(), family.holds(requirement, cell, Budget(200))
    if outcome is True:
        found.add("holds")
        assert good == grid
    elif isinstance(outcome, Counterexample):
        assert not meets(problem, condition.loop, requirement, outcome.values)
    if family.fails(requirement, cell, Budget(200)):
        found.add("fails")
        assert not good
    easy = {Property.IFP: -999, Property.OFP: -999, Property.GAIN: 999}.get(requirement.property)
    if easy and family.lacks_index(requirement, cell, Budget(200)):
        found.add("no index")
        assert not meeting(Fraction(easy))
    step = Fraction(1, 8) if easy == -999 else 0
    better = meeting(requirement.level + step) if step else good
    for beyond in (False, True) * 6 if good else ():
        probe = random_probe(draw, len(condition.loop.num))
        if (cut := family.cut(requirement, probe, cell, beyond and bool(step))) is not None:
            found.add("cut")
            for x in better if beyond else good:
                form, slope = value(cut.form, x), value(cut.slope, x)
                assert form >= rational(step) * slope >= 0, probe
                assert form > 0 or not slope, probe
    return found


def check_cells(seed):
    draw = random.Random(seed)
    problem = random_problem(draw)
    model, found = ParametricProblem(problem), set()
    for _ in range(6):
        task = model.task([random_requirement(draw, problem.sampled)], modes=False)
        found |= check_cell(draw, problem, task.conditions[0])
    return found


def check_ranges(seed):
    draw = random.Random(seed)
    problem = random_problem(draw, b := draw.choice((1, 2)))
    task = ParametricProblem(problem).task([random_requirement(draw, problem.sampled)])
    if work(task) > 100:
        return None
    intervals = intervals_of(task)
    for a in (fmpq(k, 4) for k in range(-4, 9)):
        listed = any(
            low.value < a < high.value or any(a == e.value and e.included for e in (low, high))
            for low, high in intervals
        )
        assert listed == all(
            meets(problem, each.loop, each.requirement, (a, fmpq(b))) for each in task.conditions
        )
    return len(intervals)


@pytest.mark.parametrize("first", [0, 30])
def test_what_is_shown_of_a_cell_is_so_of_its_members(first):
    found = set().union(*map(check_cells, range(first, first + 30)))
    assert found == {"holds", "fails", "no index", "cut"}


def test_a_range_holds_just_the_members_that_meet_the_requirement():
    assert {0, 1, 2} <= set(map(check_ranges, range(80)))

"""No cut excludes an acceptable design, and the zero exclusion test clears no root on the axis."""

import random
from fractions import Fraction

import numpy as np
import pytest
from flint import fmpq

import passivctl
from passivctl.model.cover import Probe
from passivctl.model.requirements import Property, Requirement
from passivctl.solver.cover.bernstein_columns import halves
from passivctl.solver.cover.matrix_game import solve_game
from passivctl.symbolic.budget import Budget
from passivctl.symbolic.choice import families
from passivctl.symbolic.parametric.bernstein import bernstein
from passivctl.symbolic.parametric.cells import value
from passivctl.symbolic.parametric.ring import Ring
from passivctl.symbolic.parametric.spectral_sign import stays_nonnegative
from passivctl.symbolic.parametric.zero_exclusion import excludes_zero
from tests.design.helpers import Family

CELL = ((fmpq(1, 4), fmpq(3)), (fmpq(1, 4), fmpq(3)))
MEMBERS = [(fmpq(i, 4), fmpq(j, 4)) for i in range(1, 13) for j in range(1, 13)]
S, A, B = Ring.get(("x", 3), "lex").gens()


def probe(test, *numbers):
    return Probe(test, tuple(map(Fraction, numbers)))


def family_for(port, **keys):
    box = {"a": (0.25, 3), "b": (0.25, 3)}
    ((_, family),) = families(passivctl.problem(port=port, parameters=box, **keys))
    return family


def excluded(family, requirement, probes, cell=CELL):
    """The members that some cut excludes."""
    cuts = [cut for p in probes if (cut := family.cut(requirement, p, cell))]
    return {
        x for x in MEMBERS for cut in cuts if (value(cut.form, x), -value(cut.slope, x)) < (0, 0)
    }


ROUTH = [probe("coefficient", k) for k in range(7)] + [probe("hurwitz", k) for k in range(7)]
POINTS = [probe(test, 0.25, w) for test in ("point", "beside") for w in (0, 1, 3)]
POINTS += [probe("origin"), probe("infinity")]


@pytest.mark.parametrize("lead", ["1", "-1", "(a - 1.1)", "(1 - a)"])
@pytest.mark.parametrize("sampled", [False, True])
@pytest.mark.parametrize("order", [3, 4])
def test_mode_cuts_exclude_just_the_unstable_members(order, sampled, lead):
    # Neither the sign of the leading coefficient nor its vanishing may matter.
    x, rest = ("z", "(b - 1)/4, a*b/8, -0.1, a/20") if sampled else ("s", "3*b, 4 - a*b, b, 0.1")
    terms = [lead, *(f"({term})*{lead.replace('a', 'b')}" for term in rest.split(", "))][
        : order + 1
    ]
    port = "1/(" + " + ".join(f"{c}*{x}^{order - k}" for k, c in enumerate(terms)) + ")"
    family = family_for(port, dt=1 if sampled else None)
    stable, unstable = set(), set()
    for member in MEMBERS:
        values = dict(zip("ab", map(float, member), strict=True))
        roots = np.roots([eval(term, values) for term in terms])
        worst = (np.abs(roots) - 1 if sampled else roots.real).max(initial=-1)
        if len(roots) == order and abs(worst) > 1e-9:
            (stable if worst < 0 else unstable).add(member)
    assert stable
    assert unstable
    assert not excluded(family, Requirement(Property.STABLE), ROUTH + POINTS) & stable
    assert excluded(family, Requirement(Property.STABLE), ROUTH) >= unstable


@pytest.mark.parametrize("seed", range(4))
def test_supply_cuts_exclude_no_passive_member(seed):
    drawn, draw = Family.drawn(seed), random.Random(seed)
    tracks = [
        probe("track", draw.choice([0.1, 1, 5]), draw.randint(-2, 2), 0.5, draw.randint(-2, 2), 0)
        for _ in range(8)
    ]
    points = [probe("point", real, w) for real in (0, 0.5) for w in (0, 1, 3)]
    levels = {x: drawn.level("ifp", *map(float, x)) for x in MEMBERS}
    level = Fraction(round(float(np.median([v for v in levels.values() if v > -np.inf])), 2))
    for probes in (tracks, points):
        found = excluded(family_for(drawn.text), Requirement(Property.IFP, level), probes)
        assert found
        assert all(levels[x] < level + 1e-6 for x in found)


@pytest.mark.parametrize(
    "numbers",
    [(3, 1, 0), (0.5, 1, 0), (2, 1, -1), (2, -1, -0.25), (-2,), (2, 0.5, 0), (2, 3, 0), (2, 1)],
)
def test_a_track_must_be_well_formed_and_stay_in_the_band(numbers):
    problem = passivctl.problem(
        port="a/(s + b)", parameters={"a": (0.25, 3), "b": (0.25, 3)}, band=(0.5, 2)
    )
    ((_, family),) = families(problem)
    requirement = Requirement(Property.PASSIVE, band=problem.band)
    assert family.cut(requirement, probe("track", 1, 1, 0), CELL) is not None
    assert family.cut(requirement, probe("track", *numbers), CELL) is None


@pytest.mark.parametrize("offset", [fmpq(-1, 1000), fmpq(0), fmpq(1, 1000)])
@pytest.mark.parametrize("factor", [S + 2, S**2 + A * S / 9 + 7 * B])
def test_zero_exclusion_sees_a_small_island(offset, factor):
    # The damping is least, and equal to the offset, at one point inside the cell.
    damping = (A - fmpq(11, 10)) ** 2 + (B - fmpq(17, 10)) ** 2 + offset
    found = excludes_zero((S**2 + damping * S + A) * factor, CELL, Budget(400), lambda _: True)
    assert found is (offset > 0)


def test_bernstein_coefficients_refuse_a_missing_variable():
    with pytest.raises(ValueError, match="variable"):
        bernstein(A + B, {1: CELL[0]})


def test_halves_are_the_coefficients_on_the_parts():
    poly, parts = 3 * A**3 - 5 * A**2 + A - 2, ((0, 4), (0, 1), (1, 4))
    whole, *expected = (bernstein(poly, {1: (fmpq(a), fmpq(b))}).astype(float) for a, b in parts)
    for found, part in zip(halves(whole, 0, 0.25), expected, strict=True):
        assert found / found[0] == pytest.approx(part / part[0])


@pytest.mark.parametrize("columns", [1, 2, 5])
def test_the_two_players_of_a_game_agree_on_its_value(columns):
    matrix = np.random.default_rng(columns).uniform(-1, 1, (30, columns))
    weights, mixture = solve_game(matrix)
    assert (weights.sum(), mixture.sum()) == pytest.approx((1, 1))
    assert (matrix @ weights).max() == pytest.approx((mixture @ matrix).min())


@pytest.mark.parametrize("band", [(fmpq(0), None), (fmpq(1, 2), fmpq(2)), (fmpq(200), None)])
@pytest.mark.parametrize("floor", [fmpq(-1, 10**6), fmpq(1, 10**6)])
def test_a_moving_minimum_counts_only_where_it_is_in_the_band(band, floor):
    # The minimum is at x = 1/(ab), from 1/9 to 16, and has the sign of the floor.
    found = stays_nonnegative((1 - S * A * B) ** 2 + floor * S * A, band, CELL, Budget(2000))
    assert (found is True) == (floor > 0 or band[0] > 16)


def test_the_track_of_two_ports_is_their_determinant():
    # At ω = 1 the Hermitian part is [[a/2, b/2], [b/2, 1]].
    family = family_for([["a/(s + 1)", "b"], ["0", "1"]])
    found = excluded(family, Requirement(Property.PASSIVE), [probe("track", 1)])
    assert found == {(a, b) for a, b in MEMBERS if b**2 > 2 * a}

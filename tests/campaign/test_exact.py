"""The oracle's exact tests, on functions whose answer is known from their factors."""

import math
import random
from fractions import Fraction

import pytest

from tests.campaign import polynomials as poly


@pytest.mark.parametrize("seed", range(30))
def test_hurwitz_follows_the_factors(seed):
    rng = random.Random(seed)
    dampings = rng.choices([2, Fraction(1, 10**9), 0, Fraction(-1, 10**9)], [5, 5, 1, 1], k=4)
    factors = [(1, d, rng.randint(1, 9)) if rng.random() < 0.6 else (1, d) for d in dampings]
    assert poly.hurwitz(poly.scale(poly.product(factors), -3)) == (min(dampings) > 0)
    assert poly.marginal(poly.product([*factors, factors[0]])) == (min(dampings) >= 0)


@pytest.mark.parametrize("seed", range(60))
def test_nonnegative_follows_the_roots(seed):
    rng = random.Random(seed)
    roots = [r for r in rng.sample(range(-1, 6), 3) for _ in range(rng.choice([1, 2, 2, 3, 4]))]
    p = poly.product([(1, -1, 1), *((1, -root) for root in roots)])
    low = rng.randint(0, 3)
    high = rng.choice([low + 1, low + 2, math.inf])
    between = [k + Fraction(1, 2) for k in range(low, min(high, 7))]
    assert poly.nonnegative(p, low, high) == all(poly.evaluate(p, x) > 0 for x in between)


@pytest.mark.parametrize(
    ("num", "den", "expected"),
    [
        pytest.param((1,), (1, 0), True, id="integrator"),
        pytest.param((-1,), (1, 0), False, id="negative residue"),
        pytest.param((1, 0), (1,), True, id="derivative"),
        pytest.param((-1, 1), (1,), False, id="negative residue at infinity"),
        pytest.param((1, 0), (1, 0, 2), True, id="resonator"),
        pytest.param((1, 1), (1, 0, 2), False, id="complex residue"),
        pytest.param((-1,), (1, 0, 0), False, id="double pole with a positive real part"),
        pytest.param((-1,), (1, -1), False, id="unstable with a positive real part"),
        pytest.param((1, -1), (1, 0, -1), True, id="unstable factor that cancels"),
        pytest.param((1, 0, 1), (1, 1, 1), True, id="notch that touches 0"),
        pytest.param((1, Fraction(-1, 10**30), 1), (1, 1, 1), False, id="notch just below 0"),
        pytest.param((-1,), (1,), False, id="minus one"),
    ],
)
def test_positive_real(num, den, expected):
    assert poly.positive_real(num, den) == expected

"""The oracle's root count for delays, against closed forms and a Padé approximant."""

import math
import random
from fractions import Fraction

import control
import numpy as np
import pytest

from tests.campaign.delayed import roots_right_of
from tests.campaign.study import study


@pytest.mark.parametrize("gain", [1, 1.6, 7.8, 7.9, 50])
def test_a_delayed_integrator_gains_two_roots_each_turn(gain):
    expected = 2 * math.ceil((gain - math.pi / 2) / (2 * math.pi))
    assert roots_right_of({0: (1, 0), 1: (Fraction(gain),)}, 0) == expected


@pytest.mark.parametrize("seed", range(20))
def test_the_count_agrees_with_an_approximant_of_order_14(seed):
    rng = random.Random(seed)
    direct = (1, *(rng.randint(-1, 6) + 0.5 for _ in range(3)))
    delayed = (rng.choice([0, 0.3]), *(rng.uniform(-3, 3) for _ in range(3)))
    above, below = control.pade(1, 14)
    roots = np.roots(np.polyadd(np.polymul(direct, below), np.polymul(delayed, above)))
    assert roots_right_of({0: direct, 1: delayed}, -0.1) == (roots.real > -0.1).sum()


@pytest.mark.parametrize(
    ("port", "level", "reached"),
    [
        # The real part is −ω·sin ω, which has no lower bound.
        ("-s*exp(-s)", -(10**60), False),
        ("exp(-s)", -(10**60), True),
        # It is 1e-20·cos ω, which is lost beside the modulus.
        ("s + 1e-20*exp(-s)", 0, False),
    ],
)
def test_a_real_part_beyond_the_reach_of_doubles(port, level, reached):
    [system] = study({"port": port}).systems({})
    assert system.reaches("ifp", Fraction(level), (1, math.inf)) is reached

"""What is shown of a cell is so of its members, as a sweep and a Padé approximant find them."""

import itertools
import random

import numpy as np
import pytest

from tests.delays.helpers import Posed, pade_roots, written

OMEGA = np.linspace(1e-4, 4, 2000)


def drawn(seed):
    """G = c/(a + k·b·exp(−sT) + d·exp(−0.37s)), with ranges for k and T, and a band."""
    draw = random.Random(seed)
    order = draw.randint(1, 3)
    a = [*(round(draw.uniform(0, 4), 1) for _ in range(order)), 1]
    b, c, d = ([round(draw.uniform(-0.3, 1), 1) or 1 for _ in range(order)] for _ in range(3))
    d = d if draw.random() < 0.3 else [0]
    box = {}
    for name, low in (("k", draw.uniform(-2, 3)), ("T", max(0, draw.uniform(-0.3, 1)))):
        box[name] = [round(low, 2), round(low + draw.choice([0.05, 0.3, 1.5]), 2)]
    port = f"{written(c)}/({written(a)} + k*{written(b)}*delay(T) + {written(d)}*delay(0.37))"
    return Posed(port, parameters=box, band=[0, 4]), box, (a, b, c, d)


def member(parts, gain, delay):
    """Its decay rate, and its least real part."""
    a, b, _, d = parts
    rate = -pade_roots([(a, 0), (gain * np.array(b), delay), (d, 0.37)], 7).real.max()
    s = 1j * OMEGA
    a, b, c, d = (np.polyval(row[::-1], s) for row in parts)
    return rate, (c / (a + gain * b * np.exp(-s * delay) + d * np.exp(-0.37 * s))).real.min()


def check(seed):
    """How many of the three questions were decided."""
    posed, box, parts = drawn(seed)
    grid = itertools.product(*(np.linspace(*ends, 3) for ends in box.values()))
    rates, reals = np.array([member(parts, *values) for values in grid]).T
    decided = 0
    for kind, level, margins, which in (
        ("stable", 0, rates, 0),
        ("decay", 0.1, rates - 0.1, 0),
        ("ifp", -0.2, reals + 0.2, 1),
    ):
        found = posed.holds(kind, level)
        decided += found is not False
        if found is True:
            assert margins.min() > -1e-6
        elif found:
            assert member(parts, *map(float, found.values))[which] < level + 1e-4
        if posed.fails(kind, level):
            assert margins.max() < 1e-6
    return decided


@pytest.mark.parametrize("seed", range(12))
def test_no_member_breaks_what_is_shown_of_its_cell(seed):
    assert check(seed) == 3

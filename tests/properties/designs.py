"""Seeded single-port design problems, and comparisons of two results' indices."""

import random
from fractions import Fraction

import pytest

from tests.campaign import families, generator
from tests.campaign.drawing import Drawing

KINDS = ("ifp", "ofp")


def drawing(seed):
    """Odd seeds are in sampled time."""
    return Drawing(random.Random(seed), seed % 2 == 1, Fraction(1))


def design(seed, largest_order=5):
    draw = drawing(seed)
    return generator.design(draw, families.regular, draw.rng.randint(1, largest_order))


def assert_same_indices(first, second, factor=1.0):
    """The second loop is the first times `factor`. Each value lies within 1e-6 of its optimum."""
    assert first.passivity.verdict == second.passivity.verdict != "undecided"
    for kind, scale in zip(KINDS, (factor, 1 / factor), strict=True):
        one, other = getattr(first, kind), getattr(second, kind)
        assert (one.decided, other.decided) == (True, True)
        if one.value is None:
            assert other.value is None
        else:
            floor = 1e-9 * max(1, scale) if one.value <= 0 <= one.upper else 0
            assert other.value == pytest.approx(one.value * scale, rel=2e-6, abs=floor)


def assert_no_better(harder, easier):
    """No index of the harder problem exceeds the bound of the easier one.

    Over a band only stable designs count, so an unstable one sets no floor there.
    """
    assert (harder.ofp.decided, easier.ofp.decided) == (True, True)
    for kind in KINDS:
        low, high = getattr(harder, kind), getattr(easier, kind)
        if low.value is not None and (low.stable or easier.band is None):
            assert high.upper is not None
            assert low.value <= high.upper

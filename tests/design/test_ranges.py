"""Ranges against Routh's conditions and other closed forms, found exactly and by covering."""

import math

import numpy as np
import pytest

from tests.design.helpers import Family, solved

ROOT_2 = math.sqrt(2)
CASES = {
    "Routh": ({"plant": "1/(s + 1)^3", "controller": "k"}, "stable", [(-1, 8)]),
    "Jury": ({"plant": "1/(z*(z - 0.5))", "controller": "k", "dt": 1}, "stable", [(-0.5, 1)]),
    "two intervals": ({"port": "1/(s^2 + (k - 1)*(k - 3)*s + 1)"}, "stable", [(-4, 1), (3, 10)]),
    "an excluded point": ({"port": "1/(s^2 + (k - 3)^2*s + 1)"}, "stable", [(-4, 3), (3, 10)]),
    "irrational excluded points": (
        {"port": "1/(s^2 + (k^2 - 2)^2*s + 1)"},
        "stable",
        [(-4, -ROOT_2), (-ROOT_2, ROOT_2), (ROOT_2, 10)],
    ),
    "a lone point": ({"port": "1 + (k - 2.5)*(s/(s^2 + 1) - 1/s)"}, "passive", [(2.5, 2.5)]),
    "a lone causal member": ({"port": "1 + (k - 1)*z", "dt": 1}, "stable", [(1, 1)]),
    "a residue's sign": ({"port": "1 + k/s"}, "passive", [(0, 10)]),
    "a zero against the damping": ({"port": "(s + k)/(s^2 + 3*s + 1)"}, "passive", [(0, 3)]),
    "two ports": ({"port": [["1", "k"], ["0", "4"]]}, "passive", [(-4, 4)]),
    "a band": ({"port": "(k*s + 1)/(s + 1)", "band": (0, 2)}, "passive", [(-0.25, 10)]),
    "a gain": ({"port": "(s + k)/(s + 2)", "require": "gain <= 1"}, "required", [(-2, 2)]),
    "a decay rate": ({"port": "1/(s^2 + k*s + 4)", "require": "decay >= 1"}, "required", [(2, 5)]),
    "a constraint": ({"port": "1/(s + k)", "constraints": ["2*k <= 7"]}, "stable", [(0, 3.5)]),
}


def flat(intervals):
    return [end for interval in intervals for end in interval]


@pytest.mark.parametrize(("keys", "name", "expected"), CASES.values(), ids=CASES)
def test_exact_ranges(keys, name, expected):
    found = solved("ranges", parameters={"k": (-4, 10)}, **keys).ranges
    assert found.proved
    assert flat(getattr(found, name)) == pytest.approx(flat(expected), rel=1e-9)


def test_an_end_says_which_pole_crosses():
    found = solved("ranges", plant="1/(s + 1)^3", controller="k", parameters={"k": (-4, 10)}).ranges
    low, high = (end for end in found.ends if end.range == "stable")
    assert ("real pole" in low.cause, low.frequency, low.included) == (True, 0, False)
    assert "imaginary axis" in high.cause
    assert high.frequency == pytest.approx(math.sqrt(3), rel=1e-5)


def test_a_radius_too_small_to_write_is_not_taken_for_none():
    # k = 0 is deadbeat, and so decays at any rate.
    keys = {"port": "z/(z - k^3)", "dt": 1, "require": "decay >= 600"}
    found = solved("ranges", {"effort": 0.01}, parameters={"k": (-1, 1)}, **keys).ranges
    assert found.required != ()


@pytest.mark.parametrize(
    ("port", "name", "expected"),
    [
        ("1/((s + 1)^3 + k*u)", "stable", [(-0.5, 4)]),
        ("1/(s^2 + (k - u)*(k - 5)*s + 1)", "stable", [(-4, 1), (5, 10)]),
        ("1/(s^2 + (k - 3.1)*(3.11 - k)*s + u)", "stable", [(3.1, 3.11)]),
        ("(s + k)/(s^2 + u*s + 1)", "passive", [(0, 1)]),
        ("u + k/s", "passive", [(0, 10)]),
    ],
)
def test_ranges_hold_for_every_uncertain_value(port, name, expected):
    found = solved("ranges", port=port, parameters={"k": (-4, 10)}, uncertain={"u": (1, 2)}).ranges
    assert found.proved
    assert flat(getattr(found, name)) == pytest.approx(flat(expected), rel=1e-6, abs=1e-9)


@pytest.mark.parametrize("seed", range(6))
def test_members_agree_with_the_ranges(seed):
    family = Family.drawn(seed, order=4)
    keys = {"port": family.text, "constants": {"b": 1.5}, "require": "gain <= 3"}
    found = solved("ranges", parameters={"a": (-3, 6)}, **keys).ranges
    assert found.proved
    for a in np.linspace(-2.99, 5.99, 40):
        for intervals, holds in (
            (found.stable, family.decay(a, 1.5) > 0),
            (found.passive, family.level("ifp", a, 1.5) >= 0),
            (found.required, family.level("gain", a, 1.5) <= 3),
        ):
            assert any(low <= a <= high for low, high in intervals) == holds

"""Answers for every value in a box, against sampled members and closed forms."""

from itertools import pairwise

import pytest

from tests.design.helpers import Family, grid, solved

SECTIONS = ["stability", "passivity", "ifp", "ofp"]


def around_one(width):
    return {"a": (1 - width, 1 + width), "b": (1 - width, 1 + width)}


@pytest.mark.parametrize("seed", range(4))
def test_a_tolerance_of_no_width_changes_nothing(seed):
    port, values = Family.drawn(seed).text, {"a": 1.25, "b": 0.75}
    fixed = solved(SECTIONS, port=port, constants=values)
    uncertain = solved(SECTIONS, port=port, uncertain={k: (x, x) for k, x in values.items()})
    assert uncertain.status == "solved"
    assert uncertain.stability.verdict == fixed.stability.verdict
    assert uncertain.passivity.verdict == fixed.passivity.verdict
    assert uncertain.ifp.value == pytest.approx(fixed.ifp.value, rel=2e-6)
    assert uncertain.ofp.value == pytest.approx(fixed.ofp.value, rel=2e-6)


@pytest.mark.parametrize("seed", range(2))
def test_a_tolerance_of_no_width_changes_no_design(seed):
    keys = {"port": Family.drawn(seed).text, "parameters": {"a": (0, 9)}, "maximize": "a"}
    fixed = solved(["optimum", "ranges"], constants={"b": 1.5}, **keys)
    uncertain = solved(["optimum", "ranges"], uncertain={"b": (1.5, 1.5)}, **keys)
    assert uncertain.optimum.value == pytest.approx(fixed.optimum.value, rel=2e-6)
    assert uncertain.ranges.passive == fixed.ranges.passive != ()


@pytest.mark.parametrize("seed", range(4))
def test_a_wider_tolerance_never_improves_an_answer(seed):
    port = Family.drawn(seed).text
    results = [solved(SECTIONS[:3], port=port, uncertain=around_one(w)) for w in (0.1, 0.4, 1.5)]
    assert all(result.status == "solved" for result in results)
    for narrow, wide in pairwise(results):
        assert narrow.stability.verdict == "yes" or wide.stability.verdict == "no"
        assert narrow.passivity.verdict == "yes" or wide.passivity.verdict == "no"
        assert wide.ifp.value is None or wide.ifp.value <= narrow.ifp.upper


@pytest.mark.parametrize("seed", range(3))
def test_a_wider_tolerance_never_improves_a_design(seed):
    keys = {"port": Family.drawn(seed).text, "parameters": {"a": (0, 4)}, "maximize": "decay"}
    narrow, wide = (
        solved("optimum", uncertain={"b": (1 - w, 1 + w)}, require="stable", **keys).optimum
        for w in (0.05, 0.3)
    )
    assert narrow.proved
    assert wide.proved
    assert wide.value <= narrow.bound


@pytest.mark.parametrize("seed", range(8))
def test_no_sampled_member_breaks_a_verdict(seed):
    family, box = Family.drawn(seed), around_one(0.3 + 0.15 * seed)
    result = solved(SECTIONS[:3], port=family.text, uncertain=box)
    assert result.status == "solved"
    least = min(family.level("ifp", a, b) for a, b in grid(*box.values()))
    if result.stability.verdict == "no":
        assert family.decay(**result.stability.witness) <= 1e-9
        return
    assert all(family.decay(a, b) > 0 for a, b in grid(*box.values()))
    if result.passivity.verdict == "no":
        assert family.level("ifp", **result.passivity.witness) < 0
    assert (result.passivity.verdict == "yes") == (result.ifp.value >= 0)
    assert result.ifp.value <= least + 1e-9
    worst = family.level("ifp", **result.ifp.worst_case)
    assert worst == pytest.approx(result.ifp.value, rel=1e-3, abs=1e-6)


def test_a_worst_case_inside_the_box():
    # The real part at 0 is 1 + (u − 3)², and more elsewhere.
    found = solved("ifp", port="(20*s + 1 + (u - 3)^2)/(s + 1)", uncertain={"u": (1, 4)}).ifp
    assert found.proved
    assert (found.value, found.nominal) == pytest.approx((1, 1.25), rel=1e-6)
    assert found.worst_case["u"] == pytest.approx(3, rel=1e-3)


def test_a_design_gives_the_cost_of_its_tolerance():
    # s³ + 2s² + u·s + k is stable for k < 2u.
    found = solved(
        "optimum",
        port="1/(s^3 + 2*s^2 + u*s + k)",
        uncertain={"u": "5 ± 20%"},
        parameters={"k": (1, 20)},
        require="stable",
        maximize="k",
    ).optimum
    assert found.proved
    assert (found.value, found.nominal, found.worst_case["u"]) == pytest.approx(
        (8, 10, 4), rel=1e-5
    )


def test_a_chain_of_masses_with_many_tolerances_is_stable():
    # Springs and dampers between masses, one of them damped to the ground, lose energy.
    result = solved(
        "stability",
        equations=[
            "(m1*s^2 + b*s + 10)*x1 = f - t1",
            "m2*s^2*x2 = t1 - t2",
            "m3*s^2*x3 = t2",
            "t1 = (k1 + 0.5*s)*(x1 - x2)",
            "t2 = (k2 + 0.5*s)*(x2 - x3)",
        ],
        port="x1/f",
        uncertain=dict.fromkeys(("m1", "m2", "m3", "b"), "1 ± 20%")
        | {"k1": "30 ± 20%", "k2": "50 ± 20%"},
    )
    assert (result.stability.verdict, result.stability.proved) == ("yes", True)


@pytest.mark.parametrize(("level", "verdict"), [(1501, "yes"), (1499, "no")])
def test_a_sharp_peak_that_the_tolerances_move(level, verdict):
    # The peak is L/(RC) to six digits, and so 1500 at the worst corner.
    found = solved(
        "optimum",
        port="1/(1/(L*s + R) + C*s)",
        uncertain={"L": "1e-3 ± 20%", "C": "1e-3 ± 20%", "R": (1e-3, 2e-3)},
        require=f"gain <= {level} from 10 to inf",
        options={"effort": 0.05},
    ).optimum
    assert (found.verdict, found.proved) == (verdict, True)

"""The oracle accepts answers worked out on paper, and catches each way of falsifying them."""

import math
from dataclasses import replace
from fractions import Fraction

import pytest

from passivctl import Index, Passivity, Result, Stability, Status, Verdict
from tests.campaign.case import Case, Plane, Ratio
from tests.campaign.oracle import contradictions

YES, NO = Verdict.YES, Verdict.NO


def gains(**values):
    return {name: Fraction(str(value)) for name, value in values.items()}


def case(plant, terms, **box):
    box = {name: tuple(Fraction(str(end)) for end in ends) for name, ends in box.items()}
    return Case((plant,), terms, box)


def faults(problem, **sections):
    return "\n".join(contradictions(problem, Result(None, "", Status.SOLVED, **sections)))


def index(value, upper, frequency=0.0, stable=True, **values):
    return Index(value, upper, gains(**values), frequency, stable)


# 1/G = (s − 1)/(s + 1) + k runs round a circle from k − 1 to k + 1.
CIRCLE = case(Ratio(above=((1, 1),), below=((1, -1),)), {"k": Ratio()}, k=(0, 3))
TRUE = {
    "stability": Stability(NO, exact_witness=gains(k=0.5)),
    "passivity": Passivity(YES),
    "ifp": index(0.4999999, 0.5, math.inf, k=1.0000001),
    "ofp": index(2.0, 2.0, k=3),
}


def test_true_answers_stand():
    assert faults(CIRCLE, **TRUE) == ""


@pytest.mark.parametrize(
    ("section", "answer", "fault"),
    [
        ("stability", Stability(YES), "loop is unstable"),
        ("stability", Stability(NO, exact_witness=gains(k=2)), "witness is stable"),
        ("stability", Stability(NO, exact_witness=gains(k=-1)), "not admissible"),
        ("passivity", Passivity(NO), "passive loop exists"),
        ("ifp", Index(None), "index exists"),
        ("ifp", index(0.5, 0.5, math.inf, stable=False, k=1), "should be stable"),
        ("ifp", index(0.5, 0.5, math.inf, k=1), "misreported"),
        ("ifp", index(0.25, 0.25, math.inf, k=3), "upper is beaten"),
        ("ifp", index(0.4999999, math.inf, math.inf, k=1.0000001), "gap"),
        ("ofp", Index(None), "index exists"),
        ("ofp", index(2.000000000001, 2.000000000001, k=3), "not achieved"),
        ("ofp", index(3.0, 3.0, k=4), "not admissible"),
        ("ofp", index(1.999999, 1.999999, k=2.999999), "upper is beaten"),
        ("ofp", index(2.0, 2.00001, k=3), "gap"),
        ("ofp", index(2.0, 2.0, 1.0, k=3), "not attained"),
    ],
)
def test_a_falsified_answer_is_caught(section, answer, fault):
    assert fault in faults(CIRCLE, **(TRUE | {section: answer}))


def test_an_optimum_inside_the_box_is_found():
    # 1/G is 2 − 2k at 0 and 1 + k at infinity. The two meet at k = 1/3, where ξ = 4/3.
    plant = Ratio(above=((1, 1),), below=((1, 2),))
    problem = case(plant, {"k": Ratio(above=((1, -2),), below=((1, 1),))}, k=(0, 1))
    assert "upper is beaten" in faults(problem, ofp=index(1.33333, 1.33333, math.inf, k=0.33333))


def test_a_positive_real_part_does_not_hide_a_bad_pole():
    plant = Ratio(above=((1, -1),), below=((1, -2),))
    problem = case(plant, {"k": Ratio()}, k=(0, 1))
    assert faults(problem, ofp=Index(None), passivity=Passivity(NO)) == ""
    assert "not achieved" in faults(problem, ofp=index(2.0, 2.0, math.inf, False, k=1))


def test_a_root_at_minus_one_is_unstable():
    plant = Ratio(above=((1, 0),), below=((1, Fraction(-1, 2)),))
    problem = case(plant, {"kd": Ratio(above=((1, -1),), below=((1, 1),))}, kd=(0, 1))
    problem = replace(problem, dt=Fraction(1))
    assert "unstable: kd=0.0" in faults(problem, stability=Stability(YES))


def test_a_cancelled_unstable_mode_forbids_a_passive_design():
    plant = Ratio(above=((1, -1),), below=((1, -1), (1, 1)))
    problem = case(plant, {"k": Ratio()}, k=(0, 1))
    claimed = {"passivity": Passivity(YES), "ifp": index(0.0, 0.0, math.inf, k=1)}
    assert "no printed design" in faults(problem, **claimed)


def test_an_inflated_margin_is_caught():
    problem = replace(CIRCLE, box={"k": (Fraction(2), Fraction(4))})
    assert faults(problem, stability=Stability(YES, margin=2.0)) == ""
    assert "margin" in faults(problem, stability=Stability(YES, margin=2.1))


def test_constraints_and_bands_are_honoured():
    narrowed = replace(CIRCLE, constraints=(Plane({"k": 1}, Fraction(2)),))
    assert faults(narrowed, ofp=index(1.0, 1.0, k=2)) == ""
    assert "not admissible" in faults(narrowed, ofp=TRUE["ofp"])
    banded = replace(CIRCLE, band=(Fraction(1), math.inf))
    assert faults(banded, ofp=index(3.0, 3.0, 1.0, k=3)) == ""
    assert "upper is beaten" in faults(banded, ofp=TRUE["ofp"])


def test_over_a_band_only_stable_designs_count():
    # Re 1/G = k − 4ω², and the loop is stable below k = 12.
    plant = Ratio(below=((1, 0), (1, 4, 3)))
    problem = replace(case(plant, {"k": Ratio()}, k=(1, 20)), band=(0, 1))
    assert faults(problem, ofp=index(7.999999, 8.0, 1.0, k=11.999999)) == ""
    assert "should be stable" in faults(problem, ofp=index(16.0, 16.0, 1.0, False, k=20))
    assert "upper is beaten" in faults(problem, ofp=index(7.99, 7.99, 1.0, k=11.99))
    assert faults(replace(problem, box={"k": (12, 20)}), ofp=Index(None)) == ""


def test_a_fixed_system_is_judged_both_ways():
    lag, late = (Case((Ratio(below=((1, 1),) * order),)) for order in (1, 2))
    assert faults(lag, passivity=Passivity(YES)) == ""
    assert "verdict" in faults(lag, passivity=Passivity(NO))
    assert "verdict" in faults(late, passivity=Passivity(YES))

"""The optimum, the ranges and the violations in words, in every format."""

import math
from dataclasses import replace
from fractions import Fraction

import pytest

from passivctl.model.result import (
    Index,
    Limit,
    RangeEnd,
    Ranges,
    Stability,
    Verdict,
    Violation,
    Violations,
)
from passivctl.report.html.page import page
from passivctl.report.markdown import results_markdown
from passivctl.report.wording import headline
from tests.report.results import DESIGN, DIPS, INDEX, SPRING, with_optimum
from tests.report.test_table import words

GAIN = Limit("gain(e/r) <= 1.4")
WORST = {"J": Fraction("0.25")}


@pytest.mark.parametrize(
    ("result", "sentence"),
    [
        (SPRING, "Kd can reach 69.51560; passivity at 6.5731 Hz (41.3 rad/s) stops it."),
        (
            with_optimum(maximise=False, value=1.00000001, limited_by=(GAIN, Limit("stable"))),
            "Kd can be as low as 1.000001; gain(e/r) <= 1.4 and stability stop it.",
        ),
        (
            with_optimum(decided=False, value=49.99999999, bound=62.50000001),
            "Kd can reach 49.99999, and cannot go above 62.50001."
            " The search ended with a gap of 20%.",
        ),
        (
            with_optimum(verdict=Verdict.NO, value=None, limited_by=(Limit("passive"), GAIN)),
            "No admissible design meets the requirements: passivity and gain(e/r) <= 1.4 conflict.",
        ),
        (
            with_optimum(verdict=Verdict.UNDECIDED, value=None),
            "Whether the requirements can be met was neither shown nor ruled out.",
        ),
        (
            with_optimum(objective=None, value=None),
            "The requirements are met for 0 ≤ Kd ≤ 2 and Kd = 5.",
        ),
        (
            replace(with_optimum(objective=None, value=None), ranges=None),
            "The requirements can be met.",
        ),
        (
            replace(DESIGN, ranges=Ranges("k", ((1, 15.61), (67.5, 67.500001)), (), ())),
            "Stable for 1 ≤ k ≤ 15.61 and 67.5 ≤ k ≤ 67.500001; passive for no k in its box.",
        ),
        (replace(DESIGN, ranges=Ranges("k", decided=False)), ""),
        (DIPS, "Passivity fails from 50 to 60 Hz (314.159 to 376.991 rad/s), and in 1 more band."),
        (
            with_optimum(limited_by=(Limit("passive", 0), Limit("passive", math.tau * 2e6))),
            "Kd can reach 69.51560; passivity at 0 Hz and at 2 MHz (1.25664e+07 rad/s) stops it.",
        ),
        (
            replace(with_optimum(nominal=80.0, limited_by=()), uncertain=True),
            "Kd can reach 69.51560 for all uncertain values (nominal: 80).",
        ),
        (
            replace(SPRING, design=False, ranges=None),
            "The requirements are met, with Kd = 69.51560.",
        ),
        (
            replace(with_optimum(verdict=Verdict.NO, limited_by=()), design=False, uncertain=True),
            "The requirements are not met for some uncertain values.",
        ),
        (replace(DIPS, violations=None, passivity=SPRING.passivity), "The port is passive."),
        (
            replace(
                DIPS,
                stability=Stability(Verdict.NO),
                violations=Violations(DIPS.violations.bands[1:]),
            ),
            "The port is not stable. Passivity fails from 2000 Hz (12566.4 rad/s) to infinity.",
        ),
    ],
)
def test_the_table_leads_with_the_files_own_question(result, sentence):
    assert headline(result) == sentence
    assert f"{sentence} question answer" in words(result)


def test_the_other_sections_are_about_the_optimums_design():
    text = words(replace(SPRING, ifp=INDEX))
    assert "parameters: Kd=69.5156 upper bound: 69.51561" in text
    assert "Design stable: yes This design is stable." in text
    assert "at Kd = 69.5156: the real part turns negative at 6.5731 Hz" in text
    assert not any(word in text for word in ("Whole box", "kp=", "θ*"))


def test_a_range_never_shows_a_value_outside_it_as_a_member():
    ends = (
        RangeEnd("stable", 0.0, "a pole crosses s = 0", 0, False),
        RangeEnd("stable", 1.20919957, "x"),
    )
    stable = ((0.0, 1.20919957), (2.00000001, 5.999999999999999))
    text = words(replace(DESIGN, ranges=Ranges("T", stable, (), (), True, ends=ends)))
    assert "stable for 0 < T < 1.209199 and 2.000001 ≤ T ≤ 6." in text
    assert "at T = 0: a pole crosses s = 0 at T = 1.209199: x" in text


def test_a_required_range_that_equals_another_is_shown_once_and_with_its_own_ends():
    ends = (RangeEnd("passive", 12, "x", None, True), RangeEnd("required", 12, "x", None, False))
    for ranges, clause in (
        (Ranges("Kd", ((1, 12),), ((4, 12),), ((4, 12),), ends=ends), "passive for 4 ≤ Kd < 12."),
        (Ranges("Kd", ((1, 12),), (), ((1, 12),), ends=ends[1:]), "stable for 1 ≤ Kd < 12."),
    ):
        text = words(replace(SPRING, ranges=ranges))
        assert "Required range" not in text
        assert f"{clause} That is where the requirements are met." in text


def test_a_positive_index_does_not_call_a_port_passive_that_hides_an_unstable_mode():
    hiding = replace(DIPS, ofp=Index(2.0, proved=True), violations=None)
    assert "to spare" not in words(hiding)
    assert "to spare" in words(replace(hiding, passivity=SPRING.passivity))


def test_a_port_has_no_controller_and_no_loop():
    text = words(replace(DESIGN, port=True))
    assert "Some admissible design is passive." in text
    assert "parameters: kp=" in text
    assert not any(word in text for word in ("controller", "gains", "the loop"))


def test_what_is_undecided_is_not_shown_as_empty():
    text = words(replace(SPRING, ranges=Ranges("k", ()), violations=Violations(decided=False)))
    for part in (
        "Stable range of k: none",
        "Passive range of k: undecided",
        "Violations: undecided",
    ):
        assert part in text


def test_a_list_of_violations_that_is_cut_says_so():
    bands = tuple(Violation(k, k + 0.5, -1, k + 0.25) for k in range(1, 24))
    text = words(replace(DIPS, violations=Violations(bands, complete=False)))
    assert "Violations: at least 23 bands" in text
    assert "band 20: 3.1831 to 3.26268 Hz (20 to 20.5 rad/s); worst -1 at 3.22289 Hz" in text
    assert "and: 3 more bands" in text


def test_the_nominal_figure_stands_beside_the_worst_case():
    index = Index(-0.2, proved=True, exact_worst_case=WORST, nominal=0.35)
    text = words(replace(DIPS, ifp=index, uncertain=True))
    for part in (
        "-0.2000000 proved nominal: 0.35",
        "worst case: J=0.25",
        "for all uncertain values",
    ):
        assert part in text


def test_measured_answers_are_said_to_hold_at_the_samples():
    notes, stability = ("columns: Hz, dB, deg",), Stability(Verdict.UNDECIDED)
    scan = replace(DIPS, measured=True, notes=notes, stability=stability)
    for text in (words(scan), scan._repr_html_(), results_markdown([scan])):
        assert "hold at the samples" in text
        assert notes[0] in text
    assert "no (data)" in words(scan, DESIGN)


@pytest.mark.parametrize(
    ("result", "cell"),
    [
        (SPRING, "max Kd = 69.51560"),
        (with_optimum(decided=False), "max Kd ≥ 69.51560 ?"),
        (with_optimum(verdict=Verdict.NO), "infeasible"),
        (replace(DESIGN, ranges=Ranges("k", ((0, 6),), (), (), True)), "stable for k = 0 to 6"),
        (DIPS, "fails 50 to 60 Hz and 1 more"),
    ],
)
def test_every_summary_has_the_answer(result, cell):
    assert f" {cell} motor.yaml" in words(result, DESIGN)
    assert f"| {cell} |" in results_markdown([result, DESIGN])
    assert f">{cell}</td>" in page([(result, None), (DESIGN, None)])
    assert headline(result) in result._repr_html_()

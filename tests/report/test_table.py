import math
import re
from dataclasses import replace
from fractions import Fraction

import pytest

from passivctl.model.band import Band
from passivctl.model.result import Index, Passivity, Result, Stability, Status, Verdict
from passivctl.report.screen import Screen
from passivctl.report.table import results_table
from tests.report.results import DESIGN, INDEX, SPRING, with_index


def words(*results):
    """The table, with its wrapping and alignment undone."""
    return " ".join(results_table(results, Screen()).split())


def test_a_design_shows_its_answers_and_how_to_reach_them():
    text = words(with_index(rests_on=("kp <= 1",), kyp=0.6584099, plant=2))
    for part in (
        "Whole box stable no proved θ* ≤ 0",
        "Passivable yes proved ε* = 84",
        "IFP index ν* 0.6584098 proved KYP: 0.6584099",
        "witness: kp=0, ki=0.5",
        "gains: kp=0.516009123456, ki=0.5",
        "controller: (2*s + 0.5)/(s + 1)",
        "upper bound: 0.6584100",
        "critical frequency: 0.397887 Hz (2.5 rad/s)",
        "set by: plant 2",
        "rests on: kp <= 1",
        "method: sos",
        "needs a further negative feedback of 0.2500000",
    ):
        assert part in text


@pytest.mark.parametrize(
    ("stability", "parts"),
    [
        (Stability(Verdict.YES, theta=0.3212, margin=1.5), ["numerical θ* = 0.3212", "1.5 times"]),
        (Stability(Verdict.YES, True, margin=math.inf), ["proved θ* > 0", "without limit"]),
    ],
)
def test_a_stable_box_shows_theta_or_its_sign_and_the_margin(stability, parts):
    text = words(replace(DESIGN, stability=stability))
    assert all(part in text for part in parts)


def test_a_fixed_system_is_not_spoken_of_as_a_design():
    text = words(replace(DESIGN, design=False, passivity=Passivity(Verdict.NO, reason="why not")))
    assert "The system is not passive. reason: why not" in text
    assert not re.search("admissible|box|θ|gains|controller", text)


def test_undecided_is_not_none():
    undecided = with_index(value=None, decided=False, proved=False, reason="it stalled")
    absent = replace(DESIGN, ifp=Index(None, proved=True, reason="a zero at s = 2"))
    assert "IFP index ν*: undecided" in words(undecided)
    assert "IFP index ν*: none" in words(absent)
    rows = words(undecided, absent)
    assert "yes ? -0.25" in rows
    assert "yes none -0.25" in rows
    assert "it stalled" in rows


def test_an_unstable_design_is_flagged():
    assert "NOT STABLE" in words(with_index(stable=False))
    assert "0.6584098!" in words(with_index(stable=False), DESIGN)


def test_passivity_in_a_band_is_never_shown_as_passivity():
    banded = replace(DESIGN, band=Band(Fraction(1), None))
    assert "(1 rad/s) to infinity" in words(banded)
    assert "stable and passive in the band" in words(banded)
    assert "yes (band)" in words(banded, DESIGN)


def test_rows_tell_numerical_from_proved():
    assert "~" not in words(DESIGN, DESIGN)
    assert "~0.6584098" in words(DESIGN, with_index(proved=False))


def test_a_file_without_answers_keeps_its_row():
    text = words(DESIGN, Result("loops/broken.yaml", "broken", Status.INVALID))
    assert "broken.yaml invalid" in text
    assert "2 files: 1 solved, 1 invalid." in text


@pytest.mark.parametrize("encoding", ["utf-8", "ascii", "cp1252"])
@pytest.mark.parametrize("width", [30, 80])
@pytest.mark.parametrize("others", [[], [DESIGN]])
def test_no_digit_exponent_or_name_is_lost(encoding, width, others):
    name = "a-very-long-name-of-a-current-loop-with-a-resonant-term"
    index = replace(INDEX, value=-1.2345678e-123, upper=-1.2345677e-123, proved=False)
    result = replace(DESIGN, file=f"loops/{name}.yaml", name=name, ifp=index, ofp=index)
    text = results_table([result, *others], Screen(width, encoding))
    assert text.encode(encoding).decode(encoding) == text
    assert text.count("-1.234568e-123") >= 2
    (row,) = (line for line in text.splitlines() if name in line)
    assert row.count("-1.234568e-123") == 2 * len(others)
    assert others or max(map(len, text.splitlines())) <= 80


def test_a_narrow_terminal_keeps_a_file_to_one_row():
    long = replace(DESIGN, file="loops/a-long-name-of-a-loop-with-a-resonant-term.yaml")
    lines = results_table([long, SPRING], Screen(80, terminal=True)).splitlines()
    assert max(map(len, lines)) <= 80
    assert re.fullmatch(r"a-long.*\.\.\..*\(motor\) +no +yes +0.6584098 .* 84", lines[3])
    (spring,) = (line for line in lines if "spring" in line)
    assert re.fullmatch("spring.yaml +yes +yes .* max Kd = 69.51560", spring)


def test_names_that_would_look_alike_are_not_shortened():
    files = [f"{'a' * 30}{k}{'a' * 30}.yaml" for k in (1, 2)]
    text = results_table([replace(DESIGN, file=f) for f in files], Screen(80, terminal=True))
    assert all(file in text for file in files)


@pytest.mark.parametrize(
    ("verdict", "theta", "epsilon", "shown"),
    [
        (Verdict.YES, 0.3212, 84.0, "0.3212 84"),
        (Verdict.YES, -1.033e12, 1.6e24, "inconclusive > 0"),
        (Verdict.YES, 1e-9, -1e-9, "> 0 inconclusive"),
        (Verdict.NO, -1e16, -2.5, "< 0 -2.5"),
        (Verdict.NO, 2.0, 2.0, "inconclusive inconclusive"),
        (Verdict.NO, None, None, "≤ 0 -"),
    ],
)
def test_theta_and_epsilon_come_last_and_only_where_they_mean_something(
    verdict, theta, epsilon, shown
):
    stability, passivity = Stability(verdict, True, theta), Passivity(verdict, True, epsilon)
    result = replace(DESIGN, stability=stability, passivity=passivity)
    assert f"{verdict} {verdict} 0.6584098 -0.2500000 {shown} motor.yaml" in words(result, DESIGN)


def test_greek_is_spelt_out_where_it_cannot_be_shown():
    text = results_table([DESIGN], Screen(encoding="ascii"))
    assert all(part in text for part in ("theta* <= 0", "epsilon* = 84", "nu*", "xi*"))


def test_colour_changes_nothing_else():
    coloured = results_table([DESIGN], Screen(color=True))
    assert "\x1b[32myes" in coloured
    assert re.sub(r"\x1b\[\d+m", "", coloured) == results_table([DESIGN], Screen())

"""The violations of a system with delays, and the check of their claim."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import passivctl
from passivctl import spec
from passivctl.model.evidence import Argument, Evidence, StabilityClaim
from passivctl.model.options import Options, Question
from passivctl.proof.delayed_violations import confirms
from passivctl.solver.delayed_violations import DelayedViolations
from passivctl.symbolic.delayed import violations

PI = math.pi


def proposed(port=None, **keys):
    problem = spec.problem(port=port, **keys)
    search = DelayedViolations(problem, Options(), lambda *_: None)
    return problem, search.propose(Question.VIOLATIONS)


def edges(proposal):
    return [end for band in proposal.section.bands for end in (band.low, band.high)]


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"port": "delay(1)", "band": [0, 9]}, [PI / 2, 3 * PI / 2, 5 * PI / 2, 9]),
        ({"port": "-delay(1)", "band": [0, 3]}, [0, PI / 2]),
        ({"port": "1 + delay(1)"}, []),
        ({"port": "-1 - delay(1)"}, [0, math.inf]),
        ({"port": "-2 + delay(1)/(s + 1)", "band": [3, "inf"]}, [3, math.inf]),
        ({"port": "(1 - delay(1))/(1 + delay(1))"}, []),
        ({"port": "(1 - delay(1))/s", "band": [0, 7]}, [PI, 2 * PI]),
        ({"port": "delay(0.1)*(s^2 + 4)", "band": [0, 16]}, [2, 5 * PI]),
        ({"port": "1 - 5e-13 + delay(1)", "band": [0, 4]}, [PI - 1e-6, PI + 1e-6]),
        ({"plants": ["delay(1)", "delay(0.5)"], "band": [0, 12]}, [PI / 2, 7 * PI / 2]),
        ({"plants": ["delay(1)", "-delay(1)"], "band": [0, 12]}, [0, 12]),
        ({"port": [["1", "2*delay(1)"], ["1", "1"]], "band": [0, 3]}, [0, math.acos(-0.25)]),
        ({"port": "delay(T)/(s^2 + s + 4)", "parameters": {"T": 0}}, [2, math.inf]),
    ],
)
def test_the_bands_are_exact(keys, expected):
    problem, proposal = proposed(**keys)
    assert edges(proposal) == pytest.approx(expected, rel=1e-10)
    assert proposal.section.complete
    assert confirms(problem, Question.VIOLATIONS, proposal.claim)


def test_the_list_stops_at_twenty():
    for high, complete in ((40 * PI, True), (41 * PI, False), ("inf", False)):
        problem, proposal = proposed("0.5 + delay(1)", band=[0, high])
        section = proposal.section
        assert (len(section.bands), section.complete) == (20, complete)
        assert [b.worst for b in section.bands] == pytest.approx([-0.5] * 20)
        assert [b.frequency for b in section.bands] == pytest.approx(PI * np.arange(1, 40, 2))
        assert not confirms(
            problem, Question.VIOLATIONS, replace(proposal.claim, complete=not complete)
        )


def test_violations_that_start_after_a_million_turns():
    _, proposal = proposed("1/(s + 1) + 1e-14*delay(1)")
    assert 1e7 < proposal.section.bands[0].low < 1e7 + 7


@pytest.mark.parametrize(
    ("port", "band", "worst", "frequency"),
    [
        ("delay(0.1)*s/(s^2 + 4)", [0, 9], -math.inf, 2),
        ("delay(1)/s^2", [0, 1], -math.inf, 0),
        ("delay(1)/s", [0, 1], -1, 0),
        ("s^2 + delay(1)", [3, "inf"], -math.inf, math.inf),
        ("-2 + 1/(s + 2 + delay(1))", None, -2, math.inf),
    ],
)
def test_the_worst_point_may_be_a_limit(port, band, worst, frequency):
    (found,) = proposed(port, band=band)[1].section.bands
    assert (found.worst, found.frequency) == pytest.approx((worst, frequency))


def test_a_sweep_stands_in_unproved_when_the_budget_ends(monkeypatch):
    _, honest = proposed("delay(1)", band=[0, 9])
    monkeypatch.setattr(violations, "WORK", 0)
    problem, proposal = proposed("delay(1)", band=[0, 9])
    assert edges(proposal) == pytest.approx(edges(honest))
    assert proposal.claim is None
    assert "sweep" in proposal.section.reason
    assert not confirms(problem, Question.VIOLATIONS, honest.claim)


def test_altered_claims_are_rejected():
    problem, proposal = proposed("delay(1)", band=[0, 9])
    claim = proposal.claim
    (low, high), second = claim.bands
    for bands in (
        (second,),
        ((low, high),),
        (second, (low, high)),
        ((low * Fraction("1.00000001"), high), second),
        ((low, high * Fraction("0.99999999")), second),
        ((low, high), (second[0], None)),
    ):
        assert not confirms(problem, Question.VIOLATIONS, replace(claim, bands=bands))
    assert not confirms(problem, Question.PASSIVITY, claim)
    assert not confirms(problem, Question.VIOLATIONS, StabilityClaim(True))
    assert not confirms(
        problem, Question.VIOLATIONS, replace(claim, evidence=Evidence(Argument.CUTS))
    )
    free = spec.problem(port="k*delay(1)", parameters={"k": [1, 2]}, band=[0, 9])
    assert not confirms(free, Question.VIOLATIONS, claim)


def test_pinned_parameters_change_no_band():
    port = "1 + {k}*s/(s + 30)*(delay(1) - delay(2))"
    _, pinned = proposed(port.format(k="k"), parameters={"k": 0.7}, band=[0, 200])
    omega = np.linspace(0, 200, 200_001)
    s = 1j * omega
    negative = (1 + 0.7 * s / (s + 30) * (np.exp(-s) - np.exp(-2 * s))).real < 0
    swept = omega[np.flatnonzero(np.diff(negative))]
    assert edges(pinned) == pytest.approx(swept[:40], abs=2e-3)


def test_a_band_of_no_width_has_a_worst_point():
    (band,) = proposed("delay(1)", band=[0, "1.5707963267948967"])[1].section.bands
    assert (band.low, band.frequency, band.high) == pytest.approx([PI / 2] * 3)


def test_the_worst_of_a_band_is_found_through_the_ripple_of_a_longer_delay():
    port = "1/(0.73*s + 2.8 + 4*delay(0.005) + 0.02*delay(1))"
    bands = passivctl.solve(passivctl.problem(port=port, band=[0, 3500])).violations.bands
    assert max(band.high - band.low for band in bands) > 100
    for band in bands:
        s = 1j * np.linspace(band.low, band.high, 100_000)
        swept = (1 / (0.73 * s + 2.8 + 4 * np.exp(-0.005 * s) + 0.02 * np.exp(-s))).real.min()
        assert band.worst == pytest.approx(swept, rel=1e-7)

"""The checks on a loop in the paper's class, each against a claim that it alone stops.

LAG is 1/(s + 1) under a gain k from 0 to 1, so 1/G = s + 1 + k: its OFP index is at most 2, and its
IFP index is 0. LEAD is (s + 2)/(s + 1), whose real part falls from 2 to 1, under the same gain.
"""

from dataclasses import replace

import pytest

from passivctl import spec
from passivctl.model.cover import Cover
from passivctl.model.evidence import (
    Argument,
    ConstraintCut,
    Evidence,
    FrequencyCut,
    IndexClaim,
    OptimumClaim,
    PassivityClaim,
    RangesClaim,
    StabilityClaim,
    ViolationsClaim,
)
from passivctl.model.parameters import Constraint
from passivctl.symbolic.delayed import violations as delayed
from tests.proof.claims import holds, number, numbers


def loop(plant, low=0, high=1, more="", controller="k"):
    return f"plant: {plant}; controller: {controller}; parameters: {{k: [{low}, {high}]}}; {more}"


LAG, LEAD = loop("1/(s + 1)"), loop("(s + 2)/(s + 1)")
UNSTABLE = loop("1/(s - 2)")
ZERO = loop("(s - 2)/(s + 1)")
DIRECT, POLES, UNBOUNDED, BOUNDARY_ZERO, NEVER_STABLE = (
    Evidence(Argument(name))
    for name in ("direct", "poles", "unbounded", "boundary-zero", "unstable")
)


def cut(point=0, weight=1, plant=0, direction=(1, 0), image=None):
    return FrequencyCut(number(weight), plant, number(point), numbers(direction), numbers(image))


def cuts(*listed, argument="cuts"):
    return Evidence(Argument(argument), listed)


def is_passive(problem, *gains, evidence=DIRECT):
    return holds(problem, "passivity", PassivityClaim(True, numbers(gains), evidence))


def none_is_passive(problem, evidence):
    return holds(problem, "passivity", PassivityClaim(False, None, evidence))


def is_index(problem, kind, evidence, value=None, upper=None, gains=None, stable=True):
    claim = IndexClaim(evidence, number(value), number(upper), numbers(gains), stable)
    return holds(problem, kind, claim)


@pytest.mark.parametrize(
    "false",
    [
        cut(weight=-1),
        cut(weight=0),
        cut(plant=1),
        cut(plant=-1),
        cut(direction=[1]),
        cut(image=[1, 0]),
        ConstraintCut(number(1), "constraint 1", numbers([1])),
    ],
)
def test_a_cut_that_does_not_follow_shows_nothing(false):
    assert not none_is_passive(LAG, cuts(false))
    assert not none_is_passive(UNSTABLE, cuts(cut(weight=9), false))


def test_a_shortage_must_hold_for_every_gain_and_within_the_band():
    assert none_is_passive(UNSTABLE, cuts(cut()))
    assert not none_is_passive(loop("1/(s - 2)", 0, 2), cuts(cut()))
    assert not none_is_passive(UNSTABLE, cuts(cut(), argument="unbounded"))
    # The real part of 1/G = (s + 1)² + k is 1 + k − ω².
    assert none_is_passive(loop("1/(s + 1)^2", more="band: [0, 3]"), cuts(cut(2)))
    assert not none_is_passive(loop("1/(s + 1)^2", more="band: [0, 1]"), cuts(cut(2)))


def test_an_ofp_bound_is_the_cuts_largest_value():
    assert is_index(LAG, "ofp", cuts(cut()), 2, 2, [1])
    assert not is_index(LAG, "ofp", cuts(cut()), 1, 1.99, [0])
    assert not is_index(LAG, "ofp", cuts(), 1, 1.99, [0])
    assert not is_index(LAG, "ofp", cuts(cut(), argument="poles"), 2, 2, [1])
    assert not is_index(LAG, "ofp", cuts(cut()))
    assert not is_index(LAG, "ofp", cuts(cut()), 2, None, [1])


def test_a_value_needs_admissible_gains_that_achieve_it():
    assert is_index(LAG, "ofp", UNBOUNDED, 2, None, [1])
    assert not is_index(LAG, "ofp", UNBOUNDED, 2.01, None, [1])
    assert not is_index(LAG, "ofp", UNBOUNDED, 3, None, [2])
    assert not is_index(LAG, "ofp", UNBOUNDED, 2, None, None)
    assert not is_index(LAG, "ofp", UNBOUNDED, 2, None, [1], stable=False)


def test_a_designs_ifp_index_is_that_of_a_stable_passive_loop():
    assert is_index(LEAD, "ifp", UNBOUNDED, 1, None, [0])
    assert not is_index(LEAD, "ifp", UNBOUNDED, 1.01, None, [0])
    assert not is_index(LEAD, "ifp", UNBOUNDED, -1, None, [0])
    assert not is_index(loop("1/s"), "ifp", UNBOUNDED, 0, None, [0], stable=False)


def test_a_designs_ifp_index_is_bounded_through_the_inverse():
    # At infinity 1/G = 1 + k, so ν ≤ 1.
    tight = cut(None, image=[1, 0])
    assert is_index(LEAD, "ifp", cuts(tight), upper=1)
    assert not is_index(LEAD, "ifp", cuts(tight), upper=0.99)
    assert not is_index(LEAD, "ifp", cuts(tight), upper=0)
    assert not is_index(LEAD, "ifp", cuts(cut(None)), upper=1)
    assert not is_index(LEAD, "ifp", cuts(cut(None, image=[1])), upper=1)
    at_pole = loop("(s + 2)/(s + 1)", controller="k/s")
    assert not is_index(at_pole, "ifp", cuts(cut(0, image=[1, 0])), upper=1)


def test_a_zero_on_the_boundary_holds_the_ifp_index_at_zero():
    assert is_index(LAG, "ifp", BOUNDARY_ZERO, upper=0)
    assert not is_index(LAG, "ifp", BOUNDARY_ZERO, upper=-1)
    assert not is_index(LEAD, "ifp", BOUNDARY_ZERO, upper=0)


def test_a_ports_mode_on_the_boundary_may_cancel_its_zero():
    port = "port: s/(s + k); parameters: {k: [%s, 1]}"
    assert is_index(port % 0.5, "ifp", BOUNDARY_ZERO, upper=0)
    assert not is_index(port % 0, "ifp", BOUNDARY_ZERO, upper=0)
    sampled = "port: (z + 1)/(z + k); dt: 1; parameters: {k: [0, 1]}"
    assert not is_index(sampled, "ifp", BOUNDARY_ZERO, upper=0)


def test_poles_leave_no_index_only_if_no_gains_remove_them():
    assert is_index(ZERO, "ofp", POLES)
    assert none_is_passive(ZERO, POLES)
    assert not is_index(LAG, "ofp", POLES)
    assert not is_index(LAG, "ofp", DIRECT)
    assert not none_is_passive(LAG, POLES)
    assert not is_index(LAG, "ifp", POLES)
    assert not is_index(ZERO, "ofp", cuts(cut()), upper=10)


def test_irrational_gains_count_too():
    # The gains a = −√2·b cancel the pole at √2, and leave the passive b/(s + √2).
    problem = "plant: (s + 2)/(s + 1); controller: (a + b*s)/(s^2 - 2); parameters: "
    assert not is_index(problem + "{a: [-2, 0], b: [0, 1]}", "ofp", cuts(cut()), upper=0.5)
    assert not is_index(problem + "{a: [-2, 0], b: 1}", "ofp", POLES)


def test_cuts_without_a_level_leave_no_index_only_if_they_clash():
    # The residue k of 1/G at 0 must be at least 0.
    residue = ConstraintCut(number(1), "plant 1 pole 1", numbers([1]))
    assert is_index(loop("1", -2, -1, controller="k/s"), "ofp", cuts(residue))
    assert not is_index(loop("1", -2, 0, controller="k/s"), "ofp", cuts(residue))
    assert not is_index(
        loop("1", -2, -1, controller="k/s"), "ofp", cuts(residue, argument="direct")
    )


@pytest.mark.parametrize("evidence", [cuts(cut()), POLES, cuts(cut(), argument="unstable")])
def test_a_function_that_does_not_exist_has_no_cuts_or_poles(evidence):
    assert is_index("plant: 0", "ofp", DIRECT)
    assert not is_index("plant: 0", "ofp", evidence)
    assert not is_index("plant: 0", "ofp", evidence, upper=1)
    assert not is_index(loop("0"), "ifp", evidence, upper=1)
    assert not none_is_passive(loop("0"), evidence)


def test_passivity_is_tested_as_it_stands():
    assert is_passive(LAG, 0)
    assert not is_passive(LAG, 0, evidence=POLES)
    assert not is_passive(LAG, 2)
    assert not is_passive(UNSTABLE, 1)
    assert not is_passive(loop("1/s"), 0)
    assert not none_is_passive(LAG, DIRECT)
    assert none_is_passive("plant: 1/(s + 1)^2", DIRECT)
    assert not none_is_passive("plant: 1/(s + 1)^2", POLES)
    assert not none_is_passive("plant: 1/(s + 1)", DIRECT)


def test_no_passive_loop_is_stable_only_for_a_cause():
    assert none_is_passive(UNSTABLE, NEVER_STABLE)
    assert none_is_passive(loop("(s - 2)/(s + 1)", -0.1, 0.1), NEVER_STABLE)
    assert not none_is_passive(LAG, NEVER_STABLE)
    # A zero beyond the boundary does no harm within a band, and a port may be marginal.
    assert not none_is_passive(loop("(2 - s)/(s + 1)", 0, 0.1, "band: [0, 1]"), NEVER_STABLE)
    assert not none_is_passive("port: 1/(k*s); parameters: {k: [1, 2]}", NEVER_STABLE)


def test_a_face_counts_only_if_the_cuts_leave_nothing_else():
    on_face = cuts(cut(), argument="unstable")
    assert none_is_passive(loop("1/s", -1, 0), on_face)
    assert not none_is_passive(loop("1/s", -1, 1), on_face)
    assert not none_is_passive(loop("1/s", -1, 0), cuts(cut(weight=-1), argument="unstable"))
    # Here the face is k = 0 too, but the loop s + 1 on it is stable.
    assert not none_is_passive(loop("s + 1", -1, 0), cuts(cut(None), argument="unstable"))


def is_best(problem, evidence, gains=None, value=None, bound=None):
    claim = OptimumClaim(evidence, numbers(gains), number(value), number(bound))
    return holds(problem, "optimum", claim)


def test_an_optimum_that_is_an_index_has_its_evidence():
    best, evidence = LAG + "maximize: ofp", cuts(cut())
    assert is_best(best, evidence, [1], 2, 2)
    assert not is_best(best, evidence, [0.9], 2, 2)
    assert not is_best(best, evidence, [0.9], 1.9, 1.9)
    assert not is_best(best, evidence, [2], 2, 2)
    assert not is_best(best, evidence, [1], None, 2)
    assert not is_best(best, evidence)
    assert not is_best(UNSTABLE + "maximize: ofp", evidence, [1], -1, -1)
    assert not is_best(LAG + "maximize: -k", evidence, [1], 2, 2)


def test_an_optimum_that_is_passivation_has_its_evidence():
    asked = "require: [passive, stable]"
    assert is_best(LAG + asked, DIRECT, [1])
    assert is_best(UNSTABLE + asked, cuts(cut()))
    assert not is_best(LAG + asked, DIRECT, [1], 5)
    assert not is_best(UNSTABLE + asked, DIRECT, [1])
    assert not is_best(UNSTABLE + "require: decay >= -5", cuts(cut()))


def are_violations(problem, *bands, **keys):
    claim = ViolationsClaim(tuple(map(numbers, bands)), DIRECT)
    return holds(problem, "violations", replace(claim, **keys))


def test_violations_are_found_again():
    fixed = "plant: 1/(s + 1)^2"
    assert are_violations(fixed, (1, None))
    assert not are_violations(fixed)
    assert not are_violations(fixed, (1, 100))
    assert not are_violations(fixed, ("1.00000001", None))
    assert not are_violations(fixed + "; band: [0, 5]", (1, None))
    assert not are_violations(fixed, (1, None), complete=False)
    assert not are_violations(fixed, (1, None), evidence=POLES)
    assert not are_violations(loop("1/(s + 1)^2"), (1, None))
    assert not are_violations("plant: [[1/(s + 1), 1]]")


def test_violations_of_a_member_need_its_values_within_the_tolerances():
    uncertain = "port: 1/(s + a)^2; uncertain: {a: [1, 2]}"
    assert are_violations(uncertain, (2, None), scenario=numbers([2]))
    assert not are_violations(uncertain, (1, None), scenario=numbers([2]))
    assert not are_violations(uncertain, (3, None), scenario=numbers([3]))
    assert not are_violations(uncertain, (1, None))


def test_violations_with_a_delay_are_found_again():
    # The real part is cos ω.
    fixed, band = "port: delay(1); band: [0, 3]", ("1.5707963267949", 3)
    assert are_violations(fixed, band)
    assert not are_violations(fixed, (1.57, 3))
    assert not are_violations(fixed, band, complete=False)
    assert not are_violations(fixed, band, evidence=POLES)
    assert not are_violations("port: k*delay(1); band: [0, 3]; parameters: {k: [1, 2]}", band)
    assert not holds(fixed, "passivity", ViolationsClaim((numbers(band),), DIRECT))


def test_violations_that_cannot_be_found_again_are_not_confirmed(monkeypatch):
    monkeypatch.setattr(delayed, "WORK", 0)
    assert not are_violations("port: delay(1); band: [0, 3]")


def test_these_arguments_say_nothing_outside_the_papers_class():
    assert not holds(
        "port: 1/(s - k^2); parameters: {k: [1, 2]}", "stability", StabilityClaim(True)
    )
    assert not holds(LAG, "ranges", RangesClaim((), (), (), DIRECT))


def test_nothing_is_proved_of_an_empty_region():
    clash = Constraint(((numbers([1, 0]),),), equality=True)
    problem = replace(spec.loads(LAG.replace("; ", "\n")), constraints=(clash,))
    assert not holds(problem, "stability", StabilityClaim(True))


def test_nothing_is_proved_of_measured_data(tmp_path):
    (tmp_path / "scan.csv").write_text("Hz,real,imag\n1,1,0\n2,1,0\n")
    problem = f"port: {{file: {(tmp_path / 'scan.csv').as_posix()}}}"
    assert not holds(problem, "passivity", PassivityClaim(True, (), Cover()))

"""The checks on covers, each against a claim that only it stands in the way of.

LAG is 1/(s + 1 − k) for k from 0 to 2. Its mode is stable below k = 1, and it is passive up to
there. Its inverse has the real part 1 − k, and its largest gain is 1/(1 − k).
"""

from dataclasses import replace

import pytest

from passivctl.model.cover import (
    CellCut,
    Cover,
    Excluded,
    Failing,
    Holding,
    Probe,
    Source,
    Split,
    Unsettled,
)
from passivctl.model.evidence import (
    Argument,
    Evidence,
    IndexClaim,
    OptimumClaim,
    PassivityClaim,
    RangesClaim,
    StabilityClaim,
    ViolationsClaim,
)
from tests.proof.claims import holds, number, numbers


def lag(low=0, high=2, more=""):
    return f"port: 1/(s + 1 - k); parameters: {{k: [{low}, {high}]}}; {more}"


LAG = lag()
LARGEST = lag(more="require: decay >= 0; maximize: k")
TOLERANCE = "port: 1/(s + a); uncertain: {a: [%s, %s]}"
HOLDS, UNSETTLED = Holding(), Unsettled()
OBJECTIVE = CellCut(None, Probe("objective"))  # k − level > 0
MODE = CellCut(Source(0), Probe("origin"))  # 1 − k ≥ 0


def cover(*trees):
    return Cover(trees=tuple(map(tuple, trees)))


def split(at, parameter=0):
    return Split(parameter, number(at))


def fails(condition=0, level=None, scenario=()):
    return Failing(Source(condition, numbers(scenario)), number(level))


def excluded(*weighted, level=None, degrees=(1,)):
    return Excluded(tuple((number(w), cut) for w, cut in weighted), degrees, number(level))


def is_stable(problem, *trees):
    return holds(problem, "stability", StabilityClaim(True, evidence=cover(*trees)))


def is_unstable(problem, *witness, **more):
    claim = StabilityClaim(False, numbers(witness), evidence=cover())
    return holds(problem, "stability", replace(claim, **more))


def is_best(problem, evidence, gains=None, value=None, bound=None):
    claim = OptimumClaim(evidence, numbers(gains), number(value), number(bound))
    return holds(problem, "optimum", claim)


def test_a_tree_must_cover_the_whole_box_and_no_more():
    assert is_stable(lag(0, 0.5), [HOLDS])
    assert is_stable(lag(0, 0.5), [split(0.25), HOLDS, HOLDS])
    assert not is_stable(LAG, [HOLDS])
    assert not is_stable(LAG, [split(0.5), HOLDS])
    assert not is_stable(LAG, [split(0.5), HOLDS, UNSETTLED])
    assert not is_stable(LAG, [split(0), HOLDS])
    assert not is_stable(LAG, [])
    assert not is_stable(LAG)
    assert not is_stable(lag(0, 0.5), [HOLDS, HOLDS])
    assert not is_stable(lag(0, 0.5), [HOLDS], [HOLDS])


@pytest.mark.parametrize("node", [split(0.75), split(-1), split(0.25, 1), split(0.25, -1)])
def test_a_split_must_fall_in_its_cell(node):
    assert not is_stable(lag(0, 0.5), [node, HOLDS, HOLDS])


def test_only_a_constraint_excuses_a_cell_from_being_stable():
    outside = excluded((1, CellCut(None, Probe("constraint 1", numbers([1])))))
    assert is_stable(lag(more="constraints: [k <= 0.5]"), [split(0.75), HOLDS, outside])
    assert not is_stable(lag(more="constraints: [k <= 1.5]"), [split(0.75), HOLDS, outside])
    assert not is_stable(LAG, [split(0.75), HOLDS, outside])
    assert not is_stable(lag(1.5, 2), [fails()])
    assert not is_stable(lag(1.5, 2), [excluded((1, MODE))])


def test_every_uncertain_value_must_be_stable():
    assert is_stable(TOLERANCE % (1, 2), [HOLDS])
    assert not is_stable(TOLERANCE % (0, 2), [HOLDS])
    assert not is_stable("port: 1/(s + (a - 1)^2); uncertain: {a: [0, 3]}", [HOLDS])


def test_a_witness_must_be_an_admissible_member_that_is_not_stable():
    assert is_unstable(LAG, 1)
    assert is_unstable(TOLERANCE % (-1, 1), -0.5)
    assert not is_unstable(LAG, 0.99)
    assert not is_unstable(LAG, 3)
    assert not is_unstable(LAG, 1, 1)
    assert not is_unstable(lag(more="constraints: [k <= 0.5]"), 1)
    assert not is_unstable(TOLERANCE % (1, 2), -0.5)
    assert not is_unstable(LAG, 1, segment_end=numbers([0]))
    assert not is_unstable(LAG, 1, stable=True)


def bounding(level, weights=(1, 1), **keys):
    return cover([excluded(*zip(weights, (OBJECTIVE, MODE), strict=True), level=level, **keys)])


def test_an_optimum_is_confirmed_from_both_sides_and_no_further():
    assert is_best(LARGEST, bounding(1), [1], 1, 1)
    assert is_best(LARGEST, bounding(1), [0.9], 0.8, 1.5)
    assert not is_best(LARGEST, bounding(1), [1.01], 1, 1.5)
    assert not is_best(LARGEST, bounding(1), [0.9], 0.91, 1)
    assert not is_best(LARGEST, bounding(1), [-1], -1, 1)
    assert not is_best(LARGEST, bounding(1), [0.9], 0.9, 0.99)
    assert not is_best(LARGEST, bounding(0.99), [0.9], 0.9, 0.99)
    assert not is_best(LARGEST, cover(), [0.9], 0.9, 0.99)


def test_a_minimum_is_bounded_from_below():
    least = lag(more="require: decay >= 0; minimize: -k")
    assert is_best(least, bounding(-1), [1], -1, -1)
    assert not is_best(least, bounding(-1), [0.9], -0.9, -0.95)
    assert not is_best(least, bounding(-1), [0.9], -0.95, -1)


def test_without_a_bound_there_is_no_tree():
    assert is_best(LARGEST, cover(), [0.5], 0.5)
    assert not is_best(LARGEST, cover([UNSETTLED]), [0.5], 0.5)


def test_an_objective_has_no_value_at_its_pole():
    assert not is_best(lag(more="require: decay >= 0; maximize: 1/k"), cover(), [0], 1)


def test_weights_must_be_positive_and_must_suffice():
    # With the weight −1, k ≤ 1 would seem to rule out every k below 1.
    below = lag(0, 0.5, "require: decay >= 0")
    assert not is_best(below, cover([excluded((-1, MODE))]))
    assert not is_best(below, cover([excluded()]))
    assert not is_best(LARGEST, bounding(1, (1, 0.5)), [1], 1, 1)
    assert not is_best(LARGEST, bounding(1, (0, 1)), [1], 1, 1)


@pytest.mark.parametrize("degrees", [(), (0,), (1, 1), (10**6,)])
def test_the_degrees_must_fit_the_sum(degrees):
    beyond = lag(1.5, 2, "require: decay >= 0")
    assert is_best(beyond, cover([excluded((1, MODE), degrees=(3,))]))
    assert not is_best(beyond, cover([excluded((1, MODE), degrees=degrees)]))


@pytest.mark.parametrize(
    "cut",
    [
        CellCut(Source(7), Probe("origin")),
        CellCut(Source(0, numbers([1])), Probe("origin")),
        CellCut(Source(0), Probe("point", numbers([-1, 0]))),
        CellCut(Source(0), Probe("no such test")),
        CellCut(None, Probe("constraint 1", numbers([1]))),
        OBJECTIVE,
    ],
)
def test_one_cut_that_does_not_follow_spoils_its_leaf(cut):
    assert not is_best(lag(1.5, 2, "require: decay >= 0"), cover([excluded((1, MODE), (1, cut))]))


def test_a_leaf_with_a_level_does_not_show_that_nothing_is_feasible():
    assert not is_best(LARGEST, bounding(1))
    assert not is_best(lag(0, 0.5, "maximize: ofp"), cover([fails(2, level=5)]))


def test_infeasibility_comes_with_no_figures():
    beyond = lag(1.5, 2, "require: decay >= 0; maximize: k")
    assert is_best(beyond, cover([fails()]))
    assert not is_best(beyond, cover([fails()]), value=1)
    assert not is_best(beyond, cover([fails()]), bound=1)
    assert not is_best(beyond, cover([fails(1)]))
    assert not is_best(beyond, cover([HOLDS]))
    assert not is_best(LARGEST, cover([fails()]))


def test_a_failure_counts_only_within_the_tolerances():
    problem = TOLERANCE + "; require: stable"
    assert is_best(problem % (-1, 1), cover([fails(scenario=[-1])]))
    assert not is_best(problem % (1, 2), cover([fails(scenario=[-1])]))
    assert not is_best(problem % (-1, 1), cover([fails()]))
    assert not is_best(problem % (-1, 1), cover(), [])


def test_an_objective_without_a_value_does_not_make_the_requirements_infeasible():
    # The integrator is passive. Its gain is infinite: condition 2 is the objective's `stable`.
    problem = "port: k^2/s; parameters: {k: [1, 2]}; require: passive; minimize: gain"
    unstable = cover([fails(2)])
    assert is_best(problem, unstable, [1])
    assert not is_best(problem, unstable)
    assert not is_best(problem, unstable, [1], bound=1)
    assert not is_best(problem.replace("k^2", "-k^2"), unstable, [1])
    assert not is_best(problem.replace("/s", "/(s + 1)"), unstable, [1])


def test_without_an_objective_there_is_no_value():
    assert is_best(lag(more="require: stable"), cover(), [0.5])
    assert not is_best(lag(more="require: stable"), cover(), [0.5], 7)


def is_index(problem, evidence, gains=None, value=None, upper=None, stable=None):
    claim = IndexClaim(evidence, number(value), number(upper), numbers(gains), stable)
    return holds(problem, "ofp", claim)


def test_an_index_is_achieved_and_bounded():
    assert is_index(LAG, cover([fails(level=1.01)]), [0], 1, 1.01)
    assert not is_index(LAG, cover([fails(level=1.01)]), [0], 1.001, 1.01)
    assert not is_index(LAG, cover([fails(level=0.99)]), [0], 0.5, 0.99)
    assert not is_index(LAG, cover(), [0])


def test_only_a_pole_that_stays_leaves_no_index():
    assert is_index("port: (s - k)/(s + 1); parameters: {k: [1, 2]}", cover([fails()]))
    assert not is_index("port: (s - k)/(s - 1); parameters: {k: [0.5, 2]}", cover([fails()]))
    assert not is_index(lag(1.5, 2), cover([fails()]))


def test_the_stability_stated_with_an_index_is_checked():
    for gain, stable in ((0, True), (2, False)):
        assert is_index(LAG, cover(), [gain], -1, stable=stable)
        assert not is_index(LAG, cover(), [gain], -1, stable=not stable)
    none = "port: (s - k)/(s + 1); parameters: {k: [1, 2]}"
    assert not is_index(none, cover([fails()]), stable=True)


def test_passivity_needs_a_design_and_its_denial_a_tree():
    def is_passive(problem, passive, gains, *trees):
        return holds(problem, "passivity", PassivityClaim(passive, numbers(gains), cover(*trees)))

    assert is_passive(LAG, True, [1])
    assert is_passive(lag(1.5, 2), False, None, [fails()])
    assert not is_passive(LAG, True, [1.01])
    assert not is_passive(LAG, False, [1])
    assert not is_passive(lag(1.5, 2), True, None, [fails()])
    assert not is_passive(LAG, False, None, [fails()])


def test_a_cover_answers_its_own_question_alone():
    stable = StabilityClaim(True, evidence=cover([HOLDS]))
    assert not holds(lag(0, 0.5), "passivity", stable)
    assert not holds(lag(0, 0.5), "stability", replace(stable, evidence=Evidence(Argument.COVER)))
    assert not holds("port: 1/(s + 1)", "violations", ViolationsClaim((), cover([HOLDS])))


def are_ranges(problem, pairs, *trees, **others):
    pairs = tuple(map(numbers, pairs))
    claim = RangesClaim(pairs, pairs, pairs, cover(*trees))
    return holds(problem, "ranges", replace(claim, **others))


def test_ranges_without_trees_are_found_again():
    assert are_ranges(LAG, [(0, 1)])
    assert not are_ranges(LAG, [(0, 1.000001)])
    assert not are_ranges(LAG, [(0, 0.5), (0.5, 1)])
    assert not are_ranges(LAG, [])
    for name in ("stable", "passive", "required"):
        assert not are_ranges(LAG, [(0, 1)], **{name: (numbers([0, 2]),)})


def test_ranges_are_found_again_only_where_that_is_exact_and_affordable():
    assert not are_ranges("port: 1/(s + k + a); parameters: {k: [0, 1], a: [1, 2]}", [(0, 1)])
    uncertain = "port: 1/(s + k + a); parameters: {k: [0, 1]}; uncertain: {a: [1, 2]}"
    assert are_ranges(uncertain, [(0, 1)], *[[HOLDS]] * 3)
    assert not are_ranges(uncertain, [(0, 1)])
    assert not are_ranges("port: 1 + k^20/(s + 3)^60; parameters: {k: [0, 1]}", [(0, 1)])


def sliver(low, high, below=HOLDS, above=None):
    return [split(low), below, split(high), UNSETTLED, above or fails()]


def test_an_end_must_lie_in_a_narrow_sliver_between_holding_and_failing():
    def are(pairs, tree, problem=LAG):
        return are_ranges(problem, pairs, tree, tree, tree)

    narrow = sliver("0.9999999", "1.0000001")
    assert are([(0, 1)], narrow)
    assert not are([(0, 1.00001)], narrow)
    assert not are([(0.1, 1)], narrow)
    assert not are([(0, 1), (1.5, 2)], narrow)
    assert not are([], narrow)
    assert not are([(0, 1)], narrow[:-1])
    assert not are_ranges(LAG, [(0, 1)], narrow, narrow)
    assert not are([(0, 0.95)], sliver(0.9, 1.1))
    assert not are([(0, 1.5)], sliver(1.5, "1.5000001"))
    assert not are([(0, 0.5)], sliver(0.5, "0.5000001"))
    assert not are([(0, 0.5), (0.5, 0.9)], sliver(0.5, "0.5000001", above=HOLDS), lag(0, 0.9))
    assert not are([], [split("1.0000001"), UNSETTLED, fails()], lag("0.9999999", 2))


def test_an_end_may_lie_in_a_sliver_at_the_end_of_the_box():
    narrow, wide = ([split(at), HOLDS, UNSETTLED] for at in ("0.9999999", 0.9))
    assert are_ranges(lag(0, 1), [(0, 1)], *[narrow] * 3)
    assert not are_ranges(lag(0, 1), [(0, 1)], *[wide] * 3)


def test_a_range_holds_only_where_the_constraints_do():
    assert not are_ranges(lag(0, 0.9, "constraints: [k <= 0.5]"), [(0, 0.9)], *[[HOLDS]] * 3)


def test_ranges_are_those_of_one_parameter():
    two = "port: 1/(s + k + a); parameters: {k: [0, 1], a: [1, 2]}"
    assert not are_ranges(two, [(0, 1)], *[[HOLDS]] * 3)

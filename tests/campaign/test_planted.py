"""For each newer kind, the oracle accepts answers worked out on paper and catches planted ones."""

import math
from dataclasses import replace

import pytest

from passivctl import Index, Passivity, Stability
from passivctl.model.result import Optimum, Ranges, Violation, Violations
from tests.campaign.study import study
from tests.campaign.test_oracle import NO, YES, faults, gains, index


def best(value, bound, **design):
    return Optimum(YES, value, bound, gains(**design))


def stretches(*bands, **fields):
    return Violations(tuple(Violation(*band) for band in bands), **fields)


# 1/G has the Hermitian part [[1 + k, 1], [1, 1 + k]], so ξ = k. The poles are at −k and −2 − k.
COUPLED = {
    "plant": [["(s + 1)/(s*(s + 2))", "-1/(s*(s + 2))"], ["-1/(s*(s + 2))", "(s + 1)/(s*(s + 2))"]],
    "controller": [["k", 0], [0, "k"]],
    "parameters": {"k": [-1, 2]},
}
ONE_ILL_POSED = {
    "plant": [["(s + 3)/(s + 1)", 0], [0, 1]],
    "controller": [[-1, 0], [0, "s"]],
}
# The real part is (1 − ω²)/(1 + ω²)², whose least is −1/8 at ω² = 3.
LAG = {"port": "1/(s + 1)^2"}
# Re (z + 2)/z = 1 + 2·cos(ω/2).
SAMPLED = {"port": "(z + 2)/z", "dt": "0.5"}
# Stable where a·b > 2, by Routh's table. So the least a + b is √8.
CUBIC = {
    "equations": ["s*y = u/(s^2 + a*s + b)", "u = 2*(r - y)"],
    "port": "y/r",
    "parameters": {"a": [0.5, 4], "b": [0.5, 4]},
    "require": "stable",
    "minimize": "a + b",
}
# Stable for k in (0, 6), and never passive.
ROUTH = {"plant": "1/(s*(s + 1)*(s + 2))", "controller": "k", "parameters": {"k": [-2, 20]}}
# The decay rate is greatest, 1, at critical damping.
DAMPER = {"port": "s/(s^2 + c^2*s + 1)", "parameters": {"c": [1, 2]}, "maximize": "decay"}
# The peak gain is 1/c², at ω = 1.
PEAK = DAMPER | {"require": "gain <= 0.25", "parameters": {"c": [1, 3]}, "maximize": "1/c"}
# Passive, but never stable.
NO_GAIN = {"port": "c/s", "parameters": {"c": [1, 2]}, "minimize": "gain"}
# Unstable only for q within 0.01 of 1.3.
ISLAND = {"port": "1/(s + (q - 1.3)^2 - 0.0001)", "uncertain": {"q": [1, 2]}}
# Stable while k < 1 + (q − 1.3)², whose worst q is not a corner.
ROBUST = ISLAND | {"port": "1/(s + 1 + (q - 1.3)^2 - k)", "parameters": {"k": [0, 3]}}
ROBUST |= {"require": "stable", "maximize": "k"}
# The delay margin of an integrator is π/2.
DELAY = {"port": "1/(s + exp(-s*T))", "parameters": {"T": [0, 3]}, "require": "stable"}
DELAY |= {"maximize": "T"}
# The real part is cos ω.
ECHO = {"port": "exp(-s)", "band": [0, 6]}
NEUTRAL = {"port": "1/(s + 1 + 1.01*s*exp(-s))"}

THIRD, EDGES = 4 * math.pi / 3, (math.pi / 2, 3 * math.pi / 2)
WORST = {"exact_worst_case": gains(q=1.3)}
TRUE = [
    (COUPLED, "ofp", index(2.0, 2.0, k=2)),
    (COUPLED, "stability", Stability(NO, exact_witness=gains(k=0))),
    (COUPLED, "ranges", Ranges("k", ((0, 2),), ((0, 2),), ((0, 2),))),
    (ONE_ILL_POSED, "stability", Stability(NO)),
    (LAG, "violations", stretches((1, math.inf, -0.125, 3**0.5))),
    (SAMPLED, "violations", stretches((THIRD, 2 * math.pi, -1, 2 * math.pi))),
    (CUBIC, "optimum", best(2.8285, 2.8284, a=1.41425, b=1.41425)),
    (ROUTH, "ranges", Ranges("k", ((0, 6),), (), ())),
    (DAMPER, "optimum", best(0.9999995, 1.0, c=1.4142135)),
    (PEAK, "optimum", best(0.5, 0.5, c=2)),
    (NO_GAIN, "optimum", best(None, None, c=1)),
    (ISLAND, "stability", Stability(NO, exact_witness=gains(q=1.3))),
    (ISLAND, "ofp", replace(index(-0.0001, -0.0001, stable=False), **WORST)),
    (ROBUST, "optimum", best(0.9999999, 1.0, k=0.9999999)),
    (ROBUST, "ranges", Ranges("k", ((0, 1),))),
    (DELAY, "optimum", best(1.570796, 1.570797, T=1.570796)),
    (DELAY, "ranges", Ranges("T", ((0, math.pi / 2),), ((0, 0),))),
    (ECHO, "violations", stretches((*EDGES, -1, math.pi))),
    (ECHO, "ifp", index(-1.0, -1.0, math.pi)),
    (NEUTRAL, "stability", Stability(NO)),
]
PLANTED = [
    (COUPLED, "ofp", index(2.000001, 2.000001, k=2), "not achieved"),
    (COUPLED, "ofp", index(1.999, 1.999, k=1.999), "upper is beaten"),
    (COUPLED, "ifp", Index(None), "index exists"),
    (COUPLED, "stability", Stability(YES), "unstable"),
    (COUPLED, "passivity", Passivity(NO), "passive loop exists"),
    (COUPLED, "ranges", Ranges("k", passive=((-0.001, 2),)), "fails inside"),
    (ONE_ILL_POSED, "stability", Stability(YES), "unstable"),
    (LAG, "violations", stretches(), "missing"),
    (LAG, "violations", stretches((1.0001, math.inf, -0.125, 3**0.5)), "missing"),
    (LAG, "violations", stretches((0.9999, math.inf, -0.125, 3**0.5)), "positive"),
    (LAG, "violations", stretches((1, math.inf, -0.12, 2)), "below the worst"),
    (LAG, "violations", stretches((1, math.inf, -0.13, 3**0.5)), "not attained"),
    (LAG, "violations", stretches((1, math.inf, -math.inf, 1)), "bounded"),
    (SAMPLED, "violations", stretches((THIRD, math.inf, -1, 2 * math.pi)), "off the axis"),
    (CUBIC, "optimum", best(2.8284, 2.8284, a=1.4142, b=1.4142), "fails a requirement"),
    (CUBIC, "optimum", best(2.8284, 2.8284, a=1.41425, b=1.41425), "not achieved"),
    (CUBIC, "optimum", best(2.84, 2.8399, a=1.3, b=1.54), "bound is beaten"),
    (CUBIC, "optimum", best(2.8285, 2.8, a=1.41425, b=1.41425), "gap"),
    (CUBIC, "optimum", best(5.0, 2.8, a=4.5, b=0.5), "not admissible"),
    (CUBIC, "optimum", Optimum(NO), "meets the requirements"),
    (ROUTH, "ranges", Ranges("k", ((0, 6.0001),)), "fails inside"),
    (ROUTH, "ranges", Ranges("k", ((0, 5.9999),)), "holds outside"),
    (ROUTH, "ranges", Ranges("k", ((0, 3), (3, 6))), "holds outside"),
    (ROUTH, "ranges", Ranges("k", ((0, 6), (7, 7))), "fails inside"),
    (ROUTH, "ranges", Ranges("k", ()), "holds outside"),
    (DAMPER, "optimum", best(None, None, c=1.4), "objective has a value"),
    (DAMPER, "optimum", best(0.98, 0.98, c=1.4), "bound is beaten"),
    (DAMPER, "optimum", best(1.0, 1.0, c=1.4142135), "not achieved"),
    (PEAK, "optimum", best(0.5, 0.5000003, c=1.999999), "fails a requirement"),
    (ISLAND, "stability", Stability(YES), "unstable"),
    (ISLAND, "stability", Stability(NO, exact_witness=gains(q=1.32)), "witness is stable"),
    (ISLAND, "passivity", Passivity(YES), "verdict"),
    (ISLAND, "ofp", replace(index(0.0899, 0.0899, stable=False), **WORST), "not achieved"),
    (ISLAND, "ofp", replace(index(-0.01, -0.01, stable=False), **WORST), "upper is beaten"),
    (ROBUST, "optimum", best(1.01, 1.01, k=1.01), "fails a requirement"),
    (ROBUST, "optimum", best(0.99, 0.99, k=0.99), "bound is beaten"),
    (ROBUST, "ranges", Ranges("k", ((0, 1.04),)), "fails inside"),
    (DELAY, "optimum", best(1.5708, 1.5708, T=1.5708), "fails a requirement"),
    (DELAY, "optimum", best(1.57, 1.57, T=1.57), "bound is beaten"),
    (DELAY, "ranges", Ranges("T", ((0, 2),)), "fails inside"),
    (ECHO, "violations", stretches((1.571, EDGES[1], -1, math.pi)), "missing"),
    (ECHO, "ifp", index(-0.99999, -0.99999, math.pi), "not achieved"),
    (ECHO, "passivity", Passivity(YES), "verdict"),
    (NEUTRAL, "stability", Stability(YES), "unstable"),
]


@pytest.mark.parametrize(("keys", "section", "answer"), TRUE)
def test_a_true_answer_stands(keys, section, answer):
    assert faults(study(keys), **{section: answer}) == ""


@pytest.mark.parametrize(("keys", "section", "answer", "fault"), PLANTED)
def test_a_planted_answer_is_caught(keys, section, answer, fault):
    assert fault in faults(study(keys), **{section: answer})

"""θ*, against the paper, closed forms and a grid."""

import subprocess
import sys

import numpy as np
import pytest

from passivctl.model.diagnostics import InputError
from passivctl.solver import sdp
from passivctl.solver.paper.theta import theta
from passivctl.symbolic.loop import exact_loops
from tests.paper_examples import example_1, example_2, problem, two_port


def theta_of(problem, degree=None):
    return theta(problem, exact_loops(problem), degree)


def least_routh_entry(a, b, c, d):
    return min(np.min(entry) for entry in (a, b, b * c - a * d, (b * c - a * d) * d))


@pytest.mark.parametrize("degree", [None, 0, 3, 6])
def test_example_1(degree):
    assert theta_of(example_1(), degree) == pytest.approx(0.3212, rel=1e-6)


@pytest.mark.parametrize(("speed", "gain"), [(1, 1), (10**6, 10**6)])
def test_example_2_is_unstable_in_any_units(speed, gain):
    plant = f"(s+2*{speed})*(s+3*{speed})/((s-{speed})*(s-2*{speed}))/{gain}"
    scaled = problem(plant, f"a + b/(s+{speed})", a=[0, gain], b=[0, gain * speed])
    a, b = np.meshgrid(*[np.linspace(0, 1, 801)] * 2)
    coefficients = [1 + a, 6 * a + b - 2, 11 * a + 5 * b - 1, 6 * a + 6 * b + 2]
    least = least_routh_entry(*(c * float(speed) ** k for k, c in enumerate(coefficients)))
    assert least < 0
    assert theta_of(scaled, 4) == pytest.approx(least, rel=1e-4)
    assert theta_of(scaled) <= least * (1 - 1e-6)


def test_random_cubics_match_a_grid():
    # With one gain the relaxation is exact.
    random, k, signs = np.random.default_rng(3), np.linspace(0, 2, 20001), set()
    for _ in range(20):
        num, den = random.integers(-1, 4, 3).tolist(), random.integers(1, 6, 3).tolist()
        plant = "({}*s^2 + {}*s + {} + 0.5)/(s^3 + {}*s^2 + {}*s + {})".format(*num, *den)
        num[2] += 0.5
        least = least_routh_entry(2, *(2 * (d + k * n) for n, d in zip(num, den, strict=True)))
        found = theta_of(problem(plant, "k", k=[0, 2]))
        assert found == pytest.approx(least, rel=1e-4, abs=1e-6), plant
        signs.add(found > 0)
    assert signs == {True, False}


@pytest.mark.parametrize(
    ("constraint", "least"),
    [
        ("a + b >= -0.75", 0.25),
        ("a = -b", 1),
        ("a^2 + b^2 <= 0.25", 1 - 0.5**0.5),
        ("{psd: [[0.5 + a, b], [b, 0.5 - a]]}", 1 - 0.5**0.5),
        ("{psd: [[0.25, a], [a, b]]}", 1 - 1 / 16),
    ],
)
def test_constraints_narrow_the_box(constraint, least):
    # The column is 1 and 1 + a + b, which reaches −1 in the box.
    narrowed = problem("1/(s+1)", "a + b", f"constraints:\n  - {constraint}", a=[-1, 1], b=[-1, 1])
    assert theta_of(narrowed) == pytest.approx(least, rel=1e-6)


def test_least_over_plants():
    assert theta_of(problem(["1/(s+3)", "1/(s-2)"], "k", k=[0, 1])) == -2


def test_fixed_system_gives_its_least_entry():
    assert theta_of(problem("1/(s^3 + 2*s^2 + 3*s + 11)")) == (2 * 3 - 11) * 11


def test_negative_leading_coefficient_is_stable():
    assert theta_of(problem("(s+1)/(s+2)", "k", k=[-4, -3])) == 1


def test_integrator_that_can_be_switched_off_vouches_for_nothing():
    assert theta_of(problem("(s+1)/(s+2)", "kp + ki/s", kp=[0, 1], ki=[0, 1])) <= 0


def test_none_where_the_table_says_nothing():
    assert theta_of(two_port()) is None
    assert theta_of(problem("(s-1)/((s-1)*(s+1))", "k", k=[0, 1])) is None


def test_degree_overrides_the_budget():
    wide = problem("(s+1)^5/(s+2)^5", "a + b/(s+3)", a=[0, 0.1], b=[0, 0.1])
    assert theta_of(wide) is None
    # The leading coefficient is 1 + a, and the other entries are far larger.
    assert theta_of(wide, 2) == 1


@pytest.mark.parametrize(
    ("absurd", "degree"),
    [(example_2, 10**9), (lambda: problem("(z-0.1)^40/(z-0.2)^40", "k", k=[0, 1]), 2)],
)
def test_absurd_size_is_refused(absurd, degree):
    with pytest.raises(InputError, match="limit"):
        theta_of(absurd(), degree)


@pytest.mark.parametrize(
    "answer",
    [sdp.Solution(sdp.Outcome.SOLVED, np.array([0.5]), 1e-9), sdp.Solution(sdp.Outcome.FAILED)],
    ids=["lies", "fails"],
)
def test_bad_solver_gives_none(monkeypatch, answer):
    monkeypatch.setattr(sdp, "solve", lambda *_: answer)
    assert theta_of(example_2()) is None


def test_over_budget_imports_no_solver():
    script = (
        "import sys; from passivctl.spec import loads;"
        "from passivctl.solver.paper.theta import theta;"
        "from passivctl.symbolic.loop import exact_loops;"
        "p = loads('{plant: (s+1)^30/(s+2)^30, controller: k, parameters: {k: [0, 1]}}');"
        "print(theta(p, exact_loops(p), None), {'picos', 'sympy'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "None set()\n"

"""Designs for a measured plant whose inverse loop is affine in the gains."""

import numpy as np
import pytest
from scipy.optimize import linprog

from tests.measured.helpers import (
    BAND,
    OMEGA,
    least_real_parts,
    messages,
    random_model,
    sampled,
    scan,
    solved,
)

INDICES = ["passivity", "ifp", "ofp"]


def test_the_papers_example_gives_its_own_design_back():
    keys = {"controller": "a + b/(s+1)", "parameters": {"a": [0, 1], "b": [0, 1]}}
    data = scan(
        lambda s: (s + 2) * (s + 3) / ((s - 1) * (s - 2)), [0, *np.geomspace(1e-3, 1e4, 9001)]
    )
    exact = solved(INDICES, plant="(s+2)*(s+3)/((s-1)*(s-2))", **keys)
    found = solved(INDICES, plant=data, **keys)
    assert found.passivity.verdict == "yes"
    assert "stability of the loop is not known" in messages(found)
    for mine, theirs in ((found.ifp, exact.ifp), (found.ofp, exact.ofp)):
        assert mine.value == pytest.approx(theirs.value, rel=1e-5)
        assert mine.parameters == pytest.approx(theirs.parameters, abs=1e-3)
        assert mine.stable is None
        assert not mine.proved


@pytest.mark.parametrize("seed", range(3))
def test_two_ports_give_their_own_design_back(seed):
    model = random_model(seed, 2)
    model.C[:] = model.B.T + 0.1 * model.C
    keys = {
        "controller": [["a", "c/(s+2)"], ["c/(s+2)", "b"]],
        "parameters": {"a": [0, 9], "b": [0, 9], "c": [-3, 3]},
        "constraints": ["a^2 + b^2 <= 36"],
    }
    exact = solved(INDICES, plant=model, band=BAND, **keys)
    found = solved(INDICES, plant=sampled(model), **keys)
    assert found.status == "solved"
    assert exact.ifp.stable
    assert found.ifp.value == pytest.approx(exact.ifp.value, rel=1e-4)
    assert found.ofp.value == pytest.approx(exact.ofp.value, rel=1e-4)


@pytest.mark.parametrize("seed", range(4))
def test_noisy_plants_match_a_linear_program_over_every_sample(seed):
    draw, s = np.random.default_rng(seed), 1j * OMEGA
    plants = [(2 + s / 9) / (1 + s / k) * draw.lognormal(0, 0.1, len(s)) for k in (1, 5)]
    grid = 1 / (1 + s / 4) + 0.05 * draw.normal(size=len(s))
    result = solved(
        INDICES,
        plants=[scan(values) for values in plants],
        constants={"Z": scan(grid)},
        controller="a*Z + b*s/(s + 7)",
        parameters={"a": [-5, 5], "b": [-5, 5]},
        constraints=["a + 2*b <= 3"],
    )
    basis = np.column_stack([grid, s / (s + 7)])
    rows = np.column_stack([-np.tile(basis.real, (2, 1)), np.ones(2 * len(s))])
    limits = np.append((1 / np.concatenate(plants)).real, 3)
    bounds = [(-5, 5), (-5, 5), (None, None)]
    best = linprog([0, 0, -1], np.vstack([rows, [1, 2, 0]]), limits, bounds=bounds)
    assert result.status == "solved"
    assert result.ofp.value == pytest.approx(-best.fun, rel=1e-6)
    assert result.passivity.verdict == ("yes" if best.fun < 0 else "no")
    for index, power in ((result.ofp, 1), (result.ifp, -1)):
        if index.value is not None:
            control = basis @ [*index.parameters.values()]
            loops = np.concatenate([1 / values + control for values in plants]) ** power
            assert 0 <= least_real_parts(loops).min() - index.value < 1e-8 * abs(index.value)


def test_a_shortage_names_the_bound_that_causes_it():
    data = scan([1, -0.5, 1], [1, 2, 3])
    result = solved(INDICES, plant=data, controller="k", parameters={"k": [0, 1]})
    assert (result.passivity.verdict, result.ifp.value) == ("no", None)
    assert (result.ofp.value, result.ofp.frequency) == (pytest.approx(-1), 2)
    assert "upper bound of k" in result.passivity.reason


def test_a_design_that_is_just_lossless_is_passive():
    data = scan(lambda s: 1 / (s / 3 - 0.7))
    result = solved(INDICES, plant=data, controller="k", parameters={"k": [0, 0.7]})
    assert (result.passivity.verdict, result.ofp.value) == ("yes", 0)


def test_a_zero_at_a_sample_leaves_an_ifp_index_of_zero():
    data = scan([0, 1, 1], [0, 1, 2])
    result = solved(INDICES, plant=data, controller="k", parameters={"k": [0, 1]})
    assert (result.ifp.value, result.ifp.frequency) == (0, 0)
    assert result.ofp.value == pytest.approx(2)


def test_a_port_whose_inverse_is_affine_is_designed_too():
    keys = {"constants": {"Z": scan([1, -0.5, 1], [1, 2, 3])}, "parameters": {"k": [0, 5]}}
    result = solved(["optimum", "violations"], port="Z/(1 + k*Z)", maximize="ofp", **keys)
    assert (result.optimum.value, result.optimum.parameters) == (pytest.approx(3), {"k": 5})
    assert result.violations.bands == ()

from fractions import Fraction

import numpy as np
import pytest
from flint import fmpq
from scipy.optimize import linprog

from passivctl.model.evidence import ConstraintCut
from passivctl.solver.exchange.thinning import thinned
from passivctl.symbolic.cuts import Plane
from passivctl.symbolic.simplex import Simplex


@pytest.mark.parametrize("seed", range(30))
def test_the_exact_simplex_agrees_with_highs(seed):
    draw = np.random.default_rng(seed)
    forms, slopes = draw.integers(-3, 4, (8, 4)), np.append(1, draw.integers(0, 2, 7))
    simplex = Simplex([(fmpq(-1), fmpq(2))] * 3)
    cut = ConstraintCut(Fraction(1), "", ())
    rows = zip(forms.tolist(), slopes.tolist(), strict=True)
    simplex.add(Plane(cut, list(map(fmpq, form)), fmpq(slope)) for form, slope in rows)
    bounds = [(-1, 2)] * 3 + [(None, None)]
    other = linprog([0, 0, 0, -1], np.c_[-forms[:, 1:], slopes], forms[:, 0], bounds=bounds)
    level = simplex.solve().level
    assert level is None if other.status == 2 else float(level) == pytest.approx(-other.fun)


@pytest.mark.parametrize("seed", range(20))
def test_thinning_keeps_the_sum(seed):
    draw = np.random.default_rng(seed)
    width = draw.integers(1, 30)
    rows = draw.normal(size=(200, width)) * 10.0 ** draw.integers(-12, 1, (200, 1))
    rows[:, -1] *= seed % 2
    weights = thinned(rows)
    assert weights.min() >= 0
    assert np.count_nonzero(weights) <= width
    assert weights @ rows == pytest.approx(rows.sum(axis=0), abs=1e-11)

"""The modified Routh and Jury tables, against computed roots."""

import numpy as np
import pytest
from flint import fmpq, fmpq_mpoly_ctx

from passivctl.symbolic.paper.tables import column_sizes, first_column


@pytest.mark.parametrize("sampled", [False, True])
def test_column_is_positive_exactly_for_stable_polynomials(sampled):
    random, seen = np.random.default_rng(1), set()
    for _ in range(400):
        rest = random.integers(-9 if sampled else 1, 10, random.integers(1, 7))
        coefficients = [int(random.integers(1, 25 if sampled else 3)), *rest.tolist()]
        roots = np.roots(coefficients)
        worst = max(abs(roots) - 1 if sampled else roots.real)
        if abs(worst) > 1e-6:
            column = list(first_column(coefficients, 0, sampled))
            assert len(column) == len(coefficients)
            assert (min(column) > 0) == (worst < 0), coefficients
            seen.add((len(rest), bool(worst < 0)))
    assert {(5, True), (5, False)} <= seen


def test_routh_column_of_a_cubic():
    # a, b, bc − ad, (bc − ad)·d
    assert list(first_column([2, 3, 5, 7], 0, sampled=False)) == [2, 3, 1, 7]


@pytest.mark.parametrize("sampled", [False, True])
def test_sizes_bound_the_entries(sampled):
    random, ring = np.random.default_rng(2), fmpq_mpoly_ctx.get(("x", 1))
    forms = [[fmpq(int(n), 7) for n in random.integers(1, 99, 2)] for _ in range(6)]
    row = [a + b * ring.gen(0) for a, b in forms]
    entries = first_column(row, ring.constant(0), sampled)
    for entry, size in zip(entries, column_sizes(forms, sampled), strict=True):
        assert entry.total_degree() == size.degree
        assert max(c.height_bits() for c in entry.coeffs()) <= size.bits

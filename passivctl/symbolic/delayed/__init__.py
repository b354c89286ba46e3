"""Systems with exact delays: quasi-polynomials, decided in rationals and balls."""

"""Random factors, plants and controller terms in one time domain and at one time scale."""

import cmath
import math
from fractions import Fraction

from tests.campaign.case import Ratio, rounded


class Drawing:
    """Roots are drawn near 1 rad/s, then scaled by `rate` or sampled with period `step`."""

    def __init__(self, rng, sampled, rate):
        self.rng, self.sampled, self.rate = rng, sampled, rate
        self.decades = rng.choice([0.5, 1, 1, 2])
        self.step = 10 ** rng.uniform(-1, 0.45) / 10**self.decades
        self.least_damping = rng.choice([0.3, 0.1, 1e-2, 1e-3, 1e-4])
        self.origin = (1, -1) if sampled else (1, 0)

    def chance(self, probability):
        return self.rng.random() < probability

    def spread(self, low, high):
        return math.exp(self.rng.uniform(math.log(low), math.log(high)))

    def near(self, value, factor):
        return rounded(float(value) * self.spread(1 / factor, factor), 2)

    def frequency(self):
        return rounded(10 ** self.rng.uniform(-self.decades, self.decades))

    def real(self, side=1):
        """A stable first-order factor, or with side −1 an unstable one."""
        corner = side * self.frequency()
        if not self.sampled:
            return (1, corner * self.rate)
        root = 1 - rounded(-math.expm1(-corner * self.step))
        return (1, root if self.chance(0.15) else -root)

    def pair(self, side=1, frequency=None):
        """A second-order factor: stable, on the boundary (side 0) or unstable (side −1)."""
        frequency = frequency or self.frequency()
        lightest = self.chance(0.2)
        damping = self.least_damping if lightest else self.spread(self.least_damping, 0.95)
        damping = side * rounded(damping, 2)
        if not self.sampled:
            return (1, 2 * damping * frequency * self.rate, (frequency * self.rate) ** 2)
        root = cmath.exp(frequency * self.step * complex(-damping, math.sqrt(1 - damping**2)))
        square = 1 - rounded(-math.expm1(-2 * damping * frequency * self.step))
        return (1, rounded(abs(1 - root) ** 2, 5) - 1 - square, square)

    def factors(self, degree, unstable=0.0):
        out = []
        while degree > 0:
            side = -1 if self.chance(unstable) else 1
            out.append(self.pair(side) if degree > 1 and self.chance(0.6) else self.real(side))
            degree -= len(out[-1]) - 1
        return tuple(out)

    def plant(self, order, relative_degree=None):
        """A plant whose zeros are stable."""
        if relative_degree is None:
            relative_degree = 0 if self.sampled else self.rng.choice([0, 0, 1])
        unstable = self.rng.choice([0, 0, 0, 0.3])
        above = self.factors(order - relative_degree)
        return Ratio(Fraction(1), above, self.factors(order, unstable))

    def structure(self, order):
        """Poles and zeros in close pairs, as in a flexible structure: passive or nearly so."""
        above, below = [], []
        for _ in range(order // 2):
            frequency = self.frequency()
            above.append(self.pair(1, frequency))
            below.append(self.pair(1, rounded(frequency * self.rng.uniform(0.9, 1.1))))
        if order % 2:
            below.append(self.real())
            above += [self.real()] if self.sampled or self.chance(0.5) else []
        return Ratio(Fraction(1), tuple(above), tuple(below))

    def term(self, above, below):
        """In sampled time, zeros at z = 0 stand in for those at s = ∞."""
        missing = sum(len(p) - 1 for p in below) - sum(len(p) - 1 for p in above)
        padding = [(1, 0)] * missing if self.sampled and self.chance(0.7) else []
        return Ratio(Fraction(1), (*above, *padding), tuple(below))

    def stable_term(self, shared):
        """A lag, a washout or a band-pass. Some share a pole, which p_D must not repeat."""
        pole = shared if self.chance(0.25) else self.real()
        shapes = [([], [pole]), ([self.origin], [pole]), ([self.origin], [self.pair()])]
        return self.term(*self.rng.choices(shapes, [3, 2, 1])[0])

    def integrator(self):
        if self.sampled and self.chance(0.4):
            return self.term([(1, 1)], [self.origin])
        return self.term([], [self.origin])

    def derivative(self):
        below = [self.rng.choice([(1, 1), (1, 0)])] if self.sampled else []
        return self.term([self.origin], below)

    def resonator(self, pair):
        """Mostly with a real residue, as a positive real controller needs."""
        lossless = [self.origin, (1, 1)] if self.sampled else [self.origin]
        return self.term(lossless if self.chance(0.85) else [], [pair])

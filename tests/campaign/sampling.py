"""Exactly admissible gains from points of the unit cube, to which each range is scaled."""

import itertools
import random
from fractions import Fraction
from functools import cached_property

import numpy as np

from tests.campaign.case import rounded


class Sampler:
    def __init__(self, case):
        self.case, self.names = case, list(case.box)
        self.low, high = (np.array([case.box[n][i] for n in self.names], float) for i in (0, 1))
        self.width = high - self.low

    def floats(self, gains):
        return np.array([gains[name] for name in self.names], float)

    def point(self, gains):
        return (self.floats(gains) - self.low) / np.where(self.width, self.width, 1)

    def gains(self, point):
        """Exact gains near a point, on the equality constraints, with 0 kept as 0."""
        gains = {}
        for name, share in zip(self.names, np.clip(point, 0, 1), strict=True):
            low, high = self.case.box[name]
            gain = low + (high - low) * rounded(round(share, 15), 10)
            gains[name] = Fraction(0) if abs(gain) * 10**9 < high - low and low < 0 else gain
        for plane in self.case.constraints:
            if plane.equal:
                name = min(plane.weights, key=lambda n: abs(point[self.names.index(n)] - 0.5))
                gains[name] += plane.slack(gains) / plane.weights[name]
        return gains

    def admissible(self, points):
        distinct = {tuple(gains.values()): gains for gains in map(self.gains, points)}
        return [gains for gains in distinct.values() if self.case.admits(gains)]

    @cached_property
    def samples(self):
        """Every mix of ends and zeros, then random points on edges and faces and inside."""
        rng = random.Random(0)
        zeros = np.clip(-self.low / np.where(self.width, self.width, 1), 0, 1)
        marks = [sorted({0, 1, zero}) for zero in zeros]
        points = list(itertools.product(*marks))
        for i in range(40 * len(self.case.free) * (1 + len(self.case.constraints))):
            loose = rng.sample(range(len(marks)), rng.randint(1, len(marks)) if i % 2 else 1)
            points.append(
                [rng.random() if j in loose else rng.choice(m) for j, m in enumerate(marks)]
            )
        return self.admissible(points)

"""What every check of an answer needs: the truth about one problem, and a search of its box."""

import math
from dataclasses import replace
from fractions import Fraction

from tests.campaign.case import Case
from tests.campaign.evolution import Evolution
from tests.campaign.exact import Truth
from tests.campaign.search import Search

# Below any index that a generated problem can have, so reaching it means that an index exists.
ANY_LEVEL = -Fraction(10**60)
EXACT_TRIALS = 6


def printed(number):
    return Fraction(repr(float(number)))


def shown(gains):
    return ", ".join(f"{name}={float(gain)!r}" for name, gain in gains.items()) or "the system"


class Examiner:
    def __init__(self, case):
        self.case = case
        affine = isinstance(case, Case)
        self.search = Search(Truth(case)) if affine else Evolution(case)
        self.truth = Truth(case, None if affine else self.search.suspects)
        self.pinned = {name: low for name, (low, high) in case.box.items() if low == high}

    def over(self, box):
        return Examiner(replace(self.case, box=box))

    def design(self, gains):
        """The printed gains with the fixed ones. None if one is missing or not admissible."""
        gains = self.pinned | dict(gains or {})
        if not gains.keys() >= self.case.box.keys():
            return None
        gains = {name: gains[name] for name in self.case.box}
        return gains if self.case.admits(gains) else None

    def member(self, gains, values):
        """A design with the printed uncertain values, or None unless they are all in range."""
        ranges, values = self.case.uncertain.items(), values or {}
        inside = all(n in values and low <= values[n] <= high for n, (low, high) in ranges)
        return gains | {n: values[n] for n, _ in ranges} if inside and gains is not None else None

    def beyond(self, bound, sense=1):
        """The first level that beats a bound. Sampled truth needs a wider berth than exact."""
        bound = printed(bound)
        share, least = (10**16, 10**30) if self.case.exact else (10**5, 10**8)
        return bound + sense * (abs(bound) / share or Fraction(1, least))

    def rival(self, ranked, level, requirements):
        """One of the designs estimated to reach `level` that does meet the requirements."""
        hopeful = [gains for score, gains in ranked if score >= level - abs(level) / 10**9]
        # The best few may all share a flaw that floats cannot see, such as ki = 0.
        spread = hopeful[EXACT_TRIALS :: 1 + len(hopeful) // (4 * EXACT_TRIALS)]
        trials = hopeful[:EXACT_TRIALS] + spread
        return next((gains for gains in trials if self.truth.holds(requirements, gains)), None)

    def tight(self, value, bound, convex):
        """Do a value and its upper bound agree to the contract's default gap?"""
        if bound is None or not value <= bound < math.inf:
            return False
        gap = 1e-6 if convex or len(self.case.free) < 2 else 1e-4
        return bound - value <= (1e-9 if value <= 0 <= bound else gap * max(bound, -value))

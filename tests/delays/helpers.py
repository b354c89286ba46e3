"""Delayed problems from a file's keys, and a Padé approximant to set beside them."""

import math
from fractions import Fraction

import numpy as np
from numpy.polynomial import Polynomial

from passivctl import spec
from passivctl.model.requirements import Property, Requirement
from passivctl.symbolic.budget import Budget
from passivctl.symbolic.delayed.family import DelayedFamily
from passivctl.symbolic.parametric.closed_loop import closed_loops
from passivctl.symbolic.polynomials import rational
from passivctl.systems.delayed.sampler import DelayedSampler


class Posed:
    """The family and the sampler of a problem, on the whole of its box."""

    def __init__(self, port=None, **keys):
        self.problem = spec.problem(port=port, **keys)
        (loop,) = closed_loops(self.problem)
        self.family = DelayedFamily(self.problem, loop)
        self.sampler = DelayedSampler(self.problem, loop)
        self.cell = tuple((rational(p.low), rational(p.high)) for p in self.problem.parameters)

    def requirement(self, kind, level=0):
        band = None if kind in ("stable", "decay") else self.problem.band
        return Requirement(Property(kind), Fraction(str(level)), band)

    def holds(self, kind, level=0):
        return self.family.holds(self.requirement(kind, level), self.cell, Budget(3000))

    def verdict(self, kind, level=0):
        """True, False, or None for undecided."""
        found = self.holds(kind, level)
        return True if found is True else None if found is False else False

    def fails(self, kind, level=0):
        return self.family.fails(self.requirement(kind, level), self.cell, Budget(3000))

    def lacks(self, kind):
        return self.family.lacks_index(self.requirement(kind), self.cell, Budget(3000))

    def level(self, kind, *values):
        return self.sampler.level(self.requirement(kind), np.array(values, float))


def written(coefficients):
    return "(" + " + ".join(f"({c})*s^{k}" for k, c in enumerate(coefficients)) + ")"


def pade(delay, order):
    """The numerator and the denominator of the approximant of exp(−s·delay)."""
    weights = [math.comb(order, k) / math.perm(2 * order, k) for k in range(order + 1)]
    return (Polynomial(weights)(Polynomial([0, t])).trim() for t in (-delay, delay))


def pade_roots(terms, order=12):
    """The roots of Σ a(s)·exp(−s·T), given pairs of ascending coefficients and T."""
    num, den = Polynomial([0]), Polynomial([1])
    for coefficients, delay in terms:
        above, below = pade(delay, order)
        num, den = num * below + Polynomial(coefficients) * above * den, den * below
    return num.trim().roots()

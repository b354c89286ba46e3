"""Seeded families with parameters in their poles, and their members judged by NumPy alone."""

import random
from dataclasses import dataclass

import numpy as np

import passivctl

FREQUENCIES = np.concatenate([[0], np.geomspace(1e-3, 1e4, 3000)])


def solved(only=None, options=None, **keys):
    return passivctl.solve(passivctl.problem(**keys), only=only, **(options or {}))


@dataclass(frozen=True)
class Family:
    """Each coefficient, in descending powers, is c₀ + c₁·a + c₂·b + c₃·a·b."""

    num: tuple
    den: tuple

    @staticmethod
    def drawn(seed, order=3):
        """Members near a = b = 1 are stable, and those far from it need not be."""
        draw = random.Random(seed)

        def polynomial():
            base = np.poly([-draw.randint(1, 3) for _ in range(order)])
            slopes = [[draw.choice([-0.4, 0, 0, 0.5]) * c for _ in range(3)] for c in base]
            slopes[0] = [0, 0, 0]
            return tuple(
                tuple(round(float(x), 3) for x in (c - sum(row), *row))
                for c, row in zip(base, slopes, strict=True)
            )

        return Family(polynomial(), polynomial())

    @property
    def text(self):
        def polynomial(rows):
            terms = ("({} + ({})*a + ({})*b + ({})*a*b)".format(*row) for row in rows[::-1])
            return " + ".join(f"{term}*s^{k}" for k, term in enumerate(terms))

        return f"({polynomial(self.num)})/({polynomial(self.den)})"

    def member(self, a, b):
        return [np.array(rows) @ [1, a, b, a * b] for rows in (self.num, self.den)]

    def decay(self, a, b):
        return -np.roots(self.member(a, b)[1]).real.max()

    def response(self, a, b):
        num, den = self.member(a, b)
        return np.polyval(num, 1j * FREQUENCIES) / np.polyval(den, 1j * FREQUENCIES)

    def level(self, kind, a, b):
        """The decay rate; or the gain or the IFP index, which an unstable member lacks."""
        if kind == "decay":
            return self.decay(a, b)
        if self.decay(a, b) <= 1e-9:
            return np.inf if kind == "gain" else -np.inf
        response = self.response(a, b)
        return np.abs(response).max() if kind == "gain" else response.real.min()


def grid(a, b, count=9):
    return [(x, y) for x in np.linspace(*a, count) for y in np.linspace(*b, count)]

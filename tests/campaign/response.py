"""A case's inverse loop in floating point, on the axis and on the unstable side of it."""

import numpy as np

from tests.campaign.rational import to_axis

FAR = 1e13


class Factored:
    """A ratio in the variable of `to_axis`, evaluated factor by factor."""

    def __init__(self, case, ratio):
        def mapped(factors):
            return [np.array(to_axis(case, p, len(p) - 1), float) for p in factors]

        self.gain = float(ratio.gain)
        self.above, self.below = mapped(ratio.above), mapped(ratio.below)
        if case.dt:
            excess = len(ratio.den) - len(ratio.num)
            (self.above if excess > 0 else self.below).extend([np.array([-1.0, 1])] * abs(excess))

    def __call__(self, s):
        value = np.full(len(s), self.gain, complex)
        for p in self.above:
            value *= np.polyval(p, s)
        for p in self.below:
            value /= np.polyval(p, s)
        return value


def roots_of(factors):
    return np.concatenate([np.zeros(0, complex), *(np.roots(p) for p in factors)])


def around(roots, least_damping=1e-7):
    """Frequencies that resolve the resonance of each root, however light its damping."""
    roots = roots[roots.imag > 0]
    steps = np.array([0.1, 0.25, 0.5, 0.75, 1, 1.4, 2, 3, 5, 10, 30, 100, 300, 1000])
    widths = np.maximum(abs(roots.real), least_damping * abs(roots))
    return (roots.imag[:, None] + np.outer(widths, [*-steps, 0.01, *steps])).ravel()


class Response:
    """H = 1/G, which is affine in the gains."""

    def __init__(self, case, band=None):
        self.plants = [Factored(case, plant) for plant in case.plants]
        self.terms = [Factored(case, term) for term in case.terms.values()]
        self.banded = band is not None
        self.low, self.high = np.clip(np.array(band or (0, FAR), float), 1 / FAR, FAR)
        self.poles = roots_of(
            [p for plant in self.plants for p in plant.above]
            + [p for term in self.terms for p in term.below]
        )

    def parts(self, s):
        """A row for each plant and point: 1/G0, then each term of the controller."""
        terms = [term(s) for term in self.terms]
        return np.vstack([np.column_stack([1 / plant(s), *terms]) for plant in self.plants])

    def frequencies(self, resonances=()):
        sweep = np.concatenate([np.logspace(-13.01, 13.02, 27), np.logspace(-4.01, 4.01, 240)])
        near = around(np.concatenate([self.poles, resonances]))
        return np.unique(np.clip(np.concatenate([sweep, near]), self.low, self.high))

    def inside(self):
        """Points of the right half plane where a bad pole or residue makes Re H negative."""
        if self.banded:
            return np.zeros(0, complex)
        fan = np.exp(1j * np.array([0, 0.9, -0.9, 1.5, -1.5]))
        points = [1e10 * fan]
        for pole in self.poles[(self.poles.imag >= 0) & (self.poles.real > -1e-13)]:
            step = 1e-10 * (abs(pole) or 1) * fan
            points += [pole + step, pole - step] if pole.real > 1e-9 else [pole + step]
        return np.concatenate(points)

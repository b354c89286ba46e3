"""How well many designs at once meet a requirement, in floating point. Only the searches use it."""

import math

import numpy as np

from tests.campaign.expressions import DELAYS

PADE_ORDER = 6
NEAR = np.array([-3, -1, -0.4, 0.01, 0.4, 1, 3])


def without_delays(reader, polynomials):
    """Padé approximants stand in for the delays, and all are cleared by the same factor."""
    for place, time in enumerate(reader.delays, 1):
        n, lag = PADE_ORDER, time.num * reader.variable.num
        terms = [
            math.comb(n, k) * math.factorial(2 * n - k) * lag**k * time.den ** (n - k)
            for k in range(n + 1)
        ]
        above, below = sum(terms[::2]) - sum(terms[1::2]), sum(terms)
        most = max(int(p.degrees()[place]) for p in polynomials)
        cleared = []
        for p in polynomials:
            cleared.append(p * 0)
            for k in range(most + 1):
                cleared[-1] += p.subs({DELAYS[place - 1]: 0}) * above**k * below ** (most - k)
                p = p.derivative(place) / (k + 1)
        polynomials = cleared
    return polynomials


class Table:
    """A polynomial's coefficients, in descending powers, for each row of parameter values."""

    def __init__(self, polynomial):
        terms = list(polynomial.terms()) or [((0,) * polynomial.context().nvars(), 0)]
        powers = np.array([[int(k) for k in monomial] for monomial, _ in terms])
        self.powers = powers[:, 1 + len(DELAYS) :]
        self.weights = np.zeros((len(terms), powers[:, 0].max() + 1))
        self.weights[range(len(terms)), -1 - powers[:, 0]] = [float(c) for _, c in terms]

    def __call__(self, rows):
        return (rows[:, None, :] ** self.powers[:, : rows.shape[1]]).prod(axis=2) @ self.weights


def _horner(coefficients, points):
    total = np.zeros_like(points)
    for column in coefficients.T:
        total = total * points + column[:, None]
    return total


class Estimates:
    """A row holds the parameters, then the uncertain ones. Each figure is the plants' worst."""

    def __init__(self, study):
        self.study, self.dt, self.known = study, float(study.dt or 0), {}

    def _tables(self, map, part):
        if (map, part) not in self.known:
            wanted = (f.ratios.get(part, [f.modes]) for f in self.study.families(map))
            rational = (without_delays(self.study.reader, each) for each in wanted)
            self.known[map, part] = [[Table(p) for p in each] for each in rational]
        return self.known[map, part]

    def _roots(self, coefficients):
        """In the s-plane, in either time domain."""
        count, order = len(coefficients), coefficients.shape[1] - 1
        companion = np.tile(np.eye(order, k=-1), (count, 1, 1))
        companion[:, :1] = (-coefficients[:, 1:] / coefficients[:, :1])[:, None]
        roots = np.linalg.eigvals(np.nan_to_num(companion, posinf=1e30, neginf=-1e30)) + 0j
        return np.log(roots + 1e-9 * (roots == 0)) / self.dt if self.dt else roots

    def modes(self, rows, map=None):
        return np.hstack([self._roots(table(rows)) for [table] in self._tables(map, "modes")])

    @np.errstate(all="ignore")
    def judge(self, requirement, rows):
        """The best level that each row reaches, and its slack: negative where it fails."""
        modes, wanted = self.modes(rows, requirement.map), float(requirement.level)
        slack = _damping(modes + float(requirement.rate)) if requirement.modes else np.inf
        if not requirement.on_response:
            return (-modes.real).min(axis=1, initial=1e30), slack
        tables = self._tables(requirement.map, "ofp" if requirement.kind == "ofp" else "ifp")
        found = [self._least(requirement, [t(rows) for t in each]) for each in tables]
        least, size, poles = np.min(found, axis=0)
        sense = -1 if requirement.kind == "gain" else 1
        room = (least - sense * wanted) / (size + abs(wanted) + 1e-300)
        slack = np.minimum(slack, np.arctan(room) + 1e-12)
        if not requirement.band:
            slack = np.where(poles < 0, np.minimum(poles, slack), slack)
        return sense * least, np.nan_to_num(slack, nan=-2)

    def _least(self, requirement, parts):
        """The least real part, or minus the peak gain; a typical size; the poles' damping."""
        poles = self._roots(parts[0])
        grid = self._grid(np.hstack([poles, self._roots(parts[1])]), requirement.band)
        least, size = np.inf, None
        if not requirement.band:
            # Just right of a pole on the axis, a negative residue shows.
            beside = 1j * poles.imag + 1e-7 * abs(poles) + 1e-3 * grid[:, :1]
            least = self._real(requirement, parts, beside)[0].min(axis=1, initial=np.inf)
        for _ in range(4):
            real, sizes = self._real(requirement, parts, 1j * grid)
            size = np.median(sizes, axis=1) if size is None else size
            least, dip = np.minimum(least, real.min(axis=1)), real.argmin(axis=1)
            sides = np.clip(dip[:, None] + [-1, 1], 0, grid.shape[1] - 1)
            grid = np.linspace(*np.take_along_axis(grid, sides, axis=1).T, 9, axis=1)
        return least, size, _damping(poles)

    def _real(self, requirement, parts, s):
        den, *entries = (_horner(part, np.exp(s * self.dt) if self.dt else s) for part in parts)
        a, d = entries[0] / den, entries[-1] / den
        real = -abs(a) if requirement.kind == "gain" else a.real
        if len(entries) > 1:
            off = abs(entries[1] / den + (entries[2] / den).conj())
            real = (a.real + d.real - np.hypot(a.real - d.real, off)) / 2
        # Rounding errors count in the design's favour.
        return np.nan_to_num(real + 1e-13 * (abs(a) + abs(d)), nan=1e150), abs(a)

    def _grid(self, roots, band):
        sizes = np.where(abs(roots) > 1e-7, abs(roots), np.nan)
        sizes = np.hstack([sizes, np.where(np.isnan(sizes).all(axis=1)[:, None], 1.0, np.nan)])
        slow, fast = np.nanmin(sizes, axis=1), np.nanmax(sizes, axis=1)
        sweep = np.geomspace(slow / 10, fast * 10, 70, axis=1)
        widths = np.maximum(abs(roots.real), 1e-6 * abs(roots))
        near = abs(roots.imag[:, :, None] + widths[:, :, None] * NEAR).reshape(len(roots), -1)
        ends = [slow / 1e4, slow / 100, fast * 100, fast * 1e4]
        low, high = map(float, band or (0, math.inf))
        high = min(high, math.pi * (1 - 1e-6) / self.dt) if self.dt else high
        grid = np.column_stack([sweep, near * (1 + 1e-9 * np.arange(near.shape[1])), *ends])
        return np.sort(np.clip(grid, np.maximum(low, slow / 1e4)[:, None], high), axis=1)


def _damping(roots):
    """The least damping ratio. A root within rounding of the axis is left to the exact test."""
    return ((1e-10 - roots.real) / (abs(roots) + 1e-10)).min(axis=1, initial=1) + 1e-9

"""What is true of one single-port system with delays, from dense sweeps in floating point.

A quasi-polynomial is a dict from each delay to its polynomial in s. None is too close to call.
"""

import math
from fractions import Fraction

import numpy as np

from tests.campaign import polynomials as poly
from tests.campaign.requirement import every
from tests.campaign.response import around

DOUBT = 1e-9
PER_TURN, MOST_POINTS = 24, 200_000


def evaluate(terms, s):
    parts = (np.polyval(np.array(p, float), s) * np.exp(-s * float(t)) for t, p in terms.items())
    return sum(parts, np.zeros_like(s))


def _combine(a, b, factor):
    both = {t: poly.add(a.get(t, ()), poly.scale(b.get(t, ()), factor)) for t in {*a, *b}}
    return {t: p for t, p in both.items() if p}


def _corners(terms):
    """The roots of the parts and of their sum, near which the phase may turn fast."""
    total = ()
    for p in terms.values():
        total = poly.add(total, p)
    roots = np.concatenate([np.roots(np.array(p, float)) for p in (*terms.values(), total)])
    return np.append(roots[roots != 0], [1j / float(t) for t in terms if t] or [1j])


def roots_right_of(terms, edge):
    """How many roots have a real part above `edge`: the argument principle. May be infinite."""
    first = min(terms)
    terms = {
        t - first: np.array(poly.shift(p, Fraction(edge)), float) * math.exp(-edge * (t - first))
        for t, p in terms.items()
    }
    lead, degree = terms[0][0], len(terms[0]) - 1
    if any(len(p) > degree + 1 for p in terms.values()):
        return math.inf
    rivals = [abs(p[0]) for t, p in terms.items() if t and len(p) > degree]
    if sum(rivals) >= abs(lead) * (1 - DOUBT):
        return math.inf if len(rivals) == 1 and rivals[0] > abs(lead) * (1 + DOUBT) else None
    corners = _corners(terms)
    # Past this radius the leading term outweighs all the others, anywhere in the half plane.
    radius = abs(corners).min()
    while sum(np.polyval(abs(p), radius) for p in terms.values()) >= 2 * abs(lead) * radius**degree:
        radius *= 1.3
    count = int(radius * max(terms) * PER_TURN / 6) + 50
    if count > MOST_POINTS:
        return None
    grid = [np.linspace(0, radius, count), np.geomspace(radius / 1e9, radius, 400), around(corners)]
    grid = np.unique(np.clip(np.concatenate(grid), 0, radius))
    for _ in range(25):
        values = evaluate(terms, 1j * grid)
        if not values.all():
            return None
        turns = np.angle(values[1:] / values[:-1])
        fast = np.flatnonzero(abs(turns) > 0.5)
        if not len(fast):
            beyond = np.angle(values[-1] / (lead * (1j * radius) ** degree))
            return round(degree / 2 - (turns.sum() - beyond) / math.pi)
        grid = np.union1d(grid, np.linspace(grid[fast], grid[fast + 1], 5))
    return None


def _stable(terms, rate=0):
    if not terms:
        return None
    doubt = DOUBT * abs(_corners(terms)).min()
    if roots_right_of(terms, -float(rate) - doubt) == 0:
        return True
    return False if roots_right_of(terms, -float(rate) + doubt) else None


class Delayed:
    """The counterpart of `Rational`, with a quasi-polynomial for each polynomial."""

    def __init__(self, ratio, modes):
        self.ratio, self.modes = ratio, modes

    def settles(self, rate, strict):
        if strict and not sum(p[-1] for p in self.modes.values()):
            return False
        return _stable(self.modes, rate)

    def reaches(self, kind, level, band):
        den, num = self.ratio("ofp" if kind == "ofp" else "ifp")
        if not den:
            return False
        answers = [self._sweep(kind, num, den, float(level), band or (0, math.inf))]
        if answers[0] is not False and not band and kind != "gain":
            # As for a rational F, 1/(1 + F) must be stable.
            answers.append(_stable(_combine(num, den, 1 - level)))
        return every(answers)

    def _sweep(self, kind, num, den, level, band):
        corners = np.concatenate([_corners(den), _corners(num or den)])
        slow, fast = abs(corners).min() / 1e4, abs(corners).max()
        low, high = max(float(band[0]), slow), min(float(band[1]), 1e8 * fast)
        turn = 2 * math.pi / float(max([*num, *den]) or 1 / fast)
        # Every turn of the phase at first, then a few turns in each decade.
        grid = [np.geomspace(low, high, 600), around(corners)]
        grid += [low + turn * np.linspace(0, 60, 60 * PER_TURN)]
        grid += [fast * 10**k + turn * np.linspace(0, 8, 8 * PER_TURN) for k in range(8)]
        grid = np.unique(np.clip(np.concatenate(grid), low, high))
        for _ in range(6):
            with np.errstate(all="ignore"):
                response = evaluate(num, 1j * grid) / evaluate(den, 1j * grid)
            room = level - abs(response) if kind == "gain" else response.real - level
            if (room < -DOUBT * (abs(response) + abs(level))).any():
                return False
            dips = 1 + np.flatnonzero((room[1:-1] < room[:-2]) & (room[1:-1] <= room[2:]))
            dips = dips[np.argsort(room[dips])[:20]]
            grid = np.union1d(grid, np.linspace(grid[dips - 1], grid[dips + 1], 10))
        return None if (room < -1e-15 * abs(response)).any() else True

    def real(self, kind, frequency):
        if frequency == math.inf:
            return None
        den, num = (evaluate(terms, np.array(1j * float(frequency))) for terms in self.ratio(kind))
        return (Fraction((num / den).real), Fraction(abs(num / den))) if den else None

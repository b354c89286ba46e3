"""What is true of one single-port system with delays, from dense sweeps in floating point.

A quasi-polynomial is a dict from each delay to its polynomial in s. None is too close to call.
"""

import math
from fractions import Fraction

import numpy as np
from flint import acb, acb_poly, arb, ctx, fmpq

from tests.campaign import polynomials as poly
from tests.campaign.requirement import every
from tests.campaign.response import around

DOUBT = 1e-9
PER_TURN, MOST_POINTS, MOST_DIPS = 24, 200_000, 40
BITS = 1500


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


def _roots_near_axis(terms, grid):
    """Those that Newton's method reaches from the dips of the modulus."""
    slope = {t: np.polysub(np.polyder(p), t * np.array(p)) for t, p in _in_floats(terms).items()}
    sizes = abs(evaluate(terms, 1j * grid))
    roots = 1j * grid[_dips(sizes)[:MOST_DIPS]]
    for _ in range(12):
        roots = roots - evaluate(terms, roots) / evaluate(slope, roots)
    return roots[abs(roots.real) < roots.imag / 10]


def _in_floats(terms):
    return {float(t): np.array(p, float) for t, p in terms.items()}


def _dips(values):
    padded = np.concatenate([[np.inf], values, [np.inf]])
    return np.flatnonzero((values < padded[:-2]) & (values <= padded[2:]))


def _ball(number):
    return arb(fmpq(*number.as_integer_ratio()))


class _Sweep:
    """Whether Re num/den is at least a level over a band; or for a gain, its modulus at most."""

    def __init__(self, kind, num, den, level, band):
        self.gain, self.num, self.den, self.level, self.band = kind == "gain", num, den, level, band
        self.corners = np.concatenate([_corners(den), _corners(num or den)])
        self.slow, self.fast = abs(self.corners).min(), abs(self.corners).max()
        self.turn = 2 * math.pi / float(max([*num, *den]) or 1 / self.fast)

    @np.errstate(all="ignore")
    def holds(self):
        grid = self._grid()
        dips = _dips(self._room(grid))
        low, high = (grid[np.clip(dips + k, 0, len(grid) - 1)] for k in (-2, 2))
        for _ in range(10):
            points = np.linspace(low, high, 9)
            best = self._room(points).argmin(axis=0)
            low, high = (points[np.clip(best + k, 0, 8), range(len(best))] for k in (-1, 1))
        room = self._room(low)
        if room.min() < -DOUBT:
            return False
        trials = low[room < DOUBT][: 5 * MOST_DIPS]
        if any(map(self._certainly_fails, [*map(Fraction, trials), *self._extremes()])):
            return False
        return None if room.min() < -1e-15 else True

    def _grid(self):
        """Every turn of the phase at first, then a few turns in each decade; and resonances."""
        low = max(float(self.band[0]), min(self.slow, float(self.band[1])) / 1e4)
        high = min(float(self.band[1]), 1e8 * max(self.fast, low))
        turns = self.turn * np.linspace(0, 60, 60 * PER_TURN)
        grid = [np.geomspace(low, high, 600), around(self.corners), low + turns]
        grid += [self.fast * 10**k + turns[: 8 * PER_TURN] for k in range(8)]
        grid = np.unique(np.clip(np.concatenate(grid), low, high))
        resonances = around(_roots_near_axis(self.den, grid), least_damping=1e-13)
        return np.union1d(grid, np.clip(resonances, low, high))

    def _extremes(self):
        """Frequencies of the band so low or so high that a real part without bound has shown it."""
        slow, fast, turn = map(Fraction, (self.slow, self.fast, self.turn))
        found = [slow / 10**k for k in (6, 12, 80)]
        found += [fast * 10**80 + turn * k / 7 for k in range(40)]
        return [x for x in found if self.band[0] <= x <= self.band[1]]

    def _room(self, omega):
        """The margin over the sizes that make it up, so that all frequencies count alike."""
        response = evaluate(self.num, 1j * omega) / evaluate(self.den, 1j * omega)
        level = float(self.level)
        room = level - abs(response) if self.gain else response.real - level
        return np.nan_to_num(room / (abs(response) + abs(level)))

    def _certainly_fails(self, omega):
        """In ball arithmetic, for what doubles cannot tell."""
        with ctx.workprec(BITS):
            s = acb(0, _ball(omega))
            num, den = (
                sum(
                    acb_poly([*map(_ball, p[::-1])])(s) * (-s * _ball(t)).exp()
                    for t, p in q.items()
                )
                for q in (self.num, self.den)
            )
            response, level = num / den, _ball(self.level)
            return abs(response) > level if self.gain else response.real < level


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
        answers = [_Sweep(kind, num, den, level, band or (0, math.inf)).holds()]
        if answers[0] is not False and not band and kind != "gain":
            # As for a rational F, 1/(1 + F) must be stable.
            answers.append(_stable(_combine(num, den, 1 - level)))
        return every(answers)

    def real(self, kind, frequency):
        if frequency == math.inf:
            return None
        den, num = (evaluate(terms, np.array(1j * float(frequency))) for terms in self.ratio(kind))
        return (Fraction((num / den).real), Fraction(abs(num / den))) if den else None

"""The problem that belongs to a seed."""

import math
import random
from dataclasses import replace
from fractions import Fraction

import numpy as np

from tests.campaign import families
from tests.campaign.case import Case, Disc, Plane, rounded
from tests.campaign.drawing import Drawing
from tests.campaign.response import Response


def generate(seed):
    """Every third seed gives a problem on the boundary."""
    rng = random.Random(seed)
    family = rng.choice(families.BOUNDARY) if seed % 3 == 0 else families.regular
    time, gain = (Fraction(10) ** rng.choice([0, rng.randint(-6, 6)]) for _ in range(2))
    draw = Drawing(rng, rng.random() < 0.45, time)
    case = design(draw, family, rng.randint(1, 12), gain)
    if draw.chance(0.1):
        case = replace(case, plants=case.plants + variants(draw, case.plants[0]))
    if draw.chance(0.1):
        case = replace(case, band=band(draw))
    if draw.chance(0.15):
        return _fixed(draw, case)
    if len(case.free) > 1 and draw.chance(0.2):
        return replace(case, constraints=constraints(draw, case))
    return case


def design(draw, family, order, gain=1):
    """One plant of about that gain, with a box that passivates it more often than not."""
    plant, terms = family(draw, order)
    form = draw.rng.choice(["expression", "expression", "coefficients", "companion"])
    dt = 1 / draw.rate if draw.sampled else None
    case = Case((plant,), terms, dt=dt, rate=draw.rate, form=form, family=family.__name__)
    response = Response(case)
    centre = draw.step / 2 if draw.sampled else 1
    sizes = np.median(abs(response.parts(1j * centre * np.logspace(-1.01, 1.02, 21))), axis=0)
    # Powers of 2 and 5 keep 1/gain a terminating decimal, for the ill-posed corner.
    factor = draw.rng.choice([1, 2, 5]) * Fraction(10) ** round(math.log10(sizes[0] * gain))
    plant = replace(plant, gain=-factor if draw.chance(0.04) else factor)
    size = sizes[0] / factor
    real = (response.parts(1j * response.frequencies())[:, 0] / float(plant.gain)).real
    shortage = min(max(-real.min(), 0.3 * size), 1e6 * size)
    box = {}
    for name, term_size in zip(terms, sizes[1:], strict=True):
        reach = shortage * draw.spread(0.5, 8) if name == "kp" else size * draw.spread(0.1, 10)
        box[name] = _range(draw, name, rounded(reach / term_size, 2), plant)
    return replace(case, plants=(plant,), box=box)


def _range(draw, name, reach, plant):
    if name == "kw":
        corner = -1 / plant.gain
        width = rounded(abs(corner) * draw.spread(0.3, 5), 2)
        below, above = draw.rng.choice([(0, 1), (0, 1), (1, 0), (1, 1)])
        return (corner - below * width, corner + above * width)
    if name == "kn":
        return (-reach, Fraction(0))
    share = rounded(draw.rng.uniform(0.05, 0.9), 1)
    low = draw.rng.choices([0, share, -share], [5, 3, 2])[0]
    return (low * reach, reach)


def variants(draw, plant):
    """The plant under other loads: another gain, and maybe another pole factor."""
    out = []
    for _ in range(draw.rng.choice([1, 1, 2])):
        below = plant.below
        if below and draw.chance(0.7):
            below = (*draw.factors(len(below[0]) - 1), *below[1:])
        gain = plant.gain * rounded(draw.spread(0.5, 2), 2)
        out.append(replace(plant, gain=gain, below=below))
    return tuple(out)


def band(draw):
    unit = draw.rate * (Fraction(draw.step) if draw.sampled else 1)
    low = draw.frequency() * unit / 2
    high = low * Fraction(draw.spread(1.2, 100))
    low, high = rounded(low), rounded(min(high, 3 * draw.rate) if draw.sampled else high)
    return draw.rng.choice([(low, high), (low, high), (Fraction(0), high), (low, math.inf)])


def constraints(draw, case):
    """One or two constraints that cut the box and keep a point inside it."""
    kept, units = {}, {}
    for name in case.free:
        low, high = case.box[name]
        kept[name] = low + (high - low) * Fraction(draw.rng.randint(2, 9), 10)
        units[name] = Fraction(10) ** -round(math.log10(high - low))
    out = []
    for kind in draw.rng.sample(["<=", "<=", "=", "disc", "psd"], draw.rng.choice([1, 1, 2])):
        count = 2 if kind in ("disc", "psd") else draw.rng.randint(2, len(case.free))
        names = draw.rng.sample(case.free, count)
        weights = {name: units[name] * draw.rng.choice([1, 1, 2, 3, -1]) for name in names}
        room = rounded(draw.spread(0.05, 1), 1)
        if kind in ("disc", "psd"):
            out.append(Disc(weights, kept, room, kind == "psd"))
        else:
            limit = sum(w * kept[name] for name, w in weights.items())
            out.append(Plane(weights, limit if kind == "=" else limit + room / 2, kind == "="))
    return tuple(out)


def _fixed(draw, case):
    if draw.chance(0.5):
        return replace(case, terms={}, box={})
    return replace(case, box=pinned(draw, case.box))


def pinned(draw, box):
    gains = {n: draw.rng.choice([*ends, ends[1], sum(ends) / 2]) for n, ends in box.items()}
    return {name: (gain, gain) for name, gain in gains.items()}

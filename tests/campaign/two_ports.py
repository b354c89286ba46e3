"""The two-port problem that belongs to a seed. Its controller is Σ gain·term·pattern."""

import random
from dataclasses import replace
from fractions import Fraction

import numpy as np

from tests.campaign import families, generator
from tests.campaign.case import Case, Ratio, rounded, spell
from tests.campaign.drawing import Drawing
from tests.campaign.evolution import Evolution
from tests.campaign.requirement import Requirement
from tests.campaign.response import Factored
from tests.campaign.study import study

BOTH, FIRST, SECOND = ((1, 0), (0, 1)), ((1, 0), (0, 0)), ((0, 0), (0, 1))
ONE_WAY, SHARED = ((0, 1), (0, 0)), ((1, 1), (1, 1))
COUPLINGS = [((0, 1), (1, 0)), ((0, -1), (1, 0)), ONE_WAY]


def unit(draw, ratio):
    """The ratio, scaled to a size of about 1."""
    case = Case((), dt=draw.sampled, rate=draw.rate)
    points = 1j * (draw.step / 2 if draw.sampled else 1) * np.logspace(-1.01, 1.02, 21)
    ratio = replace(ratio, gain=Fraction(1))
    return replace(ratio, gain=rounded(1 / np.median(abs(Factored(case, ratio)(points))), 1))


def _channel(draw, family=families.regular):
    return unit(draw, family(draw, draw.rng.randint(1, 3))[0])


def _share(draw):
    return rounded(draw.rng.uniform(-0.8, 0.8), 1)


def _mixed(draw, first, second):
    """T·diag(first, second)·Tᵀ, or with another matrix on the right."""
    left = [(1, _share(draw)), (_share(draw), 1)]
    right = left if draw.chance(0.7) else [(1, _share(draw)), (_share(draw), 1)]
    return [(g, np.outer(u, v)) for g, u, v in zip((first, second), left, right, strict=True)]


def _controller(draw):
    terms = {"kp": (Ratio(), BOTH)}
    if draw.chance(0.4):
        terms = {"kp": (Ratio(), FIRST), "kq": (Ratio(), SECOND)}
    for i in range(draw.rng.choice([0, 0, 1, 1, 2])):
        term = draw.stable_term(draw.real()) if draw.chance(0.6) else Ratio()
        terms[f"k{i + 1}"] = (term, draw.rng.choice([BOTH, FIRST, SECOND, SHARED, *COUPLINGS]))
    return terms


def regular(draw, family=families.regular):
    first, second = _channel(draw, family), _channel(draw)
    if draw.chance(0.6):
        return _mixed(draw, first, second), _controller(draw)
    leak = np.multiply(draw.rng.choice(COUPLINGS), _share(draw) / 2)
    lag = unit(draw, Ratio(below=(draw.real(),)))
    return [(first, FIRST), (second, SECOND), (lag, leak)], _controller(draw)


def boundary_channel(draw):
    kinds = [families.zero_at_origin, families.zero_on_boundary, families.zero_beyond]
    kinds += [families.pole_on_boundary, families.relative_degree, families.lossless]
    return regular(draw, draw.rng.choice(kinds))


def boundary_term(draw):
    plant, terms = regular(draw)
    term = draw.rng.choice([draw.integrator(), draw.derivative(), draw.resonator(draw.pair(0))])
    pattern = draw.rng.choice([BOTH, BOTH, FIRST, SHARED])
    return plant, dict(list(terms.items())[:2]) | {"ki": (term, pattern)}


def idle_term(draw):
    """The gain `k0` is fixed at 0. Its poles stay, unless another term's states serve it too."""
    plant, _ = regular(draw)
    pole = draw.rng.choice([draw.origin, draw.origin, draw.real(-1), draw.pair(0)])
    live = draw.resonator(pole) if len(pole) == 3 else draw.term([], [pole])
    idle = draw.term([], [pole] * draw.rng.choice([1, 2]))
    return plant, {
        "kp": (Ratio(), BOTH),
        "ki": (live, draw.rng.choice([BOTH, BOTH, FIRST])),
        "k0": (idle, draw.rng.choice([*COUPLINGS, ONE_WAY, SECOND])),
    }


def ill_posed(draw):
    """The first channel is ill posed at kw = −1. A derivative hides that from the determinant."""
    first, second = draw.plant(draw.rng.randint(1, 2), 0), _channel(draw)
    plant = [(first, FIRST), (second, SECOND)]
    if draw.chance(0.5):
        plant.append((unit(draw, Ratio(below=(draw.real(),))), draw.rng.choice(COUPLINGS)))
    other = draw.derivative() if draw.chance(0.6) else Ratio()
    return plant, {"kw": (Ratio(), FIRST), "k1": (other, SECOND)}


def rotating(draw):
    """An inductor in the dq frame, with a gain that undoes or doubles its cross-coupling."""
    pair = draw.pair()
    direct = unit(draw, draw.term([(1, pair[1] / 2)], [pair]))
    cross = replace(direct, above=(), gain=direct.gain * rounded(abs(pair[2]) ** 0.5, 2))
    terms = {"kp": (Ratio(), BOTH), "kc": (Ratio(), COUPLINGS[1])}
    integral = {"ki": (draw.integrator(), BOTH)} if draw.chance(0.5) else {}
    return [(direct, BOTH), (cross, COUPLINGS[1])], terms | integral


BOUNDARY = [*[boundary_channel, boundary_term, idle_term, ill_posed] * 2, rotating]


def _matrix(terms, variable):
    def entry(i, j):
        present = [(name, term, Fraction(weights[i][j])) for name, term, weights in terms]
        parts = [
            name + replace(term, gain=term.gain * weight).expression(variable)
            for name, term, weight in present
            if weight
        ]
        return " + ".join(parts).replace("+ -", "- ") or "0"

    return [[entry(i, j) for j in (0, 1)] for i in (0, 1)]


def _range(draw, name, reach):
    if name == "kw":
        below, above = draw.rng.choice([(0, 0), (0, 1), (0, 1), (1, 0), (1, 1)])
        return (-1 - below * reach, -1 + above * reach)
    low = draw.rng.choices([0, abs(_share(draw)), _share(draw)], [4, 3, 3])[0]
    return (Fraction(0),) * 2 if name == "k0" else (low * reach, reach)


def generate(seed):
    """Every third seed gives a problem on the boundary."""
    rng = random.Random(f"two-port {seed}")
    family = rng.choice(BOUNDARY) if seed % 3 == 0 else regular
    draw = Drawing(rng, rng.random() < 0.4, Fraction(10) ** rng.choice([0, rng.randint(-3, 4)]))
    plant, terms = family(draw)
    variable = "z" if draw.sampled else "s"
    keys = {"plant": _matrix([("", *part) for part in plant], variable)}
    keys |= {"dt": spell(1 / draw.rate)} if draw.sampled else {}
    [ofp], _ = Evolution(study(keys)).judge(Requirement("ofp"), [{}])
    box = {}
    for name in terms:
        shortage = min(max(-ofp, 0.3), 1e3) if name in ("kp", "kq") else 0.5
        box[name] = _range(draw, name, rounded(shortage * draw.spread(0.5, 8), 2))
    if draw.chance(0.1):
        other = [(replace(g, gain=g.gain * (1 + _share(draw) / 2)), w) for g, w in plant]
        keys["plants"] = [keys.pop("plant"), _matrix([("", *part) for part in other], variable)]
    if draw.chance(0.1):
        keys["band"] = [spell(edge) for edge in generator.band(draw)]
    case = Case((), terms, box)
    if draw.chance(0.25):
        box = generator.pinned(draw, box)
    elif len(case.free) > 1 and draw.chance(0.15):
        keys["constraints"] = [each.entry() for each in generator.constraints(draw, case)]
    if family is not regular or draw.chance(0.9) or "constraints" in keys:
        parts = [(f"{name}*", unit(draw, term), where) for name, (term, where) in terms.items()]
        keys["controller"] = _matrix(parts, variable)
        keys["parameters"] = {name: [spell(end) for end in ends] for name, ends in box.items()}
    return study(keys, family.__name__, convex=True)

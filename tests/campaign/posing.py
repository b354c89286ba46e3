"""The problem with parameters anywhere, tolerances or delays that belongs to a seed.

Levels are drawn from what sampled designs achieve, so that most requirements cut the box.
"""

import math
import random
from dataclasses import replace
from fractions import Fraction

import numpy as np

from tests.campaign import generator, models
from tests.campaign.case import rounded, spell
from tests.campaign.drawing import Drawing
from tests.campaign.estimates import Estimates
from tests.campaign.evolution import Evolution
from tests.campaign.study import requirement, study


def non_affine(seed):
    draw = _drawing(f"non-affine {seed}", 0.25)
    return _pose(draw, free=1 + seed % 3, uncertain=0, lag="")


def tolerances(seed):
    draw = _drawing(f"tolerances {seed}", 0.2)
    return _pose(draw, draw.rng.choice([0, 0, 0, 1, 1, 2]), 1 + seed % 3, "")


def delays(seed):
    draw = _drawing(f"delays {seed}", 0)
    free, uncertain = draw.rng.choice([0, 0, 0, 1, 1, 1, 2]), draw.rng.choice([0, 0, 0, 1])
    return _pose(draw, free, uncertain, draw.rng.choice(["*exp(-s*T)", "*delay(T)"]))


def _drawing(seed, sampled):
    rng = random.Random(seed)
    draw = Drawing(rng, rng.random() < sampled, Fraction(10) ** rng.choice([0, rng.randint(-2, 4)]))
    draw.decades, draw.step = min(draw.decades, 1), draw.step * 10 ** max(draw.decades - 1, 0)
    return draw


def _pose(draw, free, uncertain, lag):
    choices = models.DELAYED if lag else models.SAMPLED if draw.sampled else models.RATIONAL
    build = draw.rng.choice(choices)
    model = build(draw, lag)
    nominal = {n: draw.near(x, 1.5) for n, x in (model.tuned | model.physical).items()}
    keys = model.keys | ({"dt": spell(1 / draw.rate)} if draw.sampled else {})
    corners = _corners(keys, nominal | {"T": Fraction(0)})
    tuned, physical = (draw.rng.sample([*d], len(d)) for d in (model.tuned, model.physical))
    if lag:
        nominal["T"] = rounded(draw.spread(0.05, 2) / corners.max(), 2)
        tuned.insert(draw.rng.randint(0, 2), "T")
        physical.insert(draw.rng.randint(0, 1), "T")
        corners = np.append(corners, 1 / float(nominal["T"]))
    names = tuned + physical if draw.chance(0.8) else physical + tuned
    box = {name: _range(draw, name, nominal[name]) for name in [*dict.fromkeys(names)][:free]}
    loose = [name for name in dict.fromkeys(physical + tuned) if name not in box][:uncertain]
    keys |= {
        "constants": {n: spell(x) for n, x in nominal.items() if n not in (*box, *loose)},
        "parameters": {name: [spell(end) for end in ends] for name, ends in box.items()},
        "uncertain": {name: _tolerance(draw, nominal[name]) for name in loose},
        "band": _band(draw, corners) if draw.chance(0.55 if lag else 0.2) else None,
    }
    keys = {key: value for key, value in keys.items() if value}
    if len(box) > 1 and draw.chance(0.2):
        keys["constraints"] = [c.entry() for c in generator.constraints(draw, study(keys))]
    if draw.chance(0.8 if box else 0.15):
        keys |= _question(draw, keys, model.maps, corners)
    return study(keys, build.__name__)


def _corners(keys, values):
    """The frequencies of the nominal modes."""
    fixed = study(keys | {"constants": {name: spell(x) for name, x in values.items()}})
    sizes = abs(Estimates(fixed).modes(np.zeros((1, 0))))
    return sizes[sizes > 1e-7] if (sizes > 1e-7).any() else np.ones(1)


def _range(draw, name, nominal):
    low, high = (rounded(nominal * draw.spread(1.5, 8) ** side, 2) for side in (-1, 1))
    # Gains and delays may start at 0, and gains below it. Nothing divides by them.
    if name in ("k", "kp", "Kd", "Kf", "B", "P", "T", "h") and draw.chance(0.4):
        low = -low if name != "T" and draw.chance(0.4) else Fraction(0)
    return (low, high)


def _tolerance(draw, nominal):
    percent = draw.rng.choice([2, 5, 10, 10, 20, 20, 30, 50])
    half = nominal * percent / 100
    ends = [spell(nominal - half), spell(nominal + half)]
    return draw.rng.choice(
        [f"{spell(nominal)} ± {percent}%", f"{spell(nominal)} +- {spell(half)}", ends]
    )


def _band(draw, corners):
    centre = draw.rng.choice(list(corners))
    nyquist = 3 * draw.rate if draw.sampled else math.inf
    high = rounded(min(centre * draw.spread(0.5, 5), nyquist))
    low = rounded(high / draw.spread(1.5, 100))
    edges = draw.rng.choice(
        [(low, high), (Fraction(0), high), (Fraction(0), high), (low, math.inf)]
    )
    return [spell(edge) for edge in edges]


def _question(draw, keys, maps, corners):
    """Requirements and an objective. One question in ten is kept whether it can be met or not."""
    base = study(keys)
    search, hopeless = Evolution(base), draw.chance(0.1)
    designs = search.admissible(np.random.default_rng(0).random((40, len(base.box))))
    designs = designs or search.samples[:40]

    def subject(kind):
        text = f"{kind}({draw.rng.choice(maps)})" if maps and draw.chance(0.4) else kind
        band = " from {} to {}".format(*_band(draw, corners)) if draw.chance(0.3) else ""
        return (kind, "") if kind in ("stable", "decay") else (text, band)

    texts = []
    kinds = draw.rng.sample(
        ["stable", "passive", "passive", "ifp", "ofp", "gain", "gain", "decay"], 8
    )
    for kind in kinds if designs else []:
        text, band = subject(kind)
        if kind not in ("stable", "passive"):
            measured = requirement(text + band, base.band)
            if (level := _level(draw, search, measured, draw.rng.choice(designs), corners)) is None:
                continue
            text += f" {'<=' if kind == 'gain' else '>='} {spell(level)}"
        met = search.slack([requirement(text + band, base.band)], designs) >= 0
        if text + band not in texts and (met.any() or hopeless):
            texts.append(text + band)
            designs = [gains for gains, ok in zip(designs, met, strict=True) if ok]
            if not designs or (not met.all() and draw.chance(0.7)) or len(texts) == 3:
                break
    question = {"require": texts or ["stable"]}
    if not base.free or draw.chance(0.12):
        return question
    # Of two objectives, the one whose best sampled design is further inside the box.
    goals = [_objective(draw, base, subject) for _ in range(2)]
    return question | max(goals, key=lambda goal: _depth(search, keys | goal, designs))


def _level(draw, search, measured, design, corners):
    """About what that design achieves, or None if that is unbounded."""
    [level], _ = search.judge(measured, [design])
    if measured.kind == "decay":
        return rounded(max(level, 0) * draw.spread(0.5, 1.1)) if level < 1e30 else None
    middle = (1.1 * np.median(corners),) * 2
    [size], _ = search.judge(replace(measured, kind="gain", band=middle), [design])
    share = abs(level) * size if measured.kind == "ofp" else abs(level) / size
    return rounded(level * (share > 1e-6) * draw.spread(0.8, 1.2)) if share < 300 else None


def _objective(draw, base, subject):
    if draw.chance(0.5):
        kind = draw.rng.choice(["ifp", "ofp", "gain", "decay"])
        return {"minimize" if kind == "gain" else "maximize": "".join(subject(kind))}
    a, b = (draw.rng.choice(base.free) for _ in range(2))
    weight = spell(rounded(base.box[a][1] / base.box[b][1], 1))
    shapes = [
        a,
        a,
        a,
        f"{a} + {weight}*{b}",
        f"{a}*{b}",
        f"{a}/({b}^2 + {spell(base.box[b][1] ** 2)})",
    ]
    return {draw.rng.choice(["maximize", "minimize"]): draw.rng.choice(shapes)}


def _depth(search, keys, designs):
    if not designs:
        return 0
    asked = study(keys)
    if hasattr(asked.objective, "kind"):
        values, slack = search.judge(replace(asked.objective, level=-asked.sense * 1e30), designs)
        if (slack < 0).all():
            return -1
    else:
        values = search.values(asked.objective, designs)
    return 0.5 - abs(search.point(designs[np.argmax(asked.sense * values)]) - 0.5).max()

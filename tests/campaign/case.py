"""A single-port problem as exact data, and its spelling as a problem file."""

import math
from dataclasses import dataclass, field
from decimal import Context, Decimal
from fractions import Fraction
from functools import cached_property
from types import MappingProxyType

from tests.campaign import polynomials as poly
from tests.campaign.loop import Loop
from tests.campaign.requirement import STABLE, Requirement


def rounded(x, digits=3):
    return Fraction(f"{float(x):.{digits - 1}e}")


def spell(x):
    """A terminating decimal, in full."""
    if x == math.inf:
        return "inf"
    wide = Context(prec=400)
    value = wide.divide(Decimal(x.numerator), Decimal(x.denominator)).normalize(wide)
    return format(value, "f" if abs(value.adjusted()) < 5 else "e")


def _sum(pairs):
    terms = []
    for c, name in pairs:
        if c:
            size = name if name and abs(c) == 1 else "*".join(filter(None, [spell(abs(c)), name]))
            terms.append(f"{'-' if c < 0 else '+'} {size}")
    return " ".join(terms).removeprefix("+ ") or "0"


def _polynomial(p, variable):
    powers = ["", variable, *(f"{variable}^{k}" for k in range(2, len(p)))]
    return f"({_sum(zip(p, reversed(powers[: len(p)]), strict=True))})"


@dataclass(frozen=True)
class Ratio:
    """gain · Π above / Π below, of monic factors, which keep floating-point values accurate."""

    gain: Fraction = Fraction(1)
    above: tuple = ()
    below: tuple = ()

    @property
    def num(self):
        return poly.scale(poly.product(self.above), self.gain)

    @property
    def den(self):
        return poly.product(self.below)

    def expression(self, variable):
        above = [_polynomial(p, variable) for p in self.above]
        text = "*".join(above if above and self.gain == 1 else [spell(self.gain), *above])
        below = "*".join(_polynomial(p, variable) for p in self.below)
        return f"{text}/({below})" if below else text

    def coefficients(self):
        return {"num": [spell(c) for c in self.num], "den": [spell(c) for c in self.den]}

    def companion(self):
        den, order = self.den, len(self.den) - 1
        through = self.num[0] if len(self.num) == len(den) else 0
        rest = poly.add(self.num, poly.scale(den, -through))
        shift = [[int(i == j) for j in range(order)] for i in range(order - 1)]
        return {
            "A": [[spell(-c) for c in den[1:]], *shift],
            "B": [[int(i == 0)] for i in range(order)],
            "C": [[0] * (order - len(rest)) + [spell(c) for c in rest]],
            "D": [[spell(through)]],
        }


@dataclass(frozen=True)
class Plane:
    """Σ weight·gain ≤ limit, or = limit."""

    weights: dict
    limit: Fraction
    equal: bool = False

    def slack(self, gains):
        return self.limit - sum(w * gains[name] for name, w in self.weights.items())

    def entry(self):
        left = _sum((w, name) for name, w in self.weights.items())
        return f"{left} {'=' if self.equal else '<='} {spell(self.limit)}"


@dataclass(frozen=True)
class Disc:
    """Σ (weight·(gain − centre))² ≤ radius², in two gains, written out or as a matrix."""

    weights: dict
    centre: dict
    radius: Fraction
    matrix: bool = False
    equal = False

    def slack(self, gains):
        offsets = (w * (gains[name] - self.centre[name]) for name, w in self.weights.items())
        return self.radius**2 - sum(offset**2 for offset in offsets)

    def entry(self):
        u, v = (f"({_sum([(w, n), (-w * self.centre[n], '')])})" for n, w in self.weights.items())
        r = spell(self.radius)
        if self.matrix:
            return {"psd": [[f"{r} + {u}", v], [v, f"{r} - {u}"]]}
        return f"{u}^2 + {v}^2 <= {r}^2"


class Admissible:
    """The gains that a `box` and `constraints` allow."""

    @property
    def free(self):
        return [name for name, (low, high) in self.box.items() if low < high]

    def admits(self, gains):
        inside = all(low <= gains[name] <= high for name, (low, high) in self.box.items())
        return inside and all(
            c.slack(gains) == 0 if c.equal else c.slack(gains) >= 0 for c in self.constraints
        )


@dataclass(frozen=True)
class Case(Admissible):
    """The controller is Σ gain·terms[gain]. `rate` is a typical frequency, in continuous time."""

    plants: tuple
    terms: dict = field(default_factory=dict)
    box: dict = field(default_factory=dict)
    dt: Fraction | None = None
    constraints: tuple = ()
    band: tuple | None = None
    rate: Fraction = Fraction(1)
    form: str = "expression"
    family: str = "regular"

    uncertain = MappingProxyType({})
    port, asks, exact, convex = False, False, True, True

    @property
    def required(self):
        return (Requirement("ifp", band=self.band), STABLE)

    @cached_property
    def loops(self):
        return [Loop(self, plant) for plant in self.plants]

    def systems(self, gains, map=None):
        return [loop.at(gains) for loop in self.loops]

    def document(self):
        """The keys of a problem file, which are also the arguments of `passivctl.problem`."""
        variable = "z" if self.dt else "s"
        plants = [self._plant(plant, variable) for plant in self.plants]
        terms = (f"{name}*{term.expression(variable)}" for name, term in self.terms.items())
        keys = {
            "plant": plants[0] if len(plants) == 1 else None,
            "plants": plants if len(plants) > 1 else None,
            "controller": " + ".join(terms),
            "parameters": {name: [spell(x) for x in ends] for name, ends in self.box.items()},
            "constraints": [constraint.entry() for constraint in self.constraints],
            "dt": self.dt and spell(self.dt),
            "band": self.band and [spell(edge) for edge in self.band],
        }
        return {key: value for key, value in keys.items() if value}

    def _plant(self, plant, variable):
        if self.form == "companion" and len(plant.num) <= len(plant.den) > 1:
            return plant.companion()
        return plant.coefficients() if self.form == "coefficients" else plant.expression(variable)

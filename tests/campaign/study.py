"""A problem file as the oracle understands it, from the file's keys alone."""

import math
import re
from dataclasses import dataclass, field
from fractions import Fraction

from tests.campaign import family
from tests.campaign.case import Admissible, Plane
from tests.campaign.expressions import Reader, value
from tests.campaign.requirement import STABLE, Requirement

REQUIREMENT = re.compile(
    r"(?P<kind>stable|passive|ifp|ofp|gain|decay)(\((?P<map>.*)\))?"
    r"( [<>]= (?P<level>\S+))?( from (?P<low>.+) to (?P<high>.+))?"
)
# To 17 digits, as the contract rounds it.
HERTZ = 2 * Fraction("3.1415926535897932")


@dataclass(frozen=True)
class Curved:
    """A constraint that holds where every one of some functions is at least 0."""

    functions: tuple
    equal = False

    def slack(self, gains):
        return min(value(function, gains) for function in self.functions)


@dataclass(frozen=True)
class Study(Admissible):
    """`objective` is a function of the gains or a requirement; `sense` is −1 to minimise."""

    keys: dict
    reader: Reader
    box: dict
    uncertain: dict
    constraints: tuple
    dt: Fraction | None
    band: tuple | None
    required: tuple
    objective: object
    sense: int
    family: str
    convex: bool
    known: dict = field(default_factory=dict)
    rate = Fraction(1)

    @property
    def port(self):
        return "port" in self.keys

    @property
    def asks(self):
        return "require" in self.keys or self.objective is not None

    @property
    def exact(self):
        return not self.uncertain and not self.reader.delays

    def document(self):
        return self.keys

    def families(self, map=None):
        if map not in self.known:
            self.known[map] = self._families(map or self.keys.get("port"))
        return self.known[map]

    def _families(self, port):
        keys, read = self.keys, self.reader
        if "equations" in keys:
            return [family.equations(read, keys["equations"], port)]
        if port:
            return [family.port(read, port)]
        plants = keys.get("plants") or [keys["plant"]]
        return [family.loop(read, plant, keys.get("controller")) for plant in plants]

    def systems(self, values, map=None):
        return [each.at(self, values) for each in self.families(map)]


def study(keys, family="regular", convex=False):
    box, uncertain = (
        {name: _interval(ends) for name, ends in keys.get(key, {}).items()}
        for key in ("parameters", "uncertain")
    )
    read = Reader(keys, [*box, *uncertain])
    band = tuple(map(_frequency, keys["band"])) if "band" in keys else None
    texts = keys.get("require", "passive" if "port" in keys else ["passive", "stable"])
    texts = [texts] if isinstance(texts, str) else texts
    goal = keys.get("maximize") or keys.get("minimize")
    found = Study(
        keys,
        read,
        box,
        uncertain,
        tuple(_constraint(read, written, box) for written in keys.get("constraints", ())),
        Fraction(str(keys["dt"])) if "dt" in keys else None,
        band,
        tuple(requirement(text, band) for text in texts),
        goal and (requirement(goal, band) if REQUIREMENT.fullmatch(goal) else read(goal)),
        -1 if "minimize" in keys else 1,
        family,
        convex,
    )
    # Reading the system is what finds its delays.
    found.families()
    return found


def requirement(text, band):
    parts = REQUIREMENT.fullmatch(text)
    if text == "stable":
        return STABLE
    if parts["low"]:
        band = (_frequency(parts["low"]), _frequency(parts["high"]))
    kind = parts["kind"].replace("passive", "ifp")
    return Requirement(kind, Fraction(parts["level"] or 0), band, parts["map"])


def _frequency(written):
    number, _, unit = str(written).partition(" ")
    units = {"": 1, "Hz": HERTZ, "kHz": 1000 * HERTZ}
    return math.inf if number == "inf" else Fraction(number) * units[unit]


def _interval(written):
    if isinstance(written, list):
        return tuple(Fraction(str(end)) for end in written)
    centre, _, spread = re.sub(r"\+/?-", "±", str(written)).partition(" ± ")
    unit = abs(Fraction(centre)) / 100 if spread.endswith("%") else 1
    half = Fraction(spread.removesuffix("%") or 0) * unit
    return (Fraction(centre) - half, Fraction(centre) + half)


def _constraint(read, written, box):
    if isinstance(written, dict):
        [a, b], [_, d] = read.matrix(written["psd"])
        return Curved((a, d, a * d - b * b))
    left, relation, right = re.split(" (<?=) ", written)
    room = read(right) - read(left)
    if room.num.total_degree() > 1:
        return Curved((room,))
    origin = dict.fromkeys(box, 0)
    limit = value(room, origin)
    weights = {name: limit - value(room, origin | {name: 1}) for name in box}
    return Plane({name: w for name, w in weights.items() if w}, limit, relation == "=")

"""The contract's requirements as data, and three-valued logic for judging them."""

from dataclasses import dataclass
from fractions import Fraction


@dataclass(frozen=True)
class Requirement:
    """`kind` is stable, ifp, ofp, gain or decay. Passive is ifp at level 0.

    `map` names another map than the system. An index alone makes no demand on the `modes`.
    """

    kind: str
    level: Fraction = Fraction(0)
    band: tuple | None = None
    map: str | None = None
    modes: bool = True

    @property
    def strict(self):
        """Whether a mode on the edge of its region breaks the requirement."""
        return self.kind in ("stable", "gain")

    @property
    def rate(self):
        return self.level if self.kind == "decay" else Fraction(0)

    @property
    def on_response(self):
        return self.kind not in ("stable", "decay")


STABLE = Requirement("stable")


def every(answers):
    """`all`, where None is an answer too close to call."""
    verdict = True
    for answer in answers:
        if answer is None:
            verdict = None
        elif not answer:
            return False
    return verdict

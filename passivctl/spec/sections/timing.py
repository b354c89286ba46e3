"""Continuous or sampled time, from everything in a problem that speaks of it."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from flint import fmpq

from passivctl.spec.expressions.numbers import shown
from passivctl.spec.faults import Fault, Faults
from passivctl.spec.tree.nodes import NOWHERE, Node

UNSPECIFIED = fmpq(-1)
"""Sampled, at a time that is not given."""

_IMPLIED = {
    "s": (fmpq(0), "`s` means continuous time"),
    "z": (UNSPECIFIED, "`z` means sampled time"),
    "delay": (fmpq(0), "a delay means continuous time (in sampled time, write z^-n)"),
}


class _Claim(NamedTuple):
    dt: fmpq
    source: str
    at: Node | None


@dataclass
class Clock:
    """The sample times that were stated, and the time base that the variables imply."""

    _stated: list[_Claim] = field(default_factory=list)
    _implied: dict[str, _Claim] = field(default_factory=dict)

    def state(self, dt: fmpq, source: str, at: Node | None = None) -> None:
        """Note a sample time: 0 is continuous, and -1 is sampled at a time that is not given."""
        if dt < 0 and dt != UNSPECIFIED:
            raise Fault(f"the sample time must be positive, 0 or -1, not {shown(dt)}", at)
        kind = "continuous time" if dt == 0 else "sampled time"
        detail = f"a sample time of {shown(dt)}" if dt > 0 else kind
        self._stated.append(_Claim(dt, f"{source} gives {detail}", at))

    def use(self, variable: str, at: Node) -> None:
        """Note that s, z or a delay was written."""
        self._implied.setdefault(variable, _Claim(*_IMPLIED[variable], at))

    def copy(self) -> Clock:
        return Clock(list(self._stated), dict(self._implied))

    def settle(self, faults: Faults) -> fmpq | None:
        """The sample time, UNSPECIFIED, or None if continuous. Claims that disagree are errors."""
        claims = [*self._stated, *self._implied.values()]
        if not claims:
            return None
        held = claims[0]
        for claim in claims[1:]:
            if (claim.dt == 0) != (held.dt == 0):
                advice = "write the whole loop in s, or the whole loop in z, sampling by zoh(...)"
            elif claim.dt > 0 and held.dt > 0 and claim.dt != held.dt:
                advice = "a loop has one sample time"
            else:
                held = claim if claim.dt > 0 else held
                continue
            early, late = sorted((held, claim), key=lambda c: c.at.start if c.at else NOWHERE)
            faults.error(f"{late.source}, but {early.source}; {advice}", late.at)
        return None if held.dt == 0 else held.dt

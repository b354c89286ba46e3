"""How to solve a problem."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum
from typing import Protocol

from passivctl.model.result import Result


class Question(str, Enum):
    STABILITY = "stability"
    PASSIVITY = "passivity"
    IFP = "ifp"
    OFP = "ofp"
    VIOLATIONS = "violations"
    OPTIMUM = "optimum"
    RANGES = "ranges"


class Method(str, Enum):
    AUTO = "auto"
    SOS = "sos"
    EXCHANGE = "exchange"
    PAPER = "paper"


@dataclass(frozen=True)
class Options:
    """`prove` is None to prove while that is cheap. `sos_degree` is None for the least degree.

    `gap` is the relative gap at which a search may stop, or None for the default. `effort`
    multiplies its budget of work.
    """

    questions: frozenset[Question] = frozenset(Question)
    method: Method = Method.AUTO
    sos_degree: int | None = None
    kyp: bool = False
    prove: bool | None = None
    gap: float | None = None
    effort: float = 1.0


class Progress(Protocol):
    """Told, in a few words, of each stage as it starts.

    A long search also passes the result `so_far`, which stands if the search is then cut off.
    """

    def __call__(self, stage: str, so_far: Result | None = None, /) -> None: ...

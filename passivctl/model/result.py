"""The answers to one problem. Fields carry the names that they have in the JSON output."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum
from fractions import Fraction

from passivctl.model.band import Band
from passivctl.model.diagnostics import Diagnostic
from passivctl.model.display import Displayed
from passivctl.model.evidence import Claims
from passivctl.model.systems import DesignedController


class _Word(str, Enum):
    """An enum that compares and prints as its word."""

    def __str__(self) -> str:
        return str(self.value)


class Verdict(_Word):
    YES = "yes"
    NO = "no"
    UNDECIDED = "undecided"


class Status(_Word):
    SOLVED = "solved"
    UNDECIDED = "undecided"
    INVALID = "invalid"
    FAILED = "failed"


def _as_floats(gains: Mapping[str, Fraction] | None) -> dict[str, float] | None:
    return None if gains is None else {name: float(gain) for name, gain in gains.items()}


class _YesOrNo:
    """A verdict, and the values that bear out a no."""

    verdict: Verdict
    exact_witness: Mapping[str, Fraction] | None

    @property
    def decided(self) -> bool:
        return self.verdict is not Verdict.UNDECIDED

    @property
    def witness(self) -> dict[str, float] | None:
        return _as_floats(self.exact_witness)


class _BestDesign:
    """A design, and the uncertain values at which it does worst."""

    exact_parameters: Mapping[str, Fraction] | None
    exact_worst_case: Mapping[str, Fraction] | None

    @property
    def parameters(self) -> dict[str, float] | None:
        return _as_floats(self.exact_parameters)

    @property
    def worst_case(self) -> dict[str, float] | None:
        return _as_floats(self.exact_worst_case)


@dataclass(frozen=True)
class Stability(_YesOrNo):
    """Is every admissible loop stable? `theta` (θ*) and `margin` are numerical.

    `margin` may be infinite. `plant` counts from 1, and says whose loop the witness unsettles
    when there are several plants.
    """

    verdict: Verdict
    proved: bool = False
    theta: float | None = None
    margin: float | None = None
    exact_witness: Mapping[str, Fraction] | None = None
    reason: str | None = None
    plant: int | None = None


@dataclass(frozen=True)
class Passivity(_YesOrNo):
    """Is some admissible loop stable and positive real? `epsilon` (ε*) is numerical.

    Of a fixed system it asks only whether that system is positive real. With uncertain
    parameters, a no has the values of a `witness`.
    """

    verdict: Verdict
    proved: bool = False
    epsilon: float | None = None
    reason: str | None = None
    exact_witness: Mapping[str, Fraction] | None = None


@dataclass(frozen=True)
class Index(_BestDesign):
    """A passivity index (ν* or ξ*): the gains achieve `value`, and none exceed `upper`.

    `value` and `upper` have at most 15 significant digits, so `repr` shows them exactly; `upper`
    and `frequency` (rad/s) may be infinite. A `value` of None means that no index exists, unless
    `decided` is false: then the search fell short, and `value` and `upper` are what it reached.
    `plant` counts from 1, and says which of several plants sets the index. `rests_on` names the
    bounds and constraints that hold the design back. `kyp` is the KYP cross-check.
    `worst_case` gives the uncertain parameters that set the index, and `nominal` is the index of
    the same design with each in the middle of its range.
    """

    value: float | None
    upper: float | None = None
    exact_parameters: Mapping[str, Fraction] | None = None
    frequency: float | None = None
    stable: bool | None = None
    proved: bool = False
    reason: str | None = None
    decided: bool = True
    method: str | None = None
    plant: int | None = None
    rests_on: tuple[str, ...] = ()
    kyp: float | None = None
    controller: DesignedController | None = None
    exact_worst_case: Mapping[str, Fraction] | None = None
    nominal: float | None = None


@dataclass(frozen=True)
class Violation:
    """A band, in rad/s, where the real part is negative. Its least is `worst`, at `frequency`."""

    low: float
    high: float
    worst: float
    frequency: float


@dataclass(frozen=True)
class Violations:
    """Where a fixed system's real part is negative, in order.

    `complete` says that none is left out. With uncertain parameters they are those of the
    `worst_case`.
    """

    bands: tuple[Violation, ...] = ()
    complete: bool = True
    proved: bool = False
    reason: str | None = None
    decided: bool = True
    exact_worst_case: Mapping[str, Fraction] | None = None

    @property
    def worst_case(self) -> dict[str, float] | None:
        return _as_floats(self.exact_worst_case)


@dataclass(frozen=True)
class Limit:
    """A requirement, a bound or a constraint that holds a design back, and where it is active."""

    requirement: str
    frequency: float | None = None


@dataclass(frozen=True)
class Optimum(_BestDesign):
    """Can the requirements be met? `parameters` meets them with `value`, and none beats `bound`.

    Without an objective, `value` and `bound` are None. Unless `decided`, the search ended before
    they met. `objective` is as it was written. A no lists the conflicting requirements in
    `limited_by`. `worst_case` and `nominal` are as for an index.
    """

    verdict: Verdict
    value: float | None = None
    bound: float | None = None
    exact_parameters: Mapping[str, Fraction] | None = None
    limited_by: tuple[Limit, ...] = ()
    proved: bool = False
    reason: str | None = None
    decided: bool = True
    objective: str | None = None
    maximise: bool = True
    method: str | None = None
    cells: int | None = None
    controller: DesignedController | None = None
    exact_worst_case: Mapping[str, Fraction] | None = None
    nominal: float | None = None


Intervals = tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class RangeEnd:
    """What happens at an end of one of the `ranges` (stable, passive or required) inside the box.

    `cause` says it in words, and `frequency` is where a pole crosses or a requirement turns active.
    """

    range: str
    value: float
    cause: str
    frequency: float | None = None
    included: bool | None = None


@dataclass(frozen=True)
class Ranges:
    """The intervals of the one free parameter over which each set of requirements holds.

    A set that could not be decided is None.
    """

    parameter: str
    stable: Intervals | None = None
    passive: Intervals | None = None
    required: Intervals | None = None
    proved: bool = False
    reason: str | None = None
    decided: bool = True
    ends: tuple[RangeEnd, ...] = ()


Section = Stability | Passivity | Index | Violations | Optimum | Ranges


@dataclass(frozen=True, repr=False)
class Result(Displayed):
    """Everything found for one problem. A section that was not computed is None.

    `design` is false for a fixed system. `claims` holds the proved answers with their evidence.
    `band` is the problem's: with one, passivity and the indices hold for that band alone.
    With an `optimum`, the first four sections and `violations` describe its design as a fixed
    system. A `measured` result holds at the samples alone. `notes` say how data was read.
    """

    file: str | None
    name: str
    status: Status
    design: bool = False
    stability: Stability | None = None
    passivity: Passivity | None = None
    ifp: Index | None = None
    ofp: Index | None = None
    warnings: tuple[Diagnostic, ...] = ()
    errors: tuple[Diagnostic, ...] = ()
    claims: Claims = field(default_factory=Claims)
    band: Band | None = None
    violations: Violations | None = None
    optimum: Optimum | None = None
    ranges: Ranges | None = None
    port: bool = False
    measured: bool = False
    uncertain: bool = False
    notes: tuple[str, ...] = ()

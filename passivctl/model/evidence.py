"""Claims about a problem, each with the evidence from which it can be checked exactly."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum
from fractions import Fraction

from passivctl.model.parameters import Gains

Vector = tuple[Fraction, ...]
"""A real vector; or a complex one, as its real parts and then its imaginary parts."""


class IndexKind(str, Enum):
    """Which index."""

    IFP = "ifp"
    OFP = "ofp"


@dataclass(frozen=True)
class FrequencyCut:
    """An inequality that an index implies at one point of the boundary, with its weight.

    `point` is ω, or y = tan(ω·dt/2) in sampled time; None is infinity. With F the function
    under test, the inequality is Re v*Fv ≥ index·|v|². With `image` w, F is the inverse loop
    and it is Re (v − 2w)*Fv + |w|²/ν ≥ 0.
    """

    weight: Fraction
    plant: int
    point: Fraction | None
    direction: Vector
    image: Vector | None = None


@dataclass(frozen=True)
class ConstraintCut:
    """The inequality vᵀMv ≥ 0 for the named matrix constraint M ⪰ 0, with its weight."""

    weight: Fraction
    constraint: str
    direction: Vector


Cut = FrequencyCut | ConstraintCut


class Argument(str, Enum):
    """How a bound on an index, or the want of a passivating design, is shown."""

    CUTS = "cuts"  # a weighted sum of inequalities cannot hold in the box
    POLES = "poles"  # the poles of the function under test leave no index
    BOUNDARY_ZERO = "boundary-zero"  # every stable loop has a zero on the boundary
    UNSTABLE = "unstable"  # no loop is both stable and positive real
    UNBOUNDED = "unbounded"  # no bound is claimed
    DIRECT = "direct"  # one system, tested as it stands
    STORAGE = "storage"  # a storage function, for a model in state space
    COVER = "cover"  # a partition of the box of parameters, with an argument for each cell


@dataclass(frozen=True)
class Evidence:
    """An argument that needs more than cuts has a subclass of its own."""

    argument: Argument
    cuts: tuple[Cut, ...] = ()


@dataclass(frozen=True)
class StabilityClaim:
    """Every admissible loop is stable; or the loop at `witness` is not.

    Where only irrational gains are unstable, `witness` and `segment_end` are admissible and some
    loop on the segment between them is not stable. `cuts` trim the polytope on which stability is
    shown where constraints are not linear; their weights play no part. A witness lists the
    parameters and then the uncertain ones. Without `evidence`, the argument is the edge theorem.
    """

    stable: bool
    witness: Gains | None = None
    segment_end: Gains | None = None
    cuts: tuple[ConstraintCut, ...] = ()
    evidence: Evidence | None = None


@dataclass(frozen=True)
class PassivityClaim:
    """The loop at `gains` is passive; or, by `evidence`, none is."""

    passive: bool
    gains: Gains | None
    evidence: Evidence


@dataclass(frozen=True)
class IndexClaim:
    """`gains` achieve `value`, and by `evidence` nothing exceeds `upper` (None is infinity).

    Without a `value`, the claim is the bound alone; and without that too, that no index exists.
    """

    evidence: Evidence
    value: Fraction | None = None
    upper: Fraction | None = None
    gains: Gains | None = None
    stable: bool | None = None


Stretch = tuple[Fraction, Fraction | None]
"""From a low end to a high one, where None is infinity."""


@dataclass(frozen=True)
class ViolationsClaim:
    """The real part is negative in these `bands` (rad/s), whose ends are right to nine digits.

    If `complete`, it is negative nowhere else; otherwise, nowhere else below the last of them.
    `scenario` gives the uncertain parameters their values.
    """

    bands: tuple[Stretch, ...]
    evidence: Evidence
    complete: bool = True
    scenario: Gains = ()


@dataclass(frozen=True)
class OptimumClaim:
    """`gains` meet the requirements and achieve `value`, and by `evidence` none beats `bound`.

    Without `gains`, the claim is that nothing meets the requirements.
    """

    evidence: Evidence
    gains: Gains | None = None
    value: Fraction | None = None
    bound: Fraction | None = None


@dataclass(frozen=True)
class RangesClaim:
    """The intervals over which each set of requirements holds, with ends right to 1e-6."""

    stable: tuple[tuple[Fraction, Fraction], ...]
    passive: tuple[tuple[Fraction, Fraction], ...]
    required: tuple[tuple[Fraction, Fraction], ...]
    evidence: Evidence


Claim = StabilityClaim | PassivityClaim | IndexClaim | ViolationsClaim | OptimumClaim | RangesClaim


@dataclass(frozen=True)
class Claims:
    stability: StabilityClaim | None = None
    passivity: PassivityClaim | None = None
    ifp: IndexClaim | None = None
    ofp: IndexClaim | None = None
    violations: ViolationsClaim | None = None
    optimum: OptimumClaim | None = None
    ranges: RangesClaim | None = None

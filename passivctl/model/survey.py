"""The numbers behind the pictures of one problem. All are numerical, and prove nothing."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from fractions import Fraction
from typing import TYPE_CHECKING

from passivctl.model.evidence import IndexKind
from passivctl.model.requirements import Requirement

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray


class Role(Enum):
    """Which system a response belongs to. LOOP is a fixed system, or an optimum's design.

    With uncertain parameters each is at its worst case. OFP_WORST is the LOOP at the OFP index's,
    where that is another. MIDDLE is the centre of a box that has no design to show.
    """

    PLANT = auto()
    LOOP = auto()
    IFP_DESIGN = auto()
    OFP_DESIGN = auto()
    OFP_WORST = auto()
    MIDDLE = auto()


DESIGNS = {IndexKind.IFP: Role.IFP_DESIGN, IndexKind.OFP: Role.OFP_DESIGN}


@dataclass(frozen=True, eq=False)
class Trace:
    """One system along ascending `frequencies` (rad/s), from 0 to infinity or Nyquist.

    `levels` holds the least real part of G (for IFP) and of 1/G (for OFP), and `loci` the
    eigenvalues of G, indexed [frequency, port]. NaN marks what does not exist, as at a pole.
    `unbounded` says that G has a pole on the boundary.
    """

    frequencies: NDArray[np.float64]
    levels: Mapping[IndexKind, NDArray[np.float64]]
    loci: NDArray[np.complex128]
    unbounded: bool


@dataclass(frozen=True, eq=False)
class Response:
    """A trace for each plant, and whether the system is stable with all of them."""

    traces: tuple[Trace, ...]
    stable: bool


@dataclass(frozen=True, eq=False)
class Envelope:
    """A real part or a gain along `frequencies`, between its `low` and `high` over some members.

    The members are each plant at sampled uncertain values. `nominal` is the worst of the plants,
    with each uncertain value in the middle of its range.
    """

    frequencies: NDArray[np.float64]
    low: NDArray[np.float64]
    high: NDArray[np.float64]
    nominal: NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class GainMap:
    """Loops on a lattice of one or two gains, with the other free gains `held`.

    Arrays are indexed by the gains in the order of `names`, and give the worst of the plants.
    `levels` holds the least real parts over the band, and is empty where the plant has no inverse.
    A `feasible` loop meets the requirements, by default passivity. `slack` is negative where a
    constraint fails. Away from the edges of the regions, only every `stride`-th loop was tested.
    """

    names: tuple[str, ...]
    ticks: tuple[NDArray[np.float64], ...]
    held: Mapping[str, Fraction]
    stable: NDArray[np.bool_]
    feasible: NDArray[np.bool_]
    levels: Mapping[IndexKind, NDArray[np.float64]]
    slack: NDArray[np.float64]
    logarithmic: tuple[bool, ...] = ()
    stride: int = 1


@dataclass(frozen=True, eq=False)
class Survey:
    """`window` is the frequencies worth showing, and `omissions` say what is left out and why.

    Each index has the map that passes through its design, and with uncertain parameters that
    design's envelope. `requirements` has those that the indices' curves do not show.
    """

    responses: Mapping[Role, Response] = field(default_factory=dict)
    window: tuple[float, float] = (0.1, 10.0)
    maps: Mapping[IndexKind, GainMap] = field(default_factory=dict)
    omissions: tuple[str, ...] = ()
    envelopes: Mapping[IndexKind, Envelope] = field(default_factory=dict)
    requirements: tuple[tuple[Requirement, Envelope], ...] = ()

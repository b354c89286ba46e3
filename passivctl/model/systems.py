"""Linear systems with exact coefficients. The variable is s or z, as the problem's `dt` says."""

from __future__ import annotations

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from passivctl.model.display import Displayed
from passivctl.model.matrix import Matrix as Matrix
from passivctl.model.measured import MeasuredResponse
from passivctl.model.parametric import Parametric

Polynomial = tuple[Fraction, ...]
"""Coefficients in ascending powers, with no trailing zero. The zero polynomial is `()`."""

ONE: Polynomial = (Fraction(1),)


@dataclass(frozen=True)
class Ratio:
    """A rational function in lowest terms, with a monic denominator."""

    num: Polynomial = ()
    den: Polynomial = ONE


RatioMatrix = tuple[tuple[Ratio, ...], ...]
"""Rows are outputs and columns are inputs. One port is 1 x 1."""


@dataclass(frozen=True)
class Transfer:
    """A plant given by its transfer matrix.

    `hidden` is the monic product of the factors that cancelled in the plant as written.
    `factors` are polynomials that the user wrote as factors of some numerator or denominator.
    They only speed up root finding: any of them may be left out.
    """

    entries: RatioMatrix
    hidden: Polynomial = ONE
    factors: tuple[Polynomial, ...] = field(default=(), compare=False)

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.entries), len(self.entries[0])

    @property
    def order(self) -> int:
        """The order of one port; an upper bound on it for several."""
        entries = [entry for row in self.entries for entry in row]
        return sum(max(len(e.num), len(e.den)) - 1 for e in entries) + len(self.hidden) - 1


@dataclass(frozen=True, eq=False)
class StateSpace:
    """E·ẋ = Ax + Bu and y = Cx + Du, which need not be minimal. An `e` of None is I.

    `energy` is a matrix Q, if the model's form gives one, for which xᵀEᵀQx/2 should be the stored
    energy. It is a hint, and a proof checks it.
    """

    a: Matrix
    b: Matrix
    c: Matrix
    d: Matrix
    e: Matrix | None = None
    energy: Matrix | None = None

    @property
    def shape(self) -> tuple[int, int]:
        outputs, inputs = self.d.values.shape
        return outputs, inputs

    @property
    def order(self) -> int:
        return len(self.a.values)


RationalPlant = Transfer | StateSpace
Plant = RationalPlant | Parametric | MeasuredResponse


@dataclass(frozen=True)
class Controller:
    """C = offset + Σ ρᵢ·basisᵢ, with one basis function for each of the problem's parameters.

    Each matrix has a row for each plant input and a column for each plant output. `poles` are
    those of terms that a parameter fixed at 0 has taken out of the matrices; they are kept.
    """

    offset: RatioMatrix
    basis: tuple[RatioMatrix, ...] = ()
    poles: Polynomial = ONE


@dataclass(frozen=True, repr=False)
class DesignedController(Displayed):
    """A controller with its gains filled in. `dt` is None in continuous time.

    With `dt_unspecified`, the problem was sampled at a time that it did not give.
    """

    entries: RatioMatrix
    dt: Fraction | None
    dt_unspecified: bool = False

    def to_control(self) -> Any:
        """This controller as a python-control transfer function."""
        try:
            import control
        except ImportError as error:
            raise ImportError("to_control needs python-control: pip install control") from error

        def descending(polynomial: Polynomial) -> list[float]:
            return [float(c) for c in reversed(polynomial)] or [0.0]

        return control.tf(
            [[descending(entry.num) for entry in row] for row in self.entries],
            [[descending(entry.den) for entry in row] for row in self.entries],
            self.dt_unspecified or float(self.dt or 0),
        )

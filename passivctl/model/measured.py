"""A system that is known only by its frequency response at some samples."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class MeasuredResponse:
    """`values`, indexed [sample, output, input], at distinct, ascending `frequencies` in rad/s.

    For scattering data, `scattering` holds S in the same way, and `values` the impedance or the
    admittance, which is NaN where it does not exist.
    """

    frequencies: NDArray[np.float64]
    values: NDArray[np.complex128]
    scattering: NDArray[np.complex128] | None = None

    @property
    def shape(self) -> tuple[int, int]:
        _, outputs, inputs = self.values.shape
        return outputs, inputs

    @property
    def order(self) -> int:
        """Samples have no states."""
        return 0

"""The dual simplex method in rational arithmetic: the tightest bound that some planes give."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import cast

from flint import fmpq, fmpq_mat, fmpz, fmpz_mat

from passivctl.symbolic.cuts import Plane
from passivctl.symbolic.decimals import shortened
from passivctl.symbolic.polynomials import fraction


@dataclass(frozen=True, eq=False)
class Vertex:
    """The gains and level at which `planes` meet. No gains if they cannot all hold.

    The planes' cuts carry the weights that show it.
    """

    planes: list[Plane]
    free_gains: list[fmpq] | None = None
    level: fmpq | None = None


class Simplex:
    """Maximise t over the box, subject to form(x) ≥ slope·t for each plane, and to t ≤ `cap`.

    Planes may be added between solves; each solve starts where the last one ended.
    """

    def __init__(self, box: Sequence[tuple[fmpq, fmpq]], cap: fmpq | None = None) -> None:
        self._box = box
        # A row r says r·(1, x, t) ≥ 0, and is its plane times its scale. It is in integers, which
        # pivot quickest, and its unit brings it to about size 1.
        self._rows: list[list[fmpz]] = []
        self._units: list[fmpz] = []
        self._sources: list[tuple[Plane, fmpq] | None] = []
        self._basis: list[int] = []
        for i, (low, high) in enumerate(box):
            unit = [fmpq(int(i == j)) / (high - low) for j in range(len(box) + 1)]
            self._append([-low * unit[i], *unit], None)
            self._append([high * unit[i], *(-x for x in unit)], None)
        if cap is not None:
            self._append([cap, *[fmpq(0)] * len(box), fmpq(-1)], None)

    def _append(self, row: list[fmpq], source: tuple[Plane, fmpq] | None) -> None:
        if not self._basis and row[-1] < 0:
            # This row with the bounds that hold it back is dual feasible.
            sides = (2 * i + (slope > 0) for i, slope in enumerate(row[1:-1]))
            self._basis = [*sides, len(self._rows)]
        integers, unit = fmpq_mat([row]).numer_denom()
        self._rows.append(integers.entries())
        self._units.append(unit)
        self._sources.append(source and (source[0], source[1] * unit))

    def add(self, planes: Iterable[Plane]) -> None:
        for plane in planes:
            spans = zip(plane.form[1:], self._box, strict=True)
            size = abs(plane.form[0]) + sum(abs(c) * (high - low) for c, (low, high) in spans)
            size = size or plane.slope
            scale = fmpq(2) ** (size.q.bit_length() - size.p.bit_length())
            self._append(
                [shortened(c) * scale for c in (*plane.form, -plane.slope)], (plane, scale)
            )

    def solve(self) -> Vertex | None:
        """None while nothing bounds t. If the pivots run out, the bound is valid but not tight."""
        if not self._basis:
            return None
        count = len(self._basis)
        rows, level = fmpz_mat(self._rows), [0] * (count - 1) + [-1]
        for pivots in range(40 * count + 1):
            # The corner, the slacks, the weights and the shares are all over this denominator.
            basis = fmpz_mat([self._rows[k][1:] for k in self._basis])
            inverse, den = cast(fmpq_mat, basis.inv()).numer_denom()
            corner = (inverse * fmpz_mat([[-self._rows[k][0]] for k in self._basis])).entries()
            slacks = (rows * fmpz_mat(count + 1, 1, [den, *corner])).entries()
            violated = [k for k, slack in enumerate(slacks) if slack < 0] or [0]
            # Taking the first violated row (Bland's rule) is slow, but cannot cycle.
            if pivots < 20 * count:
                violated.sort(key=lambda k: (slacks[k] << 64) // self._units[k])
            entering = violated[0]
            weights, shares = (fmpz_mat([level, self._rows[entering][1:]]) * inverse).tolist()
            if slacks[entering] >= 0 or pivots == 40 * count:
                break
            leaving = [
                (fmpq(w, s), k)
                for w, s, k in zip(weights, shares, self._basis, strict=True)
                if s > 0
            ]
            if not leaving:
                shown = [den, *(-s for s in shares)]
                return Vertex(self._weighted([entering, *self._basis], shown, den))
            self._basis[self._basis.index(min(leaving)[1])] = entering
        *free_gains, top = (fmpq(x, den) for x in corner)
        return Vertex(self._weighted(self._basis, weights, den), free_gains, top)

    def _weighted(self, rows: list[int], weights: list[fmpz], den: fmpz) -> list[Plane]:
        planes = []
        for row, weight in zip(rows, weights, strict=True):
            if weight > 0 and (source := self._sources[row]):
                plane, scale = source
                cut = replace(plane.cut, weight=fraction(shortened(weight * scale / den)))
                planes.append(replace(plane, cut=cut))
        return planes

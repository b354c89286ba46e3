"""Descriptor systems with exact matrices: their inverses, sums, loops and finite modes."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

from flint import fmpq, fmpq_mat, nmod_poly

from passivctl.model.matrix import Matrix
from passivctl.model.systems import StateSpace
from passivctl.symbolic.linear_algebra import (
    PRIME,
    dense,
    identity,
    joined,
    kernel,
    modular,
    part,
)
from passivctl.symbolic.matrices import RationalMatrix, each

_SHIFT = 1_234_567_890_123_456_789  # any point that is no mode modulo the prime


@dataclass(frozen=True, eq=False)
class Descriptor:
    """C·(sE − A)⁻¹·B + D, in s or in z."""

    e: fmpq_mat
    a: fmpq_mat
    b: fmpq_mat
    c: fmpq_mat
    d: fmpq_mat

    @property
    def order(self) -> int:
        return self.a.nrows()

    def __add__(self, other: Descriptor) -> Descriptor:
        if not other.order:
            return replace(self, d=self.d + other.d)
        return Descriptor(
            joined([self.e, None], [None, other.e]),
            joined([self.a, None], [None, other.a]),
            joined([self.b], [other.b]),
            joined([self.c, other.c]),
            self.d + other.d,
        )

    @cached_property
    def inverse(self) -> Descriptor:
        """That of a square system. Its pencil is singular if the system has no inverse."""
        ports = self.d.nrows()
        if self.d.rank() == ports:
            gain = self.d.inv()
            b = self.b * gain
            return Descriptor(self.e, self.a - b * self.c, b, -gain * self.c, gain)
        unit, zero = identity(ports), fmpq_mat(ports, ports)
        return Descriptor(
            joined([self.e, None], [None, zero]),
            joined([self.a, self.b], [self.c, self.d]),
            joined([self.b * 0], [-unit]),
            joined([self.c * 0, unit]),
            zero,
        )

    def feedback(self, controller: Descriptor) -> Descriptor:
        """The loop, with every mode of both. Its inputs are those of G and then of (I + G0·C)⁻¹."""
        b, d, unit = self.b, self.d, identity(self.d.nrows())
        # The output is a third, algebraic group of states.
        return Descriptor(
            joined([self.e, None, None], [None, controller.e, None], [None, None, unit * 0]),
            joined(
                [self.a, -b * controller.c, -b * controller.d],
                [None, controller.a, controller.b],
                [self.c, -d * controller.c, -d * controller.d - unit],
            ),
            joined([b, None], [None, controller.b * 0], [d, unit]),
            joined([self.c * 0, fmpq_mat(unit.nrows(), controller.order), unit]),
            joined([d * 0, unit * 0]),
        )

    @cached_property
    def split(self) -> tuple[Descriptor, fmpq_mat] | None:
        """The proper part, with E regular and every finite mode; and the coefficient of s.

        None if the pencil is singular, or its index is above 2.
        """
        right, columns = kernel(self.e)
        if not right.ncols():
            return self, self.d * 0
        left, rows = kernel(self.e.transpose())
        left, every = left.transpose(), range(self.order)
        # The algebraic equations fix some of the algebraic variables outright: that is index 1.
        core = left * self.a * right
        (free, fixed), (unmet, met) = kernel(core), kernel(core.transpose())
        fixing, solved = part(left, met, every), part(right, every, fixed)
        gain = -part(core, met, fixed).inv()
        to_a, to_c = self.a * solved * gain, self.c * solved * gain
        from_a, from_b = fixing * self.a, fixing * self.b
        a, b, c = self.a + to_a * from_a, self.b + to_a * from_b, self.c + to_c * from_a
        outputs, inputs = range(self.d.nrows()), range(self.d.ncols())
        rest = Descriptor(
            part(self.e, rows, columns),
            part(a, rows, columns),
            part(b, rows, inputs),
            part(c, outputs, columns),
            self.d + to_c * from_b,
        )
        if not free.ncols():
            return rest, self.d * 0
        left, right, count = unmet.transpose() * left, right * free, range(free.ncols())
        force, constraint = part(a * right, rows, count), part(left * a, count, columns)
        return rest._constrained(force, c * right, constraint, left * b)

    @property
    def reduced(self) -> Descriptor:
        """The system with E regular if it is proper, so that what is made of it has a low index."""
        return self.split[0] if self.split and not any(self.split[1].entries()) else self

    def _constrained(
        self, force: fmpq_mat, seen: fmpq_mat, constraint: fmpq_mat, driven: fmpq_mat
    ) -> tuple[Descriptor, fmpq_mat] | None:
        """The split where constraint·x + driven·u = 0 is kept by multipliers λ: that is index 2.

        They add force·λ to Eẋ, and seen·λ to the output.
        """
        if not self.order:
            return None
        motion = self.e.solve(force)
        mobility = constraint * motion
        if mobility.rank() < mobility.nrows():
            return None
        inertia, rate = mobility.inv(), self.e.transpose().solve(constraint.transpose()).transpose()
        # x = free·z + forced·u; and the constraint's derivative gives λ.
        free, forced = kernel(constraint)[0], -motion * (inertia * driven)
        unforced = kernel(force.transpose())[0].transpose()
        b, reaction = self.b + self.a * forced, -seen * inertia
        proper = Descriptor(
            unforced * self.e * free,
            unforced * self.a * free,
            unforced * b,
            (self.c + reaction * (rate * self.a)) * free,
            self.d + self.c * forced + reaction * (rate * b),
        )
        return proper, reaction * driven

    @property
    def is_regular(self) -> bool:
        """True only if det(sE − A) is not 0 at every s."""
        return (self.a - self.e * _SHIFT).rank() == self.order

    @property
    def is_minimal(self) -> bool:
        """True only if every mode is a pole, where E is regular: some feedback moves them all."""
        b, c = (fmpq_mat([list(range(1, k + 1))]) for k in (self.d.ncols(), self.d.nrows()))
        moved = replace(self, a=self.a - self.b * b.transpose() * (c * self.c)).modular_modes
        modes = self.modular_modes
        return modes.degree() == moved.degree() == self.order and modes.gcd(moved).degree() == 0

    @cached_property
    def modular_modes(self) -> nmod_poly:
        """A multiple of det(sE − A) modulo `PRIME`, which is far cheaper than the polynomial.

        It is 0 if the pencil is singular there.
        """
        try:
            e = modular(self.e)
            inverted = (modular(self.a) - e * _SHIFT).solve(e)
        except ZeroDivisionError:
            return nmod_poly([], PRIME)
        return inverted.charpoly().reverse().compose(nmod_poly([-_SHIFT, 1], PRIME))


@lru_cache(maxsize=2)
def exact_descriptor(plant: StateSpace) -> Descriptor:
    def exact(matrix: Matrix) -> fmpq_mat:
        return dense(matrix.entries, *matrix.shape)

    e = identity(plant.order) if plant.e is None else exact(plant.e)
    return Descriptor(e, *map(exact, (plant.a, plant.b, plant.c, plant.d)))


def descriptor_of(function: RationalMatrix) -> Descriptor:
    """A realisation whose finite modes are the function's poles."""
    function = RationalMatrix.lowest(function.num, function.den)
    outputs, inputs = len(function.num), len(function.num[0])
    a, b, c = fmpq_mat(0, 0), fmpq_mat(0, inputs), fmpq_mat(outputs, 0)
    if function.den.degree():
        a, b, c = function.minimal_realisation()
    growth = each(lambda entry: entry // function.den, function.num)
    d = fmpq_mat([[entry[0] for entry in row] for row in growth])
    system = Descriptor(identity(a.nrows()), a, b, c, d)
    for j, column in enumerate(zip(*growth, strict=True)):
        # The added states are this input u, s·u, s²·u and so on.
        if (size := max(map(len, column))) > 1:
            shift = dense({(k + 1, k): fmpq(1) for k in range(size - 1)}, size, size)
            seen = fmpq_mat([[0, *(entry[k] for k in range(1, size))] for entry in column])
            first = dense({(0, j): fmpq(-1)}, size, inputs)
            system += Descriptor(shift, identity(size), first, seen, d * 0)
    return system

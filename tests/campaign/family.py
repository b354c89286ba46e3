"""A system with its parameters as symbols, and its modes by the contract's rules."""

from collections import defaultdict
from dataclasses import dataclass

from tests.campaign import algebra
from tests.campaign import polynomials as poly
from tests.campaign.algebra import Function
from tests.campaign.delayed import Delayed
from tests.campaign.expressions import DELAYS, at, fraction, value
from tests.campaign.rational import Rational


@dataclass(frozen=True)
class Family:
    """`ratios` are as for a `Rational`. A loop is well posed where its `sensitivity` is proper."""

    ratios: dict
    modes: object
    sensitivity: list

    def at(self, case, values):
        times = [value(time, values) for time in case.reader.delays]

        def terms(polynomial):
            """A polynomial in s for each total delay."""
            out = defaultdict(tuple)
            for (power, *counts), c in at(polynomial, values).terms():
                lag = sum(int(n) * t for n, t in zip(counts[: len(DELAYS)], times, strict=False))
                out[lag] = poly.add(out[lag], (fraction(c), *[0] * int(power)))
            return {lag: p for lag, p in out.items() if p}

        if any(times):
            return Delayed(lambda kind: [*map(terms, self.ratios[kind])], terms(self.modes))

        def plain(polynomials):
            return [terms(p).get(0, ()) for p in polynomials]

        modes, *sensitivity = plain([self.modes, *self.sensitivity])
        posed = all(len(p) <= len(sensitivity[0]) for p in sensitivity)
        if posed and case.dt and len(modes) <= self.modes.degrees()[0]:
            # A mode has gone to z = ∞, and the contract does not say whether it still counts.
            modes = ()
        return Rational(case, lambda kind: plain(self.ratios[kind]), modes, posed)


def _family(read, matrix, modes, sensitivity=None):
    _, inverse = algebra.solve(matrix, algebra.identity(len(matrix), read.one))
    ratio = algebra.over_one_denominator(matrix)
    inverse = algebra.over_one_denominator(inverse) if inverse else [p * 0 for p in ratio]
    sensitivity = algebra.over_one_denominator(sensitivity) if sensitivity else []
    return Family({"ifp": ratio, "ofp": inverse}, modes, sensitivity)


def _transfer(read, written):
    """The matrix and the modes of an expression, a matrix of them, or a state-space model."""
    if not isinstance(written, dict):
        matrix = read.matrix(written)
        return matrix, algebra.pole_polynomial(matrix)
    a, b, c, d = (read.matrix(written[key]) for key in "ABCD")
    shifted = algebra.plus(algebra.identity(len(a), read.variable), [[-x for x in r] for r in a])
    determinant, states = algebra.solve(shifted, b)
    return algebra.plus(algebra.times(c, states), d), determinant.num


def port(read, written):
    return _family(read, *_transfer(read, written))


def loop(read, plant, controller):
    """G = (I + G0·C)⁻¹·G0."""
    g0, poles = _transfer(read, plant)
    unit = algebra.identity(len(g0), read.one)
    c = read.matrix(controller) if controller else algebra.identity(len(g0), read(0))
    determinant, sensitivity = algebra.solve(algebra.plus(unit, algebra.times(g0, c)), unit)
    modes = determinant * Function(poles * algebra.pole_polynomial(c))
    return _family(read, algebra.times(sensitivity, g0), modes.num, sensitivity)


def equations(read, written, ratio):
    """`ratio` is a multiple of output/input. Each equation is cleared of its denominators."""
    source = ratio.rpartition("/")[2]
    unknown = [signal for signal in read.signals if signal != source]
    cleared = [read(text.replace("=", "- (") + ")").num for text in written]
    rows = [[Function(p.derivative(signal)) for signal in unknown] for p in cleared]
    determinant, found = algebra.solve(rows, [[-Function(p.derivative(source))] for p in cleared])
    signals = {name: row[0] for name, row in zip(unknown, found, strict=True)}
    return _family(read, [[read(ratio, **signals, **{source: read.one})]], determinant.num)

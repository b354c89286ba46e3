"""Floating-point realisations of exact systems, made without floating-point polynomials."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import reduce

import numpy as np

from passivctl.model.arrays import Complexes, Reals
from passivctl.model.systems import RationalPlant, StateSpace
from passivctl.symbolic.matrices import RationalMatrix, each, scaled
from passivctl.symbolic.polynomials import Poly, X, bilinear, monic, to_float, to_poly
from passivctl.systems.evaluation import to_doubles
from passivctl.systems.roots import roots_of
from passivctl.systems.state_space.descriptor import standard_form
from passivctl.systems.state_space.energy_coordinates import in_energy_coordinates
from passivctl.systems.state_space.realisation import Realisation, static
from passivctl.systems.state_space.rounding_tolerance import IllConditioned

_LARGEST_FACTOR = 16
_WORST_CANCELLATION = 1e7


def realise_plant(plant: RationalPlant, sampled: bool) -> tuple[Realisation, Realisation | None]:
    """The plant on the half plane; and in z too, if it was given as sampled state space."""
    if isinstance(plant, StateSpace):
        written = (in_energy_coordinates(plant) or standard_form(plant)).balanced()
        return (written.bilinear().balanced(), written) if sampled else (written, None)
    function = RationalMatrix.of(plant.entries).on_half_plane(sampled)
    if sampled and function.degree > function.den.degree():
        raise IllConditioned("the plant has a pole at z = -1")
    return realise(function, _factors(plant, sampled)), None


def realise_inverse(
    plant: RationalPlant, realised: Realisation, sampled: bool
) -> Realisation | None:
    """1/G0 on the half plane; None if there is none. One port's keeps its exact poles."""
    if isinstance(plant, StateSpace) or plant.shape != (1, 1):
        return realised.inverse()
    inverse = RationalMatrix.of(plant.entries).on_half_plane(sampled).inverse()
    return None if inverse is None else realise(inverse, _factors(plant, sampled))


def _factors(plant: RationalPlant, sampled: bool) -> list[Poly]:
    factors = [] if isinstance(plant, StateSpace) else [to_poly(f) for f in plant.factors]
    return [*(bilinear(f, f.degree()) for f in factors), X - 1] if sampled else factors


def realise(function: RationalMatrix, factors: Sequence[Poly] = ()) -> Realisation:
    """A realisation whose hidden modes, if any, are stable. `factors` speed up root finding."""
    function = RationalMatrix.lowest(function.num, function.den)
    quotient = each(lambda entry: entry // function.den, function.num)
    polynomial = static(
        *(
            to_doubles([[entry[k] for entry in row] for row in quotient])
            for k in range(function.degree - function.den.degree() + 1)
        )
    )
    if function.den.degree() == 0:
        return polynomial
    if polynomial.d.shape == (1, 1):
        return _one_port(function.num[0][0], function.den, factors).balanced()
    parts = [*_partial_fractions(function), polynomial]
    for point in np.quantile(np.abs(roots_of(function.den)), [0, 0.5, 1]):
        values = np.array([part.at((0.3 + 1.1j) * (point or 1)) for part in parts])
        if not np.abs(values).max() <= _WORST_CANCELLATION * np.abs(values.sum(axis=0)).max():
            raise IllConditioned(
                "the transfer matrix has poles too close together for floating point"
            )
    return reduce(Realisation.__add__, parts).balanced()


def _partial_fractions(function: RationalMatrix) -> Iterator[Realisation]:
    """A minimal realisation of the poles of each irreducible factor of the denominator."""
    for factor, power in function.den.factor()[1]:
        den = factor**power
        if den.degree() > _LARGEST_FACTOR:
            raise IllConditioned("the transfer matrix has a factor too long for floating point")
        num = scaled(function.num, (function.den // den % den).xgcd(den)[1])
        # About the mean of its poles, a repeated pole becomes an exact Jordan block.
        centre = -den[den.degree() - 1] / (den.degree() * den.leading_coefficient())
        part = RationalMatrix.lowest(
            [[(entry % den)(X + centre) for entry in row] for row in num], den(X + centre)
        )
        a, b, c = (to_doubles(matrix.tolist()) for matrix in part.minimal_realisation())
        yield Realisation(a + to_float(centre) * np.eye(len(a)), b, c, [0 * (c @ b)])


def _one_port(num: Poly, den: Poly, factors: Sequence[Poly]) -> Realisation:
    """A cascade of sections. Zeros in excess are matched by poles that a polynomial then undoes."""
    zeros, poles = _roots(num, factors), _roots(den, factors)
    rate = np.abs(np.append(zeros, poles)).max() or 1.0
    padding = np.full(max(len(zeros) - len(poles), 0), -rate)
    system, log_gain = _cascade(zeros, np.append(poles, padding))
    lead = num.leading_coefficient()
    log_gain += math.log(abs(int(lead.p))) - math.log(int(lead.q))
    gain = (1 if lead > 0 else -1) * np.exp(log_gain)
    system = system.series(static(*(gain * np.atleast_1d(np.poly(padding))[::-1, None, None])))
    # In reverse order A is block upper triangular, so its eigenvalues come out exactly.
    return replace(system, a=system.a[::-1, ::-1], b=system.b[::-1], c=system.c[:, ::-1])


def _companion(num: Reals, den: Reals, polynomial: list[Reals]) -> Realisation:
    """num/den plus the polynomial; ascending coefficients, less den's leading 1."""
    a = np.eye(len(den), k=1)
    a[-1] = -den
    return Realisation(a, np.eye(len(den))[:, -1:], num[None], polynomial)


def _roots(poly: Poly, factors: Iterable[Poly]) -> Complexes:
    """The roots, found factor by factor as far as the given ones divide the polynomial."""
    found, rest = [], poly.numer()
    for factor in sorted(filter(None, factors), key=Poly.degree):
        divisor = monic(factor).numer()
        while 0 < divisor.degree() <= rest.degree() and not (split := divmod(rest, divisor))[1]:
            found.append(roots_of(factor))
            rest = split[0]
    return np.concatenate([*found, roots_of(Poly(rest))])


def _sections(roots: Complexes) -> list[Reals]:
    """Monic real factors in ascending powers: quadratics, and at most one linear, last."""
    real = sorted(roots[roots.imag == 0].real, key=abs)
    groups = [[root, root.conjugate()] for root in roots[roots.imag > 0]]
    groups += [real[k : k + 2] for k in range(0, len(real), 2)]
    return [np.poly(group).real[::-1].astype(float) for group in groups]


def _cascade(zeros: Complexes, poles: Complexes) -> tuple[Realisation, float]:
    """Π(s − zero)/Π(s − pole) as a system, and the logarithm of the gain that it lacks.

    Each zero joins the nearest free pole, and each section is scaled to a gain near 1.
    """
    roots = np.abs(np.append(zeros, poles))
    slowest = roots[roots > 0].min() if roots.any() else 1.0

    def size(section: Reals) -> float:
        return math.log(max(abs(section[0]) ** (1 / (len(section) - 1)), abs(section[-2]), slowest))

    dens = _sections(poles)
    sizes, degrees = np.array([size(den) for den in dens]), np.array([len(den) for den in dens])
    nums: list[Reals] = [np.ones(1)] * len(dens)
    for num in _sections(zeros):
        k = int(np.where(degrees >= len(num), np.abs(sizes - size(num)), np.inf).argmin())
        nums[k], degrees[k] = num, 0
    systems, log_gain = [], 0.0
    for num, den in zip(nums, dens, strict=True):
        powers = math.exp(size(den)) ** np.arange(len(den))
        gain = (np.abs(num) @ powers[: len(num)]) / (np.abs(den) @ powers)
        padded = np.pad(num, (0, len(den) - len(num))) / gain
        systems.append(_companion((padded - padded[-1] * den)[:-1], den[:-1], [padded[-1:, None]]))
        log_gain += math.log(gain)
    return reduce(Realisation.series, systems), log_gain

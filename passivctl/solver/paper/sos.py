"""The paper's SOS programs for one port, in a basis that floating point can carry.

The basis is the orthonormal rational one (Takenaka and Malmquist) on the function's own poles,
and the two sides are matched at frequencies, never by coefficients.
"""

from __future__ import annotations

import numpy as np

from passivctl.model.arrays import Complexes, Reals
from passivctl.solver import sdp
from passivctl.solver.exchange.program import FreeGains, Program
from passivctl.symbolic.affine_family import AffineFamily
from passivctl.symbolic.axis_response import AxisResponse
from passivctl.symbolic.polynomials import Poly, paraconjugate, rational
from passivctl.systems.evaluation import evaluate
from passivctl.systems.response import PolynomialResponse
from passivctl.systems.roots import roots_of


def propose(program: Program) -> FreeGains | None:
    """The optimum of one SOS constraint for each plant; None if the solver offers none."""
    responses = [
        response for response in program.responses if isinstance(response, PolynomialResponse)
    ]
    if not all(np.isfinite(response.poles).all() for response in responses):
        return None
    if program.inverse:
        grams = _inverse_grams(program, responses)
    else:
        grams = _real_part_grams(program, responses)
    objective = np.eye(len(program.region.box) + 1)[-1]
    found = sdp.maximise(objective, program.scaled.blocks(), grams)
    return None if found is None else program.scaled.free_gains(found[:-1])


def _real_part_grams(program: Program, responses: list[PolynomialResponse]) -> list[sdp.Gram]:
    """With Re F = P/Q: (P − t·Q)/|d|² = φ*Xφ, for a stable d of half the degree."""
    parts = []
    for response in responses:
        part = response.family.hermitian
        poles = _poles(response, part)
        stable = _polynomial(poles)
        # Q is monic in s, and so negative on the axis if half its degree is odd.
        sign = (-1) ** (part.den.degree() // 2)
        weighted = AffineFamily([*part.terms, [[-part.den]]], stable * paraconjugate(stable) * sign)
        nodes, basis, lengths = _whitened_basis(poles)
        rows = evaluate(AxisResponse.of(weighted), nodes)[:, :, 0, 0].real.T / lengths**2
        parts.append((basis, program.scaled.terms(rows[:-1]), rows[-1]))
    # No level exceeds the least of these ratios, so it is a fair unit for t.
    ratios = np.concatenate([np.abs(rows).sum(axis=0) / np.abs(last) for _, rows, last in parts])
    unit = ratios[ratios > 0].min(initial=np.inf)
    unit = unit if np.isfinite(unit) else 1.0
    grams = []
    for basis, rows, last in parts:
        values = np.vstack([rows, unit * last])
        sizes = np.abs(values).max(axis=0)
        grams.append(sdp.Gram(basis, values / (np.median(sizes) or 1)))
    return grams


def _inverse_grams(program: Program, responses: list[PolynomialResponse]) -> list[sdp.Gram]:
    """With H = cᵀφ: Re H = φ*Xφ and [[X, c], [cᵀ, μ]] ⪰ 0, where t = −μ."""
    parts = []
    for response in responses:
        nodes, basis, lengths = _whitened_basis(response.poles)
        parts.append((basis, lengths, program.scaled.terms(response.terms(nodes)[:, :, 0, 0].T)))
    unit = max(np.median(np.abs(terms).max(axis=0)) for _, _, terms in parts) or 1
    grams = []
    for basis, lengths, terms in parts:
        terms = np.vstack([terms / (unit * lengths), np.zeros(len(lengths))])
        known = np.nan_to_num(np.hstack([terms.real, terms.imag]))
        border = np.linalg.lstsq(np.vstack([basis.real, basis.imag]), known.T, rcond=None)[0].T
        grams.append(
            sdp.Gram(basis, terms.real / lengths, border.astype(float), -np.eye(len(terms))[-1])
        )
    return grams


def _poles(response: PolynomialResponse, part: AffineFamily) -> Complexes:
    """Stable poles, half as many as the degree of the real part, where its detail lies."""
    count = part.degree // 2
    if part.den.degree() == part.degree:
        own = roots_of(part.den)
        if np.sum(own.real < 0) == count:
            return own[own.real < 0]
    poles = response.poles[response.poles != 0]
    poles = (
        -np.maximum(np.abs(poles.real), 1e-3 * np.abs(poles) * (poles.real == 0)) + 1j * poles.imag
    )
    pairs = poles[poles.imag > 0][: count // 2]
    single = poles[poles.imag == 0][: count - 2 * len(pairs)]
    typical = np.median(np.abs(poles)) if len(poles) else 1.0
    padding = np.full(count - 2 * len(pairs) - len(single), -typical)
    return np.concatenate([pairs, pairs.conj(), single, padding])


def _polynomial(poles: Complexes) -> Poly:
    product = Poly([1])
    for pole in poles[poles.imag >= 0]:
        real, imag = rational(pole.real), rational(pole.imag)
        product *= Poly([real * real + imag * imag, -2 * real, 1] if imag else [-real, 1])
    return product


def _nodes(poles: Complexes) -> Reals:
    """The n + 1 frequencies at which the phase of Π(s − pole) is a multiple of π/2."""
    if not len(poles):
        return np.zeros(1)
    wanted = np.arange(1, len(poles)) * np.pi / 2
    low: Reals = np.full(len(wanted), np.log(np.abs(poles).min()) - 20)
    high: Reals = np.full(len(wanted), np.log(np.abs(poles).max()) + 20)
    for _ in range(60):
        middle = (low + high) / 2
        early = np.angle(1j * np.exp(middle)[:, None] - poles).sum(axis=1) < wanted
        low, high = np.where(early, middle, low), np.where(early, high, middle)
    return np.concatenate([[0], np.exp(low), [np.inf]])


def _whitened_basis(poles: Complexes) -> tuple[Reals, Complexes, Reals]:
    """The nodes; φ at each, divided by its length there and whitened; and those lengths."""
    nodes = _nodes(poles)
    finite = np.isfinite(nodes)
    s = 1j * np.where(finite, nodes, 0)
    columns, all_pass = [], finite.astype(complex)
    for pole in poles[poles.imag >= 0]:
        damping = -2 * pole.real
        if pole.imag:
            section = (s - pole) * (s - pole.conjugate())
            columns += [all_pass * np.sqrt(2 * damping) * top / section for top in (s, abs(pole))]
        else:
            section = s - pole
            columns.append(all_pass * np.sqrt(damping) / section)
        all_pass = all_pass * section.conj() / section
    # The other functions scale with the unit of time, and the constant must follow.
    constant = np.abs(poles).max(initial=0) ** -0.5 if len(poles) else 1.0
    basis = np.nan_to_num(np.column_stack([*columns, np.full(len(nodes), constant, complex)]))
    lengths = np.linalg.norm(basis, axis=1)
    basis /= lengths[:, None]
    _, sizes, axes = np.linalg.svd(np.vstack([basis.real, basis.imag]), full_matrices=False)
    return nodes, basis @ axes.T / sizes, lengths / constant

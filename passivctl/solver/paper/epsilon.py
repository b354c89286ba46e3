"""ε* of the paper's Lemmas 3 and 4: the best least value of Re p_N*·p_D. It is numerical."""

from __future__ import annotations

import math
from dataclasses import replace

from passivctl.model.options import Method
from passivctl.solver.exchange.bracket import BracketSearch
from passivctl.solver.exchange.program import Program
from passivctl.solver.interior import interior
from passivctl.solver.polynomial import SOS_FALLBACK_ORDER, sos_for
from passivctl.symbolic.affine_family import AffineFamily
from passivctl.symbolic.exact_problem import ExactProblem
from passivctl.symbolic.index_program import real_part_program
from passivctl.symbolic.loop import Loop
from passivctl.symbolic.polynomials import Poly, bilinear, paraconjugate, to_float
from passivctl.systems.response import PolynomialResponse
from passivctl.systems.roots import roots_of


def epsilon(exact: ExactProblem, method: Method) -> float | None:
    """None for several ports, and where it does not exist or fit a double."""
    if not exact.problem.single_port:
        return None
    if method is Method.PAPER and exact.axis.whole:
        from passivctl.solver.paper import monomials

        return monomials.epsilon(exact.problem, exact.loops, exact.region)
    products = [_product(loop) for loop in exact.loops]
    # Only the real part counts, so the poles are judged as they are for a band.
    axis = replace(exact.axis, whole=False)
    posed = real_part_program([family for family, _ in products], exact.region, axis)
    start = None if posed.impossible else interior(posed.region).free_gains
    if start is None:
        return None
    responses = [PolynomialResponse(posed, k, roots_of(p_n)) for k, (_, p_n) in enumerate(products)]
    # The figure needs no stable design, and is not worth a long search.
    order = max(loop.polynomials.posed_degree for loop in exact.loops)
    search = BracketSearch(Program(posed.region, responses), [start], lambda _: True)
    sos, thorough = sos_for(exact, method, order), order <= SOS_FALLBACK_ORDER
    bracket = search.run(sos, method is Method.SOS, thorough)
    if bracket.design is None or not bracket.closed:
        return None
    value = to_float(bracket.design.value)
    return value if math.isfinite(value) and (value or not bracket.design.value) else None


def _product(loop: Loop) -> tuple[AffineFamily, Poly]:
    """p_N(−s)·p_D(s) on the half plane, and p_N there.

    In sampled time the two are the paper's p1 + j·p2 and p3 + j·p4, at s = jy.
    """
    p_n, p_d = loop.polynomials.p_n, loop.polynomials.p_d
    if loop.sampled and p_n:
        d_n, d_d = p_n.degree(), max(poly.degree() for poly in p_d)
        p_n = bilinear(p_n, d_n) * Poly([1, 1]) ** d_n
        p_d = [bilinear(poly, d_d) * Poly([1, 1]) ** d_d for poly in p_d]
    return AffineFamily([[[paraconjugate(p_n) * poly]] for poly in p_d], Poly([1])), p_n

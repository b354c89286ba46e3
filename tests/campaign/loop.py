"""The loop of one plant and an affine controller, as the paper writes it."""

from functools import reduce

from tests.campaign import polynomials as poly
from tests.campaign.rational import Rational, to_axis


class Loop:
    """G = p_N/p_D. p_D is affine in the gains, and `parts` are its terms on the axis."""

    def __init__(self, case, plant):
        self.case = case
        self.hidden = poly.gcd(plant.num, plant.den)
        num, den = (poly.quotient(p, self.hidden) for p in (plant.num, plant.den))
        common = reduce(poly.lcm, (term.den for term in case.terms.values()), poly.ONE)
        self.p_n = poly.multiply(num, common)
        self.written = [poly.multiply(den, common)] + [
            poly.product([num, term.num, poly.quotient(common, term.den)])
            for term in case.terms.values()
        ]
        degree = max(map(len, [self.p_n, *self.written])) - 1
        self.parts = [to_axis(case, part, degree) for part in self.written]

    def at(self, gains):
        weights = [1, *(gains[name] for name in self.case.terms)]
        p_d = reduce(poly.add, map(poly.scale, self.written, weights))
        ratios = {"ifp": (p_d, self.p_n), "ofp": (self.p_n, p_d)}
        posed = len(p_d) >= len(self.written[0])
        return Rational(self.case, ratios.get, poly.multiply(p_d, self.hidden), posed)

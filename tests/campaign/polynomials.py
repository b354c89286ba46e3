"""Exact polynomials as tuples in descending powers, sharing nothing with the product."""

import math
from fractions import Fraction
from functools import reduce
from itertools import pairwise, zip_longest

ONE = (1,)


def trim(p):
    lead = next((i for i, c in enumerate(p) if c), len(p))
    return tuple(p[lead:])


def add(p, q):
    return trim([a + b for a, b in zip_longest(p[::-1], q[::-1], fillvalue=0)][::-1])


def subtract(p, q):
    return add(p, scale(q, -1))


def scale(p, factor):
    return trim([c * factor for c in p])


def multiply(p, q):
    out = [0] * (len(p) + len(q) - 1)
    for i, a in enumerate(p):
        for j, b in enumerate(q):
            out[i + j] += a * b
    return trim(out)


def product(factors):
    return reduce(multiply, factors, ONE)


def quotient(p, q):
    """p / q, where q divides p."""
    rest, out = list(p), []
    for i in range(len(p) - len(q) + 1):
        out.append(Fraction(rest[i], q[0]))
        for j, b in enumerate(q):
            rest[i + j] -= out[-1] * b
    return tuple(out)


def evaluate(p, x):
    return reduce(lambda total, c: total * x + c, p, 0)


def integers(p):
    """The positive multiple of p with coprime integer coefficients."""
    [p] = whole([p])
    content = math.gcd(*p)
    return tuple(c // content for c in p)


def whole(polynomials):
    """The same positive multiple of each, with integer coefficients."""
    common = math.lcm(*(c.denominator for p in polynomials for c in p))
    return [tuple(c.numerator * (common // c.denominator) for c in p) for p in polynomials]


def _remainders(p, q):
    """Euclid's chain with Sturm's signs. Its last entry is the greatest common divisor."""
    chain = [integers(p)]
    rest = integers(q)
    while rest:
        chain.append(rest)
        rest, divisor = chain[-2], rest if rest[0] > 0 else scale(rest, -1)
        while len(rest) >= len(divisor):
            pairs = zip_longest(rest, divisor, fillvalue=0)
            rest = trim([a * divisor[0] - b * rest[0] for a, b in pairs])
        rest = integers(scale(rest, -1))
    return chain


def gcd(p, q):
    return _remainders(p, q)[-1]


def lcm(p, q):
    return multiply(p, quotient(q, gcd(p, q)))


def stretch(p, rate):
    """p(rate·s)."""
    return tuple(c * rate ** (len(p) - 1 - i) for i, c in enumerate(p))


def shift(p, offset):
    """p(s + offset)."""
    return reduce(lambda total, c: add(multiply(total, (1, offset)), (c,)), p, ()) if offset else p


def bilinear(p, degree):
    """(1 − s)^degree · p((1 + s)/(1 − s))."""
    out, falling = (), ONE
    for c in (0,) * (degree + 1 - len(p)) + tuple(p):
        out = add(multiply(out, (1, 1)), scale(falling, c))
        falling = multiply(falling, (-1, 1))
    return out


def hurwitz(p):
    """Does every root lie in the open left half plane? Routh's table."""
    if not p:
        return False
    p = integers(p if p[0] > 0 else scale(p, -1))
    above, row = p[::2], p[1::2]
    while row:
        if row[0] <= 0:
            return False
        pairs = zip_longest(above[1:], row[1:], fillvalue=0)
        below = [a * row[0] - b * above[0] for a, b in pairs]
        content = math.gcd(*below) or 1
        above, row = row, [c // content for c in below]
    return True


def marginal(p):
    """Does every root lie in the closed left half plane?"""
    if hurwitz(p):
        return True
    mirrored = gcd(p, stretch(p, -1))
    simple = quotient(mirrored, gcd(mirrored, _derivative(mirrored)))
    # Hermite–Biehler: an even or odd q has simple roots, all on the axis, if q + q′ is Hurwitz.
    return hurwitz(quotient(p, mirrored)) and hurwitz(add(simple, _derivative(simple)))


def real_product(p, q):
    """Re p(jω)·q(−jω), as a polynomial in ω²."""
    even = multiply(p, stretch(q, -1))[::-2]
    return trim(stretch(even[::-1], -1))


def _sign_after(p, x):
    """The sign of p just above x."""
    if x == math.inf:
        return 1 if p[0] > 0 else -1
    while not (value := evaluate(p, x)):
        p = _derivative(p)
    return 1 if value > 0 else -1


def _derivative(p):
    return tuple(c * (len(p) - 1 - i) for i, c in enumerate(p[:-1]))


def _changes(chain, x):
    return sum(a != b for a, b in pairwise(_sign_after(p, x) for p in chain))


def nonnegative(p, low=0, high=math.inf):
    """Is p ≥ 0 between low and high, where 0 ≤ low < high?"""
    if not p:
        return True
    if _sign_after(p, low) < 0:
        return False
    if min(p) >= 0:
        return True
    while high != math.inf and not evaluate(p, high):
        p = quotient(p, (-1, high))
    # A root of multiplicity m is counted in m successive gcds, so odd ones alone survive.
    crossings, sign = 0, 1
    while len(p) > 1:
        chain = _remainders(p, _derivative(p))
        crossings += sign * (_changes(chain, low) - _changes(chain, high))
        p, sign = chain[-1], -sign
    return crossings == 0


def positive_real(num, den):
    """Is f = num/den analytic in the right half plane, with a real part ≥ 0 there?

    Then 1/(1 + f) is stable and proper, which settles the poles of f and their residues.
    """
    if not num or not den:
        return bool(den)
    both = add(num, den)
    if len(both) < max(len(num), len(den)):
        return False
    stable = hurwitz(both) or hurwitz(quotient(both, gcd(num, den)))
    return stable and nonnegative(real_product(num, den))

"""Rational functions of several variables, and linear equations over them."""

from functools import reduce


class Function:
    """A ratio of two of python-flint's polynomials, in lowest terms."""

    def __init__(self, num, den=None):
        den = num * 0 + 1 if den is None else den
        common = num.gcd(den) * den.leading_coefficient()
        self.num, self.den = num / common, den / common

    def __add__(self, other):
        return Function(self.num * other.den + other.num * self.den, self.den * other.den)

    def __neg__(self):
        return Function(-self.num, self.den)

    def __sub__(self, other):
        return self + -other

    def __mul__(self, other):
        return Function(self.num * other.num, self.den * other.den)

    def __truediv__(self, other):
        return Function(self.num * other.den, self.den * other.num)

    def __bool__(self):
        return not self.num.is_zero()


def lcm(polynomials):
    return reduce(lambda p, q: p * q / p.gcd(q), polynomials)


def over_one_denominator(matrix):
    """The least common denominator, then the numerators by rows."""
    entries = [entry for row in matrix for entry in row]
    den = lcm(entry.den for entry in entries)
    return [den, *(entry.num * den / entry.den for entry in entries)]


def identity(size, diagonal):
    zero = diagonal - diagonal
    return [[diagonal if i == j else zero for j in range(size)] for i in range(size)]


def plus(a, b):
    return [[x + y for x, y in zip(*rows, strict=True)] for rows in zip(a, b, strict=True)]


def times(a, b):
    columns = list(zip(*b, strict=True))
    return [[reduce(Function.__add__, map(Function.__mul__, r, c)) for c in columns] for r in a]


def solve(a, b):
    """det a, up to its sign, and a⁻¹b, which is None if a is singular. Gauss–Jordan."""
    rows, size, pivots = [[*x, *y] for x, y in zip(a, b, strict=True)], len(a), []
    for i in range(size):
        rows[i:] = sorted(rows[i:], key=lambda row: not row[i])
        if not (pivot := rows[i][i]):
            return pivot, None
        pivots.append(pivot)
        rows[i] = [entry / pivot for entry in rows[i]]
        for j, row in enumerate(rows):
            if j != i and row[i]:
                rows[j] = [x - row[i] * y for x, y in zip(row, rows[i], strict=True)]
    return reduce(Function.__mul__, pivots), [row[size:] for row in rows]


def pole_polynomial(matrix):
    """The modes of a minimal realisation: the least common denominator of all the minors."""
    determinant, _ = solve(matrix, [[]] * len(matrix))
    return lcm([determinant.den, over_one_denominator(matrix)[0]])

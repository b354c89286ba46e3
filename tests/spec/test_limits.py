import pytest

from passivctl import spec
from passivctl.model.diagnostics import InputError
from tests.spec.reading import error


def gains(count):
    return "plant: 1\nparameters:\n" + "".join(f"  k{n}: [0, 1]\n" for n in range(count))


NAMES = [f"k{n}" for n in range(40)]


def symbols(port):
    return gains(len(NAMES)).replace("plant: 1", f"port: {port}")


def doubling(first, step, count):
    return f"x0: {first}\n" + "".join(f"x{n + 1}: {step.format(n, n + 1)}\n" for n in range(count))


# The largest size that is accepted, and the text of each size.
EDGES = {
    "brackets": (100, lambda n: f"plant: {'(' * n}s{')' * n}"),
    "powers": (100, lambda n: "plant: 1" + "^1" * n),
    "power": (1000, lambda n: f"plant: 1/(s+1)^{n}"),
    "product": (1000, lambda n: "plant: " + "*".join(f"(s+{k})" for k in range(n))),
    "sum": (1000, lambda n: f"plant: 1/(s+1)^500 + 1/(s+2)^{n - 500}"),
    "subexpression": (1000, lambda n: f"plant: s^{n}/s^1000"),
    "coefficients": (1000, lambda n: f"plant: {{num: 1, den: {[0] + [1] * (n + 1)}}}"),
    "roots": (1000, lambda n: f"plant: {{gain: 1, poles: {[-1] * n}}}"),
    "matrix": (1000, lambda n: f"plant: [[1/s^500, 1/(s+1)^{n - 500}]]"),
    "controller": (
        1000,
        lambda n: f"{gains(2)}controller: k0/s^500 + k1/(s+1)^{n - 500}",
    ),
    "parameters": (100, gains),
    "ports": (16, lambda n: f"plant: {[[1] * n] * n}"),
    "inputs": (16, lambda n: f"plant: {{A: 1, B: {[1] * n}, C: 1}}"),
    "plants": (100, lambda n: f"plants: {[1] * n}"),
    "equations": (
        200,
        lambda n: f"port: x{n}/x0\nequations: {[f's*x{k + 1} = x{k}' for k in range(n)]}",
    ),
    "delays": (8, lambda n: "port: " + "+".join(f"delay({k + 20})" for k in range(n))),
    "digits": (400, lambda n: "plant: " + "7" * n),
    "exponent": (400, lambda n: f"plant: 1e-{n}"),
}


@pytest.mark.parametrize("name", EDGES)
def test_each_side_of_a_limit(name):
    size, text = EDGES[name]
    assert spec.loads(text(size)).plants
    message = error(text(size + 1)).message
    assert "limit" in message
    assert str(size) in message


FAR_PAST = {
    "flow nesting": ("100", lambda: "plant: " + "[" * 10**6),
    "block nesting": ("100", lambda: "plant:\n" + "- " * 10**5 + "1"),
    "nesting in text": ("100", lambda: f"plant: '{'[' * 10**5}{']' * 10**5}'"),
    "nesting by aliases": ("100", lambda: doubling("&a0 []", "&a{1} [*a{0}]", 200)),
    "roots of roots": ("100", lambda: "plant: " + "√" * 10**4 + "2"),
    "aliases": ("2 million", lambda: doubling("&a0 [1]", "&a{1} [*a{0}, *a{0}]", 60)),
    "nodes": ("2 million", lambda: "plant: [" + "1," * 2_100_000 + "1]"),
    "terms": ("2 million", lambda: "plant: " + "1+" * 2_100_000 + "1"),
    "row": ("1000", lambda: f"plant: {{A: [{'1 ' * 10**6}], B: 1, C: 1}}"),
    "states": ("1000", lambda: f"plant: {{A: [&r {[1] * 1001}{', *r' * 1000}], B: 1, C: 1}}"),
    "expanded power": ("1 million", lambda: symbols("(" + "+".join(NAMES[:12]) + ")^30")),
    "expanded product": ("1 million", lambda: symbols("*".join(f"(s+{k})" for k in NAMES))),
    "dense quotient": ("1 million", lambda: symbols("(k0^999-1)*(k1^999-1)*(k2^999-1)/(k0-1)")),
    "power of a parameter": ("1000", lambda: symbols("k0^1e9")),
    "huge power": ("1000", lambda: "plant: s^1e400"),
    "long exponent": ("400", lambda: "plant: 1e" + "9" * 5000),
    "tower": ("100,000", lambda: "plant: 9^9^9^9"),
    "just too many digits": ("100,000", lambda: "plant: 10^100001"),
    "exponential": ("100,000", lambda: "plant: exp(-1e300)"),
    "fractional power": ("100,000", lambda: "plant: 3^(1e9 + 0.5)"),
    "coefficient growth": ("100,000", lambda: "plant: (1e300*s + 7)^1000"),
    "squaring": (
        "100,000",
        lambda: (
            "plant: x40\nconstants:\n  " + doubling("1.1", "x{0}*x{0}", 40).replace("\n", "\n  ")
        ),
    ),
}


@pytest.mark.parametrize("name", FAR_PAST)
def test_far_past_a_limit(name):
    size, text = FAR_PAST[name]
    message = error(text()).message
    assert "limit" in message
    assert size in message


def test_file_size(tmp_path):
    path = tmp_path / "big.yaml"
    path.write_text("plant: 1\n#".ljust(16 * 2**20 + 1))
    with pytest.raises(InputError, match="limit of 16 MB"):
        spec.load(path)


def test_a_long_chain_of_constants_is_no_nesting():
    chain = "".join(f"  c{n}: c{n + 1} + 1\n" for n in range(2000))
    (plant,) = spec.loads(f"plant: c0\nconstants:\n{chain}  c2000: 0").plants
    assert plant.entries[0][0].num == (2000,)

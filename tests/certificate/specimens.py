"""Problems that between them call on every kind of evidence."""

import json
from fractions import Fraction
from functools import cache

import numpy as np

import passivctl
from passivctl import certificate, spec
from tests.paper_examples import example_1, example_2, problem

UNIT = [0, 1]
SPECIMENS = {
    "sampled": example_1,
    "continuous": example_2,
    "constrained": lambda: example_2("constraints: [rho1^2 + rho2^2 <= 0.5, rho1 >= rho2]"),
    "integrator": lambda: problem("1/(s-1)", "kp + ki/s", kp=[0, 3], ki=UNIT),
    "shortage": lambda: problem("1/(s-2)", "k", k=UNIT),
    "zero": lambda: problem("(s-2)/(s+1)", "k", k=UNIT),
    "face": lambda: problem("(s+1)/s", "k", k=[-1, 0]),
    "unbounded": lambda: problem("2", "k", k=[-1, 0]),
    "fixed": lambda: problem("{A: [[0, 1], [-1, -2]], B: [[0], [1]], C: [[1, 0]]}"),
    "band": lambda: problem("1/(z-0.5)", "k", "dt: 0.1\nband: [1, 10]", k=UNIT),
    "plants": lambda: problem(["(s+1)/(s+2)", "(s+3)/(s-1)"], "k", k=[0, 2]),
    "ports": lambda: problem(
        "[[(s+2)/(s+1), 1/(s+3)], [0, (s+1)/(s-1)]]", "[[a, 0], [0, b]]", a=[0, 2], b=[0, 2]
    ),
}


def written(lines):
    return lambda: spec.loads(lines.replace("; ", "\n"))


def ladder(leak):
    """An RC ladder with four ports, just large enough to be proved by a storage function.

    Where each output also sees some of the next node, its own energy will not serve for that.
    """
    order = 20
    a = np.eye(order, k=1) + np.eye(order, k=-1) - 3 * np.eye(order)
    b = np.eye(order)[:, ::5]
    c = b.T + leak * np.roll(b.T, 1, axis=1)
    return passivctl.problem(plant={"E": 2 * np.eye(order), "A": a, "B": b, "C": c, "D": np.eye(4)})


FORMAT_2 = {
    "optimum": written(
        "port: (s + 1)/(s^2 + k*s + k^2); parameters: {k: [0.5, 3]}; "
        "require: gain <= 1; minimize: k"
    ),
    "two-gains": written(
        "port: 1/(s + a*b) + a; parameters: {a: [0.5, 2], b: [0.5, 2]}; "
        "constraints: [a + b <= 3]; maximize: a*b"
    ),
    "maps": written(
        "plant: 1/(s + 1); controller: k*(s + k)/(s + 2); parameters: {k: [0, 2]}; "
        "require: [gain(s*G) <= 2, decay >= 1.5]; minimize: gain from 0 to 1"
    ),
    "convex": written(
        "plant: (s + 2)/(s - 1); controller: k; parameters: {k: [0, 2]}; maximize: ifp"
    ),
    "infeasible": written("port: 1/(s - k^2); parameters: {k: [1, 2]}; require: passive"),
    "valueless": written("port: k^2/s; parameters: {k: [1, 2]}; minimize: gain"),
    "tolerance": written("port: (s + 1)/(s^2 + a*s + 1); uncertain: {a: [0.5, 2]}"),
    "robust": written(
        "plant: (s + 3)/(s - a); controller: k; parameters: {k: [0, 2]}; "
        "uncertain: {a: [1, 2]}; minimize: k"
    ),
    "delay": written("port: 1/(s + 1 + 0.5*delay(1)); band: [0, 10]"),
    "hold": written("port: 1 + (1 - delay(1))/s; band: [0, 2]"),
    "longest-delay": written(
        "port: 1/(s + 1 + 2*delay(T)); parameters: {T: [0.6, 0.8]}; band: [0, 3]; maximize: T"
    ),
    "storage": lambda: ladder(2),
    "energy": lambda: ladder(0),
}
EVERY = SPECIMENS | FORMAT_2


@cache
def text_of(name):
    subject = EVERY[name]()
    return certificate.dumps(subject, passivctl.solve(subject))


def document(name):
    return json.loads(text_of(name))


def slots(node, path=()):
    """Every (container, key, path) below the node."""
    keys = node if isinstance(node, dict) else range(len(node)) if isinstance(node, list) else ()
    for key in keys:
        yield node, key, (*path, key)
        yield from slots(node[key], (*path, key))


def is_term(key):
    """Whether it names a term of a polynomial by its exponents."""
    return isinstance(key, str) and key[:1].isdigit()


def kind_of(path):
    """The path without its positions in lists and polynomials."""
    return tuple(key if isinstance(key, str) and not is_term(key) else None for key in path)


def moved(text, share):
    number = Fraction(text)
    return str(number + (abs(number) or 1) * Fraction(share))

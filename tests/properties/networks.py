"""Random state-space plants whose zeros are stable, each with a controller structure."""

from dataclasses import dataclass
from unittest.mock import patch

import control
import numpy as np
from scipy.linalg import block_diag

import passivctl
from passivctl.solver.storage.search import StorageSearch
from passivctl.systems.state_space.system import StateSpaceSystem

DT = 0.1
TERMS = {
    "lag": (([1], [1, 2]), ([1, 0], [1, -0.8])),
    "integrator": (([1], [1, 0]), ([0.1, 0], [1, -1])),
}


def in_state_space(problem, **options):
    """The result without exact polynomials, whatever the order."""

    def searches(exact, *settings):
        yield StorageSearch(StateSpaceSystem(exact), *settings)

    with patch("passivctl.pipeline.analysis.searches", searches):
        return passivctl.solve(problem, **options)


def stable_system(rng, order, ports, dt=0, least_damping=0.02):
    """Random modes in dense coordinates, with data of a few decimals."""
    blocks = [[[-rng.uniform(0.3, 3)]]] * (order % 2)
    for _ in range(order // 2):
        frequency, damping = 10 ** rng.uniform(-0.7, 1.2), least_damping ** rng.uniform(0.1, 1)
        blocks.append(frequency * np.array([[-damping, 1], [-1, -damping]]))
    a = block_diag(*blocks)
    width = np.sqrt(-np.diag(a))
    b, c = width[:, None] * rng.normal(size=(order, ports)), width * rng.normal(size=(ports, order))
    d = 2 * np.eye(ports) + 0.3 * rng.normal(size=(ports, ports))
    turn = np.linalg.qr(rng.normal(size=(order, order)))[0]
    system = control.ss(turn.T @ a @ turn, turn.T @ b, c @ turn, d)
    return _short(system.sample(dt, "bilinear") if dt else system)


def _short(system):
    return control.ss(*(np.round(m, 6) for m in control.ssdata(system)), system.dt)


def plant(rng, order, ports, dt=0, strictly_proper=False):
    """The inverse of a stable system, to which a strictly proper plant adds an inertia."""
    a, b, c, d = control.ssdata(stable_system(rng, order - ports * strictly_proper, ports, dt))
    if not strictly_proper:
        e = np.linalg.inv(d)
        return _short(control.ss(a - b @ e @ c, b @ e, -e @ c, e, dt))
    # C·B is this matrix, which no rounding may rob of its symmetry.
    root = np.round(rng.normal(size=(ports, ports)), 1)
    mobility = root @ root.T + np.eye(ports)
    states = np.block([[-mobility @ d, -mobility @ c], [b, a]])
    inputs = np.vstack([mobility, np.zeros_like(b)])
    return _short(control.ss(states, inputs, np.eye(ports, order), 0 * d, dt))


def circuit(rng, nodes, ports, exact=True, series=0.0):
    """The impedance of a random RLC network by nodal analysis, with a resistance in each port.

    The states are the node voltages, then the inductors' currents. A tree of resistors and
    inductors reaches ground. With `exact`, the values are such that their sums lose no digit.
    """

    def value():
        size = 10 ** rng.uniform(-1, 1)
        return np.ceil(size * 16) / 16 if exact else size

    def branch(first, second):
        return np.eye(nodes + 1)[first, 1:] - np.eye(nodes + 1)[second, 1:]

    ends = [(k, rng.integers(k), rng.choice(list("RRL"))) for k in range(1, nodes + 1)]
    ends += [(*rng.choice(nodes + 1, 2, False), rng.choice(list("RLCCC"))) for _ in range(nodes)]
    branches = {kind: [branch(i, j) for i, j, k in ends if k == kind] for kind in "RLC"}
    g, c = (
        sum((value() * np.outer(x, x) for x in branches[k]), np.zeros((nodes, nodes))) for k in "RC"
    )
    coils = np.reshape(branches["L"], (-1, nodes))
    inductances, windings = (np.diag([value() for _ in coils]) for _ in range(2))
    b = np.eye(nodes + len(coils))[:, rng.choice(nodes, ports, False)]
    a = np.block([[-g, -coils.T], [coils, -windings]])
    return {"E": block_diag(c, inductances), "A": a, "B": b, "C": b.T, "D": series * np.eye(ports)}


@dataclass(frozen=True)
class Term:
    """gain · num/den · left·rightᵀ. Having rank one, it needs no more states than num/den."""

    name: str
    bounds: tuple
    left: np.ndarray
    right: np.ndarray
    num: tuple = (1,)
    den: tuple = (1,)

    def entry(self, row, column, variable):
        num, den = (
            " + ".join(f"({c})*{variable}^{k}" for k, c in enumerate(reversed(p)))
            for p in (self.num, self.den)
        )
        return f"({self.left[row] * self.right[column]:.12g})*{self.name}*({num})/({den})"


def controller(ports, dt=0, dynamics="lag", coupled=False):
    """A gain and a dynamic term on each port, and if `coupled` a gain across two of them."""
    axes = np.eye(ports)
    terms = []
    for i, axis in enumerate(axes):
        low = 0 if dynamics == "integrator" else -2
        terms.append(Term(f"kp{i}", (0, 12), axis, axis))
        terms.append(Term(f"kf{i}", (low, 2), axis, axis, *TERMS[dynamics][bool(dt)]))
    return terms + ([Term("kc", (-1, 1), axes[0], axes[1])] if coupled else [])


def solve(system, terms=(), solver=passivctl.solve, **options):
    ports, variable = range(system.ninputs), "z" if system.dt else "s"
    matrix = [
        [" + ".join(term.entry(i, j, variable) for term in terms) for j in ports] for i in ports
    ]
    problem = passivctl.problem(
        {name: m.tolist() for name, m in zip("ABCD", control.ssdata(system), strict=True)},
        (matrix if len(ports) > 1 else matrix[0][0]) if terms else None,
        {term.name: term.bounds for term in terms} or None,
        dt=system.dt,
    )
    return solver(problem, **options)

"""Samples of known systems, and problems made from them."""

import control
import numpy as np

import passivctl

OMEGA = np.geomspace(0.1, 100, 4001)
BAND = [0.1, 100]


def scan(values, omega=OMEGA):
    """A measured response: the values, or those of a function of s."""
    omega = np.asarray(omega, float)
    values = values(1j * omega) if callable(values) else values
    return {"omega": omega, "response": np.asarray(values, complex)}


def solved(only=None, **keys):
    return passivctl.solve(passivctl.problem(**keys), only=only)


def random_model(seed, ports, order=4):
    """A stable system whose resonances lie in the band, and which is seldom passive."""
    draw = np.random.default_rng(seed)
    a = np.zeros((order, order))
    for k in range(0, order, 2):
        w, damping = draw.uniform(1, 10), draw.uniform(0.1, 0.5)
        a[k : k + 2, k : k + 2] = [[-damping * w, w], [-w, -damping * w]]
    b = draw.normal(size=(order, ports))
    c = b.T + 0.8 * draw.normal(size=(ports, order))
    return control.ss(*(m.round(2) for m in (a, b, c, 0.1 * np.eye(ports))))


def sampled(model, omega=OMEGA):
    a, b, c, d = control.ssdata(model)
    pencils = 1j * omega[:, None, None] * np.eye(len(a)) - a
    return scan(c @ np.linalg.solve(pencils, b[None] + 0j) + d, omega)


def least_real_parts(values):
    values = values.reshape(len(values), *(values.shape[1:] or (1, 1)))
    return np.linalg.eigvalsh((values + values.conj().swapaxes(1, 2)) / 2)[:, 0]


def edges(result):
    return np.array([(band.low, band.high) for band in result.violations.bands]).reshape(-1, 2)


def messages(result):
    return " ".join(warning.message for warning in result.warnings)

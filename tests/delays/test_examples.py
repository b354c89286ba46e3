"""The example converters, against sweeps of admittances derived by hand."""

import itertools
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import brentq

import passivctl

PROBLEMS = Path(__file__).parents[2] / "problems"


def lcl_real_part(damping):
    """The least over the band and a grid of the tolerances."""
    s, least = 2j * np.pi * np.linspace(0, 4500, 9001), np.inf
    tolerances = [
        np.linspace(*ends, 3) for ends in ((2.09e-3, 2.31e-3), (9.5e-6, 10.5e-6), (145e-6, 155e-6))
    ]
    for inductance, capacitance, delay in itertools.product(*tolerances):
        lag, series = np.exp(-s * delay), inductance * s + 0.1
        impedance = 1e-3 * s + (series + 6 * lag) / (1 + capacitance * s * (series + damping * lag))
        least = min(least, (1 / impedance).real.min())
    return least


def dq_real_part(bandwidth):
    s, least = 2j * np.pi * np.linspace(100, 1000, 2001), np.inf
    w1, lag, current, pll = (
        100 * np.pi,
        np.exp(-s * 150e-6),
        8 + 800 / s,
        bandwidth + bandwidth**2 / (10 * s),
    )
    angle = pll / (s + pll) / 325
    for inductance in np.linspace(2.7e-3, 3.3e-3, 5):
        own, cross = inductance * s + 0.1 + lag * current, w1 * (inductance - 3e-3 * lag)
        impedance = np.array([[own, -cross], [cross, own]]).transpose(2, 0, 1)
        turned = [20 * cross * angle, 1 - (327 + 20 * lag * current) * angle]
        drive = np.array([[1 + 0 * s, turned[0]], [0 * s, turned[1]]]).transpose(2, 0, 1)
        admittance = np.linalg.solve(impedance, drive)
        least = min(least, np.linalg.eigvalsh(admittance + admittance.conj().swapaxes(1, 2)).min())
    return least


@pytest.mark.parametrize(
    ("name", "real_part", "bracket"),
    [("lcl-delay", lcl_real_part, (3.5, 5)), ("converter-pll", dq_real_part, (10, 1000))],
)
def test_the_optimum_is_where_a_sweep_loses_passivity(name, real_part, bracket):
    problem = passivctl.load(PROBLEMS / f"{name}.yaml")
    optimum = passivctl.solve(problem, only=["optimum"]).optimum
    assert optimum.proved
    assert optimum.value == pytest.approx(brentq(real_part, *bracket, rtol=1e-8), rel=1e-5)

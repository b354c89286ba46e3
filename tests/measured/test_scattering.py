"""Scattering data, which is passive where no singular value exceeds 1."""

import math

import numpy as np
import pytest

import passivctl
from tests.measured.helpers import edges, solved

pytest.importorskip("skrf")

HERTZ = np.arange(1.0, 41)


@pytest.fixture
def network(tmp_path):
    def write(matrices, digits=17):
        matrices = np.asarray(matrices, complex)
        path = tmp_path / f"network.s{matrices.shape[-1]}p"
        cells = matrices.swapaxes(1, 2).reshape(len(matrices), -1).copy().view(float)
        rows = np.column_stack([HERTZ[: len(cells)], cells])
        np.savetxt(path, rows, f"%.{digits}g", header="Hz S RI R 50")
        return {"file": str(path)}

    return write


def line(gain=1.0):
    return gain * np.exp(-0.37j * HERTZ)[:, None, None] * np.array([[0, 1], [1, 0]])


def test_a_lossless_line_is_passive_with_indices_of_zero(network):
    result = solved(port=network(line()))
    assert (result.passivity.verdict, result.ifp.value, result.ofp.value) == ("yes", 0, 0)
    assert result.violations.bands == ()


def test_a_gain_just_above_one_is_active_and_rounding_is_suspected(network):
    result = solved(port=network(line(1 + 1e-9)))
    assert result.passivity.verdict == "no"
    assert result.ifp.value < 0
    assert "1 + 1e-09" in result.passivity.reason
    assert "rounding" in result.passivity.reason


def series(ohms):
    """A series resistor, which has an admittance matrix and no impedance matrix."""
    return [np.array([[r, 100], [100, r]]) / (r + 100) for r in ohms]


def test_without_an_impedance_there_is_a_verdict_and_no_index(network):
    port = network(series([10, 20, 30]))
    result = solved(port=port)
    assert (result.status, result.passivity.verdict) == ("solved", "yes")
    assert result.ifp.value is result.ofp.value is None
    assert "other `as`" in result.ifp.reason
    assert solved(port=port | {"as": "admittance"}).ifp.value == 0


def test_without_an_impedance_a_violation_is_still_found(network):
    result = solved(port=network(series([10, -20, 30])))
    assert result.passivity.verdict == "no"
    assert "is 1.5 at 2 Hz" in result.passivity.reason
    assert edges(result) / math.tau == pytest.approx(np.array([[1, 3]]))
    assert result.violations.bands[0].worst == pytest.approx(1 - 1.5**2)


def test_a_loop_needs_the_impedance_and_the_advice_works(network):
    plant = network([[[1]], [[0.5]], [[0]]])
    with pytest.raises(passivctl.InputError, match="does not exist at 1 Hz"):
        solved(plant=plant, controller=0.01)
    result = solved(plant=plant, controller=0.01, band=["2 Hz", "inf"])
    assert result.ofp.value == pytest.approx(0.01 + 1 / 150)
    assert solved(plant=plant | {"as": "admittance"}, controller=0.01).ifp.value == 0

"""Passivity, indices and violations of one measured system."""

import math

import control
import numpy as np
import pytest

import passivctl
from tests.measured.helpers import (
    BAND,
    OMEGA,
    edges,
    least_real_parts,
    messages,
    random_model,
    sampled,
    scan,
    solved,
)

STEPS = scan([1, -1, -3, 1, 0, 2, -2], [1, 2, 3, 4, 5, 6, 7])


@pytest.mark.parametrize("ports", [1, 2])
@pytest.mark.parametrize("seed", range(4))
def test_a_finely_sampled_model_gives_its_own_answers_back(seed, ports):
    model = random_model(seed, ports)
    exact, found = solved(plant=model, band=BAND), solved(plant=sampled(model))
    assert found.status == "solved"
    assert found.measured
    assert found.passivity.verdict == exact.passivity.verdict
    assert found.ifp.value == pytest.approx(exact.ifp.value, rel=1e-4)
    assert found.ofp.value == pytest.approx(exact.ofp.value, rel=5e-3)
    assert edges(found) == pytest.approx(edges(exact), rel=1e-4)
    assert found.stability.verdict == "undecided"
    assert found.ifp.stable is None
    assert not any(each.proved for each in (found.passivity, found.ifp, found.violations))


def test_edges_are_linear_in_frequency_and_stop_at_the_last_sample():
    result = solved(port=STEPS)
    assert edges(result).tolist() == [[1.5, 3.75], [6.5, 7]]
    assert [(x.worst, x.frequency) for x in result.violations.bands] == [(-3, 3), (-2, 7)]
    assert (result.ifp.value, result.ifp.upper, result.ifp.frequency) == (-3, -3, 3)
    assert (result.ofp.value, result.ofp.frequency) == (-1, 2)
    assert (result.band.low, result.band.high) == (1, 7)


@pytest.mark.parametrize(
    ("band", "expected", "judged"),
    [
        ([2.5, 3.5], [[2.5, 3.5]], (2.5, 3.5)),
        ([1.25, 6.75], [[1.5, 3.75]], (1.25, 6.75)),
        ([3.5, 6], [], (3.5, 6)),
        ([6.75, "inf"], [[6.75, 7]], (6.75, 7)),
    ],
)
def test_a_band_keeps_the_stretches_that_hold_one_of_its_samples(band, expected, judged):
    result = solved(port=STEPS, band=band)
    assert edges(result).tolist() == expected
    assert result.passivity.verdict == ("no" if expected else "yes")
    assert (result.band.low, result.band.high) == judged


def test_plants_give_the_union_and_the_worst():
    other = scan([1, -4, 4], [3, 4, 5])
    result = solved(plants=[STEPS, other])
    assert edges(result).tolist() == [[1.5, 4.5], [6.5, 7]]
    assert (result.ifp.value, result.ifp.plant) == (-4, 2)
    assert result.violations.bands[0].worst == -4


def test_a_model_among_measured_plants_is_judged_at_their_samples():
    result = solved(plants=[scan([1, 1, 1], [1, 2, 3]), "(1 - s)/(1 + s)"])
    assert (result.ifp.value, result.ifp.plant) == (pytest.approx(-0.8), 2)


@pytest.mark.parametrize("hertz", [50, 70, 110, 130, 1e3, 4.7e3])
def test_a_band_edge_in_hertz_takes_in_the_sample_at_it(hertz):
    data = {"Hz": [hertz / 2, hertz, 2 * hertz], "response": [1, -1, 1]}
    for band in ([0, f"{hertz} Hz"], [f"{hertz} Hz", "inf"]):
        assert solved(port=data, band=band).ifp.value == -1


@pytest.mark.parametrize("band", [[2.2, 2.8], [8, 9], [0, 0.5]])
def test_a_band_without_a_sample_is_refused(band):
    with pytest.raises(passivctl.InputError, match="holds no sample; the data runs from"):
        solved(port=STEPS, band=band)


def test_a_lossless_loop_is_passive_despite_rounding():
    turn = np.linalg.qr(np.array([[1.0, 2], [3, -1]]))[0]
    plant = scan(lambda s: turn @ (np.eye(2) * np.stack([3 * s, 7 / s], -1)[:, None]) @ turn.T)
    result = solved(plant=plant, controller=[["s/(s^2 + 2)", 1], [-1, "0.3/s"]])
    assert (result.passivity.verdict, result.ifp.value, result.ofp.value) == ("yes", 0, 0)
    assert result.violations.bands == ()


def test_a_small_port_is_not_lost_beside_a_large_one():
    result = solved(port=scan([np.diag([1e9j, 1e-9j - 1e-12])] * 2, [1, 2]))
    assert result.passivity.verdict == "no"
    assert result.ifp.value == pytest.approx(-1e-12, rel=1e-6, abs=0)


@pytest.mark.parametrize("unit", [1e-250, 1e250])
def test_the_answer_does_not_depend_on_the_unit(unit):
    result = solved(port=STEPS | {"response": STEPS["response"] * unit})
    assert result.ifp.value / unit == pytest.approx(-3)
    assert edges(result) == pytest.approx(np.array([[1.5, 3.75], [6.5, 7]]))


def test_a_controller_and_a_port_may_use_data_and_delays():
    s, grid = 1j * OMEGA, scan(lambda s: 0.2 + s / 3)
    loop = 1 / (s + 1 + 2 * np.exp(-0.1 * s) * grid["response"])
    for keys in (
        {"plant": "1/(s + 1)", "controller": "2*delay(0.1)*Z"},
        {"plant": scan(lambda s: 1 / (s + 1)), "controller": "k*delay(0.1)*Z"},
        {"port": "1/(s + 1 + k*delay(0.1)*Z)"},
    ):
        result = solved(constants={"Z": grid}, parameters={"k": 2}, **keys)
        assert result.ifp.value == pytest.approx(loop.real.min(), rel=1e-8)
        assert result.ofp.value == pytest.approx((1 / loop).real.min(), rel=1e-8)


@pytest.mark.parametrize("form", [control.ss, "expression"])
def test_a_model_of_high_order_keeps_its_digits(form):
    omega, modes = OMEGA[::20], range(1, 21)
    plant = " + ".join(f"s/(s^2 + 0.01*s + {k * k})" for k in modes)
    if form is control.ss:
        parts = [control.ss([[0, 1], [-k * k, -0.01]], [0, 1], [0, 1], 0) for k in modes]
        plant = sum(parts[1:], parts[0])
    inverse = 1 / sum(1j * omega / (k * k - omega**2 + 0.01j * omega) for k in modes) - 0.5
    data = {"Z": scan(np.full(len(omega), -0.5), omega)}
    result = solved(plant=plant, controller="Z", constants=data)
    assert result.ifp.value == pytest.approx((1 / inverse).real.min(), rel=1e-8)


def test_sampled_time_stops_at_the_nyquist_frequency():
    data = scan([1, 1, 1, -50], [1, 2, math.pi, 4])
    result = solved(plant=data, controller="0.5/z", dt=1)
    assert (result.ofp.value, result.ofp.frequency) == pytest.approx((0.5, math.pi))
    assert "1 sample is past the Nyquist frequency" in messages(result)
    with pytest.raises(passivctl.InputError, match="every sample is past the Nyquist"):
        solved(plant=data, controller="0.5/z", dt=4)


def test_a_sample_at_a_pole_or_a_zero_is_passive():
    data = scan([2, 2, 2], [0, 1, 2])
    result = solved(plant=data, controller="1 + 1/s")
    assert (result.passivity.verdict, result.ifp.value, result.ofp.value) == ("yes", 0, 1.5)
    idle = solved(plant=scan([-0.5, 2], [0, 1]), controller="1 + k/s", parameters={"k": 0})
    assert (idle.ifp.value, idle.ifp.frequency) == (-1, 0)
    held = solved(plant=data, controller="(1 - delay(1))/s")
    assert "0/0 at 0 Hz" in messages(held)


def test_what_has_no_inverse_or_no_real_part_has_no_index():
    singular = solved(port=scan([[[1, 1], [1, 1]]] * 2, [1, 2]))
    assert (singular.passivity.verdict, singular.ifp.value, singular.ofp.value) == ("yes", 0, None)
    wide = solved(port=scan([[[1, 1]]] * 2, [1, 2]))
    assert (wide.passivity.verdict, wide.ifp.value, wide.violations) == ("no", None, None)
    assert solved(plant=scan([1, 1], [1, 2]), controller=-1).passivity.verdict == "no"


def test_a_resonance_of_the_loop_between_samples_is_warned_of():
    plant = scan(lambda s: 1 / (s + 0.01), [1, 2, 3, 4])
    assert "jumps by 178° between 0.31831 Hz" in messages(solved(plant=plant, controller="5/s"))
    assert "jumps" not in messages(solved(plant=plant, controller="0.5/s"))


def test_noise_gives_a_list_that_says_it_is_cut_short():
    result = solved(port=scan((-1.0) ** np.arange(len(OMEGA))))
    assert len(result.violations.bands) == 1000
    assert not result.violations.complete


@pytest.mark.parametrize("ports", [1, 2])
def test_python_controls_frd_is_a_plant(ports):
    model, omega = random_model(1, ports), OMEGA[::10]
    expected = least_real_parts(sampled(model, omega)["response"]).min()
    assert solved(plant=control.frd(model, omega)).ifp.value == pytest.approx(expected, rel=1e-8)


def test_the_unit_of_a_column_is_not_taken_for_that_of_its_constant(tmp_path):
    (tmp_path / "y.txt").write_text("1 2 0\n2 2 0.1\n3 2 0.2\n")
    data = {"file": str(tmp_path / "y.txt"), "columns": ["Hz", "real", "imag"]}
    result = solved(port="Y - 0.5", constants={"Y": data})
    assert (result.ifp.value, result.warnings) == (pytest.approx(1.5), ())

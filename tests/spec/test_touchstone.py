"""Touchstone files. Expected values are from S = (Z − R)(Z + R)⁻¹ and the format's rules."""

import os
import pickle
import sys

import numpy as np
import pytest

from tests.spec.test_tables import read, refusal

Z = np.array([[30 + 5j, 4], [10j, 80 - 20j]])
S = (Z - 75 * np.eye(2)) @ np.linalg.inv(Z + 75 * np.eye(2))
ROW_BY_ROW = "[Two-Port Data Order] 12_21"
SYMMETRIC = np.array([[30, 4j], [4j, 80]])


def rows(entries, form="RI"):
    parts = {
        "RI": lambda x: (x.real, x.imag),
        "MA": lambda x: (abs(x), np.angle(x, deg=True)),
        "DB": lambda x: (20 * np.log10(abs(x)), np.angle(x, deg=True)),
    }[form]
    line = " ".join(repr(float(part)) for x in np.ravel(entries) for part in parts(x))
    return f"1 {line} ! a remark\n2 {line}\n"


def version_2(options, entries, keywords=ROW_BY_ROW):
    head = f"[Version] 2.0\n{options}\n[Number of Ports] 2\n{keywords}\n[Number of Frequencies] 2"
    return f"{head}\n[Network Data]\n{rows(entries)}[End]\n"


@pytest.mark.parametrize(
    ("text", "impedance"),
    [
        ("# kHz S RI R 75\n" + rows(S.T), Z),
        ("! Größe\n#  r 75 db KHZ\n" + rows(S.T, "DB"), Z),
        ("# kHz R 75\n" + rows(S.T, "MA") + "1 0.5 0.6 70 0.4\n", Z),
        ("# kHz S RI R 75\n" + rows(S.T).replace(".", ","), Z),
        (version_2("# kHz Z RI", Z, f"{ROW_BY_ROW}\n[Begin Information]\na\n[End Information]"), Z),
        ("# kHz Z RI R 75\n" + rows(Z.T / 75), Z),
        ("# kHz Y RI R 75\n" + rows(np.linalg.inv(Z).T * 75), Z),
        (version_2("# kHz S RI", S, "[Two-Port Data Order] 12_21\n[Reference] 75 75"), Z),
        (version_2("# kHz Z RI R 75", Z.T, "[Two-Port Data Order] 21_12"), Z),
        (version_2("# kHz Y RI R 75", np.linalg.inv(Z)), Z),
        (
            version_2("# kHz Z RI", SYMMETRIC[np.triu_indices(2)], "[Matrix Format] Upper"),
            SYMMETRIC,
        ),
    ],
)
def test_each_way_to_write_a_network(tmp_path, text, impedance):
    (plant,) = read(tmp_path, text.encode("cp1252"), name="n.S2P").plants
    assert plant.frequencies == pytest.approx([2e3 * np.pi, 4e3 * np.pi])
    assert plant.values[1] == pytest.approx(impedance)
    (plant,) = read(tmp_path, text, "as: admittance", "n.s2p").plants
    assert plant.values[0] == pytest.approx(np.linalg.inv(impedance))


def test_a_reference_for_each_port(tmp_path):
    roots = np.diag(np.sqrt([50, 10]))
    normalised = np.linalg.solve(roots, Z) @ np.linalg.inv(roots)
    scattering = (normalised - np.eye(2)) @ np.linalg.inv(normalised + np.eye(2))
    text = version_2("# Hz S RI", scattering, "[Two-Port Data Order] 12_21\n[Reference] 50 10")
    (plant,) = read(tmp_path, text, name="n.ts").plants
    assert plant.values[0] == pytest.approx(Z)
    assert plant.scattering[0] == pytest.approx(scattering)


def test_a_series_resistor_has_no_impedance_matrix(tmp_path):
    text = "# Hz S RI R 50\n" + rows([1 / 3, 2 / 3, 2 / 3, 1 / 3])
    assert np.isnan(read(tmp_path, text, name="n.s2p").plants[0].values).all()
    (plant,) = read(tmp_path, text, "as: admittance", "n.s2p").plants
    assert plant.values[0] == pytest.approx(np.array([[1, -1], [-1, 1]]) / 50)


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("n.s1p", "1 0 0\n2 0 0", "option line"),
        ("n.s1p", "# THz S RI\n1 0 0\n2 0 0", "`thz`"),
        ("n.s1p", "# Hz S RI\n1 0.1 0\n2 0,5 0", "line 3, column 2"),
        ("n.s1p", "# Hz S RI R 0\n1 0 0\n2 0 0", "reference"),
        ("n.s2p", "# Hz S RI\n1 0 0", "ports"),
        ("n.s2p", "# Hz S RI\n" + rows(S) + rows(S), "ascend"),
        ("n.s2p", version_2("# Hz S RI", S).replace("cies] 2", "cies] 3"), "3 are due"),
        ("n.s99p", "# Hz S RI\n1 0 0", "limit of 16"),
    ],
)
def test_refusals(tmp_path, name, text, words):
    assert words in refusal(tmp_path, text, name=name)


def test_a_pickle_is_never_loaded(tmp_path):
    class Marker:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "ran"),)

    refusal(tmp_path, pickle.dumps(Marker(), 0) + b"\n# Hz S RI\n", name="n.s1p")
    assert not (tmp_path / "ran").exists()


def test_without_the_library(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "skrf.io.touchstone", None)
    assert "pip install scikit-rf" in refusal(tmp_path, "# Hz S RI\n1 0 0\n2 0 0", name="n.s1p")

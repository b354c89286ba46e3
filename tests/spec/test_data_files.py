import io
import os
import re
import struct
import zipfile
import zlib
from fractions import Fraction
from pathlib import Path

import control
import numpy as np
import pytest
from scipy import sparse
from scipy.io import savemat

from passivctl import spec
from tests.spec.reading import error, ratio

MODEL = {"A": np.array([[-0.1, 2], [0, -3]]), "B": np.array([[1], [0]]), "C": np.array([4, 5])}


def read(folder, name, more=""):
    return spec.loads(f"plant: {{file: {name}}}\n{more}", folder=folder)


def refusal(folder, name):
    found = error(f"plant: {{file: {name}}}", folder=folder)
    assert (found.line, found.column) == (1, 15)
    return found.message


def mat_bytes(variables):
    savemat(stream := io.BytesIO(), variables)
    return stream.getvalue()


SAVERS = {
    "plain.mat": lambda path: savemat(path, MODEL | {"notes": "text", "E": 2e11}),
    "packed.MAT": lambda path: savemat(path, MODEL, do_compression=True, appendmat=False),
    "old.mat": lambda path: savemat(path, MODEL | {"D": 0.0}, format="4"),
    "sparse.mat": lambda path: savemat(
        path, MODEL | {"A": sparse.csc_matrix(MODEL["A"]), "D": np.zeros((0, 0)), "E": np.eye(2)}
    ),
    "lower.npz": lambda path: np.savez(path, **{k.lower(): v for k, v in MODEL.items()}),
    "packed.npz": lambda path: np.savez_compressed(path, **MODEL, D=0, spare=np.array([{}])),
}


@pytest.mark.parametrize("name", SAVERS)
def test_state_space(tmp_path, name):
    (tmp_path / "data").mkdir()
    SAVERS[name](str(tmp_path / "data" / name))
    (system,) = read(tmp_path, f"data\\{name}").plants
    assert system.a.written is None
    assert system.a.exact() == ((Fraction(-1, 10), 2), (0, -3))
    assert [m.exact() for m in (system.b, system.c, system.d)] == [((1,), (0,)), ((4, 5),), ((0,),)]


def test_coefficients_and_sample_time(tmp_path):
    savemat(tmp_path / "m.mat", {"num": [0, 0.1], "den": [2, -1], "Ts": 0.01})
    problem = read(tmp_path, "m.mat")
    assert problem.plants[0].entries == ((ratio(["0.05"], [1, "-0.5"]),),)
    assert problem.dt == Fraction(1, 100)
    assert "one sample time" in error("plant: {file: m.mat}\ndt: 1", folder=tmp_path).message


@pytest.mark.parametrize(("dt", "read_as"), [(0, None), (0.5, Fraction(1, 2)), (True, 1)])
def test_the_recipe_in_the_manual_keeps_the_sample_time(tmp_path, monkeypatch, dt, read_as):
    manual = (Path(__file__).parents[2] / "docs" / "models.md").read_text("utf-8")
    (recipe,) = re.findall(r"^numpy.savez.*", manual, re.MULTILINE)
    monkeypatch.chdir(tmp_path)
    exec(recipe, {"numpy": np, "sys": control.ss(0.5, 1, 1, 0, dt)})
    assert read(tmp_path, "model.npz").dt == read_as


def test_the_largest_order(tmp_path):
    savemat(tmp_path / "m.mat", {"A": -sparse.eye(2000), "B": np.ones(2000), "C": np.ones(2000)})
    assert read(tmp_path, "m.mat").plants[0].order == 2000


@pytest.mark.parametrize(
    ("variables", "words"),
    [
        ({"x": 1}, "dssdata"),
        (MODEL | {"A": np.array([[1], "x"], dtype=object)}, "cell array"),
        (MODEL | {"A": MODEL["A"] * 1j}, "real"),
        (MODEL | {"C": [1, np.nan]}, "NaN"),
        (MODEL | {"A": np.zeros((2, 2, 3))}, "one model"),
        (MODEL | {"B": np.ones((3, 1))}, "B is 3 x 1"),
        (MODEL | {"A": sparse.csc_matrix((10**9, 2))}, "limit of 2000"),
        ({"num": [1], "den": np.ones(1002)}, "limit of 1000"),
    ],
)
def test_unusable_contents(tmp_path, variables, words):
    savemat(tmp_path / "m.mat", variables)
    assert words in refusal(tmp_path, "m.mat")


def test_matlab_objects(tmp_path):
    def part(kind, data):
        return struct.pack("<II", kind, len(data)) + data + bytes(-len(data) % 8)

    names = b"".join(part(1, name) for name in (b"sys", b"MCOS", b"ss"))
    system = part(14, part(6, struct.pack("<II", 17, 0)) + names)
    (tmp_path / "m.mat").write_bytes(mat_bytes({}) + system)
    assert all(words in refusal(tmp_path, "m.mat") for words in ("MATLAB object", "ssdata"))
    (tmp_path / "m.mat").write_bytes(mat_bytes({}) + system + mat_bytes(MODEL)[128:])
    assert read(tmp_path, "m.mat").plants[0].order == 2


@pytest.mark.parametrize(
    ("name", "data", "words"),
    [
        ("m.mat", b"MATLAB 7.3 MAT-file".ljust(600), "damaged"),
        ("m.mat", b"1 2 3\n", "damaged"),
        ("m.mat", mat_bytes(MODEL)[:-9], "damaged"),
        ("m.mat", mat_bytes(MODEL).replace(b"\x09\0\0\0\x20", b"\xf9\0\0\0\x20"), "damaged"),
        ("m.npz", b"", "damaged"),
        ("m.xlsx", b"1,2", ".mat or .npz"),
    ],
    ids=["hdf5", "text", "cut short", "unknown type", "empty", "other kind"],
)
def test_unreadable_files(tmp_path, name, data, words):
    (tmp_path / name).write_bytes(data)
    assert words in refusal(tmp_path, name)


def test_a_missing_file_gets_its_near_miss(tmp_path):
    savemat(tmp_path / "motor.mat", MODEL)
    assert "did you mean `motor.mat`" in refusal(tmp_path, "moter.mat")


def test_pickles_are_never_loaded(tmp_path):
    class Marker:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "ran"),)

    np.savez(tmp_path / "m.npz", **MODEL | {"A": np.array([Marker()])})
    assert all(words in refusal(tmp_path, "m.npz") for words in ("pickle", "numpy.savez"))
    assert not (tmp_path / "ran").exists()


def test_small_files_that_unpack_past_the_limit(tmp_path):
    with (
        zipfile.ZipFile(tmp_path / "m.npz", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("A.npy", "w") as member,
    ):
        for _ in range(257):
            member.write(bytes(2**20))
    assert "limit of 256 MB" in refusal(tmp_path, "m.npz")

    packer = zlib.compressobj(1)
    packed = b"".join(packer.compress(bytes(2**20)) for _ in range(257)) + packer.flush()
    (tmp_path / "m.mat").write_bytes(mat_bytes({}) + struct.pack("<II", 15, len(packed)) + packed)
    assert "limit of 256 MB" in refusal(tmp_path, "m.mat")

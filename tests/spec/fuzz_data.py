"""A seeded fuzzer of tables and data files: `python -m tests.spec.fuzz_data COUNT [SEED]`.

Each damaged file must give a well-formed plant or a refusal. Where one cell of a table is spoilt,
the refusal must point at it.
"""

import random
import re
import sys
import tempfile
import time
import traceback
import warnings
from collections import Counter
from pathlib import Path

import numpy as np
from scipy import sparse
from scipy.io import mmwrite, savemat

from passivctl import spec
from passivctl.model.diagnostics import InputError
from passivctl.model.measured import MeasuredResponse
from tests.spec.fuzz import mutated_bytes
from tests.spec.test_model_forms import DESCRIPTOR, FORMS, A, Q, save_7_3
from tests.spec.test_tables import NGSPICE, TABLES
from tests.spec.test_touchstone import S, rows, version_2

PIECES = re.compile(r"[\w.]+|.", re.DOTALL)
SCRAPS = [
    *'\n\t ,;."()#!-+%|°\0',
    "",
    "1e999",
    "nan",
    "0",
    "1,5",
    "1.000",
    "2j",
    "dB",
    "Hz",
    "9" * 400,
]
OPTIONS = ["", "", "", "columns: [Hz, real, imag]", "columns: [Hz, complex]", "inputs: 1"]


def originals(folder):
    """Each file's name and bytes."""
    model = {"sys": DESCRIPTOR | {"A": sparse.csc_matrix(A), "Ts": 0.1}}
    savers = {
        "struct.mat": lambda path: savemat(path, model),
        "forms.mat": lambda path: savemat(path, FORMS[1][0] | FORMS[3][0]),
        "cells.mat": lambda path: savemat(
            path, {"num": np.array([[[1], [1, 2]]], object), "den": 1}
        ),
        "hdf5.mat": lambda path: save_7_3(path, model),
        "model.npz": lambda path: np.savez(path, **DESCRIPTOR),
        "A.npz": lambda path: sparse.save_npz(path, sparse.csr_matrix(A), compressed=False),
        "A.npy": lambda path: np.save(path, A),
        "A.mtx": lambda path: mmwrite(path, sparse.coo_matrix(Q)),
        "A.csv": lambda path: np.savetxt(path, A, "%g", ","),
        "one.s2p": lambda path: path.write_text("# Hz S RI R 50\n" + rows(S)),
        "two.s2p": lambda path: path.write_text(version_2("# Hz Y RI", S)),
    }
    for name, save in savers.items():
        save(folder / name)
        yield name, (folder / name).read_bytes()


def mutated_text(draw, text):
    pieces = PIECES.findall(text)
    for _ in range(draw.choice([1, 1, 2, 5])):
        at = draw.randrange(len(pieces))
        pieces[at] = draw.choice([draw.choice(SCRAPS), draw.choice(pieces), pieces[at] * 2])
    return "".join(pieces).encode(draw.choice(["utf-8"] * 4 + ["utf-16", "cp1252"]), "replace")


def spoilt_table(draw):
    """A table with one bad cell, and the words that must point at it."""
    table = [[str(k + 0.5), f"{draw.gauss(0, 1):.4f}", f"{draw.random():.3e}"] for k in range(6)]
    row, column = draw.randrange(6), draw.randrange(3)
    table[row][column] = draw.choice(["x", "NaN", "inf", "#N/A", "1.2.3", "--", "1e", "5V"])
    lines = map(draw.choice(",;\t ").join, [["Hz", "re", "im"], *table])
    return "\n".join(lines).encode(), f"line {row + 2}, column {column + 1}"


def outcome(text, folder, words):
    try:
        (plant,) = spec.loads(text, folder=folder).plants
    except InputError as error:
        assert words in str(error)  # noqa: PT017
        return "refused"
    assert not words
    if isinstance(plant, MeasuredResponse):
        assert plant.frequencies[0] >= 0
        assert (np.diff(plant.frequencies) > 0).all()
        assert np.isfinite(plant.values if plant.scattering is None else plant.scattering).all()
        assert len(plant.values) == len(plant.frequencies) > 1
    elif hasattr(plant, "a"):
        assert plant.b.shape + plant.c.shape == (plant.order, *plant.shape[::-1], plant.order)
    return "read"


def fuzz(count, seed, folder):
    """How many inputs were read, refused and crashed on; and the longest time that one took."""
    draw, counts, longest = random.Random(seed), Counter(), 0.0
    files, tables = list(originals(folder)), [*TABLES.values(), NGSPICE]
    for number in range(count):
        name, data, options, words = *draw.choice(files), "", ""
        if number % 10 == 0:
            name, (data, words) = "t.csv", spoilt_table(draw)
        elif number % 2:
            name, options = "t.csv", draw.choice(OPTIONS)
            data = mutated_text(draw, draw.choice(tables))
        elif name.endswith((".mtx", ".csv", ".s2p")):
            data = mutated_text(draw, data.decode())
        else:
            data = mutated_bytes(draw, data)
        (folder / name).write_bytes(data)
        keys = f"A: {{file: {name}}}, B: [1 2 3], C: B'" if name[0] == "A" else f"file: {name}"
        start = time.process_time()
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("error", RuntimeWarning)
                counts[outcome(f"plant: {{{keys}, {options}}}", folder, words)] += 1
        except Exception:
            counts["crashed"] += 1
            print(f"input {number}: {name} {options} {data[:400]!r}\n{traceback.format_exc(-2)}")
        longest = max(longest, time.process_time() - start)
    return counts, longest


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        seed = int(sys.argv[2]) if len(sys.argv) > 2 else 0
        counts, longest = fuzz(int(sys.argv[1]), seed, Path(scratch))
    print(f"{dict(counts)}; the slowest took {longest:.2f} s")
    sys.exit(bool(counts["crashed"]))

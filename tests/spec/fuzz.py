"""A seeded fuzzer of the reader: `python -m tests.spec.fuzz COUNT [SEED]`.

Each input must give a well-formed problem, or a refusal that points into the file.
"""

import io
import random
import re
import sys
import tempfile
import time
import traceback
from collections import Counter
from pathlib import Path

import numpy as np
from scipy import sparse
from scipy.io import savemat

from passivctl import spec
from passivctl.model.diagnostics import InputError
from passivctl.model.parametric import Parametric
from passivctl.model.systems import Transfer

SAMPLES = Path(__file__).parents[1] / "samples/format-1"
SIGNS = [
    *"()[]{}+-*/^,;:.#&!|>=<'\"%?@`\\ \t\n\r\0²⁻−×√π±∞≤\x85\ufeff😀",
    "**",
    ": ",
    "\n- ",
    "...",
]
VALUES = [
    *[
        "s",
        "z",
        "j",
        "pi",
        "a",
        "k",
        "kp",
        "tf",
        "L",
        "0",
        "1",
        "-1",
        "0.5",
        "1e400",
        "1e-400",
        "999",
        ".inf",
        ".nan",
        "true",
        "null",
        "~",
        "none",
    ],
    *[
        "[]",
        "{}",
        "[[]]",
        "[[[1]]]",
        "[;]",
        "''",
        "'['",
        "*x",
        "9^9^9",
        "exp(s)",
        "sqrt(kp)",
        "1/0",
        "kp*ki",
        "s^1000",
        "a<=1",
    ],
    *("[1 2; 3 4]", "&x [1]", "{psd: []}", "{a: 1}", "{<<: {num: 1}}", "{[1]: 2}", "!!str 1"),
    *("{num: 1, den: [1, k]}", "{A: [], B: [], C: []}", "{file: model.mat}", "[1 ...\n   2]"),
]
VALUES += [
    *("y", "u/y", "y/r", "zoh(1/s)", "tustin(s)", "delay(T)", "exp(-s*k)", "log(k)", "tan(pi/2)"),
    *("5 kHz", "dB", "1 ± 20%", "from", "stable", "gain <= 1", "passive(s)", "ifp", "y = y"),
]
NEWER_KEYS = [
    """
equations: [e = r - y, u = (kp + ki/s)*e, (L*s + 1)*y = delay(T)*u]
port: y/r
parameters: {kp: [0, 1], ki: 0, T: [0, 0.1]}
uncertain: {L: 2 ± 10%}
require: [stable, gain(e/r) <= 6 dB from 0 to 5 Hz]
maximize: kp/(1 + T)
expect: {feasible: true, optimum: 1, violations: [[1, inf]]}
""",
    """
equations:
  - s*a = u - y
  - s*y = a - k*y + r
port: {inputs: [u, r], outputs: [a, -y]}
constants: {k: sin(1)}
minimise: gain from 1 to inf
""",
    """
dt: T
constants: {T: 0.1, G: zoh(k/(s*(s^2 + 4)))}
plant: G/(1 + G)
controller: tustin(kp/(s + a))
parameters: {k: 2, kp: [0, 1], a: [1, 2]}
require: decay >= 1
""",
    """
plants:
  - {zeros: [-a], poles: [-k ± a*j], gain: kp}
  - {A: [0 1; -k -a], B: [0; 1/k], C: [1 0]}
  - {num: [[[1, k]]], den: [1, a]}
controller: kp*(1 + L/s)
parameters: {a: [1, 2], kp: [0, 1], L: 0}
uncertain: {k: [1, 2]}
band: [1 Hz, 2 kHz]
require: gain(G*C) <= 2
""",
]
PIECES = re.compile(r"[\w.]+|\s+|.")


def data_files():
    model = {"A": -np.eye(3), "B": np.ones((3, 1)), "C": np.ones((1, 3)), "Ts": 0.0}
    savers = [
        ("model.mat", lambda f: savemat(f, model)),
        ("model.mat", lambda f: savemat(f, model | {"A": sparse.csc_matrix(model["A"])})),
        ("model.mat", lambda f: savemat(f, model, do_compression=True)),
        ("model.mat", lambda f: savemat(f, model | {"A": sparse.eye(3)}, format="4")),
        ("model.npz", lambda f: np.savez(f, num=[1], den=[1, 2])),
    ]
    for name, save in savers:
        save(stream := io.BytesIO())
        yield name, stream.getvalue()


def expression(draw, depth):
    if depth == 0:
        return draw.choice(VALUES[:16])
    left, right = (expression(draw, draw.randrange(depth)) for _ in range(2))
    shape = draw.choice(
        ["{}+{}", "{} -{}", "({})({})", "{}/({})", "{}^{}", "{}*exp({})", "[{}, {}]"]
    )
    return shape.format(left, right)


def mutated_text(draw, texts):
    text = draw.choice(texts)
    for _ in range(draw.choice([1, 1, 2, 4])):
        kind = draw.randrange(6)
        parts = PIECES.findall(text) if kind < 3 else text.splitlines(keepends=True)
        parts = parts or [""]
        at = draw.randrange(len(parts))
        key = parts[at].partition(":")[0]
        parts[at] = [
            "",
            draw.choice(VALUES),
            parts[at] + draw.choice(SIGNS),
            draw.choice(draw.choice(texts).splitlines(keepends=True)),
            f"{key}: {draw.choice(VALUES)}\n",
            f"{key}: {expression(draw, 3)}\n",
        ][kind]
        text = "".join(parts)
    return text.encode(draw.choice(["utf-8"] * 8 + ["utf-16", "cp1252"]), "replace")


def mutated_bytes(draw, data):
    data = bytearray(data)
    for _ in range(draw.randint(1, 3)):
        data[draw.randrange(len(data))] = draw.choice([0, 1, 127, 255, draw.randrange(256)])
    return bytes(data[: draw.randrange(len(data))] if draw.random() < 0.1 else data)


def check(problem):
    outputs, inputs = problem.plants[0].shape
    lists = (problem.parameters, problem.uncertain, problem.delays, problem.measurements)
    maps = [system for requirement in problem.requirements for system in requirement.maps]
    for system in (*problem.plants, problem.controller, *maps):
        if isinstance(system, Parametric):
            assert system.den[0][1] == system.modes[0][1] == 1
            terms = [*system.den, *system.modes, *system.num[0][0]]
            assert {len(powers) for powers, _ in terms} == {1 + sum(map(len, lists))}
    assert not (problem.delays and problem.sampled)
    matrices = []
    if not isinstance(problem.controller, Parametric):
        matrices = [problem.controller.offset, *problem.controller.basis]
        assert len(matrices) == len(problem.parameters) + 1
    assert all((len(m), len(m[0])) == (inputs, outputs) for m in matrices)
    matrices += [plant.entries for plant in problem.plants if isinstance(plant, Transfer)]
    for entry in (entry for matrix in matrices for row in matrix for entry in row):
        assert entry.den[-1] == 1
        assert entry.num[-1] if entry.num else len(entry.den) == 1
    assert all(p.low <= p.high for p in problem.parameters)
    assert problem.dt is None or problem.dt > 0


def outcome(path):
    try:
        check(spec.load(path))
        return "read"
    except InputError as error:
        diagnostics = error.diagnostics
    assert diagnostics
    for place in (d.place for d in diagnostics if d.place):
        assert place.line >= 1
        assert 1 <= place.column <= len(place.source) + 1
    return "refused"


def fuzz(count, seed, folder):
    """How many inputs were read, refused and crashed on; and the longest time that one took."""
    draw, counts, longest = random.Random(seed), Counter(), 0.0
    texts = [path.read_text(encoding="utf-8") for path in sorted(SAMPLES.glob("*.yaml"))]
    texts = [re.sub(r"(?m)^#.*\n", "", text) for text in [*texts, *NEWER_KEYS, spec.starter()]]
    files = list(data_files())
    for name, data in files:
        (folder / name).write_bytes(data)
    for number in range(count):
        text = mutated_text(draw, texts)
        if number % 10 == 0:
            name, data = draw.choice(files)
            (folder / f"other-{name}").write_bytes(mutated_bytes(draw, data))
            text = f"plant: {{file: other-{name}}}".encode()
        elif number % 10 == 1:
            text = mutated_bytes(draw, text + b"\n")
        (folder / "problem.yaml").write_bytes(text)
        start = time.process_time()
        try:
            counts[outcome(folder / "problem.yaml")] += 1
        except Exception:
            counts["crashed"] += 1
            print(f"input {number}: {text!r}\n{traceback.format_exc(limit=-2)}")
        longest = max(longest, time.process_time() - start)
    return counts, longest


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        seed = int(sys.argv[2]) if len(sys.argv) > 2 else 0
        counts, longest = fuzz(int(sys.argv[1]), seed, Path(scratch))
    print(f"{dict(counts)}; the slowest took {longest:.2f} s")
    sys.exit(bool(counts["crashed"]))

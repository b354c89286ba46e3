import pickle
import re
import shutil
import subprocess
import sys
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import jsonschema
import numpy as np
import pytest
import yaml
from scipy.io import savemat

import passivctl
from passivctl import spec
from passivctl.model.diagnostics import InputError
from passivctl.report.problem import problem_fields
from passivctl.spec.reader import KEYS
from tests.spec.reading import ratio

ROOT = Path(__file__).parents[2]
PROBLEMS = sorted((ROOT / "problems").glob("*.yaml"))
SAMPLES = ROOT / "tests/samples/format-1"


def test_format_1_still_opens(tmp_path):
    shutil.copytree(SAMPLES, tmp_path, dirs_exist_ok=True)
    savemat(tmp_path / "model.mat", {"A": -1.0, "B": 1.0, "C": 2.0})
    np.savez(tmp_path / "model.npz", num=[2], den=[1, 3])
    read = {path.stem: spec.load(path) for path in tmp_path.glob("*.yaml")}
    assert not any(problem.warnings for problem in read.values())
    circuit = read["expression"]
    assert circuit.plants[0].entries == ((ratio([4], [1, 8]),),)
    assert circuit.name == "series circuit"
    assert [len(c.matrix) for c in circuit.constraints] == [1, 1, 1, 3, 2]
    assert read["coefficients"].dt == Fraction(1, 20)
    assert read["roots"].plants[0].entries == ((ratio([4, -12], [1, 2, 5]),),)
    assert read["state-space"].plants[0].a.values.tolist() == [[0.5, -0.1], [0, 0.2]]
    assert read["two-port"].controller.basis[1][1][1] == ratio([1], [1, 5])
    assert [plant.order for plant in read["plants"].plants] == [1] * 4
    assert read["data-files"].plants[1].entries == ((ratio([2], [1, 3]),),)


def upper_case_keys(text):
    return re.sub(rf"(?m)^({'|'.join(KEYS)}):", lambda key: key[0].upper(), text)


RESAVED = {
    "marked": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "windows-1252": lambda text: f"# Größe … µs\n{text}".encode("cp1252", "replace"),
    "old mac": lambda text: text.replace("\n", "\r").encode(),
    "blank lines": lambda text: f"\n\t\n---\n{text}\n \t\n...\n\x1a".encode(),
    "from a web page": lambda text: text.replace(" ", "\xa0").replace(":", ":\u200b").encode(),
    "upper case": lambda text: upper_case_keys(text).encode(),
}


@pytest.mark.parametrize("variant", RESAVED)
def test_resaved_problems(tmp_path, variant):
    assert PROBLEMS
    shutil.copytree(ROOT / "problems", tmp_path, dirs_exist_ok=True)
    for path in PROBLEMS:
        (tmp_path / path.name).write_bytes(RESAVED[variant](path.read_text(encoding="utf-8")))
        clean, resaved = spec.load(path), spec.load(tmp_path / path.name)
        assert problem_fields(resaved) == problem_fields(clean)
        assert [replace(e, place=None) for e in resaved.expect.items] == [
            replace(e, place=None) for e in clean.expect.items
        ]


def test_windows_1252_text(tmp_path):
    (tmp_path / "a.yaml").write_bytes(b"name: R\xe9glage \x80\nplant: 1/(s\xb2 \x96 2\xb7s)")
    problem = spec.load(tmp_path / "a.yaml")
    assert (problem.name, problem.plants[0].entries) == ("Réglage €", ((ratio([1], [1, -2, 0]),),))


def test_a_problem_can_be_sent_to_a_worker():
    problem = spec.load(SAMPLES / "expression.yaml")
    assert pickle.loads(pickle.dumps(problem)) == problem


def test_reading_expressions_imports_no_heavy_library():
    script = (
        "import sys; from passivctl import spec; spec.load(sys.argv[1]);"
        "print({'numpy', 'scipy', 'sympy', 'control'} & set(sys.modules))"
    )
    command = [sys.executable, "-c", script, SAMPLES / "expression.yaml"]
    assert subprocess.check_output(command, text=True, cwd=ROOT) == "set()\n"


def test_the_starter_solves_and_its_comments_are_true():
    text = spec.starter()
    problem = spec.loads(text)
    assert passivctl.solve(problem, only="passivity").passivity.verdict.value == "yes"
    coefficients, roots, matrices, _ = re.findall(r"(?m)^#   (plant: .*)", text)
    assert spec.loads(coefficients).plants == spec.loads(roots).plants == problem.plants
    (system,) = spec.loads(matrices).plants
    a, b, c, d = (m.values for m in (system.a, system.b, system.c, system.d))
    assert c @ np.linalg.solve(2 * np.eye(2) - a, b) + d == pytest.approx(15 / 4)
    optional = spec.loads(re.sub(r"(?m)^# (constraints|  -|band|require|minimize)", r"\1", text))
    assert optional.constraints
    assert optional.band
    assert optional.requirements
    assert optional.objective


@pytest.mark.parametrize("page", ["problem-file.md", "equations.md"])
def test_the_manuals_examples_are_read(page):
    manual = (ROOT / "docs" / page).read_text(encoding="utf-8")
    examples = re.findall(r"(?s)```yaml\n(.*?)```", manual)
    assert examples
    assert not any(spec.loads(example).warnings for example in examples)


def test_the_schema_has_the_readers_keys():
    jsonschema.Draft202012Validator.check_schema(spec.schema())
    assert set(spec.schema()["properties"]) == {*KEYS, "Ts", "maximise", "minimise"}


def test_the_schema_accepts_what_the_reader_does():
    texts = [path.read_text(encoding="utf-8") for path in [*PROBLEMS, *SAMPLES.glob("*.yaml")]]
    validator = jsonschema.Draft202012Validator(spec.schema())
    for text in [*texts, spec.starter(), upper_case_keys(spec.starter())]:
        validator.validate(yaml.safe_load(text))


@pytest.mark.parametrize(
    "text",
    [
        "controller: 1",
        "{plant: 1, plants: [1]}",
        "{plant: 1, colour: red}",
        "{plant: 1, format: 2}",
        "plants: []",
        "plant: {num: [1]}",
        "plant: {A: 1, B: 1}",
        "plant: {file: a.mat, X: 1}",
        "{plant: 1, parameters: {k: [0, 1, 2]}}",
        "{plant: 1, parameters: {k: {min: 0}}}",
        "{plant: 1, constraints: [{nsd: 1}]}",
        "{plant: 1, band: 1}",
        "{plant: 1, expect: {stable: 1}}",
        "{plant: 1, expect: {gain: 1}}",
    ],
)
def test_the_schema_refuses_what_the_reader_does(text):
    assert not jsonschema.Draft202012Validator(spec.schema()).is_valid(yaml.safe_load(text))
    with pytest.raises(InputError):
        spec.loads(text)

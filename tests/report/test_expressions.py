import random
from dataclasses import replace
from fractions import Fraction

from passivctl import spec
from passivctl.model.systems import DesignedController, Ratio
from passivctl.report.json_format import result_record
from passivctl.report.problem import problem_fields
from passivctl.report.screen import Screen
from passivctl.report.table import results_table
from tests.report.results import with_index


def load(tmp_path, text):
    (tmp_path / "problem.yaml").write_text(text)
    return spec.load(tmp_path / "problem.yaml")


def random_ratio(draw):
    def coefficient():
        return Fraction(draw.randint(-(10**9), 10**9), draw.choice([1, 3, 8, 10**20]))

    order = draw.randrange(6)
    return Ratio(
        tuple(coefficient() for _ in range(draw.randrange(order + 2))),
        (*(coefficient() for _ in range(order)), Fraction(1)),
    )


def test_a_controller_pasted_from_the_json_is_the_same_controller(tmp_path):
    draw = random.Random(3)
    for _ in range(30):
        ports, dt = draw.choice([1, 2]), draw.choice([None, Fraction(1)])
        ratios = [[random_ratio(draw) for _ in range(ports)] for _ in range(ports)]
        entries = tuple(tuple(r if r.num else Ratio() for r in row) for row in ratios)
        record = result_record(with_index(controller=DesignedController(entries, dt)))
        pasted = f"controller: {record['ifp']['controller']}"
        plant = "1" if ports == 1 else "[[1, 0], [0, 1]]"
        problem = load(tmp_path, f"plant: {plant}\ndt: {dt or 0}\n{pasted}")
        assert problem.controller.offset == entries


def test_the_table_has_a_controller_in_decimals_and_says_when_they_are_rounded():
    controller = DesignedController(((Ratio((Fraction(533440, 533),), (1, 1)),),), None)
    table = results_table([with_index(controller=controller)], Screen())
    assert "controller: 1000.82551595/(s + 1)\n  rounded: " in table
    assert "rounded" not in results_table([with_index()], Screen())


def test_a_problem_is_described_from_its_data_alone(tmp_path):
    problem = load(
        tmp_path,
        "plant: (z-2)*(z+1)/((z-2)*(z-0.5))\ndt: 0.1\nband: [1, 5]\n"
        "controller: 1/3 + a + b/(2*z+1)\nparameters: {a: [0, 1], b: 2}\n",
    )
    assert dict(problem_fields(replace(problem, plant_texts=("1",), controller_text="0"))) == {
        "plant": "(z + 1)/(z - 0.5)",
        "plant cancelled factor": "z - 2",
        "controller": "1/3 + a + b*(0.5/(z + 0.5))",
        "parameter": "b = 2",
        "time": "sampled, dt = 0.1",
        "band": "1 to 5 rad/s (0.159155 to 0.795775 Hz)",
    }


def test_constraints_are_described(tmp_path):
    problem = load(
        tmp_path,
        "plant: 1\ncontroller: a + b/s\nparameters: {a: [0, 1], b: [0, 1]}\n"
        "constraints:\n- a + 2*b <= 1\n- {psd: [[1, a], [a, b]]}\n",
    )
    assert [text for label, text in problem_fields(problem) if label == "constraint"] == [
        "1 - a - 2*b >= 0",
        "[[1, a], [a, b]] is positive semidefinite",
    ]


def test_big_matrices_are_summarised_and_still_told_apart(tmp_path):
    def described(corner):
        a = [[-(i == j) for j in range(9)] for i in range(9)]
        a[0][8] = corner
        text = f"plant: {{A: {a}, B: {[[1]] * 9}, C: {[[1] * 9]}}}"
        return dict(problem_fields(load(tmp_path, text)))

    assert described(0)["plant C"] == str([[1] * 9])
    assert described(0)["plant A"].startswith("9 x 9")
    assert described(0)["plant A"] != described(1e-30)["plant A"]

"""Values at a prompt and in a notebook."""

from dataclasses import replace

import numpy as np
import pytest

import passivctl
from tests.paper_examples import example_1, problem
from tests.report.results import DESIGN, INDEX


def test_a_result_is_one_line_and_prints_as_the_table():
    assert repr(replace(DESIGN, stability=None, ofp=None)) == (
        "<Result 'motor': Passivable yes (proved), IFP index ν* 0.6584098 (proved)>"
    )
    assert "  gains: kp=0.516009123456, ki=0.5" in str(DESIGN).splitlines()
    assert "<code>kp=0.516009123456, ki=0.5</code>" in DESIGN._repr_html_()


def test_a_controller_prints_as_a_problem_file_takes_it():
    assert str(INDEX.controller) == "(2*s + 0.5)/(s + 1)"
    assert repr(INDEX.controller) == "<DesignedController (2*s + 0.5)/(s + 1), continuous>"
    assert "(2*s + 0.5)/(s + 1)" in INDEX.controller._repr_html_()


def test_a_problem_shows_its_constants_filled_in():
    lines = str(problem("1/(s+a)", more="constants: {a: 3}")).splitlines()
    assert lines[1:3] == ["  plant: 1/(s+a)", "  that is: 1/(s + 3)"]
    assert "1 plant of 1 x 1, 2 free parameters, sampled, dt = 1>" in repr(example_1())


def test_a_big_plant_is_given_by_its_size():
    loop = passivctl.problem({"A": -np.eye(50), "B": np.ones((50, 1)), "C": np.ones((1, 50))})
    assert "state space, 50 states, 1 input, 1 output" in loop._repr_html_()


@pytest.mark.parametrize("value", [DESIGN, problem("1/s")], ids=["result", "problem"])
def test_a_name_stays_text(value):
    named = replace(value, name="<script>\x1b")
    assert "&lt;script&gt;\\x1b" in named._repr_html_()
    assert "\x1b" not in repr(named) + str(named)

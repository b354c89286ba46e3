"""Any problem written out, and its transfer function derived."""

import json
from dataclasses import replace
from fractions import Fraction

import pytest
import sympy

from passivctl.model.diagnostics import InputError
from passivctl.report.derivation import render
from passivctl.report.problem import problem_fields
from passivctl.symbolic.paper.derive import derive
from tests.report.test_expressions import load

LOOP = """
equations:
- e = r - y
- (s - 1)*y = exp(-s*T/2)*u
- (s + p)*u = k*(s - 1)*e
port: y/r
parameters: {k: [0, 2], T: [0, 1]}
uncertain: {p: 3 ± 10%}
require: [stable, gain(e/r) <= 1.4 from 1 to 5]
maximize: k/(1 + T)
"""
TRANSFER = "k*exp(-s*T/2)/(s + p + k*exp(-s*T/2))"


def ratio(first, second):
    return sympy.simplify(sympy.sympify(f"({first})/({second})", rational=True))


def test_a_problem_is_written_from_its_data_and_not_from_its_words(tmp_path):
    problem = load(tmp_path, LOOP)
    lying = replace(
        problem,
        equation_texts=("y = 0",),
        requirements=tuple(replace(each, text="passive") for each in problem.requirements),
        objective=replace(problem.objective, text="T"),
    )
    fields = problem_fields(lying)
    found = dict(fields)
    assert ratio(found["port"], TRANSFER) == 1
    assert ratio(found["map"], f"1 - {TRANSFER}") == 1
    modes = found["port modes"].removeprefix("roots of ")
    assert ratio(modes, "(s - 1)*(s + p + k*exp(-s*T/2))").is_number
    assert (found["uncertain"], found["maximize"]) == ("p in [2.7, 3.3]", "k/(T + 1)")
    assert [text for label, text in fields if label == "require"] == [
        "stable", "gain(map) <= 1.4 over 1 to 5 rad/s (0.159155 to 0.795775 Hz)",
    ]  # fmt: skip
    assert not found.keys() & {"controller", "equation"}


def test_a_reader_gets_the_files_own_words(tmp_path):
    lines = str(load(tmp_path, LOOP)).splitlines()
    for line in ("equation: e = r - y", "port: y/r", "require: gain(e/r) <= 1.4 from 1 to 5"):
        assert f"  {line}" in lines


def test_a_descriptor_matrix_and_a_controllers_kept_poles_are_shown(tmp_path):
    problem = load(tmp_path, "plant: {E: [[2]], A: [[-1]], B: [[1]], C: [[1]]}")
    kept = replace(problem.controller, poles=(Fraction(0), Fraction(1)))
    found = dict(problem_fields(replace(problem, controller=kept)))
    assert (found["plant E"], found["controller modes"]) == ("[[2]]", "also the roots of s")


def test_measured_data_is_described_and_has_no_formula(tmp_path):
    (tmp_path / "scan.csv").write_text("Hz,real,imag\n1,1,0\n2,1,0\n50,1,0\n")
    problem = load(tmp_path, "port: {file: scan.csv}")
    assert "measured, 1 input, 1 output, 3 samples over 1 to 50 Hz" in str(problem)
    with pytest.raises(InputError, match="no formula"):
        derive(problem)


def test_derive_gives_the_transfer_function_of_equations_and_their_hidden_mode(tmp_path):
    derivation = derive(load(tmp_path, LOOP))
    found = json.loads(render(derivation, "json"))
    assert ratio(f"({found['p_N']})/({found['p_D']})", TRANSFER) == 1
    assert ratio(found["characteristic"], f"(s - 1)*({found['p_D']})").is_number
    assert "p_N = k*exp(-0.5*T*s)" in render(derivation, "text")
    assert r"p_N(s) &= k {e^{-\frac{1}{2} T s}}" in render(derivation, "latex")


def test_derive_has_decimals_in_text_and_fractions_in_json(tmp_path):
    derivation = derive(load(tmp_path, "plant: 1/(s + 533440/5333)"))
    assert "p_D = s + 100.026251641\n" in render(derivation, "text")
    assert "Rounded to 12 digits" in render(derivation, "text")
    assert json.loads(render(derivation, "json"))["p_D"] == "s + 533440/5333"

"""A derivation as text, LaTeX and JSON."""

import json

from passivctl.report.derivation import render
from passivctl.symbolic.paper.derive import derive
from tests.paper_examples import example_1, example_2, problem


def test_json_fields():
    document = json.loads(render(derive(example_1()), "json"))
    assert (document["format"], document["variable"], document["p_N"]) == (1, "y", "2*z**2 - z")
    assert document["parts"]["p2"] == "-10*y**3 + 6*y"
    assert document["first_column"][:2] == ["2*rho1 + 2", "4*rho1**2 + 8*rho1"]
    assert "plants" not in document


def test_json_lists_several_plants_and_a_missing_column():
    derivation = derive(problem(["1/(s+1)", "1/(s+2)^60"], "k", k=[0, 1]))
    document = json.loads(render(derivation, "json"))
    first, second = document["plants"]
    assert document["p_D"] == first["p_D"] == "s + k + 1"
    assert second["first_column"] is None
    assert "left out" in render(derivation, "text")


def test_text_is_ascii_and_wraps_without_losing_a_term():
    derivation = derive(example_2())
    text = render(derivation, "text")
    assert text.isascii()
    assert max(map(len, text.splitlines())) < 80
    last = derivation.loops[0].first_column[-1].python
    assert " ".join(text.split()).endswith("f4 = " + last.replace("**", "^"))


def test_latex():
    latex = render(derive(example_2()), "latex")
    assert r"p_N^o(\omega) &= -\omega^{3} + 11 \omega \\" in latex
    assert r"f_{1} &= \rho_{1} + 1 \\" in latex
    assert latex.count(r"\begin{align*}") == latex.count(r"\end{align*}") == 3

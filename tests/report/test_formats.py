import csv
import io
import json
import math
from dataclasses import replace
from fractions import Fraction
from xml.etree import ElementTree

import pytest
from markdown_it import MarkdownIt

from passivctl.model.checks import Check, Comparison, Outcome
from passivctl.model.diagnostics import Diagnostic, Position
from passivctl.model.expectations import Expectation
from passivctl.model.result import Result, Status
from passivctl.report.formats import FORMATS
from passivctl.report.junit import checks_junit
from passivctl.report.screen import Screen
from tests.report.results import DESIGN, DIPS, SPRING, with_index, with_optimum

MARKUP = r'=1+1 [/x] <i> [bold]a|b :smile: *c* _d_ `e` [f](g) &amp; ~~h~~ \ "j,k"'
CONTROLS = "a\x1b[31m\x00\x07\r\n\x9b\u202e\ud800\uffffb"
ESCAPED = r"a\x1b[31m\x00\x07\r\n\x9b\u202e\ud800\uffffb"
NAMES = [(MARKUP, MARKUP), (CONTROLS, ESCAPED)]
MISS = Comparison(Expectation("ifp", 0.7), 0.63, Outcome.FAILED)


def results_as(name, *results):
    return FORMATS[name].results(results, Screen(200))


def checks_as(name, *checks):
    return FORMATS[name].checks(checks, Screen(200))


def named(name):
    return replace(DESIGN, name=name, errors=(Diagnostic(name, Position(1, 1, name)),))


def failed(result):
    return Check(result.file, Outcome.FAILED, result, (MISS,))


def record(result):
    return json.loads(results_as("json", result), parse_constant=pytest.fail)["results"][0]


def test_json_has_the_published_fields():
    found = record(DESIGN)
    assert found["stability"].items() >= {
        "verdict": "no", "proved": True, "theta": None, "margin": None,
        "witness": {"kp": 0, "ki": 0.5}, "reason": None,
    }.items()  # fmt: skip
    assert found["passivity"] == {
        "verdict": "yes", "proved": True, "epsilon": 84, "reason": None, "witness": None,
    }  # fmt: skip
    assert found["ifp"].items() >= {
        "value": 0.65840989, "upper": 0.65840991, "parameters": {"kp": 0.516009123456, "ki": 0.5},
        "frequency": 2.5, "stable": True, "proved": True, "reason": None,
    }.items()  # fmt: skip
    assert "exact_parameters" not in found["ifp"]


def test_json_has_the_optimum_ranges_and_violations():
    found = record(SPRING)
    assert found["optimum"].items() >= {
        "verdict": "yes", "value": 69.5156, "bound": 69.51561, "parameters": {"Kd": 69.5156},
        "limited_by": [{"requirement": "passive", "frequency": 41.3}], "proved": True,
    }.items()  # fmt: skip
    assert found["ranges"].items() >= {
        "parameter": "Kd", "stable": [], "passive": [[1, 69.5156]], "proved": True, "reason": None,
    }.items()  # fmt: skip
    assert record(DIPS)["violations"]["bands"][1] == {
        "low": 4000 * math.pi, "high": "inf", "worst": "-inf", "frequency": 4000 * math.pi,
    }  # fmt: skip
    assert [record(DESIGN)[key] for key in ("violations", "optimum", "ranges")] == [None] * 3
    third = record(with_optimum(exact_parameters={"Kd": Fraction(1, 3)}))
    assert third["optimum"]["exact_parameters"] == {"Kd": "1/3"}


def test_csv_puts_the_later_columns_after_the_errors():
    spring, dips = csv.DictReader(io.StringIO(results_as("csv", SPRING, DIPS)))
    assert list(spring).index("errors") == 30
    assert (spring["optimum_parameters"], spring["optimum_limited_by"]) == ("Kd=69.5156", "passive")
    assert json.loads(spring["ranges_required"]) == [[0, 2], [5, 5]]
    assert json.loads(dips["violations_bands"])[1] == [4000 * math.pi, "inf"]
    assert dips["violations_worst"] == "-inf"


def test_csv_writes_minus_infinity_as_a_number():
    miss = Comparison(Expectation("ifp", math.inf), 0.63, Outcome.FAILED)
    check = Check("-inf", Outcome.FAILED, DESIGN, (miss,))
    (row,) = csv.DictReader(io.StringIO(checks_as("csv", check)))
    assert (row["difference"], row["file"]) == ("-inf", "'-inf")


def test_json_of_a_bad_file_has_null_sections_and_placed_errors():
    found = record(
        Result("x.yaml", "x", Status.INVALID, errors=(Diagnostic("no", Position(3, 7)),))
    )
    assert [found[key] for key in ("stability", "passivity", "ifp", "ofp")] == [None] * 4
    assert found["errors"] == [{"line": 3, "column": 7, "message": "no"}]


def test_json_is_strict_about_what_is_not_finite():
    found = record(with_index(upper=math.inf, frequency=math.inf, kyp=math.nan))["ifp"]
    assert (found["upper"], found["frequency"], found["kyp"]) == ("inf", "inf", None)


@pytest.mark.parametrize("gain", [Fraction(1, 3), 1 + Fraction(1, 10**30), Fraction(10**400)])
def test_json_adds_gains_that_a_double_cannot_hold(gain):
    found = record(with_index(exact_parameters={"k": gain}))["ifp"]
    assert Fraction(found["exact_parameters"]["k"]) == gain


def test_csv_keeps_every_digit_and_negative_numbers():
    (row,) = csv.DictReader(io.StringIO(results_as("csv", DESIGN)))
    assert (row["ifp_value"], row["ofp_value"]) == ("0.65840989", "-0.25")
    assert row["ifp_parameters"] == "kp=0.516009123456,ki=0.5"


@pytest.mark.parametrize("name", ["table", "markdown"])
def test_a_difference_is_shown_with_its_size(name):
    assert "-0.07 (-10%)" in checks_as(name, failed(DESIGN))


@pytest.mark.parametrize(("name", "shown"), NAMES)
def test_a_name_stays_text_in_the_table(name, shown):
    for text in (
        results_as("table", named(name)),
        results_as("table", named(name), DESIGN),
        checks_as("table", failed(named(name))),
    ):
        assert shown in text
        assert text.replace("\n", "").isprintable()
    assert shown in FORMATS["table"].results([named(name)], Screen(200, color=True))


@pytest.mark.parametrize(("name", "shown"), [(MARKUP, f"'{MARKUP}"), (CONTROLS, ESCAPED)])
def test_a_name_stays_text_in_csv(name, shown):
    for text in (results_as("csv", named(name)), checks_as("csv", failed(named(name)))):
        (row,) = csv.DictReader(io.StringIO(text))
        assert row["name"] == shown


@pytest.mark.parametrize("name", ["+x", "-x", "@x", "  =x"])
def test_no_csv_cell_starts_a_formula(name):
    (row,) = csv.DictReader(io.StringIO(results_as("csv", named(name))))
    assert row["name"] == f"'{name}"


@pytest.mark.parametrize(("name", "shown"), NAMES)
def test_a_name_stays_text_in_markdown(name, shown):
    for text in (results_as("markdown", named(name)), checks_as("markdown", failed(named(name)))):
        tokens = MarkdownIt("commonmark").enable(["table", "strikethrough"]).parse(text)
        inline = [child for token in tokens for child in token.children or ()]
        assert {child.type for child in inline} == {"text"}
        assert f"loops/motor.yaml ({shown})" in [child.content for child in inline]


@pytest.mark.parametrize(("name", "shown"), NAMES)
def test_a_name_stays_text_in_junit_and_json(name, shown):
    root = ElementTree.fromstring(checks_junit([failed(named(name))]).encode())
    assert root.find("testsuite/testcase").get("name") == shown
    assert record(named(name))["name"] == name


def test_junit_counts_each_outcome():
    checks = [Check(f"{outcome.value}.yaml", outcome) for outcome in Outcome]
    suite = ElementTree.fromstring(checks_junit(checks)).find("testsuite")
    assert {case.get("name"): [child.tag for child in case] for case in suite} == {
        "passed.yaml": [], "failed.yaml": ["failure"], "undecided.yaml": ["error"],
        "new.yaml": ["skipped"], "gone.yaml": ["failure"], "error.yaml": ["error"],
    }  # fmt: skip
    counts = [suite.get(key) for key in ("tests", "failures", "errors", "skipped")]
    assert counts == ["6", "2", "2", "1"]


def test_junit_has_only_attributes_that_its_schema_allows():
    root = ElementTree.fromstring(checks_junit([failed(DESIGN)]))
    assert set(root.attrib) <= {"name", "time", "tests", "failures", "errors"}
    assert set(root.find("testsuite/testcase").attrib) <= {"name", "time", "classname", "group"}

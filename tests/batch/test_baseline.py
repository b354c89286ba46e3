import json
import math
import random
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import pytest

from passivctl.batch.baseline import read_baseline
from passivctl.model.diagnostics import InputError
from passivctl.model.result import Ranges, Stability, Verdict, Violations
from passivctl.report.json_format import results_json
from tests.report.results import DESIGN, DIPS, SPRING, with_index, with_optimum

SAMPLE = Path(__file__).parents[1] / "samples" / "format-1" / "baseline.json"


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "baseline.json").write_text(text, encoding)
        baseline = read_baseline(tmp_path / "baseline.json")
        return {file: {e.key: e.value for e in entry} for file, entry in baseline.items()}

    return read


def test_the_format_1_sample_opens(read):
    baseline = read(SAMPLE.read_text())
    assert baseline["problems/example-1.yaml"]["ifp"] == pytest.approx(10 / 21, rel=1e-6)
    assert baseline["problems/example-2.yaml"]["stable"] is False


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_verdicts_and_values_are_kept_but_not_gains(read, encoding):
    assert read(results_json([DESIGN]), encoding)[DESIGN.file] == {
        "stable": False, "margin": None, "passivable": True, "epsilon": 84,
        "ifp": 0.65840989, "ofp": -0.25,
    }  # fmt: skip


def test_what_was_undecided_is_not_expected(read):
    result = replace(with_index(decided=False), stability=Stability(Verdict.UNDECIDED))
    assert read(results_json([result]))[DESIGN.file].keys() == {"passivable", "epsilon", "ofp"}


def test_the_optimum_ranges_and_violations_are_kept(read):
    baseline = read(results_json([SPRING, DIPS]))
    assert baseline[SPRING.file].items() >= {
        "feasible": True, "optimum": 69.5156, "passive": True, "violations": (),
        "stable_range": (), "passive_range": ((1, 69.5156),), "required_range": ((0, 2), (5, 5)),
    }.items()  # fmt: skip
    assert baseline[DIPS.file]["violations"][1] == (4000 * math.pi, math.inf)


def test_an_open_search_is_not_expected_to_end_where_it_did(read):
    result = replace(
        with_optimum(decided=False),
        violations=Violations(decided=False),
        ranges=Ranges("Kd", stable=(), decided=False),
    )
    keys = read(results_json([result]))[SPRING.file].keys()
    assert keys == {"stable", "margin", "passive", "epsilon", "feasible", "stable_range"}


def test_an_unbounded_index_is_expected_to_stay_unbounded(read):
    assert read(results_json([with_index(upper=math.inf)]))[DESIGN.file]["ifp"] == math.inf


def test_brackets_in_a_name_are_not_nesting(read):
    assert DESIGN.file in read(results_json([replace(DESIGN, name='\\"' + "[" * 200 + "\\")]))


def document(**entry):
    return json.dumps({"format": 1, "results": [{"file": "a.yaml", **entry}]})


REFUSED = {
    "limit of 16 MB": lambda: " " * (2**24 + 1),
    "limit of 100": lambda: "[" * 101 + "]" * 101,
    "limit of 2,000,000": lambda: "[" + "0," * 2_000_000 + "0]",
    "limit of 400": lambda: "1" * 401,
    "limit of ±400": lambda: "1e401",
    ":2:1: the baseline is not JSON": lambda: "{\nplant: 1}",
    "NaN": lambda: document(ifp={"value": math.nan}),
    "no `format`": lambda: "[]",
    "format 2": lambda: '{"format": 2, "results": []}',
    "no `results`": lambda: '{"format": 1}',
    "no `file`": lambda: document(file=3),
    "`ifp` must be an object": lambda: document(ifp=3),
    "has no `value`": lambda: document(ifp={}),
    "`value` must be a number": lambda: document(ifp={"value": True}),
    "`verdict` must be": lambda: document(stability={"verdict": []}),
    "`bands` must be": lambda: document(violations={"bands": [1]}),
    "`stable` must be a list": lambda: document(ranges={"stable": [[1]]}),
    "twice": lambda: results_json([DESIGN, DESIGN]),
}


@pytest.mark.parametrize("message", REFUSED)
def test_refusals_name_the_baseline_and_the_fault(read, message):
    with pytest.raises(InputError, match=f"baseline.json.*{message}"):
        read(REFUSED[message]())


def test_a_damaged_baseline_is_read_or_refused(read):
    draw = random.Random(4)
    lines = results_json(
        [replace(DIPS, optimum=SPRING.optimum, ranges=SPRING.ranges, ifp=DESIGN.ifp)]
    ).splitlines()
    opened = 0
    for _ in range(400):
        damaged = list(lines)
        k = draw.randrange(len(lines))
        value = draw.choice(["null", "[]", "{}", '"x"', "true", "1e400", "-0", '"\\u0000"'])
        damaged[k] = f"{lines[k].partition(':')[0]}: {value},"
        with suppress(InputError):
            opened += len(read("\n".join(damaged)))
    assert 0 < opened < 400

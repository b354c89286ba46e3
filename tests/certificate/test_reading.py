"""What is malformed, or is a problem that no file could state, is named with its place."""

import pytest

from passivctl import InputError
from passivctl.model import limits
from tests.certificate.specimens import EVERY, document, kind_of, slots

GONE = object()


@pytest.fixture
def complaint(failures):
    """What `verify` says against a specimen with a value at a path such as `problem.plants.0`."""

    def complaint(name, path, value):
        holder = forged = document(name)
        *way, last = (int(key) if key.isdigit() else key for key in path.split("."))
        for key in way:
            holder = holder[key]
        holder[last] = value
        if value is GONE:
            del holder[last]
        try:
            return "rejected: " + "; ".join(failures(forged))
        except InputError as error:
            return f"refused: {error}"

    return complaint


def ratio(num="1", *den):
    return {"num": [num], "den": list(den or "1")}


def system(num, den, modes=None, removable=0):
    return {"num": [[num]], "den": den, "modes": modes or den, "removable": removable}


def asked(kind, level="0", band=None):
    return {"property": kind, "level": level, "band": band, "maps": []}


PLANT = {"transfer": [[ratio()]], "hidden": ["1"]}
TALL = {"transfer": [[ratio()], [ratio()]], "hidden": ["1"]}
HIGH = ["1", *["0"] * 599]
S, ONE = {"1 0": "1"}, {"0 0": "1"}
GAIN = {"name": "k", "low": "0", "high": "1"}
SPARSE = "problem.plants.0.A"

PROBLEMS = [
    ("fixed", "format", "2", "must be 1 or 2"),
    ("fixed", "format", True, "must be 1 or 2"),
    ("fixed", "format", GONE, "no certificate"),
    ("fixed", "problem", [], "must be an object"),
    ("fixed", "problem.name", 5, "must be a string"),
    ("fixed", "problem.plants", {}, "must be a list"),
    ("fixed", "problem.plants", [], "one or more plants"),
    ("fixed", "problem.plants", [PLANT, TALL], "of one shape"),
    ("fixed", "problem.plants", [PLANT] * 101, "100 plants"),
    ("fixed", "problem.plants.0.D", [], "must not be empty"),
    ("fixed", "problem.plants.0.D", [["0"] * 17], "16 ports"),
    ("fixed", "problem.plants.0.B", [["1"]], "must have 2 entries"),
    ("fixed", "problem.plants.0.A", [[]] * 2001, "2,000 states"),
    ("fixed", "problem.plants.0.A.0.0", "1e400", "too large for a double"),
    ("fixed", "problem.plants.0.E", [["1"]], "the size of A"),
    ("fixed", "problem.plants.0", {key: [["0"]] for key in "ABCDE"}, "singular pencil"),
    ("fixed", "problem.dt", "0", "above 0"),
    ("fixed", "problem.dt", "1/0", "divides by zero"),
    ("fixed", "problem.dt", "0x10", "exact decimal"),
    ("fixed", "problem.dt", "1" * 100_001, "100,000 digits"),
    ("fixed", "problem.dt", "1e100001", "exponent"),
    ("fixed", "problem.band", ["-1", "1"], "upwards"),
    ("band", "problem.band", ["40", "50"], "Nyquist"),
    ("fixed", "problem.poles", ["0"], "must not be zero"),
    ("fixed", "problem.port", "yes", "true or false"),
    ("convex", "problem.port", True, "takes no controller"),
    ("maps", "problem.port", True, "takes no controller"),
    ("hold", "problem.poles", ["1", "0"], "takes no controller"),
    ("sampled", "problem.require", [asked("stable")], "must be 2"),
    ("shortage", "problem.plants.0.hidden", ["0"], "must not be zero"),
    ("shortage", "problem.plants.0.transfer.0.0.den", ["0"], "must not be zero"),
    ("shortage", "problem.plants.0.transfer.0.0.num", ["1"] * 1002, "for an order"),
    (
        "shortage",
        "problem.plants.0",
        {"transfer": [[{"num": HIGH, "den": HIGH}]], "hidden": HIGH},
        "for an order",
    ),
    (
        "shortage",
        "problem.plants.0.transfer",
        [[ratio("1", *HIGH, "1"), ratio("1", *HIGH, "2")]],
        "for an order",
    ),
    (
        "ports",
        "problem.offset.0",
        [ratio("1", *HIGH, "1"), ratio("1", *HIGH, "2")],
        "for an order",
    ),
    ("shortage", "problem.parameters.0.name", "s", "no name for a parameter"),
    ("shortage", "problem.parameters.0.name", "a b", "no name for a parameter"),
    ("shortage", "problem.parameters.0.low", "2", "reversed"),
    ("shortage", "problem.constraints", [{"psd": []}], "symmetric"),
    (
        "shortage",
        "problem.constraints",
        [{"psd": [[["1", "0"], ["0", "0"]], [["0", "1"], ["1", "0"]]]}],
        "symmetric",
    ),
    ("shortage", "problem.constraints", [{"zero": [[["1", "0"]]]}], "no gains"),
    ("robust", "problem.uncertain.0.name", "k", "two of one name"),
    ("robust", "problem.uncertain", [GAIN] * 100, "100 parameters"),
    ("hold", "problem.dt", "1", "need continuous time"),
    ("hold", "problem.delays", [{}] * 9, "8 delays"),
    ("hold", "problem.delays.0.num", {"0 0": "-1"}, "at least 0"),
    ("hold", "problem.delays.0.num", S, "may not have"),
    ("hold", "problem.delays.0.num", {"0 1": "1"}, "may not have"),
    ("hold", "problem.delays.0.den", {}, "must not be zero"),
    ("longest-delay", "problem.delays.0.den", {"0 1 0": "1", "0 0 0": "-0.6"}, "finite"),
    ("hold", "problem.plants.0.den", 1, "must be an object"),
    ("hold", "problem.plants.0.den", {"1": "1"}, "2 exponents"),
    ("hold", "problem.plants.0.den", {"01 0": "1"}, "2 exponents"),
    ("hold", "problem.plants.0.den", {"1001 0": "1"}, "for an order"),
    ("hold", "problem.plants.0.den", {"1 0": "1", "0 0": "0"}, "must not be zero"),
    ("hold", "problem.plants.0.den", {}, "multiple of `den`"),
    ("hold", "problem.plants.0.modes", {}, "multiple of `den`"),
    ("hold", "problem.plants.0.modes", ONE, "multiple of `den`"),
    ("hold", "problem.plants.0", system(S, S), "lowest terms"),
    ("hold", "problem.plants.0.removable", 2, "clearing a hold"),
    ("hold", "problem.plants.0.removable", "1", "whole number"),
    ("hold", "problem.plants.0.removable", 0.5, "whole number"),
    ("hold", "problem.plants.0.removable", -1, "whole number"),
    ("hold", "problem.plants.0", system({"0 1": "1"}, S, removable=1), "clearing a hold"),
    ("tolerance", "problem.plants.0", system(ONE, ONE, S, removable=1), "clearing a hold"),
    ("maps", "problem.controller.num", [[ONE, ONE]], "a row for each input"),
    ("maps", "problem.require", [asked("stable")] * 101, "100 requirements"),
    ("maps", "problem.require", [asked("stable", "1")], "does not suit"),
    ("maps", "problem.require", [asked("gain", "-1")], "does not suit"),
    ("maps", "problem.require", [asked("decay", band=["0", "1"])], "about the modes"),
    ("maps", "problem.require", [asked("fast")], "must be one of"),
    ("maps", "problem.require.0.maps", [PLANT] * 2, "must have 1 entries"),
    ("maps", "problem.objective", {"maximize": asked("stable")}, "nothing to maximize"),
    ("maps", "problem.objective", {"minimize": asked("ifp")}, "nothing to minimize"),
    ("maps", "problem.objective", {"maximize": asked("ifp", "1")}, "must be 0"),
    ("robust", "problem.objective.minimize.num", {"0 0 1": "1"}, "may not have"),
    ("energy", f"{SPARSE}.size", 2001, "whole number"),
    ("energy", f"{SPARSE}.nonzeros", [[1, 21, "1"]], "whole number"),
    ("energy", f"{SPARSE}.nonzeros", [[1, 1, "1"]] * 2, "again"),
]

CLAIMS = [
    ("fixed", "stability.evidence.argument", "witness", "does not argue"),
    ("fixed", "ifp.stable", "true", "true or false"),
    ("fixed", "ifp.evidence.cuts.0.plant", 0.5, "whole number"),
    ("shortage", "passivity.parameters", {"k": "1"}, "must be null"),
    ("shortage", "ifp.upper", "1", "must be null"),
    ("infeasible", "optimum.bound", "1", "must be null"),
    ("valueless", "optimum.bound", "1", "must be null"),
    ("optimum", "optimum.parameters", None, "is missing"),
    ("optimum", "ranges.parameter", "a", "one free parameter"),
    ("optimum", "optimum.evidence.trees.0.0", {"split": "a", "at": "1"}, "names no parameter"),
    ("robust", "optimum.evidence.trees.0.0.cuts", [1, 99], "whole number"),
    ("storage", "stability.evidence.matrices.0.plant", 2, "whole number"),
    (
        "storage",
        "stability.evidence.matrices",
        [{"plant": 1, "role": "modes", "matrix": []}] * 2,
        "two matrices",
    ),
]


def ids(cases):
    return [f"{path}: {words}" for _, path, _, words in cases]


@pytest.mark.parametrize(("name", "path", "value", "words"), PROBLEMS, ids=ids(PROBLEMS))
def test_a_faulty_problem_is_refused(complaint, name, path, value, words):
    said = complaint(name, path, value)
    assert said.startswith("refused")
    assert words in said


@pytest.mark.parametrize(("name", "path", "value", "words"), CLAIMS, ids=ids(CLAIMS))
def test_a_malformed_claim_fails(complaint, name, path, value, words):
    said = complaint(name, path, value)
    assert said.startswith("rejected")
    assert words in said


def test_a_system_must_exist_at_the_fixed_parameters(failures):
    forged = document("valueless")
    forged["problem"]["plants"] = [system(ONE, {"0 1": "1"})]
    forged["problem"]["parameters"][0] |= {"low": "0", "high": "0"}
    with pytest.raises(InputError, match="does not exist at the values"):
        failures(forged)


@pytest.mark.parametrize(
    ("limit", "most", "name", "path", "value"),
    [
        ("TERMS", 2, "hold", "problem.name", ""),
        ("TERMS", 5, "longest-delay", "problem.delays.0.num", {"0 9 0": "1"}),
        ("FILE_BYTES", 10_000, "fixed", "problem.dt", "1e-20000"),
    ],
)
def test_what_is_short_to_write_may_still_be_too_large(
    complaint, monkeypatch, limit, most, name, path, value
):
    document(name)
    monkeypatch.setattr(limits, limit, most)
    assert f"past the limit of {most:,}" in complaint(name, path, value)


def objects():
    """One object of each kind, with each set of keys that it comes with."""
    found = {}
    for name in EVERY:
        for holder, key, path in slots(document(name)):
            if isinstance(holder[key], dict):
                found.setdefault((kind_of(path)[-3:], *kind_of(holder[key])[:4]), (name, path))
    return found.values()


def test_a_key_that_nothing_checks_is_a_fault_wherever_it_stands(complaint):
    assert "`note`" in complaint("fixed", "note", "passive")
    assert "`violations`" in complaint("sampled", "violations", None)
    for name, path in objects():
        assert "note` " in complaint(name, ".".join(map(str, (*path, "note"))), "passive"), path

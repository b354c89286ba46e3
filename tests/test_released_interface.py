"""A program written against a release keeps working.

Each file of `samples/interfaces` lists the public names, options and fields of one release.
"""

import dataclasses
import inspect
import json
from pathlib import Path

import pytest

import passivctl
from passivctl.cli import main

HERE = Path(__file__).parent
EXAMPLE = str(HERE.parent / "problems" / "example-2.yaml")


@pytest.fixture(params=sorted((HERE / "samples" / "interfaces").iterdir()), ids=lambda p: p.stem)
def released(request):
    return json.loads(request.param.read_text("utf-8"))


def test_python_names_and_the_order_of_arguments_are_kept(released):
    for name, kept in released["python"].items():
        assert name in passivctl.__all__
        value, arguments = getattr(passivctl, name), kept["arguments"].split()
        fields = dataclasses.fields(value) if dataclasses.is_dataclass(value) else ()
        assert set(kept["attributes"].split()) <= {*dir(value), *(f.name for f in fields)}, name
        if arguments:
            today = [*inspect.signature(value).parameters.values()]
            assert [p.name for p in today[: len(arguments)]] == arguments, name
            assert all(p.default is not p.empty for p in today[len(arguments) :]), name


def test_commands_and_their_options_are_kept(released, capsys):
    for command, options in released["options"].items():
        assert main([command, "--help"]) == 0
        assert set(options.split()) <= set(capsys.readouterr().out.replace(",", " ").split())


def test_json_fields_are_kept(released, capsys):
    assert main(["solve", EXAMPLE, "--format", "json"]) == 0
    document = json.loads(capsys.readouterr().out)
    assert document["format"] == 1
    (result,) = document["results"]
    for section, fields in released["json"].items():
        assert set(fields.split()) <= set(result[section] if section else result), section


def test_new_csv_columns_go_last(released, capsys):
    assert main(["solve", EXAMPLE, "--format", "csv"]) == 0
    assert capsys.readouterr().out.startswith(released["csv"])


def test_a_program_for_the_first_release():
    """The figures are those of the paper's second example."""
    loop = passivctl.problem(
        "(s+2)*(s+3)/((s-1)*(s-2))", "rho1 + rho2/(s+1)", {"rho1": (0, 1), "rho2": (0, 1)}
    )
    result = passivctl.solve(loop, only=["stability", "ifp", "ofp"], method="auto", prove=True)
    assert result.status is passivctl.Status.SOLVED
    assert (result.stability.verdict, result.passivity) == (passivctl.Verdict.NO, None)
    assert (result.ifp.value, result.ofp.value) == pytest.approx((0.658, 0.542), abs=1e-3)
    assert result.ofp.parameters == {"rho1": 1, "rho2": 1}
    assert result.ofp.controller.to_control()(0) == pytest.approx(2)
    assert passivctl.solve(loop, at=result.ifp.parameters).passivity.verdict == "yes"
    with pytest.raises(passivctl.InputError) as error:
        passivctl.problem("1/(s+")
    assert error.value.diagnostics[0].message

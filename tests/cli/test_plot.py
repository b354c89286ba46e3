from pathlib import Path
from xml.etree import ElementTree

import matplotlib
import pytest

from passivctl import figures, pipeline
from tests.cli.harness import LAG, write

FIXED = "plant: (s+1)/(s+2)\n"


def texts(file):
    return [text.text for text in ElementTree.parse(file).iterfind(".//{*}text")]


@pytest.mark.parametrize(("file", "start"), [("x.PNG", b"\x89PNG"), ("x.pdf", b"%PDF")])
def test_the_suffix_chooses_the_format(run, file, start):
    write("a.yaml", text=FIXED)
    done = run(f"plot a.yaml --output {file}")
    assert (done.code, done.out, done.err) == (0, "", "")
    assert Path(file).read_bytes().startswith(start)


def test_a_name_is_shown_as_typed_whatever_the_users_settings(run):
    write("a.yaml", text=LAG + 'name: "<script>x()</script> $a^$ \\e"\n')
    with matplotlib.rc_context({"text.usetex": True}):
        assert run("plot a.yaml -o x.svg").code == 0
    assert "<script>x()</script> $a^$ \\x1b" in texts("x.svg")


def test_pinned_gains_give_a_fixed_system_and_the_same_file_each_time(run):
    write("a.yaml")
    for file in ("x.svg", "y.svg"):
        assert run(f"plot a.yaml --at k=1 --no-prove --only ofp -o {file}").code == 0
    shown = texts("x.svg")
    assert {"OFP index ξ = 2.000000 (numerical)", "IFP index: not asked", "loop"} <= set(shown)
    assert not any("Gain" in text for text in shown)
    assert Path("x.svg").read_bytes() == Path("y.svg").read_bytes()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("a.yaml", "--output"),
        ("a.yaml -o x.jpg", ".png, .svg or .pdf"),
        ("a.yaml -o missing/x.png", "folder does not exist"),
        (". -o x.png", "passivctl report"),
        ("bad.yaml -o x.png", "bad.yaml:1:"),
        ("a.yaml --at q=1 -o x.png", "q"),
    ],
)
def test_bad_input_is_refused_before_solving(run, monkeypatch, arguments, message):
    monkeypatch.delattr(pipeline, "solve")
    write("a.yaml")
    write("bad.yaml", text="plant: (s+1\n")
    done = run(f"plot {arguments}")
    assert done.code == 2
    assert message in done.err
    assert not list(Path().glob("x.*"))


def test_a_fault_in_drawing_leaves_the_old_picture(run, monkeypatch):
    monkeypatch.setattr(figures, "illustrate", lambda *_: 1 / 0)
    write("a.yaml", "x.png", text=FIXED)
    done = run("plot a.yaml -o x.png")
    assert done.code == 4
    assert "internal error: ZeroDivisionError" in done.err
    assert Path("x.png").read_text() == FIXED

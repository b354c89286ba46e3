import pytest
from rich.cells import cell_len

from passivctl.model.diagnostics import Diagnostic, Position
from passivctl.report.diagnostics import error_text, warning_text
from passivctl.report.screen import Screen


def test_an_error_shows_its_line_and_a_caret():
    error = Diagnostic("unknown name q", Position(2, 10, "plant: 1/q"))
    assert error_text(error, "a.yaml", Screen()) == (
        "a.yaml:2:10: unknown name q\n    plant: 1/q\n             ^\n"
    )


def test_a_warning_without_a_place_is_one_line():
    assert warning_text(Diagnostic("k is unused"), "a.yaml", Screen()) == (
        "a.yaml: warning: k is unused\n"
    )


@pytest.mark.parametrize("encoding", ["utf-8", "ascii"])
@pytest.mark.parametrize("filler", ["s+", "\t", "ρ\x1b", "増幅"])
@pytest.mark.parametrize(("before", "after"), [(0, 0), (2, 5000), (5000, 2), (5000, 5000)])
def test_the_caret_stays_under_its_place_in_a_clipped_line(encoding, filler, before, after):
    source = filler * before + "?" + filler * after
    error = Diagnostic("here", Position(1, source.index("?") + 1, source))
    _, line, caret = error_text(error, "a.yaml", Screen(80, encoding)).splitlines()
    assert cell_len(line[: line.index("?")]) == caret.index("^")
    assert cell_len(line) <= 80
    assert line.isprintable()
    assert (line.startswith("    ..."), line.endswith("...")) == (before > 2, after > 2)

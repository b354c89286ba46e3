from base64 import b64decode
from html.parser import HTMLParser
from pathlib import Path

from passivctl import figures
from passivctl.batch.job import read_and_solve
from passivctl.cli import running
from tests.cli.harness import LAG, write

NAME = "<script>x()</script> $a^$"


class Page(HTMLParser):
    def __init__(self, file):
        super().__init__()
        self.tags, self.links, self.pieces = set(), [], []
        self.feed(Path(file).read_text(encoding="utf-8"))
        self.text = " ".join(" ".join(self.pieces).split())

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.pieces.append(data)

    @property
    def images(self):
        found = (link.partition("data:image/svg+xml;base64,")[2] for link in self.links)
        return [b64decode(data).decode() for data in found if data]


def test_one_page_holds_the_problem_its_answers_and_its_pictures(run):
    write("a.yaml", text=LAG + f'name: "{NAME}"\ndescription: "<i>bell</i> \\a"\n')
    done = run("report a.yaml --output x.html")
    assert (done.code, done.out, done.err) == (0, "", "")
    page = Page("x.html")
    for words in (
        NAME,
        "<i>bell</i> \\x07",
        "(s+1)/(s+2)",
        "k in [0, 1]",
        "2.000000 proved",
        "k=1",
    ):
        assert words in page.text
    assert "shading of the box is numerical" in page.text
    assert not page.tags & {"script", "i", "link"}
    assert all(link.startswith(("#", "data:")) for link in page.links)
    assert len(page.images) == 7
    assert "Ranges of k (proved)" in page.images[0]
    assert "OFP index ξ* = 2.000000 (proved)" in page.images[2]


def test_a_bad_file_or_a_killed_worker_costs_that_file_alone(run, faults):
    write("loops/good.yaml", "loops/killed.yaml")
    write("loops/bad.yaml", text="plant: 1\n<b>: 2\n")
    assert run("report loops --jobs 1 --at k=1 --no-prove -o x.html").code == 4
    page = Page("x.html")
    for words in ("bad.yaml invalid", "error at line 2", "killed.yaml failed", "killed by signal"):
        assert words in page.text
    assert "Parameters are pinned: k=1" in page.text
    assert "2.000000 numerical" in page.text
    assert "b" not in page.tags
    assert len(page.images) == 3


def test_a_file_that_runs_out_of_time_is_listed(run, faults):
    write("stuck.yaml")
    assert run("report stuck.yaml --timeout 0.2 -o x.html").code == 3
    assert "time ran out" in Page("x.html").text


def test_a_fault_in_drawing_keeps_the_answers(run, monkeypatch):
    monkeypatch.setattr(figures, "illustrate", lambda *_: 1 / 0)
    write("a.yaml", text="plant: (s+1)/(s+2)\n")
    assert run("report a.yaml -o x.html").code == 4
    text = Page("x.html").text
    assert "ZeroDivisionError" in text
    assert "0.5000000 proved" in text


def test_after_an_interrupt_the_page_says_what_it_lacks(run, monkeypatch):
    def first_alone(jobs, finished, progress, *_):
        finished(read_and_solve(jobs[0], progress))
        raise KeyboardInterrupt

    monkeypatch.setattr(running, "run_batch", first_alone)
    write("a.yaml", "b.yaml", text="plant: [[1, 2]]\n")
    assert run("report . -o x.html").code == 130
    assert "interrupted: 1 of 2 files finished" in Page("x.html").text


def test_the_output_must_be_a_page(run):
    write("a.yaml")
    done = run("report a.yaml -o x.pdf")
    assert done.code == 2
    assert ".html" in done.err
    assert not Path("x.pdf").exists()

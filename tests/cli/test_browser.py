"""The report page in a real browser, which lays it out and reports what it measures."""

import html
import json
import os
import re
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import pytest

from passivctl.batch.job import Job, read_and_solve
from passivctl.model.pictures import PictureFormat
from passivctl.report.html.page import page
from tests.cli.harness import LAG, PATIENCE, write
from tests.report.results import DIPS, SPRING, with_optimum

BROWSER = next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "chrome", "google-chrome"))),
    None,
)
FLAGS = [
    "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync",
    "--disable-background-networking", "--disable-component-update",
    *["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0),
]  # fmt: skip
PHONE, TABLET, DESKTOP = 360, 768, 1280

# The page runs no script, and a headless window cannot be as narrow as a phone. So a second page
# holds it in a frame of each width, and measures from outside.
MEASURE = """<pre id="found"></pre><script>
const views = () => [...document.querySelectorAll("iframe")].map(frame => {
  const page = frame.contentDocument, all = selector => [...page.querySelectorAll(selector)];
  const box = element => element.getBoundingClientRect();
  return {
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
    spilling: all("td, th").filter(c => c.scrollWidth > c.clientWidth + 1).map(c => c.textContent),
    pictures: all("img").map(image => image.naturalWidth && box(image).width),
    columns: new Set(all("img").map(image => box(image).left)).size,
    links: all("a").map(link => !!page.querySelector(link.getAttribute("href"))),
    text: page.body.innerText,
  };
});
onload = () => found.textContent = JSON.stringify(views());
</script>"""


def measured(text, widths):
    frames = "".join(
        f'<iframe style="width:{width}px" srcdoc="{html.escape(text)}"></iframe>'
        for width in widths
    )
    file = Path("frames.html").resolve()
    file.write_text(f'<!DOCTYPE html><meta charset="utf-8">{frames}{MEASURE}', "utf-8")
    command = [
        BROWSER,
        *FLAGS,
        f"--user-data-dir={file.parent / 'profile'}",
        "--dump-dom",
        file.as_uri(),
    ]
    done = subprocess.run(command, capture_output=True, timeout=PATIENCE, encoding="utf-8")
    found = re.search(r'<pre id="found">(.+?)</pre>', done.stdout, re.DOTALL)
    assert found, done.stderr
    return json.loads(html.unescape(found[1]))


@pytest.mark.skipif(BROWSER is None, reason="no Chromium or Chrome on PATH")
def test_the_page_fits_a_phone_a_tablet_and_a_desktop():
    write("lag.yaml", text=f"{LAG}band: [0, 3]\nname: <b>{'w' * 90}</b>")
    write("bad.yaml", text=f"plant: {'1+' * 90}(")
    jobs = (Job(file, drawing=PictureFormat.PANELS) for file in ("lag.yaml", "bad.yaml"))
    solved = [read_and_solve(job, lambda *_: None) for job in jobs]
    wordy = replace(with_optimum(objective="stiffness*damping/(inertia+load)"), file="x" * 70)
    entries = [(s.result, s.illustration) for s in solved] + [
        (r, None) for r in (SPRING, DIPS, wordy)
    ]
    views = measured(page(entries), (PHONE, TABLET, DESKTOP))
    assert [view["columns"] for view in views] == [1, 2, 2]
    for view in views:
        assert (view["overflow"], view["spilling"]) == (0, [])
        assert view["links"] == [True] * len(entries)
        assert len(view["pictures"]) >= 6
        assert min(view["pictures"]) > 300
        assert "Kd can reach 69.51560" in view["text"]
        assert "<b>www" in view["text"]

"""Panels laid out in one figure, or drawn one by one for a page."""

from __future__ import annotations

import io
import textwrap
from collections.abc import Callable
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from passivctl.figures.box import draw_box, gains_text
from passivctl.figures.indices import draw_index
from passivctl.figures.nyquist import draw_nyquist
from passivctl.figures.phase import draw_phase
from passivctl.figures.ranges import draw_ranges
from passivctl.figures.requirements import draw_requirement
from passivctl.figures.scene import Scene
from passivctl.figures.style import BLUE, CURVE_STYLES, Fonts
from passivctl.model.evidence import IndexKind
from passivctl.model.pictures import Illustration, Picture, PictureFormat
from passivctl.model.problem import Problem
from passivctl.model.result import Result
from passivctl.model.survey import DESIGNS, Survey
from passivctl.report.equations import equations
from passivctl.report.numbers import assignments
from passivctl.report.wording import headline, remarks, section_texts, subject_text

Panel = Callable[[Axes], None]

_PANEL_WIDTH, _PANEL_HEIGHT, _LINE_HEIGHT = 4.7, 4.3, 0.16  # inches
_DPI = 110
_UNDATED = {"svg": {"Date": None}, "pdf": {"CreationDate": None}, "png": {}}


def illustrate(
    problem: Problem, result: Result, survey: Survey, drawing: PictureFormat
) -> Illustration:
    """The problem's pictures in that form. The same input gives the same bytes."""
    texts = [problem.name, *(p.name for p in problem.parameters), *_reasons(result)]
    texts += [headline(result), *remarks(result), *(r.text for r in problem.requirements)]
    scene = Scene(problem, result, survey, Fonts(texts))
    with scene.fonts.applied(), np.errstate(all="ignore"):
        if drawing is not PictureFormat.PANELS:
            return Illustration(
                pictures=(Picture(problem.name, _saved(compose_figure(scene), drawing)),)
            )
        pictures = tuple(map(_alone, _panels(scene)[0]))
    return Illustration(problem.description, equations(problem), pictures, _notes(scene))


def _panels(scene: Scene) -> tuple[list[Panel], list[list[Panel]]]:
    """The panels in order, and by column. Those that answer the file's own question are first."""
    survey, ranges = scene.survey, scene.result.ranges
    columns: list[list[Panel]] = []
    if survey.responses:
        columns.append([partial(draw_index, scene, kind) for kind in IndexKind])
        one = scene.role_of(IndexKind.IFP) is scene.role_of(IndexKind.OFP)
        groups = [list(IndexKind)] if one else [[kind] for kind in IndexKind]
        columns.append([partial(draw_nyquist, scene, kinds) for kinds in groups])
    lead: list[Panel] = []
    if ranges and all(abs(x) < 1e300 for p in scene.problem.parameters for x in (p.low, p.high)):
        lead.append(partial(draw_ranges, scene, ranges))
    if kinds := _mapped(scene):
        boxes: list[Panel] = [partial(draw_box, scene, kind) for kind in kinds]
        if scene.result.optimum or scene.problem.port:
            lead += boxes
        else:
            columns.append(boxes)
    lead += [partial(draw_requirement, scene, *each) for each in survey.requirements]
    if survey.responses and scene.problem.single_port and scene.problem.port:
        lead.append(partial(draw_phase, scene))
    panels = lead + [panel for column in columns for panel in column]
    if not lead and len(panels) > 4:
        return panels, columns
    if len(panels) > 6 and len(lead) <= 2:
        return panels, [lead, *columns]
    across = 2 if len(panels) == 4 else min(len(panels), 3)
    return panels, [panels[k::across] for k in range(across)]


def _mapped(scene: Scene) -> list[IndexKind]:
    """The indices whose maps of the box would show something that no other panel does."""
    maps = scene.survey.maps
    kinds = [kind for kind in maps if scene.value(kind) is not None]
    if not maps or (scene.result.ranges and not kinds):
        return []
    same = maps[IndexKind.IFP] is maps[IndexKind.OFP] and not maps[IndexKind.OFP].levels
    return kinds if kinds and not same else [IndexKind.OFP]


def _reasons(result: Result) -> list[str]:
    """Why an index is not in the pictures."""
    lacking = (f for f in section_texts(result) if f.answer in ("none", "undecided") and f.reason)
    return [f"{text.title} is {text.answer}: {text.reason}" for text in lacking]


def _designs(scene: Scene) -> list[str]:
    """The gains of each index's design, where that is drawn."""
    found = ((role, scene.index(kind)) for kind, role in DESIGNS.items())
    return [
        f"{CURVE_STYLES[role].label}, rounded: {gains_text(scene, index.exact_parameters, 6)}"
        for role, index in found
        if role in scene.survey.responses and index and index.exact_parameters
    ]


def _summary(result: Result) -> list[str]:
    """The kind of problem; then the optimum's design, and the verdicts."""
    design = result.optimum.exact_parameters if result.optimum and result.design else None
    verdicts = (text for text in section_texts(result) if text.answer in ("yes", "no"))
    parts = [f"{text.title}: {text.answer} ({text.evidence})" for text in verdicts]
    chosen = [f"Design: {assignments(design)}"] if design else []
    return [subject_text(result), "  ·  ".join(chosen + parts)]


def _notes(scene: Scene) -> tuple[str, ...]:
    survey, notes = scene.survey, []
    if survey.responses and not scene.problem.single_port:
        notes.append(
            "With several ports, Re is the least eigenvalue of the Hermitian part. The eigenvalue"
            " loci keep to the line and the disc, but need not touch them."
        )
    if any(map(scene.warns_of, survey.responses)):
        notes.append("Where a system is not stable, its least real part need not be an index.")
    if survey.envelopes:
        notes.append("The band of tolerances is drawn from sampled values, and the worst case.")
    if _mapped(scene):
        found = survey.maps[IndexKind.OFP]
        lattice = " × ".join(str((side - 1) // found.stride + 1) for side in found.stable.shape)
        loops = "loops" + " and more along the edges" * (found.stride > 1)
        worst = ", for the worst plant" if len(scene.problem.plants) > 1 else ""
        notes.append(
            f"The shading of the box is numerical, from {lattice} {loops}{worst}. It is no"
            " proof, and can miss a region thinner than their spacing."
        )
        drawn = [*found.names, *found.held]
        if any(p.free and p.name not in drawn for p in scene.problem.parameters):
            notes.append("The parameters that are not shown follow from the equality constraints.")
    return (*notes, *survey.omissions)


def compose_figure(scene: Scene) -> Figure:
    """Every panel on one figure, with a heading and notes."""
    columns, shown = _panels(scene)[1], scene.fonts.shown
    rows, width = max(map(len, columns), default=0), _PANEL_WIDTH * max(len(columns), 2)
    result = scene.result
    title = textwrap.wrap(shown(result.name, 160), int(width * 5.5))
    answer = textwrap.wrap(shown(headline(result), 400), int(width * 11))
    head = [
        line for x in _summary(result) for line in textwrap.wrap(shown(x, 400), int(width * 14))
    ]
    notes = [
        shown(note, 600)
        for note in (*_designs(scene), *_reasons(result), *remarks(result), *_notes(scene))
    ]
    foot = [line for note in notes for line in textwrap.wrap(note, int(width * 14))]
    below_title = 0.17 + 1.4 * _LINE_HEIGHT * len(title)
    below_answer = below_title + 0.05 + 1.15 * _LINE_HEIGHT * len(answer)
    above = below_answer + 0.1 + _LINE_HEIGHT * len(head)
    below = 0.1 + _LINE_HEIGHT * len(foot)
    height = above + _PANEL_HEIGHT * rows + below
    figure = Figure((width, height), dpi=_DPI)
    margin = 0.15 / width
    for text in (
        figure.text(margin, 1 - 0.1 / height, "\n".join(title), size=13, va="top"),
        figure.text(
            margin, 1 - below_title / height, "\n".join(answer), size=10.5, va="top", color=BLUE
        ),
        figure.text(margin, 1 - below_answer / height, "\n".join(head), size=8.5, va="top"),
        figure.text(margin, 0.08 / height, "\n".join(foot), size=8, va="bottom", color="#444444"),
    ):
        # Lines are wrapped by count, so a run of wide letters needs smaller type.
        excess = text.get_window_extent().width / figure.dpi / (0.92 * width)
        text.set_fontsize(float(text.get_fontsize()) / max(excess, 1))
    for k, column in enumerate(columns):
        for row, panel in enumerate(column):
            bottom = below + _PANEL_HEIGHT * (rows - 1 - row)
            panel(_axes(figure, _PANEL_WIDTH * k, bottom))
    return figure


def _axes(figure: Figure, left: float, bottom: float) -> Axes:
    """The axes of a panel with this corner, in inches, leaving room for its labels and legend."""
    width, height = figure.get_size_inches()
    return figure.add_axes(
        ((left + 0.95) / width, (bottom + 1.35) / height, 3.5 / width, 2.5 / height)
    )


def _alone(panel: Panel) -> Picture:
    figure = Figure((_PANEL_WIDTH, _PANEL_HEIGHT))
    axes = _axes(figure, 0, 0)
    panel(axes)
    return Picture(axes.get_title("left").replace("\n", " "), _saved(figure, PictureFormat.SVG))


def _saved(figure: Figure, drawing: PictureFormat) -> bytes:
    image = io.BytesIO()
    figure.savefig(image, format=drawing.value, dpi=_DPI, metadata=_UNDATED[drawing.value])
    return image.getvalue()

"""The panel of the gain box: a plane of two gains, or a strip of one."""

from __future__ import annotations

import textwrap
from collections.abc import Mapping
from fractions import Fraction

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis, YAxis
from matplotlib.ticker import MaxNLocator
from scipy import ndimage

from passivctl.figures import style
from passivctl.figures.contours import draw_contours
from passivctl.figures.frequency_axis import log_locator
from passivctl.figures.regions import shade_regions
from passivctl.figures.scene import Scene
from passivctl.figures.style import CURVE_STYLES, INK, SYMBOLS, label_axes, legend_below, signed
from passivctl.model.arrays import Reals
from passivctl.model.evidence import IndexKind
from passivctl.model.survey import DESIGNS, GainMap
from passivctl.report.numbers import approximate

_NARROW = 0.01


def draw_box(scene: Scene, kind: IndexKind, axes: Axes) -> None:
    found = scene.survey.maps[kind]
    names = [scene.fonts.shown(name, style.NAME_LENGTH) for name in found.names]
    keys, levels = shade_regions(found, scene.result, axes), _levels(scene, kind, found)
    marks = _mark_gains(scene, kind, found, levels is not None, axes)
    axes.set_xlim(found.ticks[0][0], found.ticks[0][-1])
    axes.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]))
    quantity = SYMBOLS[kind] if kind is IndexKind.IFP else f"least {scene.function(kind)}"
    if len(names) == 2:
        axes.set_ylim(found.ticks[1][0], found.ticks[1][-1])
        title, y_label = "Gain box", names[1]
        if not found.levels and (scene.result.optimum or not scene.problem.plant_and_controller):
            title = "Where the requirements hold" if scene.result.optimum else "Box of parameters"
        if levels is not None and draw_contours(found.ticks, levels, marks, axes):
            title += f", contours of {quantity}"
    elif levels is None:
        title, y_label = "Gain range", ""
        axes.set(ylim=(0, 1), yticks=[])
    else:
        title, y_label = f"Gain range, with {quantity}", quantity
        axes.axhline(0, color=style.GREY, linewidth=0.6)
        axes.plot(found.ticks[0], levels, color=INK, linewidth=1.2)
    scales = (axes.xaxis, axes.set_xscale), (axes.yaxis, axes.set_yscale)
    for (axis, set_scale), ticks, log in zip(scales, found.ticks, found.logarithmic, strict=False):
        if log:
            set_scale("log")
            axis.set_major_locator(log_locator(ticks[0], ticks[-1], 7))
    if kind is IndexKind.IFP and scene.value(kind) == 0 and found.levels:
        title += "; ν is 0 wherever passive"
    label_axes(axes, title + _held_text(scene, found), names[0], y_label)
    for axis, ticks in zip((axes.xaxis, axes.yaxis), found.ticks, strict=False):
        if ticks[-1] - ticks[0] < _NARROW * np.abs(ticks).max():
            _label_ends_alone(axis, ticks)
    legend_below(axes, *keys)


def _label_ends_alone(axis: Axis, ticks: Reals) -> None:
    """Label only the two ends, since the ticks of a narrow range need many digits."""
    axis.set_ticks([ticks[0], ticks[-1]])
    for label, end in zip(axis.get_ticklabels(), ("left", "right"), strict=True):
        label.set(horizontalalignment=end, rotation_mode="anchor")
        if isinstance(axis, YAxis):
            label.set(rotation=90, verticalalignment="bottom", size=7.5)


def gains_text(scene: Scene, gains: Mapping[str, Fraction], digits: int) -> str:
    return ", ".join(
        f"{scene.fonts.shown(name, style.NAME_LENGTH)}={signed(approximate(float(gain), digits))}"
        for name, gain in gains.items()
    )


def _held_text(scene: Scene, found: GainMap) -> str:
    text = f"slice at {gains_text(scene, found.held, 3)}"
    return "\n" + textwrap.shorten(text, 44, placeholder=" …") if found.held else ""


def _levels(scene: Scene, kind: IndexKind, found: GainMap) -> Reals | None:
    """The values to draw; None if they say nothing. ν is a design's index only if it is passive."""
    value = scene.value(kind)
    if kind not in found.levels or value is None or (kind is IndexKind.IFP and value == 0):
        return None
    levels = found.levels[kind]
    known = (
        (np.abs(levels) < 1e300) & (found.slack >= 0) & (found.feasible | (kind is IndexKind.OFP))
    )
    if kind is IndexKind.IFP and known.ndim == 2:
        # ν falls off a cliff beside the edge of stability, where its contours would pile up.
        known &= ndimage.binary_erosion(found.stable, iterations=2, border_value=1)
    return np.where(known, levels, np.nan) if known.any() else None


def _mark_gains(
    scene: Scene, kind: IndexKind, found: GainMap, curve: bool, axes: Axes
) -> list[list[float]]:
    """Mark the optima and the witness, and return their places. One off the slice is hollow."""
    places: list[list[float]] = []

    def mark(
        gains: Mapping[str, Fraction], label: str, marker: str, color: str, height: float | None
    ) -> None:
        on_slice = all(gains[name] == gain for name, gain in found.held.items())
        place = [float(gains[name]) for name in found.names]
        transform = axes.transData
        if len(place) == 1:
            transform = axes.get_xaxis_transform() if height is None else transform
            place.append(0 if height is None else height)
        places.append(place)
        axes.plot(
            *place,
            marker,
            transform=transform,
            markerfacecolor=color if on_slice else "none",
            markeredgecolor="white" if on_slice else color,
            markersize={"o": 7.5, "s": 10, "X": 10}[marker],
            clip_on=False,
            zorder={"o": 6, "s": 4, "X": 5}[marker],
            label=label if on_slice else f"{label}, off slice",
        )

    if optimum := scene.result.optimum:
        if optimum.exact_parameters:
            mark(
                optimum.exact_parameters,
                "best design" if optimum.objective else "design",
                "o",
                INK,
                None,
            )
        return places
    for each, role in DESIGNS.items():
        index, look = scene.index(each), CURVE_STYLES[role]
        if index and index.exact_parameters:
            height = scene.value(kind) if curve and each is kind else None
            mark(index.exact_parameters, look.label, look.marker, look.color, height)
    if scene.result.stability and scene.result.stability.exact_witness:
        mark(scene.result.stability.exact_witness, "witness", "X", INK, None)
    return places

"""A logarithmic axis of frequency, in rad/s below and Hz above, and the bands marked on it."""

from __future__ import annotations

import math
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, Locator, LogLocator, MaxNLocator

from passivctl.figures.scene import Scene
from passivctl.figures.style import (
    BAND,
    CURVE_STYLES,
    ENVELOPE,
    GREY,
    INK,
    VERMILION,
    VIOLATION,
    signed,
)
from passivctl.model.arrays import Reals
from passivctl.model.band import Band
from passivctl.model.survey import Envelope, Role
from passivctl.report.numbers import band_ends

_PREFIXES = {0: "", 1: "k", 2: "M", 3: "G"}
_MOST_DOTS = 400


def log_locator(low: float, high: float, most: int) -> Locator:
    if high < 4 * low:
        return MaxNLocator(4, steps=[1, 2, 5, 10])
    return LogLocator(subs=(1, 2, 5) if high < 60 * low else (1,), numticks=most)


def _hertz(value: float, _position: int | None) -> str:
    thousands = math.floor(math.log10(value) / 3 + 1e-9) if value > 0 else 0
    thousands = thousands if thousands in _PREFIXES else 0
    return f"{signed(f'{value / 1000**thousands:g}')} {_PREFIXES[thousands]}Hz"


def draw_frequency_axis(scene: Scene, band: Band | None, axes: Axes) -> str:
    """Set the axis to the survey's window, and tint the band; return its label."""
    low, high = scene.survey.window
    axes.set_xscale("log")
    axes.set_xlim(low, high)
    axes.xaxis.set_major_locator(log_locator(low, high, 7))
    to_hertz, from_hertz = partial(np.multiply, 1 / math.tau), partial(np.multiply, math.tau)
    above = axes.secondary_xaxis("top", functions=(to_hertz, from_hertz))
    above.xaxis.set_major_locator(log_locator(low, high, 5))
    above.xaxis.set_major_formatter(FuncFormatter(_hertz))
    above.tick_params(labelsize=7.5, colors=GREY, pad=1)
    above.tick_params(which="minor", top=False, labeltop=False)
    if band:
        start, end = np.clip(band_ends(band), low, high)
        axes.axvspan(start, end, facecolor=BAND, edgecolor="#cbbd62", zorder=0, label="band")
    return "frequency (rad/s)" + (", up to Nyquist" if scene.problem.sampled else "")


def draw_curve(
    scene: Scene,
    role: Role,
    frequencies: Reals,
    values: Reals,
    axes: Axes,
    first: bool,
    chief: bool = True,
) -> None:
    """One plant's curve. The `first` has the label, and the `chief` role marks measured samples."""
    look, alone = CURVE_STYLES[role], chief and len(scene.problem.plants) == 1
    dotted = chief and scene.result.measured and len(values) <= _MOST_DOTS
    axes.plot(
        frequencies,
        values,
        color=look.color,
        linestyle=look.linestyle,
        linewidth=1.5 if alone and not dotted else 0.9,
        marker="." if dotted else "",
        markersize=4 if len(values) < _MOST_DOTS / 4 else 2.2,
        zorder=2.5 if chief else 2,
        label=scene.label(role) if first else None,
    )


def draw_envelope(envelope: Envelope, axes: Axes) -> None:
    frequencies = envelope.frequencies
    axes.fill_between(
        frequencies, envelope.low, envelope.high, color=ENVELOPE, linewidth=0, label="tolerances"
    )
    axes.plot(frequencies, envelope.nominal, ":", color=INK, linewidth=1, label="nominal")


def shade_violations(scene: Scene, axes: Axes) -> None:
    (low, high), violations = scene.survey.window, scene.result.violations
    bands = violations.bands if violations and violations.decided else ()
    seen = [(max(band.low, low), min(band.high, high)) for band in bands]
    if seen := [(start, end - start) for start, end in seen if start <= end]:
        # The outline keeps a band visible that is narrower than a pixel.
        axes.broken_barh(
            seen,
            (0, 1),
            transform=axes.get_xaxis_transform(),
            facecolor=VIOLATION,
            edgecolor=(VERMILION, 0.6),
            linewidth=0.5,
            zorder=0.2,
            label="not passive",
        )

"""The panel of one index against frequency."""

from __future__ import annotations

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FixedLocator

from passivctl.figures.frequency_axis import (
    draw_curve,
    draw_envelope,
    draw_frequency_axis,
    shade_violations,
)
from passivctl.figures.scene import Scene
from passivctl.figures.style import (
    INK,
    ZERO,
    label_axes,
    legend_below,
    say_empty,
)
from passivctl.model.arrays import Reals
from passivctl.model.evidence import IndexKind

_LINEAR_RANGE = 40
_MOST_DECADES = 9
_NEGLIGIBLE, _SPIKE = 1e-5, 1e3
_UNITS = {IndexKind.IFP: "output/input", IndexKind.OFP: "input/output"}


def draw_index(scene: Scene, kind: IndexKind, axes: Axes) -> None:
    low, high = scene.survey.window
    own, value, drawn = scene.role_of(kind), scene.value(kind), []
    for role, response in scene.survey.responses.items():
        if role is not own and (scene.is_shared(role) or scene.problem.is_uncertain):
            continue
        for number, trace in enumerate(response.traces):
            within = (trace.frequencies >= low * 0.999) & (trace.frequencies <= high * 1.001)
            levels = trace.levels[kind][within]
            drawn.append(np.where(np.abs(levels) < 1e300, levels, np.nan))
            if np.isfinite(drawn[-1]).any():
                frequencies = trace.frequencies[within]
                draw_curve(scene, role, frequencies, drawn[-1], axes, number == 0, role is own)
    if envelope := scene.survey.envelopes.get(kind):
        draw_envelope(envelope, axes)
        drawn += [envelope.low, envelope.high]
    x_label = draw_frequency_axis(scene, scene.problem.band, axes)
    shade_violations(scene, axes)
    trace = scene.survey.responses[own].traces[0]
    # The tails of a curve fall without end, so its median alone can be far too small.
    usual, large = (scene.typical(trace, trace.levels[kind], share) for share in (0.5, 0.85))
    typical = max(usual, large / 100)
    linear = set_level_scale(np.concatenate(drawn), value or 0.0, typical, axes)
    axes.axhline(0, color=ZERO, linewidth=0.8, zorder=1.5)
    if value is not None:
        axes.axhline(value, color=INK, linestyle="--", linewidth=0.9, label=scene.symbol(kind))
        _mark_critical(scene, kind, value, axes)
    if not any(np.isfinite(levels).any() for levels in drawn):
        say_empty(axes, f"{scene.function(kind)} does not exist, or does not fit a double")
    axes.grid()
    y_label = f"{scene.function(kind)} ({_UNITS[kind]})" + ("" if linear else ", asinh scale")
    label_axes(axes, scene.headline(kind), x_label, y_label)
    legend_below(axes)


def set_level_scale(levels: Reals, value: float, typical: float, axes: Axes) -> bool:
    """Set the vertical scale, and say if it is linear.

    It is, unless peaks dwarf the index `value`; or the `typical` level, if that index is about 0
    or is itself a spike.
    """
    levels = np.append(levels[np.isfinite(levels)], [0, value])
    bottom, top = float(levels.min()), float(levels.max())
    size = max(-bottom, top)
    telling = _NEGLIGIBLE * typical < abs(value) <= _SPIKE * (typical or math.inf)
    detail = abs(value) if telling else typical or size
    if size <= _LINEAR_RANGE * detail or size < 1e-280:
        margin = 0.08 * (top - bottom) if size >= 1e-280 else 1.0
        axes.set_ylim(bottom - margin, top + margin)
        return True
    last = math.ceil(math.log10(size))
    first = max(math.floor(math.log10(detail)), last - _MOST_DECADES)
    spans = sum(max(math.log10(end) - first, 0) for end in (top, -bottom) if end > 0)
    stride = max(math.ceil(spans / 6), 1)
    # Zero lies about as far from the first tick as that does from the next.
    axes.set_yscale("asinh", linear_width=10.0**first / 3)
    ticks = 10.0 ** np.arange(first + stride - 1, last + 1, stride)
    axes.yaxis.set_major_locator(FixedLocator([*-ticks[::-1], 0, *ticks]))
    transform = axes.yaxis.get_transform()
    ends = transform.transform(np.array([bottom, top]))
    axes.set_ylim(*transform.inverted().transform(ends + np.ptp(ends) * np.array([-0.08, 0.08])))
    return False


def _mark_critical(scene: Scene, kind: IndexKind, value: float, axes: Axes) -> None:
    """A dot at the critical frequency; or an arrowhead at the edge, if it lies beyond."""
    if critical := scene.critical(kind):
        (frequency, label), (low, high) = critical, scene.survey.window
        marker = "<" if frequency < low else ">" if frequency > high * 1.001 else "o"
        axes.plot(
            np.clip(frequency, low, high),
            value,
            marker,
            color=INK,
            markerfacecolor="white",
            markersize=6,
            clip_on=False,
            zorder=4,
            label=label,
        )

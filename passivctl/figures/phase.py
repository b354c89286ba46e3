"""The panel of one port's phase, which passivity keeps within ±90°.

It shows the margin of a port that is nearly lossless, whose real part is too small to see.
"""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes

from passivctl.figures.frequency_axis import draw_curve, draw_frequency_axis, shade_violations
from passivctl.figures.scene import Scene
from passivctl.figures.style import INK, label_axes, legend_below
from passivctl.model.evidence import IndexKind


def draw_phase(scene: Scene, axes: Axes) -> None:
    role = scene.role_of(IndexKind.IFP)
    for number, trace in enumerate(scene.survey.responses[role].traces):
        values = trace.loci[:, 0]
        phase = np.where(values == 0, np.nan, np.angle(values, deg=True))
        wraps = np.flatnonzero(np.abs(np.diff(phase)) > 270) + 1
        frequencies, phase = (np.insert(x, wraps, np.nan) for x in (trace.frequencies, phase))
        draw_curve(scene, role, frequencies, phase, axes, first=number == 0)
    x_label = draw_frequency_axis(scene, scene.problem.band, axes)
    shade_violations(scene, axes)
    for limit, label in ((90, "limits of passivity"), (-90, None)):
        axes.axhline(limit, color=INK, linestyle="--", linewidth=0.9, label=label)
    reach = np.nan_to_num(np.abs(np.concatenate([line.get_ydata() for line in axes.lines]))).max()
    top = 135 if reach < 130 else 190
    axes.set(ylim=(-top, top), yticks=[x for x in range(-180, 181, 90) if abs(x) < top])
    axes.grid()
    label_axes(axes, f"Phase of the {scene.name(role)}", x_label, "phase (degrees)")
    legend_below(axes)

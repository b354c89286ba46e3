"""The panel of one requirement: its map's gain or real part, against its bound."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes

from passivctl.figures.frequency_axis import draw_envelope, draw_frequency_axis, log_locator
from passivctl.figures.indices import set_level_scale
from passivctl.figures.scene import Scene
from passivctl.figures.style import BLUE, INK, label_axes, legend_below, signed
from passivctl.model.requirements import Requirement
from passivctl.model.survey import Envelope, Role
from passivctl.report.numbers import approximate, to_double

_TITLE_LENGTH = 44
_DECADES_BELOW = 3


def draw_requirement(scene: Scene, requirement: Requirement, curve: Envelope, axes: Axes) -> None:
    gain, level = requirement.property.is_gain, to_double(requirement.level)
    worst = curve.high if gain else curve.low
    name = scene.name(Role.LOOP if scene.has_design or not scene.problem.is_design else Role.MIDDLE)
    axes.plot(curve.frequencies, worst, color=BLUE, linewidth=1.5, label=name)
    if scene.problem.is_uncertain:
        draw_envelope(curve, axes)
    label = f"{'at most' if gain else 'at least'} {signed(approximate(level))}"
    axes.axhline(level, color=INK, linestyle="--", linewidth=0.9, label=label)
    x_label = draw_frequency_axis(scene, requirement.band, axes)
    known = np.append(worst[np.abs(worst) < 1e300], level if abs(level) < 1e300 else 0)
    if gain:
        y_label, positive = "gain", known[known > 0]
        if len(positive):
            axes.set_yscale("log")
            floor = positive[-1] / 10**_DECADES_BELOW
            bottom, top = max(positive.min(), floor), positive.max()
            axes.set_ylim(min(bottom / 2, top / 10), top * 2)
            axes.yaxis.set_major_locator(log_locator(*axes.get_ylim(), 7))
    else:
        linear = set_level_scale(known[:-1], known[-1], float(np.median(np.abs(known))), axes)
        y_label = "real part" + " of the inverse" * requirement.property.is_inverse
        y_label += "" if linear else ", asinh scale"
    axes.grid()
    label_axes(axes, scene.fonts.shown(requirement.text, _TITLE_LENGTH), x_label, y_label)
    legend_below(axes)

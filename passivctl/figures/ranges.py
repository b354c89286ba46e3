"""The panel of the one free parameter: a bar for each of its ranges, with the design on it."""

from __future__ import annotations

from matplotlib.axes import Axes
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from passivctl.figures import style
from passivctl.figures.frequency_axis import log_locator
from passivctl.figures.scene import Scene
from passivctl.figures.style import BLUE, GREY, INK, label_axes, legend_below
from passivctl.model.result import Intervals, Ranges
from passivctl.report.numbers import to_double
from passivctl.report.wording.ranges import interval_text, shown_sets

_HEIGHT = 0.3
_MOST_LABELLED = 2


def _caption(name: str, intervals: Intervals | None) -> str:
    if not intervals or len(intervals) > _MOST_LABELLED:
        return name + (": undecided" if intervals is None else "" if intervals else ": nowhere")
    return f"{name}: {', '.join(interval_text(*each) for each in intervals)}".replace("-", "−")


def draw_ranges(scene: Scene, ranges: Ranges, axes: Axes) -> None:
    parameter = next(p for p in scene.problem.parameters if p.name == ranges.parameter)
    low, high = to_double(parameter.low), to_double(parameter.high)
    sets = shown_sets(ranges, scene.result)
    for row, name in enumerate(sets):
        intervals = getattr(ranges, name)
        rest = "white" if intervals is None else style.FAILS
        axes.broken_barh(
            [(low, high - low)], (row, _HEIGHT), facecolor=rest, edgecolor=GREY, lw=0.4
        )
        # The outline keeps a single point visible.
        bars = [(start, end - start) for start, end in intervals or ()]
        axes.broken_barh(bars, (row, _HEIGHT), facecolor=style.PASSIVE, edgecolor=BLUE, lw=1.2)
        axes.text(low, row - 0.06, _caption(name, intervals), size=8, va="bottom", clip_on=True)
    optimum = scene.result.optimum
    if optimum and optimum.exact_parameters and optimum.objective:
        best = to_double(optimum.exact_parameters[ranges.parameter])
        axes.plot(
            best, _HEIGHT / 2, "o", color=INK, markeredgecolor="white", ms=9, label="best design"
        )
    spare = 0.5 * (len(sets) == 1)
    axes.set(ylim=(len(sets) - 0.45 + spare, -0.5 - spare), yticks=[])
    if low > 0 and any(20 * low < high and low < end.value < high / 20 for end in ranges.ends):
        margin = (high / low) ** 0.03
        axes.set(xscale="log", xlim=(low / margin, high * margin))
        axes.xaxis.set_major_locator(log_locator(low, high, 7))
    else:
        axes.set_xlim(low - 0.03 * (high - low), high + 0.03 * (high - low))
        axes.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 2.5, 5, 10]))
    name = scene.fonts.shown(ranges.parameter, style.NAME_LENGTH)
    label_axes(axes, f"Ranges of {name} ({'proved' if ranges.proved else 'numerical'})", name, "")
    holds = Patch(facecolor=style.PASSIVE, edgecolor=BLUE, label="holds")
    legend_below(axes, holds, Patch(facecolor=style.FAILS, edgecolor=GREY, lw=0.4, label="fails"))

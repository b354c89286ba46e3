"""Contours over the gain box, each labelled once, where there is most room."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from passivctl.figures.style import INK, Ticks
from passivctl.model.arrays import Reals

_FLAT = 1e-4
_LABEL = np.array([0.14, 0.07])  # the room that a label takes, in widths and heights of the box


def draw_contours(
    ticks: Sequence[Reals], levels: Reals, marks: Sequence[Sequence[float]], axes: Axes
) -> bool:
    """Draw them unless the levels are flat. Labels keep clear of the edges and of the `marks`."""
    low, high = np.nanquantile(levels, [0.05, 1])
    if high - low <= _FLAT * max(abs(low), abs(high)):
        return False
    # The locator takes any range below about 1e-13 for none.
    unit = 10.0 ** np.floor(np.log10(high - low))
    found = MaxNLocator(6, steps=[1, 2, 2.5, 5, 10]).tick_values(low / unit, high / unit)
    margin = 0.02 * (high - low)
    steps = [step for step in np.array(found) * unit if low + margin < step < high - margin]
    lines = axes.contour(*ticks, levels.T, steps, colors=INK, linewidths=0.6, linestyles="solid")
    origin, size = np.array([t[0] for t in ticks]), np.array([t[-1] - t[0] for t in ticks])
    curves = [(np.asarray(path.vertices) - origin) / size for path in lines.get_paths()]
    taken = [(np.array(mark) - origin) / size for mark in marks]
    for k, (curve, text) in enumerate(zip(curves, Ticks().format_ticks(steps), strict=True)):
        if not len(curve):
            continue
        half = np.array([0.011 * (len(text) + 1), _LABEL[1] / 2])
        edges = (np.minimum(curve, 1 - curve) / half).min(axis=1)
        free = np.minimum(edges, _distances(curve, np.reshape(taken, (-1, 2))))
        others = np.concatenate([*curves[:k], *curves[k + 1 :], np.zeros((0, 2))])
        score = np.minimum(free, 3) + np.minimum(2 * _distances(curve, others), 2)
        best = int(np.where(free >= 1, score, 0).argmax())
        if free[best] >= 1:
            taken.append(curve[best])
            x, y = origin + size * curve[best]
            axes.text(
                x,
                y,
                text,
                size=7.5,
                ha="center",
                va="center",
                bbox={"boxstyle": "round,pad=0.15", "facecolor": "white", "linewidth": 0},
            )
    return True


def _distances(points: Reals, others: Reals) -> Reals:
    """The distance from each point to the nearest of the others, in units of a label's size."""
    gaps = np.abs(points[:, None] - others) / _LABEL
    return np.asarray(gaps.max(axis=2).min(axis=1, initial=np.inf))

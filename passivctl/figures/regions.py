"""Shading the gain box by what its sampled loops are: not stable, stable, or feasible."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.contour import QuadContourSet
from matplotlib.patches import Patch
from numpy.typing import NDArray
from scipy import ndimage

from passivctl.figures import style
from passivctl.model.arrays import Reals
from passivctl.model.evidence import IndexKind
from passivctl.model.result import Result
from passivctl.model.survey import GainMap

Flags = NDArray[np.bool_]

_HATCH = "xx"
# In spacings of the lattice: how widely an edge is averaged, and how far it is then drawn in.
_SMOOTHING, _INSET = 1.5, 0.85


def shade_regions(found: GainMap, result: Result, axes: Axes) -> list[Patch]:
    """Paint the regions, and return their keys.

    Stable is painted only between stable samples. What lies between the two kinds is left grey.
    """
    axes.set_facecolor(style.UNSTABLE)
    # A passive port may have modes on the boundary, and a requirement need not ask for stability.
    allowed = found.stable | found.feasible
    outline = fill(found, allowed, _depth(allowed), style.STABLE, axes)
    nodes, margin = found.feasible, _depth(found.feasible)
    if IndexKind.OFP in found.levels:
        # The least Re 1/G is concave in the gains, so interpolation errs on the safe side.
        margin = np.nan_to_num(found.levels[IndexKind.OFP], posinf=1e300, neginf=-1e300)
        nodes = found.stable & (found.feasible | (margin < 0))
    painted = fill(found, nodes, margin, style.PASSIVE, axes)
    if painted and outline and len(outline.get_paths()[0]):
        painted.set_clip_path(outline.get_paths()[0], axes.transData)
    fails, meets = _words(found, result)
    marginal = found.feasible.any() and not found.stable.any()
    regions = [
        (~allowed, style.UNSTABLE, fails.removeprefix("stable, ") if marginal else "not stable"),
        (allowed & ~found.feasible, style.STABLE, fails),
        (found.feasible, style.PASSIVE, meets),
    ]
    keys = [Patch(facecolor=color, label=label) for nodes, color, label in regions if nodes.any()]
    if (found.slack < 0).any():
        fill(found, np.ones_like(found.stable), -found.slack - 1e-12, None, axes)
        keys.append(Patch(facecolor="white", hatch=_HATCH, label="not admissible"))
    return keys


def _words(found: GainMap, result: Result) -> tuple[str, str]:
    """For the stable loops that are not feasible, and for the feasible ones."""
    # Samples do not show stability, and their map takes it for granted.
    stable = "" if result.measured else "stable, "
    if result.optimum:
        return f"{stable}fails a requirement", "meets the requirements"
    passive = "passive" + (" at the samples" if result.measured else " in band" * bool(result.band))
    judged = found.levels or found.feasible.any()
    both = "" if result.port or result.measured else "stable and "
    return f"{stable}not passive" if judged else "stable", both + passive


def _depth(nodes: Flags) -> Reals:
    """A smoothed distance into these nodes, whose contour at 0 is their outline without steps."""
    if nodes.ndim == 1 or nodes.all() or not nodes.any():
        return np.ones(nodes.shape)
    inward, outward = (ndimage.distance_transform_edt(side) for side in (nodes, ~nodes))
    distance = np.where(nodes, inward - 0.5, 0.5 - outward)
    smooth = ndimage.gaussian_filter(distance, _SMOOTHING, mode="nearest") - _INSET
    # Averaging would wipe out a thin part, so that keeps its steps.
    lost = nodes & ~ndimage.binary_dilation(smooth >= 0, np.ones((7, 7)))
    return np.where(ndimage.binary_dilation(lost, np.ones((9, 9))), 1.0, smooth)


def fill(
    found: GainMap, nodes: Flags, margin: Reals, color: str | None, axes: Axes
) -> QuadContourSet | None:
    """Paint where `margin` is at least 0 among these nodes; without a colour, hatch there."""
    paint, hatch = (color, None) if color else (("white", 0.6), _HATCH)
    inside, zorder = nodes & (margin >= 0), 0.5 if color else 2.2
    if len(found.ticks) == 1:
        axes.fill_between(
            found.ticks[0],
            0,
            1,
            where=inside.tolist(),
            transform=axes.get_xaxis_transform(),
            facecolor=paint,
            hatch=hatch,
            linewidth=0,
            zorder=zorder,
        )
    elif inside.any():
        return axes.contourf(
            *found.ticks,
            np.where(nodes, margin, np.nan).T,
            levels=[0, 2 * margin[nodes].max() or 1],
            colors=[paint],
            hatches=[hatch],
            antialiased=True,
            zorder=zorder,
        )
    return None

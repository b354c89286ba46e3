"""The Nyquist panel: G stays right of the line Re G = ν, and within the disc Re 1/G ≥ ξ."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from passivctl.figures.scene import Scene
from passivctl.figures.style import (
    CURVE_STYLES,
    INK,
    ZERO,
    label_axes,
    legend_below,
    say_empty,
    signed,
)
from passivctl.model.arrays import Complexes
from passivctl.model.evidence import IndexKind
from passivctl.model.survey import Role, Trace
from passivctl.report.numbers import approximate

_DISC = "#009e73"
_WHOLE_DISC = 2.5  # a disc this many times the curve's size is still shown in full


def draw_nyquist(scene: Scene, kinds: Sequence[IndexKind], axes: Axes) -> None:
    """The curve of the system that has these indices, with the line or the disc of each."""
    role = scene.role_of(kinds[0])
    traces = scene.survey.responses[role].traces
    seen = np.concatenate([_points_in_view(scene, trace) for trace in traces])
    if not len(seen):
        say_empty(axes, "G does not fit a double")
    size = float(np.abs(seen).max(initial=0))
    size = size if size > 1e-280 else 1.0
    for number, trace in enumerate(traces):
        _curve(scene, role, trace, size, axes, first=number == 0)
    for kind in kinds:
        if (value := scene.value(kind)) is not None:
            bound = _line if kind is IndexKind.IFP else _disc
            seen = np.append(seen, bound(scene, value, size, axes))
            _mark_critical(scene, kind, traces, axes, named=len(kinds) > 1)
    for zero_line in (axes.axhline, axes.axvline):
        zero_line(0, color=ZERO, linewidth=0.8, zorder=1.5)
    _frame(np.append(seen, 0), size, axes)
    axes.grid()
    subject = "Nyquist curve" if scene.problem.single_port else "Eigenvalue loci"
    label_axes(
        axes, f"{subject} of the {scene.name(role)}", "real part (output/input)", "imaginary part"
    )
    legend_below(axes)


def _points_in_view(scene: Scene, trace: Trace) -> Complexes:
    """The points to keep in view: those of the band, less those near a pole on the boundary."""
    loci = trace.loci[scene.in_band(trace)].ravel()
    reach = 1e300
    if trace.unbounded:
        known = loci[np.isfinite(loci)]
        typical = scene.typical(trace, np.abs(trace.loci).max(axis=1))
        # A curve that runs off vertically has all its detail within its own width.
        width = np.abs(known.real).max(initial=0)
        reach = min(typical, width) if width > 1e-3 * typical else typical
        reach = 4 * max(reach, np.abs(known).min() if len(known) else 0)
    return np.asarray(loci[np.abs(loci) <= reach])


def _curve(scene: Scene, role: Role, trace: Trace, size: float, axes: Axes, first: bool) -> None:
    # Renderers lose their accuracy on points far outside the picture.
    loci = np.where(np.abs(trace.loci) <= 1e4 * size, trace.loci, np.nan)
    inside = np.where(scene.in_band(trace)[:, None], loci, np.nan)
    color, band = CURVE_STYLES[role].color, scene.problem.band
    width = 1.5 if len(scene.problem.plants) == 1 and len(loci) < 2500 else 0.8
    layers = [
        (inside, scene.label(role) + (", in band" if band else ""), "-", width, 1.0),
        (inside.conj(), "negative frequencies", "-", 0.8, 0.3),
    ]
    if band:
        layers.append((loci, "out of band", ":", 1.0, 0.8))
    for order, (values, label, dashes, width, alpha) in enumerate(layers):
        lines = axes.plot(
            values.real,
            values.imag,
            dashes,
            color=color,
            lw=width,
            alpha=alpha,
            zorder=3 - order / 9,
        )
        lines[0].set_label(label if first else None)
    known = inside[np.isfinite(inside)]
    if len(known) and np.abs(known - known[0]).max() < 1e-2 * size:
        axes.plot(known[0].real, known[0].imag, "o", color=color, markersize=9, zorder=3)


def _line(scene: Scene, value: float, size: float, axes: Axes) -> list[complex]:
    """Draw the ν line, and return the points to keep in view."""
    label = f"{scene.symbol(IndexKind.IFP)} line, at {signed(approximate(value, 4))}"
    axes.axvline(value, color=INK, linestyle="--", linewidth=0.9, label=label)
    return [value] if abs(value) <= _WHOLE_DISC * size else []


def _disc(scene: Scene, value: float, size: float, axes: Axes) -> list[complex]:
    """Draw the ξ disc, which G stays out of if ξ < 0; return the points to keep in view."""
    symbol = scene.symbol(IndexKind.OFP)
    if abs(value) * size < 1e-6:
        axes.axvline(0, color=_DISC, linewidth=1.2, label=f"{symbol} disc: Re G ≥ 0")
        return []
    # The rim is 1/(ξ + jt), here with points crowded at 0, where a vast disc meets the view.
    angles = np.pi * np.linspace(-1, 1, 721) ** 3
    rim = 1j * np.sin(angles / 2) * np.exp(-0.5j * angles) / value
    axes.fill(
        rim.real,
        rim.imag,
        facecolor=(_DISC, 0.1) if value > 0 else "none",
        edgecolor=_DISC,
        hatch=None if value > 0 else "//",
        linewidth=1.0,
        zorder=1.6,
        label=f"{symbol} disc: G stays {'inside' if value > 0 else 'outside'}",
    )
    return rim.tolist() if 1 / abs(value) <= _WHOLE_DISC * size else []


def _mark_critical(
    scene: Scene, kind: IndexKind, traces: Sequence[Trace], axes: Axes, named: bool
) -> None:
    """Mark where the curve touches its bound. Eigenvalue loci need not touch it."""
    critical, index = scene.critical(kind), scene.index(kind)
    if critical is None or index is None or not scene.problem.single_port:
        return
    (frequency, label), trace = critical, traces[(index.plant or 1) - 1]
    nearest = int(np.searchsorted(trace.frequencies[:-1], frequency * (1 - 1e-13)))
    point = trace.loci[nearest, 0]
    if np.isfinite(point):
        axes.plot(
            point.real,
            point.imag,
            "o" if kind is IndexKind.IFP else "s",
            color=INK,
            markerfacecolor="white",
            markersize=5 if kind is IndexKind.IFP else 7,
            zorder=5 if kind is IndexKind.IFP else 4,
            label=f"{scene.symbol(kind)} {label}" if named else label,
        )


def _frame(seen: Complexes, size: float, axes: Axes) -> None:
    """Equal scales, so that a disc is round, on a view that holds `seen` and its mirror image."""
    left, right, top = seen.real.min(), seen.real.max(), np.abs(seen.imag).max()
    half = 0.54 * (max(right - left, 2 * top * 1.4) or size)
    axes.set_xlim((left + right) / 2 - half, (left + right) / 2 + half)
    axes.set_ylim(-half / 1.4, half / 1.4)
    axes.set_box_aspect(1 / 1.4)
    axes.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))

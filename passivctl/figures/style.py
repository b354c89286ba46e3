"""Colours, fonts and tick labels, the same whatever the user's matplotlib settings are."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from matplotlib import font_manager, style
from matplotlib.axes import Axes
from matplotlib.ft2font import FT2Font
from matplotlib.ticker import Formatter
from matplotlib.transforms import ScaledTranslation

from passivctl.model.evidence import IndexKind
from passivctl.model.survey import Role
from passivctl.report.text import printable

# Okabe and Ito's palette. Line styles, markers and lightness repeat what the hues say.
BLUE, VERMILION = "#0072b2", "#d55e00"
INK, GREY, ZERO, BAND = "#1a1a1a", "#6b6b6b", "#c2c2c2", "#fbf7dc"
UNSTABLE, STABLE, PASSIVE, VIOLATION = "#a9a9a9", "#fbe9c3", "#a6d8f5", "#fadfce"
FAILS = "#e4e4e4"
NAME_LENGTH = 24


@dataclass(frozen=True)
class CurveStyle:
    label: str
    color: str
    linestyle: str = "-"
    marker: str = "o"


CURVE_STYLES = {
    Role.PLANT: CurveStyle("plant", GREY),
    Role.LOOP: CurveStyle("loop", BLUE),
    Role.IFP_DESIGN: CurveStyle("ν* design", BLUE),
    Role.OFP_DESIGN: CurveStyle("ξ* design", VERMILION, "-.", "s"),
    Role.OFP_WORST: CurveStyle("worst case for ξ", BLUE),
    Role.MIDDLE: CurveStyle("middle of the box", GREY),
}
ENVELOPE = (BLUE, 0.16)
SYMBOLS = {IndexKind.IFP: "ν", IndexKind.OFP: "ξ"}

_FONT = "DejaVu Sans"
_SETTINGS = {
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.edgecolor": GREY,
    "axes.axisbelow": True,
    "grid.color": "#e6e6e6",
    "legend.fontsize": 8,
    "legend.frameon": False,
    "hatch.linewidth": 0.5,
    "hatch.color": GREY,
    "text.parse_math": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "passivctl",
    "pdf.fonttype": 42,
}
_LEGEND_DROP = 34  # points below the axes, past the tick labels and the axis label
_MOST_FONTS = 300


class Fonts:
    """The fonts that some texts need: the usual one, and installed ones for what it lacks."""

    def __init__(self, texts: Iterable[str]) -> None:
        self.families: list[str] = []
        self._missing = set("".join(map(printable, texts)))
        fonts = sorted(
            (font.name != _FONT, font.name, font.fname)
            for font in font_manager.fontManager.ttflist
            if font.style == "normal" and font.weight == 400 and "Last Resort" not in font.name
        )
        for _, family, path in fonts[:_MOST_FONTS]:
            with suppress(OSError, RuntimeError):  # a font that was removed, or is broken
                has = FT2Font(path).get_char_index
                found = {character for character in self._missing if has(ord(character))}
                if found or not self.families:
                    self.families.append(family)
                    self._missing -= found
            if not self._missing:
                break

    def shown(self, text: str, length: int) -> str:
        """The text cut to `length`, with an escape for each character that cannot be drawn."""
        text = "".join(
            c.encode("unicode_escape").decode() if c in self._missing else c
            for c in printable(text[: length + 1])
        )
        return text if len(text) <= length else text[: length - 1] + "…"

    @contextmanager
    def applied(self) -> Iterator[None]:
        settings: Any = _SETTINGS | {"font.family": [*self.families, "sans-serif"]}
        with style.context(["default", settings]):
            yield


def signed(number: str) -> str:
    """A number with a true minus sign, and no padding in its exponent."""
    mantissa, _, exponent = number.partition("e")
    return (f"{mantissa}e{int(exponent)}" if exponent else mantissa).replace("-", "−")


class Ticks(Formatter):
    """Each tick in full, with no shared offset or power of ten to overlook."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        return signed(f"{x or 0.0:.4g}")

    def format_ticks(self, values: Any) -> list[str]:
        values = [float(x) for x in values]
        ordered = sorted(set(values))
        step = min((b - a for a, b in pairwise(ordered)), default=0)
        values = [0.0 if abs(x) < 1e-6 * step else x for x in values]
        for digits in range(4, 18):
            if all(
                abs(float(f"{x:.{digits}g}") - x) <= 1e-3 * step + 1e-15 * abs(x) for x in values
            ):
                break
        return [signed(f"{x:.{digits}g}") for x in values]


def label_axes(axes: Axes, title: str, x_label: str, y_label: str) -> None:
    """Label a panel whose scales are set."""
    axes.set(title=title, xlabel=x_label, ylabel=y_label)
    axes.xaxis.set_major_formatter(Ticks())
    axes.yaxis.set_major_formatter(Ticks())
    axes.minorticks_off()


def say_empty(axes: Axes, why: str) -> None:
    box = {"facecolor": "white", "linewidth": 0}
    axes.text(0.5, 0.7, why, transform=axes.transAxes, ha="center", color=GREY, bbox=box)


def legend_below(axes: Axes, *extra: Any) -> None:
    """A legend under the panel, where it can hide nothing. `extra` entries come first."""
    handles: list[Any] = [*extra, *axes.get_legend_handles_labels()[0]]
    drop = ScaledTranslation(0, -_LEGEND_DROP / 72, axes.figure.dpi_scale_trans)
    if handles:
        axes.legend(
            handles,
            [textwrap.fill(handle.get_label(), 26) for handle in handles],
            loc="upper center",
            bbox_to_anchor=(0.5, 0.0),
            bbox_transform=axes.transAxes + drop,
            ncols=2,
            borderaxespad=0,
            columnspacing=1.2,
        )

"""What is shown of a problem beside its answers: its equations and its pictures."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum


class PictureFormat(str, Enum):
    """A file format for one figure; or PANELS, an SVG image of each panel for a web page."""

    PNG = "png"
    SVG = "svg"
    PDF = "pdf"
    PANELS = "panels"


@dataclass(frozen=True)
class Picture:
    title: str
    image: bytes


@dataclass(frozen=True)
class Illustration:
    """A problem's equations and pictures, with `notes` on the pictures. Its size is bounded."""

    description: str = ""
    equations: tuple[tuple[str, str], ...] = ()
    pictures: tuple[Picture, ...] = ()
    notes: tuple[str, ...] = ()

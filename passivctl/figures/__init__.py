"""Pictures of a survey. This package alone imports matplotlib, and needs no display."""

from passivctl.figures.render import illustrate

__all__ = ["illustrate"]

"""Reading problems: from a file, from text or from Python values. Nothing that is read is run."""

from passivctl.spec.from_python import problem
from passivctl.spec.loading import load, loads
from passivctl.spec.pinning import pin
from passivctl.spec.templates import schema, starter

__all__ = ["load", "loads", "pin", "problem", "schema", "starter"]

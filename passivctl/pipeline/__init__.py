"""From a problem to its result: pose each question, have an answer proposed, and prove it."""

from passivctl.pipeline.run import solve

__all__ = ["solve"]

"""Decides claims in exact or ball arithmetic. Nothing else may call an answer proved."""

from passivctl.proof.confirm import confirms

__all__ = ["confirms"]

"""The former home of `require_order`."""

from passivctl.spec.algebra.ring import require_order

__all__ = ["require_order"]

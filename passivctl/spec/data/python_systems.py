"""Systems from python-control, SciPy and SymPy, which are known by their attributes alone."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

from flint import fmpq, fmpq_mat

from passivctl.spec.faults import Fault, over_limit
from passivctl.spec.tree.sympy_text import is_sympy, sympy_text

_MARKS = (("A", "B", "C", "D"), ("num", "den"), ("gain",), ("omega", "frdata"), ("omega", "fresp"))
_DELAYS = ("InputDelay", "OutputDelay", "IODelay", "ioDelay", "InternalDelay")
_LARGEST_ENTRY = 100


def _has(value: object, *attributes: str) -> bool:
    return all(hasattr(value, attribute) for attribute in attributes)


def is_system(value: object) -> bool:
    return any(_has(value, *marks) for marks in _MARKS)


def sample_time(system: Any) -> Any:
    """A number, True for sampled at a time that is not given, or None if the system is silent."""
    dt: Any = next(
        (getattr(system, name) for name in ("dt", "Ts", "tsam") if _has(system, name)), None
    )
    bases = {base.__name__ for base in type(system).__mro__}
    # None leaves the time base open in python-control. In SciPy the class tells.
    if dt is None and bases & {"lti", "dlti"}:
        return "dlti" in bases
    return dt.item() if _has(dt, "item", "size") and dt.size == 1 else dt


def as_written(system: Any, is_entry: bool) -> Any:
    """The system as a problem file would give it: alone, or as one entry of a matrix."""
    for name in _DELAYS:
        delay = getattr(system, name, None)
        if delay is not None and not callable(delay) and _any(delay):
            raise Fault(f"its `{name}` is not read; write the plant as text, with exp(-s*T)")
    if _has(system, "omega"):
        response = system.frdata if _has(system, "frdata") else system.fresp
        return {"rad/s": system.omega, "response": response.transpose(2, 0, 1)}
    if _has(system, "A", "B", "C", "D"):
        matrices = {name: getattr(system, name) for name in "ABCDE" if _has(system, name)}
        return _coefficients(matrices) if is_entry else matrices
    if not _has(system, "num", "den"):
        return {name: getattr(system, name, None) for name in ("zeros", "poles", "gain")}
    num, den = system.num, system.den
    if is_sympy(num):
        return f"({sympy_text(num)})/({sympy_text(den)})"
    if getattr(den, "ndim", 0) == 1:  # SciPy: one input, and one denominator for all outputs
        rows = [[{"num": row, "den": den}] for row in num.reshape(-1, num.shape[-1])]
    else:
        rows = [
            [{"num": top, "den": bottom} for top, bottom in zip(tops, bottoms, strict=True)]
            for tops, bottoms in zip(num, den, strict=True)
        ]
    if is_entry:
        _require_single_port((len(rows), len(rows[0])))
    return rows[0][0] if len(rows) == len(rows[0]) == 1 else rows


def _any(values: Any) -> bool:
    import numpy as np

    return bool(np.any(values))


def _require_single_port(shape: tuple[int, ...]) -> None:
    if shape != (1, 1):
        raise Fault("a system within a list must have one input and one output")


def _coefficients(matrices: dict[str, Any]) -> dict[str, list[Fraction]]:
    """One port's exact num and den, with every mode: G = det(sI − A + BC)/det(sI − A) − 1 + D."""
    from passivctl.spec.data.matrices import from_array

    if matrices.get("E") is not None:
        raise Fault("a descriptor system cannot be an entry of a list; give the whole model")
    a, b, c, d = (from_array(matrices[name]) for name in "ABCD")
    _require_single_port(d.shape)
    if a.shape[0] > _LARGEST_ENTRY:
        raise over_limit("the order of a state-space system within a list", _LARGEST_ENTRY)
    den, closed = (
        fmpq_mat(
            *a.shape, [fmpq(*x.as_integer_ratio()) for row in m.exact() for x in row]
        ).charpoly()
        for m in (a, a - b @ c)
    )
    num = closed + (fmpq(*d.exact()[0][0].as_integer_ratio()) - 1) * den
    return {
        key: [Fraction(int(x.p), int(x.q)) for x in reversed(p.coeffs())] or [Fraction(0)]
        for key, p in (("num", num), ("den", den))
    }

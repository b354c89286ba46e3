"""From a form's matrices to a state-space model, with their sizes and structure checked."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from passivctl.model import limits
from passivctl.model.matrix import Matrix
from passivctl.model.systems import Ratio, RationalPlant, StateSpace, Transfer
from passivctl.spec.algebra.system import System, descriptor_system
from passivctl.spec.data import structure
from passivctl.spec.data.channels import chosen_channels
from passivctl.spec.data.forms import PORT_HAMILTONIAN, SECOND_ORDER, ModelForm, identity
from passivctl.spec.data.gathering import Gathering
from passivctl.spec.data.matrices import SymbolicMatrix, symbolic_entries
from passivctl.spec.faults import Fault, Reported, over_limit
from passivctl.spec.scope import Scope
from passivctl.spec.tree.tables import Entry

_COUNTED = {"n": "state", "m": "input", "p": "output"}


def state_space(
    form: ModelForm, sources: Gathering, found: Mapping[str, Entry]
) -> RationalPlant | System:
    """The model, with the channels that `found` chooses. A singular pencil is refused."""
    given = sources.all()
    if not any(given[role].values.size for role in given if "n" in form.sizes[role]):
        return _static(given.get("D"), found)
    matrices = _fitted(form, given, sources)
    if form is SECOND_ORDER and 2 * matrices["M"].shape[0] > limits.DATA_ORDER:
        raise over_limit("the order, twice the size of M,", limits.DATA_ORDER)
    if form is PORT_HAMILTONIAN and "C" in sources.variables:
        _require_collocated(matrices.pop("C").values, matrices)
    for claim in form.claims(matrices):
        if failure := structure.broken(claim):
            message = f"{failure}, as it should be in a {form.name} model; it is judged as given"
            sources.scope.faults.warn(message, sources.place(claim.subject[0]))
    system = _with_channels(form.assemble(matrices), found)
    parts = [part for part in (system.a, system.b, system.c, system.d, system.e) if part]
    if any(isinstance(matrix, SymbolicMatrix) for matrix in matrices.values()):
        return _with_parameters(system, sources.scope)
    if not all(np.isfinite(part.values).all() for part in parts):
        raise Fault("a product of its matrices is too large for a double; change the units")
    if system.e is None or structure.is_identity(system.e):
        return replace(system, e=None)
    if not structure.is_regular(system.e, system.a):
        raise Fault(
            "the pencil is singular: det(sE - A) is 0 for every s, so the equations do not "
            "determine the state; look for a repeated equation, or a node that is not grounded"
        )
    return system


def _with_parameters(system: StateSpace, scope: Scope) -> Transfer | System:
    if system.order > limits.EQUATIONS:
        raise over_limit("the order of a model whose matrices hold parameters", limits.EQUATIONS)
    matrices = system.e or identity(system.order), system.a, system.b, system.c, system.d
    return descriptor_system(scope.ring, *(symbolic_entries(m).tolist() for m in matrices))


def _static(d: Matrix | None, found: Mapping[str, Entry]) -> Transfer:
    if d is None or not d.values.size:
        raise Fault("with no states, D must give the gain")
    if np.isnan(d.values).any():
        raise Fault("with no states and with parameters, write the matrix D alone as the plant")
    outputs, inputs = chosen_channels(found, d.shape)
    gains = [[d.nonzeros.get((i, j)) for j in inputs] for i in outputs]
    return Transfer(tuple(tuple(Ratio((x,) if x else ()) for x in row) for row in gains))


def _is_blank(matrix: Matrix) -> bool:
    """Whether the matrix is empty or a lone 0, which fit any shape."""
    return matrix.values.size <= 1 and not matrix.values.any() and not matrix.nonzeros


def _fitted(form: ModelForm, given: dict[str, Matrix], sources: Gathering) -> dict[str, Matrix]:
    """All of the form's matrices, in sizes that agree. One port's may be flat lists."""
    stretchy = set(form.sizes) - {"B", "C"}
    sized = [r for r in form.sizes if r in given and not (r in stretchy and _is_blank(given[r]))]
    square = [role for role in sized if form.sizes[role] == "nn"]
    counts = {"n": given[(square or form.required)[0]].shape[0]}
    fitted = {}
    for role in sized:
        axes, matrix = form.sizes[role], given[role]
        size = "{} x {}".format(*matrix.shape)
        if role in square and matrix.shape[0] != matrix.shape[1]:
            raise Fault(f"{role} must be square, but is {size}", sources.place(role))
        if axes == "pm" and "m" in counts and "C" not in sized:
            counts["p"] = counts["m"]
        known = [counts.get(axis) for axis in axes]
        is_flat = 1 in matrix.shape and (counts["n"] > 1 or "n" not in axes)
        if is_flat and _misfit(matrix.shape[::-1], known) is None:
            matrix = matrix.transposed()
        if (k := _misfit(matrix.shape, known)) is not None:
            lines = f"{known[k] or 'some'} {('rows', 'columns')[k]}"
            wanted = f"needs {lines}, one for each {_COUNTED[axes[k]]}"
            if axes == "pm" and all(known):
                wanted = "C and B make it {} x {}".format(*known)
            message = f"{role} is {size}, but {wanted}"
            sources.scope.faults.error(message, sources.place(role))
        else:
            counts |= zip(axes, matrix.shape, strict=True)
            fitted[role] = matrix
    if len(fitted) < len(sized):
        raise Reported
    counts.setdefault("p", counts["m"])
    for role, axes in form.sizes.items():
        # An empty E is the identity, as in MATLAB.
        is_absent = role in form.absent and not (role in given and given[role].values.size)
        if role not in fitted and not is_absent:
            fitted[role] = Matrix(np.zeros([counts[axis] for axis in axes]))
    return fitted


def _misfit(shape: tuple[int, ...], known: list[int | None]) -> int | None:
    """The first axis that is empty, or differs from its known length."""
    return next((k for k in (0, 1) if not shape[k] or known[k] not in (None, shape[k])), None)


def _require_collocated(saved: Any, matrices: Mapping[str, Matrix]) -> None:
    """Refuse a file's C that is not the output which the port-Hamiltonian form implies."""
    implied = matrices["B"].values.T
    implied = implied @ matrices["Q"].values if "Q" in matrices else implied
    if implied.shape != saved.shape or abs(implied - saved).max() > 1e-10 * abs(implied).max():
        raise Fault("the file's C differs from B'Q; add `C: C` to use it, or `C: null` for B'Q")


def _with_channels(system: StateSpace, found: Mapping[str, Entry]) -> StateSpace:
    outputs, inputs = chosen_channels(found, system.shape)
    if [outputs, inputs] == [list(range(count)) for count in system.shape]:
        return system
    rows = Matrix(np.eye(system.shape[0])[outputs])
    columns = Matrix(np.eye(system.shape[1])[:, inputs])
    return replace(system, b=system.b @ columns, c=rows @ system.c, d=rows @ system.d @ columns)

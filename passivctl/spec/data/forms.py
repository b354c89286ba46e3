"""The forms that a model's matrices come in. Each is turned into E·ẋ = Ax + Bu, y = Cx + Du."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import NamedTuple

from passivctl.model.matrix import Matrix, Term
from passivctl.model.systems import StateSpace

Matrices = Mapping[str, Matrix]


class Claim(NamedTuple):
    """A property that a form's name promises of one matrix."""

    subject: str
    matrix: Matrix
    symmetry: int = 1
    """1 for symmetric, -1 for skew-symmetric, and 0 for neither."""
    semidefinite: bool = True


class ModelForm(NamedTuple):
    """`sizes` gives each matrix's rows and columns, in states (n), inputs (m) and outputs (p).

    A model has each of `required`, and one of `outputs` if any is listed. A matrix that is left out
    is zero, but for those in `absent`, which `assemble` and `claims` do without.
    """

    name: str
    sizes: Mapping[str, str]
    required: tuple[str, ...]
    outputs: tuple[str, ...]
    assemble: Callable[[Matrices], StateSpace]
    claims: Callable[[Matrices], list[Claim]] = lambda _: []
    absent: tuple[str, ...] = ()
    aliases: Mapping[str, tuple[str, ...]] = {}
    """Other names that a matrix may have."""


def identity(order: int) -> Matrix:
    import numpy as np

    return Matrix(np.eye(order))


def _state_space(m: Matrices) -> StateSpace:
    return StateSpace(m["A"], m["B"], m["C"], m["D"], m.get("E"))


def _second_order(m: Matrices) -> StateSpace:
    """The state is the displacements q, then the velocities."""
    (n, inputs), outputs, one = m["B"].shape, m["Cp"].shape[0], identity(m["M"].shape[0])
    dynamics = Term((one,), 0, n), Term((m["K"],), n, 0, -1), Term((m["D"],), n, n, -1)
    return StateSpace(
        a=Matrix.of_terms(2 * n, 2 * n, *dynamics),
        b=Matrix.of_terms(2 * n, inputs, Term((m["B"],), n, 0)),
        c=Matrix.of_terms(outputs, 2 * n, Term((m["Cp"],)), Term((m["Cv"],), 0, n)),
        d=Matrix.of_terms(outputs, inputs),
        e=Matrix.of_terms(2 * n, 2 * n, Term((one,)), Term((m["M"],), n, n)),
        energy=Matrix.of_terms(2 * n, 2 * n, Term((m["K"],)), Term((one,), n, n)),
    )


def _second_order_claims(m: Matrices) -> list[Claim]:
    # Gyroscopic forces give D a skew part, which does no work.
    return [Claim("M", m["M"]), Claim("K", m["K"]), Claim("D", m["D"], symmetry=0)]


def _port_hamiltonian(m: Matrices) -> StateSpace:
    a, c = m["J"] - m["R"], m["B"].transposed()
    if "Q" in m:
        a, c = a @ m["Q"], c @ m["Q"]
    energy = m.get("Q") or identity(a.shape[0])
    return StateSpace(a, m["B"], m.get("C", c), m["D"], m.get("E"), energy)


def _port_hamiltonian_claims(m: Matrices) -> list[Claim]:
    claims = [Claim("J", m["J"], symmetry=-1, semidefinite=False), Claim("R", m["R"])]
    if "E" in m and "Q" in m:
        return [*claims, Claim("E'Q", m["E"].transposed() @ m["Q"])]
    return claims + [Claim(name, m[name]) for name in "EQ" if name in m]


STATE_SPACE = ModelForm(
    "state-space",
    {"A": "nn", "B": "nm", "C": "pn", "D": "pm", "E": "nn"},
    required=("A", "B"),
    outputs=("C",),
    assemble=_state_space,
    absent=("E",),
)
SECOND_ORDER = ModelForm(
    "second-order",
    {"M": "nn", "D": "nn", "K": "nn", "B": "nm", "Cp": "pn", "Cv": "pn"},
    required=("M", "K", "B"),
    outputs=("Cv", "Cp"),
    assemble=_second_order,
    claims=_second_order_claims,
    aliases={"Cp": ("C",)},
)
PORT_HAMILTONIAN = ModelForm(
    "port-Hamiltonian",
    {"J": "nn", "R": "nn", "Q": "nn", "B": "nm", "C": "pn", "D": "pm", "E": "nn"},
    required=("J", "R", "B"),
    outputs=(),
    assemble=_port_hamiltonian,
    claims=_port_hamiltonian_claims,
    absent=("Q", "C", "E"),
)
FORMS = (STATE_SPACE, SECOND_ORDER, PORT_HAMILTONIAN)
"""In the order of preference, for a file that holds several."""

FORMS_TEXT = "{A, B, C, D, E}, {M, D, K, B, Cp, Cv}, {J, R, Q, B} or {file}"
MATRIX_KEYS = tuple(dict.fromkeys(name for form in FORMS for name in form.sizes))


def missing(form: ModelForm, names: set[str]) -> list[str]:
    """The matrices that the form needs besides these."""
    outputs = () if names & set(form.outputs) else form.outputs[:1]
    return [name for name in (*form.required, *outputs) if name not in names]

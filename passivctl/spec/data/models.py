"""A model from its matrices: which form they are in, and which of them a data file supplies."""

from __future__ import annotations

from collections.abc import Mapping

from passivctl.model.systems import RationalPlant
from passivctl.spec.algebra.system import System
from passivctl.spec.data.channels import chosen_channels
from passivctl.spec.data.file_roles import variables_by_role
from passivctl.spec.data.forms import (
    FORMS,
    FORMS_TEXT,
    MATRIX_KEYS,
    SECOND_ORDER,
    STATE_SPACE,
    ModelForm,
    missing,
)
from passivctl.spec.data.gathering import Gathering, open_file
from passivctl.spec.data.model_file import COEFFICIENTS, ModelFile
from passivctl.spec.faults import Fault
from passivctl.spec.scope import Scope
from passivctl.spec.sections.state_space import state_space
from passivctl.spec.tree.nodes import Array, Items, Node, Table, Text, is_null
from passivctl.spec.tree.tables import Entry


def read_matrices(
    found: Mapping[str, Entry], table: Table, scope: Scope
) -> RationalPlant | System | Node:
    """The model; or, where a file holds num and den, a node to read as if it were written."""
    given = {key: entry for key, entry in found.items() if key in MATRIX_KEYS}
    forms = [form for form in FORMS if _proper(form, given).keys() <= form.sizes.keys()]
    if not forms:
        raise Fault(f"{', '.join(given)} belong to no one form; give just one of {FORMS_TEXT}")
    struct = found["variable"].value if "variable" in found else None
    model, variables = None, {}
    if "file" in found:
        model = ModelFile.locate(open_file(found["file"].value, scope), struct, scope)
        model.refuse_unread_timing()
        model.note_sample_time(scope)
        if (
            not given
            and model.has_coefficients()
            and missing(STATE_SPACE, model.roles(STATE_SPACE))
        ):
            return _coefficients(model, found)
        form = model.form(forms, {*given, *_proper(SECOND_ORDER, given)})
        variables = variables_by_role(model, form, set(_proper(form, given)), scope)
    elif struct:
        raise Fault("`variable` names a struct in a data file; add `file`", struct)
    else:
        form = min(forms, key=lambda form: len(missing(form, set(_proper(form, given)))))
        if form is SECOND_ORDER and "C" in given and "D" not in given:
            advice = "write `D` for damping, and `Cp` or `Cv` for an output of position or velocity"
            raise Fault(f"beside M and K, `C` is ambiguous: {advice}", given["C"].key)
    # A key that asks for the default keeps the file's variable of that name out of the model.
    given = {k: x for k, x in _proper(form, given).items() if not _is_default(k, x.value, scope)}
    if lacking := missing(form, {*given, *variables}):
        hint = f"; for a collocated output, add `{lacking[0]}: B'`" * (lacking[0] in form.outputs)
        raise Fault(f"missing {' and '.join(f'`{name}`' for name in lacking)}{hint}", table)
    return state_space(form, Gathering(scope, given, model, variables), found)


def _is_default(key: str, node: Node, scope: Scope) -> bool:
    is_identity = isinstance(node, Text) and node.text == "I" and "I" not in scope.declared
    return is_null(node) or (is_identity and key in ("E", "Q"))


def _proper(form: ModelForm, given: Mapping[str, Entry]) -> dict[str, Entry]:
    """The entries, with each alias under its matrix's own name, unless that is given too."""
    names = {alias: key for key, own in form.aliases.items() for alias in own if key not in given}
    return {names.get(key, key): entry for key, entry in given.items()}


def _coefficients(model: ModelFile, found: Mapping[str, Entry]) -> Node:
    at = model.file.source.at.start
    num, den = (model.file.coefficients(model.variable_for(key) or key) for key in COEFFICIENTS)
    shape = len(num), len(num[0]) if num else 0
    if len(den) == 1 and len(den[0]) == 1:
        den = [den[0] * shape[1]] * shape[0]
    if not all(shape) or [len(row) for row in den] != [len(row) for row in num]:
        raise model.file.source.fault(
            "needs a list in `den` for each list in `num`, or one for all"
        )

    def entry(row: int, column: int) -> Node:
        parts = ("num", num[row][column]), ("den", den[row][column])
        return Table([(Text(key, at), Array(values, at)) for key, values in parts], at)

    outputs, inputs = chosen_channels(found, shape)
    return Items([Items([entry(i, j) for j in inputs], at) for i in outputs], at)

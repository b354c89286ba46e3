"""A plant that is given by matrices or by data: what a mapping's keys ask for, and who reads it.

NumPy takes longer to import than a small problem takes to read, so it is imported only when used.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from passivctl.spec.data.channels import CHANNEL_KEYS, chosen_channels
from passivctl.spec.data.forms import FORMS, MATRIX_KEYS, SECOND_ORDER, ModelForm, missing
from passivctl.spec.faults import Fault, Reported
from passivctl.spec.scope import Scope
from passivctl.spec.tree.nodes import Array, Items, Node, Table, Text, is_null, word
from passivctl.spec.tree.tables import Entry, fields

if TYPE_CHECKING:
    from passivctl.model.systems import Plant
    from passivctl.spec.data.model_file import ModelFile

KEYS = (*MATRIX_KEYS, "file", "variable", *CHANNEL_KEYS)
FORMS_TEXT = "{A, B, C, D, E}, {M, D, K, B, Cp, Cv}, {J, R, Q, B} or {file}"


def is_model(node: Node) -> bool:
    """Whether the node is a mapping that holds matrices, or names a file."""
    marks = {key.lower() for key in KEYS if key not in CHANNEL_KEYS}
    return isinstance(node, Table) and any(word(key) in marks for key, _ in node.pairs)


def read_model(table: Table, scope: Scope) -> Plant | Node:
    """The plant; or, where a file holds num and den, a node to read as if it were written."""
    from passivctl.spec.data.file_roles import variables_by_role
    from passivctl.spec.data.gathering import Gathering, open_file
    from passivctl.spec.data.model_file import ModelFile
    from passivctl.spec.sections.state_space import state_space

    errors_before = len(scope.faults.errors)
    found = fields(table, KEYS, scope.faults)
    given = {key: entry for key, entry in found.items() if key in MATRIX_KEYS}
    forms = [form for form in FORMS if _proper(form, given).keys() <= form.sizes.keys()]
    if not forms:
        raise Fault(f"{', '.join(given)} belong to no one form; give just one of {FORMS_TEXT}")
    model, variables = None, {}
    if "file" in found:
        file = open_file(found["file"].value, scope)
        model = ModelFile.locate(
            file, found["variable"].value if "variable" in found else None, scope
        )
        model.refuse_unread_timing()
        model.note_sample_time(scope)
        form = model.form(forms, {*given, *_proper(SECOND_ORDER, given)})
        if not given and model.has_coefficients() and missing(FORMS[0], model.roles(FORMS[0])):
            return _coefficients(model, found)
        variables = variables_by_role(model, form, set(_proper(form, given)), scope)
    else:
        if "variable" in found:
            raise Fault(
                "`variable` names a struct in a data file; add `file`", found["variable"].key
            )
        form = min(forms, key=lambda form: len(missing(form, set(_proper(form, given)))))
        if lacking := missing(form, set(_proper(form, given))):
            if len(scope.faults.errors) > errors_before:
                raise Reported  # An unknown or repeated key stands in its place.
            hint = f"; for a collocated output, add `{lacking[0]}: B'`" * (
                lacking[0] in form.outputs
            )
            raise Fault(f"missing {' and '.join(f'`{name}`' for name in lacking)}{hint}", table)
        if form is SECOND_ORDER and "C" in given and "D" not in given:
            advice = "write `D` for damping, and `Cp` or `Cv` for an output of position or velocity"
            raise Fault(f"beside M and K, `C` is ambiguous: {advice}", given["C"].key)
    given = _proper(form, given)
    kept = {key for key in given if not is_null(given[key].value)} | variables.keys()
    given = {key: given[key] for key in given if key in kept or key in missing(form, kept)}
    if missing(form, {*given, *variables}):
        raise Fault("the output is missing", table)
    return state_space(form, Gathering(scope, given, model, variables), found)


def _proper(form: ModelForm, given: Mapping[str, Entry]) -> dict[str, Entry]:
    """The entries, with each alias under its matrix's own name, unless that is given too."""
    names = {alias: key for key, own in form.aliases.items() for alias in own if key not in given}
    return {names.get(key, key): entry for key, entry in given.items()}


def _coefficients(model: ModelFile, found: Mapping[str, Entry]) -> Node:
    at = model.file.source.at.start
    num, den = (model.file.coefficients(model.variable_for(key) or key) for key in ("num", "den"))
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

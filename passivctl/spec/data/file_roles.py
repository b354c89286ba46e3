"""The variable that each of a form's matrices is read from, and advice where one is missing."""

from __future__ import annotations

from passivctl.model import limits
from passivctl.spec.data.formats.variables import NUMBERS, STRUCT, TEXT
from passivctl.spec.data.forms import (
    PORT_HAMILTONIAN,
    SECOND_ORDER,
    STATE_SPACE,
    ModelForm,
    missing,
)
from passivctl.spec.data.model_file import ModelFile
from passivctl.spec.faults import Fault, quoted
from passivctl.spec.scope import Scope


def variables_by_role(
    model: ModelFile, form: ModelForm, given: set[str], scope: Scope
) -> dict[str, str]:
    """A variable for each matrix that the problem does not give. An output replaces the file's."""
    replaced = given | (set(form.outputs) if given & set(form.outputs) else set())
    variables, aliases = model.file.variables, form.aliases
    if not model.spelt("D") and any(_is_square(variables[c].shape) for c in model.spelt("C")):
        aliases = {}  # Such a C may well be the damping.
    names = {
        role: name
        for role in form.sizes
        if role not in replaced and (name := model.variable_for(role, *aliases.get(role, ())))
    }
    sized = [names[role] for role in (*form.required, *form.outputs) if role in names]
    order = max(variables[sized[0]].shape, default=1) if sized else 0
    if "E" in names and order > 1 and not _could_be_descriptor(*variables[names["E"]][:2]):
        message = f"{model.file.listing([names.pop('E')])} in {model.file.source.name} is not read"
        scope.faults.warn(f"{message}: a descriptor matrix E is square", model.file.source.at)
    if lacking := missing(form, given | names.keys()):
        raise _lacks(model, form, lacking, names, order)
    _refuse_other_conventions(model, form, given | names.keys(), order, scope)
    return names


def _could_be_descriptor(kind: str, shape: tuple[int, ...]) -> bool:
    """A lone number called E is a modulus, and a list is an input or the eigenvalues."""
    if kind == NUMBERS:
        return 0 in shape or _is_square(shape)
    return kind not in (TEXT, STRUCT)


def _is_square(shape: tuple[int, ...]) -> bool:
    return len(shape) > 1 and shape[0] == shape[1] > 1


def _short(model: ModelFile, name: str) -> str:
    return name.removeprefix(model.prefix)


def _lacks(
    model: ModelFile, form: ModelForm, lacking: list[str], names: dict[str, str], order: int
) -> Fault:
    file = model.file
    if "" in file.variables:
        advice = f"give each matrix its own, as in `A: {{file: {file.source.path.name}}}`"
        return file.source.fault(f"holds just one matrix; {advice}")
    held = f"it holds {file.listing(model.names if model.prefix else None)}"
    if not (names or model.completeness()) or len(lacking) > 2:
        shapes = {
            n: file.variables[n].shape for n in model.names if file.variables[n].kind == NUMBERS
        }
        square = [name for name, shape in shapes.items() if _is_square(shape)]
        line = quoted(f"A: {_short(model, square[0])}") if square else ""
        advice = f"name each matrix beside `file`, as in {line}" if square else file.advice
        return file.source.fault(f"has no A, B and C, nor another model; {held}; {advice}")

    def line_for(role: str) -> str:
        sizes = form.sizes[role]
        for name in model.names:
            kind, shape, _ = file.variables[name]
            fits = len(shape) == 2 and all(
                (k == "n") == (x == order) for k, x in zip(sizes, shape, strict=True)
            )
            if kind == NUMBERS and fits and name not in names.values():
                return f"{quoted(f'{role}: {_short(model, name)}')}, if that is the one"
        if role in form.outputs:
            return f"`{role}: B'`, if the output is collocated with the input"
        if role == "B" and "C" in names:
            return "`B: C'`, if the input is collocated with the output"
        return f"`{role}:` with the matrix, or the name of its variable"

    lines = ", and ".join(map(line_for, lacking))
    return file.source.fault(f"has no {' or '.join(lacking)}; {held}; beside `file`, add {lines}")


def _refuse_other_conventions(
    model: ModelFile, form: ModelForm, known: set[str], order: int, scope: Scope
) -> None:
    """Point out the variables to which other authors' notation gives a part in the model."""
    file = model.file

    def square(*spellings: str) -> list[str]:
        shapes = {
            _short(model, name): file.variables[name].shape for name in model.spelt(*spellings)
        }
        return [name for name, shape in shapes.items() if _is_square(shape)]

    if form is STATE_SPACE and "E" not in known and not square("K"):
        for name in square("M"):
            message = f"`{name}` in {file.source.name} is not read; if it is a mass matrix"
            scope.faults.warn(f"{message}, add `E: {name}`", file.source.at)
    if form is SECOND_ORDER and "D" not in known:
        for name in square("E", "C"):
            advice = f"add `D: {name}` if that is the damping, and else `D: 0`"
            raise file.source.fault(f"has no damping matrix D, but has `{name}`; {advice}")
        scope.faults.warn(f"{file.source.name} has no D, so there is no damping", file.source.at)
    if form is PORT_HAMILTONIAN:
        # Some write B = G − P and C = (G + P)ᵀQ, and the feedthrough as S and a skew-symmetric N.
        for spelling, role, has_states in (("P", "C", True), ("S", "D", False), ("N", "D", False)):
            for name in model.spelt(spelling) if role not in known else []:
                kind, shape, _ = file.variables[name]
                fits = order <= limits.PORTS or (order in shape) == has_states
                if (
                    kind == NUMBERS
                    and fits
                    and (spelling != "N" or _is_square(shape))
                    and file.numbers(name).any()
                ):
                    advice = "save the model's whole B, C and D beside J, R and Q"
                    raise file.source.fault(f"holds {quoted(name)}, which is not read; {advice}")

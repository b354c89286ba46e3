"""A model's matrices, from wherever each is given: written out, in a file, or as another's name."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from passivctl.model.matrix import Matrix
from passivctl.spec.data import matrices
from passivctl.spec.data.files import DataFile
from passivctl.spec.data.model_file import ModelFile
from passivctl.spec.data.paths import Source
from passivctl.spec.faults import Fault, Reported, quoted
from passivctl.spec.scope import Scope
from passivctl.spec.tree.nodes import Array, Node, Table, Text, word
from passivctl.spec.tree.tables import Entry, fields, require

_REFERENCE = re.compile(r"\s*(-?)\s*([^\W\d][\w.]*?)\s*(\.?['’′]|\^T|\.T|ᵀ)?\s*")


def open_file(node: Node, scope: Scope) -> DataFile:
    """The file that a `file` key names, which is unpacked once for each problem."""
    source = Source.named(node, scope.folder)
    if source.path not in scope.files:
        scope.files[source.path] = DataFile.open(source)
    opened: DataFile = scope.files[source.path]
    return DataFile(source, opened.variables, opened.advice)


@dataclass
class Gathering:
    """`given` holds the problem's own keys, and `variables` the file's names for the others."""

    scope: Scope
    given: Mapping[str, Entry]
    model: ModelFile | None = None
    variables: Mapping[str, str] = field(default_factory=dict)
    _read: dict[str, Matrix | None] = field(default_factory=dict)

    def place(self, role: str) -> Node | None:
        if role in self.given:
            return self.given[role].key
        return self.model.file.source.at if self.model else None

    def all(self) -> dict[str, Matrix]:
        """Every matrix. The faults of each are recorded."""
        found, roles = {}, [*self.variables, *self.given]
        for role in roles:
            with self.scope.faults.guard():
                found[role] = self._matrix(role)
        if len(found) < len(roles):
            raise Reported
        return found

    def _matrix(self, role: str, waiting: tuple[str, ...] = ()) -> Matrix:
        if role in waiting:
            raise Fault(f"{' and '.join(waiting)} name each other; give one of them as a matrix")
        if role not in self._read:
            subject = f"plant matrix {role}" if role in self.given else ""
            with self.scope.faults.guard(self.place(role), subject):
                if role in self.given:
                    self._read[role] = self._given(self.given[role].value, (*waiting, role))
                elif self.model:
                    self._read[role] = _loaded(self.model.file, self.variables[role])
        if (matrix := self._read.setdefault(role)) is None:
            raise Reported
        return matrix

    def _given(self, node: Node, waiting: tuple[str, ...]) -> Matrix:
        if isinstance(node, Array):
            return matrices.from_array(node.values)
        if isinstance(node, Table):
            return _from_own_file(node, self.scope)
        if isinstance(node, Text) and (reference := _REFERENCE.fullmatch(node.text)):
            minus, name, transposed = reference.groups()
            is_number = name in (*self.scope.declared, "pi", "π") and not transposed
            if not is_number and (named := self._named(name, bool(transposed), waiting)):
                named = named.transposed() if transposed else named
                return -named if minus else named
        return matrices.written(node, self.scope)

    def _named(self, name: str, transposed: bool, waiting: tuple[str, ...]) -> Matrix | None:
        """The file's variable of this name, or else the model's matrix."""
        model = self.model
        for full in (model.prefix + name, name) if model else ():
            if model and full in model.file.variables:
                if (
                    name in self.given
                    and name not in waiting
                    and word(self.given[name].value) != name.lower()
                ):
                    message = (
                        f"`{name}` here is the file's variable, not the `{name}` given beside it"
                    )
                    self.scope.faults.warn(message, self.given[waiting[-1]].value)
                return _loaded(model.file, full)
        for role in [*self.variables, *self.given]:
            # In a bare `c`, a forgotten constant is likelier than the matrix C.
            exact = role in self.given and name == self.given[role].key.text
            if (
                role != waiting[-1]
                and role.lower() == name.lower()
                and (exact or transposed or model)
            ):
                return self._matrix(role, waiting)
        if model and (full := model.variable_for(name) or ""):
            return _loaded(model.file, full)
        if model:
            missing = f"has no variable {quoted(name)}; it holds {model.file.listing()}"
            raise Fault(model.file.source.fault(missing).message)
        if transposed:
            raise Fault(f"there is no other matrix {quoted(name)} to transpose")
        return None


def _loaded(file: DataFile, name: str) -> Matrix:
    return matrices.from_array(file.numbers(name))


def _from_own_file(table: Table, scope: Scope) -> Matrix:
    found = fields(table, ("file", "variable"), scope.faults)
    require(found, table, "file")
    file = open_file(found["file"].value, scope)
    node = found["variable"].value if "variable" in found else None
    name = node.text.strip() if isinstance(node, Text) else next(iter(file.variables), "")
    if name not in file.variables or (node is None and len(file.variables) > 1):
        raise file.source.fault(f"holds {file.listing()}; name one of them with `variable`")
    return _loaded(file, name)

"""Which of a data file's variables make the model. None that could change it is ignored."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from passivctl.spec.data.files import DataFile
from passivctl.spec.data.formats.variables import CELLS, NUMBERS, STRUCT, TEXT
from passivctl.spec.data.forms import FORMS, ModelForm, missing
from passivctl.spec.expressions.numbers import literal
from passivctl.spec.faults import Fault, quoted
from passivctl.spec.scope import Scope
from passivctl.spec.tree.nodes import Node, Text

COEFFICIENTS = ("num", "den")
_SAMPLE_TIMES = ("ts", "dt", "tsam")
_WITHOUT_DELAY = (
    "write the plant as an expression with exp(-s*T); in sampled time, save absorbDelay(sys)"
)


@dataclass
class ModelFile:
    """A data file, seen from the struct that holds the model. `prefix` is empty at the top."""

    file: DataFile
    prefix: str = ""
    chosen: bool = False
    """Whether the problem named the struct."""

    @staticmethod
    def locate(file: DataFile, variable: Node | None, scope: Scope) -> ModelFile:
        """The struct that `variable` names, or else the one place that holds a model."""
        structs = [name for name, held in file.variables.items() if held.kind == STRUCT]
        if variable is not None:
            name = variable.text.strip() if isinstance(variable, Text) else ""
            if name not in structs:
                advice = file.advice if name in file.variables else "`variable` names a struct"
                message = f"has no struct {quoted(name)}; it holds {file.listing()}; {advice}"
                raise Fault(file.source.fault(message).message, variable)
            return ModelFile(file, f"{name}.", chosen=True)
        places = [ModelFile(file), *(ModelFile(file, f"{name}.") for name in structs)]
        best = max(place.completeness() for place in places)
        first, *others = (place for place in places if place.completeness() == best)
        if not (others and best):
            return first
        names = ", ".join(
            quoted(place.prefix[:-1]) for place in [first, *others][:9] if place.prefix
        )
        advice = f"add {quoted('variable: ' + others[0].prefix[:-1])}"
        if first.prefix:
            raise file.source.fault(f"holds several models, {names}; to choose one, {advice}")
        message = f"the model at the top of {file.source.name} is read, not {names}; else {advice}"
        scope.faults.warn(message, file.source.at)
        return first

    @property
    def names(self) -> list[str]:
        """The full names of the variables that stand here."""
        start = len(self.prefix)
        every = self.file.variables
        return [name for name in every if name.startswith(self.prefix) and "." not in name[start:]]

    def spelt(self, *spellings: str) -> list[str]:
        """The variables that have one of these names in any letter case, the exact ones first."""
        wanted = [self.prefix + spelling for spelling in spellings]
        lower = {name.lower() for name in wanted}
        return sorted((n for n in self.names if n.lower() in lower), key=lambda n: n not in wanted)

    def roles(self, form: ModelForm) -> set[str]:
        return {role for role in form.sizes if self.spelt(role, *form.aliases.get(role, ()))}

    def has_coefficients(self) -> bool:
        return all(map(self.spelt, COEFFICIENTS))

    def completeness(self) -> int:
        """2 for a model that lacks at most its output, 1 for the start of one, and else 0."""
        if self.has_coefficients() or any(self.roles(f) >= set(f.required) for f in FORMS):
            return 2
        return int(any(form.required[0] in self.roles(form) for form in FORMS))

    def form(self, forms: Collection[ModelForm], given: set[str]) -> ModelForm:
        """The first of the forms that is complete with the given keys, or else the nearest."""

        def distance(form: ModelForm) -> tuple[int, bool]:
            names = self.roles(form) | given
            return len(missing(form, names)), form.required[0] not in names

        return min(forms, key=distance)

    def variable_for(self, role: str, *aliases: str) -> str | None:
        """The variable that plays a role. Two that could, and that disagree, are refused."""
        variables = self.file.variables
        names = self.spelt(role, *aliases)
        names = [name for name in names if variables[name].kind in (NUMBERS, CELLS)] or names[:1]
        # Beside a matrix, a lone number is some coefficient that the matrix was built from.
        names = [name for name in names if np.prod(variables[name].shape) != 1] or names
        for other in names[1:]:
            if not self._agree(names[0], other):
                both = f"{quoted(names[0])} and {quoted(other)}"
                choice = f"add {quoted(f'{role}: {names[0]}')}"
                advice = "save only one" if role in COEFFICIENTS else f"to choose one, {choice}"
                raise self.file.source.fault(f"holds {both} for {role}, and they differ; {advice}")
        return names[0] if names else None

    def _agree(self, *names: str) -> bool:
        if any(self.file.variables[name].kind == CELLS for name in names):
            return False
        first, second = (np.squeeze(self.file.numbers(name)) for name in names)
        return np.array_equal(first, second)

    def note_sample_time(self, scope: Scope) -> None:
        """Tell the clock of every sample time; it refuses those that disagree."""
        names = self.spelt(*_SAMPLE_TIMES)
        if self.prefix and not (self.chosen and names):
            names += ModelFile(self.file).spelt(*_SAMPLE_TIMES)
        source = self.file.source
        for name in names:
            value = self.file.numbers(name)
            if value.size != 1:
                raise Fault(f"the sample time {quoted(name)} in {source.name} must be one number")
            # As in a problem file, true is sampled at a time that is not given.
            dt = literal(str(-int(value.item()) if value.dtype == bool else float(value.item())))
            scope.clock.state(dt, f"{quoted(name)} in {source.name}", source.at)

    def refuse_unread_timing(self) -> None:
        """Refuse a delay that is not zero, and a unit of time other than the second."""
        file = self.file
        outside = ModelFile(file).names if self.prefix and not self.chosen else []
        holders = tuple(
            f"{n}." for n in self.names + outside if "delay" in n.lower().split(".")[-1]
        )
        for name, (kind, shape, _) in file.variables.items():
            if not f"{name}.".startswith(holders) or kind in (TEXT, STRUCT) or 0 in shape:
                continue
            if kind != NUMBERS or file.numbers(name).any():
                message = f"holds a delay, {quoted(name)}, which is not read; {_WITHOUT_DELAY}"
                raise file.source.fault(message)
        for name in self.spelt("TimeUnit"):
            if file.variables[name].kind == TEXT and file.text(name) not in ("", "s", "seconds"):
                advice = "in MATLAB, save chgTimeUnit(sys, 'seconds')"
                raise file.source.fault(f"counts time in {quoted(file.text(name))}; {advice}")

"""A solved and surveyed problem, with the words and marks that its panels share."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from passivctl.figures.style import CURVE_STYLES, SYMBOLS, Fonts, signed
from passivctl.model.arrays import Reals
from passivctl.model.evidence import IndexKind
from passivctl.model.problem import Problem
from passivctl.model.result import Index, Result
from passivctl.model.survey import DESIGNS, Role, Survey, Trace
from passivctl.reasons.frequencies import frequency_text
from passivctl.report.numbers import band_ends
from passivctl.report.wording.indices import index_answer
from passivctl.report.wording.section import about_box, is_passive_port


@dataclass(frozen=True, eq=False)
class Scene:
    """What every panel is drawn from."""

    problem: Problem
    result: Result
    survey: Survey
    fonts: Fonts

    def index(self, kind: IndexKind) -> Index | None:
        return self.result.ifp if kind is IndexKind.IFP else self.result.ofp

    def value(self, kind: IndexKind) -> float | None:
        """The index, if there is one that a picture can show."""
        index = self.index(kind)
        if index is None or index.value is None:
            return None
        return index.value if index.decided and abs(index.value) < 1e300 else None

    @property
    def has_design(self) -> bool:
        """Whether the requirements were met."""
        return self.result.optimum is not None and self.result.optimum.exact_parameters is not None

    def symbol(self, kind: IndexKind) -> str:
        return SYMBOLS[kind] + ("*" if about_box(self.result) else "")

    def headline(self, kind: IndexKind) -> str:
        index, name = self.index(kind), f"{kind.name} index"
        if index is None:
            no_design = self.result.optimum is not None and not self.has_design
            return f"{name}: {'no design to judge' if no_design else 'not asked'}"
        if not index.decided:
            return f"{name}: undecided"
        evidence = "proved" if index.proved else "numerical"
        if index.value is None:
            return f"{name}: none ({evidence})"
        if index.upper == math.inf:
            return f"{name}: unbounded ({evidence})"
        return f"{name} {self.symbol(kind)} = {signed(index_answer(index))} ({evidence})"

    def function(self, kind: IndexKind) -> str:
        """The function of frequency whose least value is the index."""
        name = "G" if kind is IndexKind.IFP else "1/G" if self.problem.single_port else "G⁻¹"
        return f"Re {name}"

    def role_of(self, kind: IndexKind) -> Role:
        """The system that has this index; another that is drawn, if there is no such design."""
        roles = (DESIGNS[kind], *[Role.OFP_WORST] * (kind is IndexKind.OFP), Role.LOOP, *Role)
        return next((role for role in roles if role in self.survey.responses), Role.PLANT)

    def is_shared(self, role: Role) -> bool:
        """Whether this is a design, and both indices have the same one."""
        ifp, ofp = self.result.ifp, self.result.ofp
        same = ifp and ofp and ifp.exact_parameters == ofp.exact_parameters
        return role in DESIGNS.values() and bool(same)

    def name(self, role: Role) -> str:
        problem = self.problem
        if role is Role.PLANT and len(problem.plants) > 1:
            return "plants"
        if role is not Role.LOOP:
            return CURVE_STYLES[role].label
        if problem.is_uncertain or problem.is_design:
            return "worst case" if problem.is_uncertain else "design"
        return "port" if problem.port else "loop" if problem.has_controller else "plant"

    def label(self, role: Role) -> str:
        count = len(self.problem.plants)
        name = f"{count} plants" if role is Role.PLANT and count > 1 else self.name(role)
        name = "ν* and ξ* design" if self.is_shared(role) else name
        name += ", worst case" * (self.problem.is_uncertain and role in DESIGNS.values())
        return f"{name} (not {'all ' if count > 1 else ''}stable)" if self.warns_of(role) else name

    def warns_of(self, role: Role) -> bool:
        """Whether to mark a system as not stable. A passive port may have boundary modes."""
        excused = self.result.measured or (role is Role.LOOP and is_passive_port(self.result))
        return not (excused or self.survey.responses[role].stable)

    @property
    def band(self) -> tuple[float, float]:
        """The frequencies that count; all of them where the problem has no band."""
        band = self.problem.band
        if band is None:
            return 0.0, math.inf
        low, high = band_ends(band)
        return min(low, 1e300), math.inf if high > 1e300 else high

    def in_band(self, trace: Trace) -> NDArray[np.bool_]:
        low, high = self.band
        return (trace.frequencies >= low * (1 - 1e-12)) & (trace.frequencies <= high * (1 + 1e-12))

    def critical(self, kind: IndexKind) -> tuple[float, str] | None:
        """The frequency at which the index is attained, and a label that says so."""
        index = self.index(kind)
        if index is None or index.frequency is None or self.value(kind) is None:
            return None
        frequency = index.frequency
        where = "ω → ∞" if frequency == math.inf else frequency_text(frequency)
        plant = "" if index.plant is None else f", plant {index.plant}"
        return frequency, f"critical: {where}{plant}".replace(" rad/s", "\N{NO-BREAK SPACE}rad/s")

    def typical(self, trace: Trace, values: Reals, share: float = 0.5) -> float:
        """The size that this `share` of the values stay below, on a log scale of frequency."""
        picks = np.searchsorted(trace.frequencies[:-1], np.geomspace(*self.survey.window, 41)[:-1])
        sizes = np.abs(values[picks])
        sizes = sizes[sizes > 0]
        return float(np.quantile(sizes, share)) if len(sizes) else 0.0

"""The search for one index, from the conditions on its poles to its optimum."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from passivctl.model.evidence import Argument, Evidence, IndexKind
from passivctl.reasons import passivity, undecided
from passivctl.solver.affine import diagnosis
from passivctl.solver.exchange.bracket import Bracket, BracketSearch, Proposer
from passivctl.solver.exchange.program import FreeGains, Program
from passivctl.solver.interior import interior
from passivctl.symbolic.index_program import IndexProgram
from passivctl.systems.system import AffineSystem


@dataclass(frozen=True, eq=False)
class NoIndex:
    evidence: Evidence
    reason: str


@dataclass(frozen=True, eq=False)
class Undecided:
    reason: str


@dataclass(frozen=True, eq=False)
class Solved:
    """A program with its best design and bound. `anchors` are admissible gains of its region."""

    program: Program
    bracket: Bracket
    anchors: Sequence[FreeGains]


Outcome = NoIndex | Undecided | Solved


@dataclass(frozen=True, eq=False)
class Optimiser:
    """Frequency exchange on one system. `sos` goes first if `sos_first`, or else if it stalls."""

    system: AffineSystem
    sos: Proposer | None = None
    sos_first: bool = False

    def index(self, kind: IndexKind) -> Outcome:
        """A fixed system's index, or a design's OFP index."""
        system, posed = self.system, self.system.index_program(kind)
        if posed is None:
            return NoIndex(Evidence(Argument.DIRECT), passivity.no_function(system.problem, kind))
        if faults := system.pole_faults(kind):
            return NoIndex(Evidence(Argument.POLES), diagnosis.fixed_poles(system, kind, faults))
        return self.maximise(kind, posed)

    def maximise(
        self, kind: IndexKind, posed: IndexProgram, starts: Sequence[FreeGains] = ()
    ) -> Outcome:
        """The program's optimum. `starts` are admissible gains that are known to be good."""

        def no_index(evidence: Evidence) -> NoIndex:
            reason = diagnosis.unmet_condition(self.system, kind, posed, evidence.cuts)
            return NoIndex(evidence, reason)

        if not posed.certain:
            return Undecided(undecided.IRRATIONAL_GAINS)
        if posed.impossible:
            return no_index(Evidence(Argument.POLES))
        inside = interior(posed.region)
        if inside.empty is not None:
            return no_index(Evidence(Argument.CUTS, inside.empty))
        if inside.free_gains is None:
            return Undecided(undecided.THIN_SET)
        program = Program(posed.region, self.system.responses(kind, posed))
        anchors = [*starts, inside.free_gains]
        search = BracketSearch(program, anchors, self.system.counts_as_stable)
        bracket = search.run(self.sos, self.sos_first)
        if bracket.bound.void:
            return no_index(Evidence(Argument.CUTS, bracket.bound.cuts))
        return Solved(program, bracket, anchors)

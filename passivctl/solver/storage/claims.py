"""Evidence for an answer that was found in floating point: storage functions, and enclosed cuts."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property

from flint import fmpq

from passivctl.model.evidence import (
    Argument,
    Claim,
    Cut,
    FrequencyCut,
    IndexClaim,
    IndexKind,
    OptimumClaim,
    PassivityClaim,
    StabilityClaim,
    ViolationsClaim,
)
from passivctl.model.parameters import Gains
from passivctl.model.proposal import Proposal
from passivctl.model.result import Index, Optimum, Passivity, Stability, Verdict, Violations
from passivctl.model.storage import Storage
from passivctl.model.systems import StateSpace
from passivctl.solver.storage.cuts import enclosed_bound
from passivctl.solver.storage.loops import LoopStorage, Matrices
from passivctl.symbolic.decimals import round_down, round_up
from passivctl.symbolic.polynomials import fraction, rational, to_float
from passivctl.symbolic.state_space.problem import DescriptorProblem

_DENSE_ORDER = 250
_ENCLOSED_ORDER = 500
_GAP = 1e-6
_GAP_AT_ZERO = fmpq(1, 10**9)


def _evidence(
    matrices: Matrices = (), cuts: Sequence[Cut] = (), level: Fraction | None = None
) -> Storage:
    distinct = {(each.plant, each.role): each for each in matrices}
    return Storage(Argument.STORAGE, tuple(cuts), tuple(distinct.values()), level)


def _lowered(index: fmpq, gap: fmpq) -> fmpq:
    """A short decimal a little below the index. Two such steps stay within the gap."""
    return round_down(index - abs(index) * gap * 2 / 5)


class StorageClaims:
    """Finds the evidence for answers in floating point. Each method gives None if there is none.

    An index may be lowered within its gap, and a verdict may become a yes. Past order 250 only a
    model's structure is tried, unless `any_order` is set.
    """

    def __init__(self, posed: DescriptorProblem, any_order: bool, gap: float | None) -> None:
        self._gaps = sorted({rational(min(gap or _GAP, _GAP)), rational(gap or _GAP)})
        order = max(plant.order for plant in posed.plants)
        self._posed, self._design = posed, posed.problem.is_design
        self._loops = LoopStorage(posed, order if any_order else _DENSE_ORDER)
        self._decisive = IndexKind.OFP if self._design else IndexKind.IFP
        self._encloses = any_order or order <= _ENCLOSED_ORDER

    @property
    def _fixed_gains(self) -> list[fmpq]:
        return self._posed.region.gains([])

    @cached_property
    def has_passive_structure(self) -> bool:
        """Whether a fixed system's own energy shows that it is passive."""
        return bool(self._loops.by_structure(self._fixed_gains, IndexKind.IFP, Fraction(0)))

    def refutes_shortage(self, cuts: Sequence[Cut]) -> bool:
        """Whether enclosures fail to bear out these cuts' negative real part."""
        if not all(isinstance(plant, StateSpace) for plant in self._posed.plants):
            return False
        if not all(isinstance(cut, FrequencyCut) for cut in cuts):
            return False
        bound = enclosed_bound(self._posed, self._loops, self._decisive, cuts)
        return bound is None or bound[0] >= 0

    def sharpened(self, kind: IndexKind, claim: IndexClaim) -> tuple[Fraction, Fraction] | None:
        """Closer bounds than these, about the index that an enclosure gives at the worst point.

        None unless that agrees with the middle of these bounds, or the structure bears it out.
        """
        if claim.value is None or claim.upper is None or not self._encloses:
            return None
        if (bound := self._enclosed(kind, claim.evidence.cuts)) is None:
            return None
        upper, middle = bound[0], rational(claim.value + claim.upper) / 2
        gains = list(map(rational, claim.gains or ()))
        for gap in self._gaps:
            value = _lowered(upper, gap)
            agrees = abs(middle - upper) <= upper - value
            if agrees or self._loops.by_structure(gains, kind, fraction(value)):
                return fraction(value), fraction(round_up(upper))
        return None

    def stability(self, section: Stability) -> Proposal | None:
        if section.verdict is Verdict.NO:
            return self._instability(section)
        if self._posed.region.coordinates:
            box = self._loops.box()
            evidence = _evidence(box.matrices, level=box.level) if box else None
        else:
            shown = self._loops.stability(self._fixed_gains)
            evidence = _evidence(shown.matrices) if shown and shown.stable else None
        if evidence is None:
            return None
        agrees, claim = section.verdict is Verdict.YES, StabilityClaim(True, evidence=evidence)
        return Proposal(section if agrees else Stability(Verdict.YES), claim, tentative=agrees)

    def _instability(self, section: Stability) -> Proposal | None:
        """Evidence that the loop at the section's witness is not stable."""
        region, named = self._posed.region, section.exact_witness or {}
        witness = [rational(named.get(p.name, p.low)) for p in region.parameters]
        gains = witness if region.coordinates else self._fixed_gains
        shown = self._loops.stability(gains)
        if shown is None or shown.stable:
            return None
        evidence = _evidence(shown.matrices)
        claim = StabilityClaim(False, tuple(map(fraction, gains)), evidence=evidence)
        return Proposal(section, claim, tentative=True)

    def passivity(self, section: Passivity, claim: Claim | None) -> Proposal | None:
        if not self._design:
            passive = self._passive_system(seems_active=section.verdict is Verdict.NO)
        elif isinstance(claim, PassivityClaim) and claim.gains is not None:
            passive = self._passive_design(claim.gains)
        else:
            passive = None
        if passive:
            agrees = section.verdict is Verdict.YES
            section = section if agrees else Passivity(Verdict.YES)
            return Proposal(section, passive, tentative=agrees)
        if section.verdict is Verdict.NO and (evidence := self._shortage(claim)):
            return Proposal(section, PassivityClaim(False, None, evidence), tentative=True)
        return None

    def _passive_system(self, seems_active: bool) -> PassivityClaim | None:
        """Only a passive structure can overrule floating point, where that finds it active."""
        search = self._loops.by_structure if seems_active else self._loops.index
        if not (matrices := search(self._fixed_gains, IndexKind.IFP, Fraction(0))):
            return None
        return PassivityClaim(True, tuple(map(fraction, self._fixed_gains)), _evidence(matrices))

    def _passive_design(self, gains: Gains) -> PassivityClaim | None:
        exact = list(map(rational, gains))
        shown = self._loops.stability(exact)
        if shown is None or not shown.stable:
            return None
        stored = self._loops.index(exact, IndexKind.OFP, Fraction(0))
        return PassivityClaim(True, gains, _evidence(shown.matrices + stored)) if stored else None

    def _shortage(self, claim: Claim | None) -> Storage | None:
        """Evidence that no admissible loop is positive real."""
        cuts = claim.evidence.cuts if claim and claim.evidence else ()
        if not any(isinstance(cut, FrequencyCut) for cut in cuts):
            return self._active_pole(self._decisive)
        if not self._encloses:
            return None
        bound = enclosed_bound(self._posed, self._loops, self._decisive, cuts)
        return _evidence(cuts=bound[1]) if bound and bound[0] < 0 else None

    def _active_pole(self, kind: IndexKind) -> Storage | None:
        pole = self._loops.active_pole(kind) if self._posed.axis.whole else None
        return None if pole is None else _evidence(pole)

    def violations(self, section: Violations) -> Proposal | None:
        """Evidence that there are none. The edges of a large model's violations stay numerical."""
        if (passive := self._passive_system(seems_active=bool(section.bands))) is None:
            return None
        claim = ViolationsClaim((), passive.evidence)
        return Proposal(Violations(), claim, tentative=section == Violations())

    def optimum(self, section: Optimum, claim: Claim | None) -> Proposal | None:
        """An optimum that is one of the paper's questions has that question's evidence."""
        question = self._posed.problem.convex_objective
        if question is None or not isinstance(claim, OptimumClaim):
            return None
        if claim.value is None or claim.gains is None:
            feasible = PassivityClaim(claim.gains is not None, claim.gains, claim.evidence)
            shown = self.passivity(Passivity(section.verdict), feasible)
            if shown is None or not isinstance(shown.claim, PassivityClaim):
                return None
            return Proposal(section, replace(claim, evidence=shown.claim.evidence), tentative=True)
        best = IndexClaim(claim.evidence, claim.value, claim.bound, claim.gains, True)
        shown = self.index(IndexKind(question.value), Index(None), best)
        if not (shown and isinstance(index := shown.claim, IndexClaim) and index.upper is not None):
            return None
        section = replace(section, value=float(index.value or 0), bound=float(index.upper))
        claim = OptimumClaim(index.evidence, claim.gains, index.value, index.upper)
        return Proposal(section, claim, tentative=True)

    def index(self, kind: IndexKind, section: Index, claim: IndexClaim) -> Proposal | None:
        if not section.decided:
            return None
        if claim.value is None or claim.gains is None:
            among_passive = kind is IndexKind.IFP and self._design
            evidence = self._shortage(claim) if among_passive else self._active_pole(kind)
            return Proposal(section, IndexClaim(evidence), tentative=True) if evidence else None
        gains, bound = list(map(rational, claim.gains)), self._upper(kind, claim)
        if bound is None:
            return None
        (upper, cuts), value = bound, rational(claim.value)
        matrices = self._loops.by_structure(gains, kind, claim.value)
        worst = [float(c.point) for c in cuts if isinstance(c, FrequencyCut) and c.point]
        for gap in self._gaps:
            if matrices is None:
                # A strict inequality needs a little room.
                value = _lowered(rational(claim.value), gap)
                matrices = self._loops.index(gains, kind, fraction(value), worst)
        if matrices is None or upper - value > (abs(value) * self._gaps[-1] or _GAP_AT_ZERO):
            return None
        shown = None if claim.stable is None else self._loops.stability(gains)
        if shown and shown.stable != claim.stable:
            return None
        evidence = _evidence(shown.matrices + matrices if shown else matrices, cuts)
        stable = shown.stable if shown else None
        claim = IndexClaim(evidence, fraction(value), fraction(upper), claim.gains, stable)
        section = replace(section, value=to_float(value), upper=to_float(upper))
        return Proposal(section, claim, tentative=True)

    def _upper(self, kind: IndexKind, claim: IndexClaim) -> tuple[fmpq, tuple[Cut, ...]] | None:
        """The bound that enclosures bear out, and its cuts."""
        cuts, inverse = claim.evidence.cuts, kind is IndexKind.IFP and self._design
        if claim.upper is None or not (self._encloses or self._is_feedthrough(kind, cuts)):
            return None
        if inverse and claim.upper == 0:
            return fmpq(0), ()
        bound = self._enclosed(kind, cuts)
        return (max(rational(claim.upper), round_up(bound[0])), bound[1]) if bound else None

    def _enclosed(
        self, kind: IndexKind, cuts: Sequence[Cut]
    ) -> tuple[fmpq, tuple[Cut, ...]] | None:
        """The index that these cuts allow. Those of a design's IFP index bound −1/ν."""
        bound = enclosed_bound(self._posed, self._loops, kind, cuts)
        if bound is None or not (kind is IndexKind.IFP and self._design):
            return bound
        return (-1 / bound[0], bound[1]) if bound[0] < 0 else None

    def _is_feedthrough(self, kind: IndexKind, cuts: Sequence[Cut]) -> bool:
        """Whether the bound is read from D, and so is cheap at any order."""
        posed = self._posed
        if kind is IndexKind.OFP or self._design or posed.sampled or posed.problem.parameters:
            return False
        masses = [p.e.values.diagonal() for p in posed.plants if isinstance(p, StateSpace) and p.e]
        at_infinity = all(isinstance(cut, FrequencyCut) and cut.point is None for cut in cuts)
        return at_infinity and all(mass.all() for mass in masses)

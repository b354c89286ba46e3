"""Checks of the four sections that every problem has: stability, passivity and the indices."""

import math
from fractions import Fraction

from tests.campaign.examiner import ANY_LEVEL, EXACT_TRIALS, printed, shown
from tests.campaign.requirement import STABLE, Requirement


class Verdicts:
    def __init__(self, examiner, result):
        self.examiner, self.result = examiner, result
        self.case, self.truth = examiner.case, examiner.truth
        indices = [i for i in (result.ifp, result.ofp) if i is not None and i.value is not None]
        designs = (examiner.design(index.exact_parameters) for index in indices)
        self.designs = [gains for gains in designs if gains is not None]
        # What a passive design's modes must do. A port's may lie on the boundary.
        self.settled = Requirement("decay") if self.case.port else STABLE

    def _witness(self, answer):
        values = answer.exact_witness
        return self.examiner.member(self.examiner.design(values), values)

    def stability(self, answer):
        if answer.verdict == "no":
            if (witness := self._witness(answer)) is None:
                yield "the witness is missing or not admissible"
            elif self.truth.stable(witness):
                yield f"the witness is stable: {shown(witness)}"
        elif answer.verdict == "yes":
            if (gains := _unstable(self.examiner, self.designs)) is not None:
                yield f"an admissible loop is unstable: {shown(gains)}"
            elif answer.margin and self.case.free and not self.case.constraints:
                box = _grown(self.case.box, Fraction(f"{min(answer.margin, 1e6) * 0.999:.5g}"))
                if (gains := _unstable(self.examiner.over(box), [])) is not None:
                    yield f"a loop within the margin is unstable: {shown(gains)}"

    def passivity(self, answer):
        if answer.verdict == "undecided":
            return
        if not self.case.free:
            passive = Requirement("ifp", band=self.case.band, modes=self.case.port)
            values = self._witness(answer) if answer.verdict == "no" else self.examiner.pinned
            if values is None:
                yield "the witness is missing or not admissible"
            elif self.truth.holds([passive], values) == (answer.verdict == "no"):
                yield f"the system's verdict is not {answer.verdict}"
        elif answer.verdict == "no":
            # Re G and Re 1/G share their sign, and the latter is the easier to search.
            if (gains := self._rival("ofp", 0, [self.settled])) is not None:
                yield f"a stable and passive loop exists: {shown(gains)}"
        elif self.result.ifp is not None and self.result.ifp.decided:
            passive = [self.settled, self._index("ifp", 0)]
            if all(self.truth.holds(passive, gains) is False for gains in self.designs):
                yield "no printed design is stable and passive"

    def index(self, kind, answer):
        designed = kind == "ifp" and bool(self.case.free)
        among = [self.settled] if designed or (self.case.free and self.case.band) else []
        if answer.value is not None:
            yield from self._achieved(kind, answer, among)
        elif answer.decided:
            gains = self._rival(kind, 0 if designed else ANY_LEVEL, among)
            if gains is not None:
                yield f"an index exists: {shown(gains)}"
        if answer.upper is not None and math.isfinite(answer.upper):
            level = self.examiner.beyond(answer.upper)
            if (gains := self._rival(kind, level, among)) is not None:
                yield f"upper is beaten: {shown(gains)}"
        if answer.decided and answer.value is not None and not self._tight(kind, answer):
            yield f"the gap is too wide: {answer.value!r} to {answer.upper!r}"

    def _achieved(self, kind, answer, among):
        gains, value = self.examiner.design(answer.exact_parameters), printed(answer.value)
        if gains is None:
            yield "the gains are missing or not admissible"
            return
        if answer.stable is not None and self.truth.stable(gains) == (not answer.stable):
            yield f"the design's stability is misreported: {shown(gains)}"
        passivity = self.result.passivity
        passivable = self.case.free and passivity is not None and passivity.verdict == "yes"
        must_settle = answer.decided and (among or passivable)
        if must_settle and self.truth.holds([self.settled], gains) is False:
            yield f"the design should be stable: {shown(gains)}"
        if self.truth.reaches(kind, gains, value) is False:
            yield f"the value is not achieved: {shown(gains)}"
        elif answer.decided:
            if (worst := self.examiner.member(gains, answer.exact_worst_case)) is None:
                yield "the worst case is missing or not admissible"
            elif not self.truth.attains(kind, worst, value, answer.frequency):
                yield f"the index is not attained at its frequency: {answer.frequency!r}"

    def _tight(self, kind, answer):
        if answer.upper == math.inf:
            return kind == "ifp" and self.examiner.search.may_be_unbounded()
        # Over a band, stability is a condition of its own, which is not convex where it binds.
        binds = self.case.band and answer.method == "branch and bound"
        return self.examiner.tight(answer.value, answer.upper, self.case.convex and not binds)

    def _index(self, kind, level):
        return Requirement(kind, level, self.case.band, modes=False)

    def _rival(self, kind, level, among):
        """An admissible design whose index is at least `level`, if the search finds one."""
        ranked = self.examiner.search.rivals(kind, self.designs, among)
        return self.examiner.rival(ranked, level, [*among, self._index(kind, level)])


def _unstable(examiner, designs):
    box, search = examiner.case.box.items(), examiner.search
    vertices = [g for g in search.samples if all(g[n] in (0, *ends) for n, ends in box)]
    trials = vertices + (search.least_stable(designs, EXACT_TRIALS) if examiner.case.free else [])
    return next((gains for gains in trials if examiner.truth.stable(gains) is False), None)


def _grown(box, factor):
    halves = {name: (sum(ends) / 2, factor * (ends[1] - ends[0]) / 2) for name, ends in box.items()}
    return {name: (centre - half, centre + half) for name, (centre, half) in halves.items()}

"""Is every admissible loop stable? One port's value set decides; several ports are only sampled."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import chain, islice

from passivctl.model.evidence import StabilityClaim
from passivctl.model.modes import ModeClass
from passivctl.model.proposal import Proposal
from passivctl.model.result import Stability, Verdict
from passivctl.reasons import stability, undecided
from passivctl.solver.box.cutting import OuterPolytope
from passivctl.solver.box.trial_gains import sample_gains, short_forms
from passivctl.solver.interior import interior
from passivctl.symbolic.polynomial_family import Box, ExactGains
from passivctl.symbolic.polynomials import fraction
from passivctl.symbolic.region import Region
from passivctl.systems.state_space.rounding_tolerance import BEYOND_DOUBLES
from passivctl.systems.system import AffineSystem
from passivctl.systems.value_set.witness import Witness

_ESTIMATED_SECONDS = 0.2  # as `stability_cost` reckons them
_FEWEST_TRIALS, _MOST_TRIALS = 4, 100
_FEWEST_ROUNDS, _MOST_ROUNDS = 12, 80
_TRIALS_FOR_GROWTH = 8


def box_stability(system: AffineSystem) -> Proposal:
    """The verdict, with a witness or the margin. The region must hold some gains."""
    region = system.region
    inside = tuple(region.gains(interior(region).free_gains or []))
    search = _Search(system, inside, int(_ESTIMATED_SECONDS / system.stability_cost))
    classes = [system.mode_class(plant, inside) for plant in system.plants]
    for plant, found in enumerate(classes):
        if found not in (None, ModeClass.STABLE):
            return search.refuted(plant, Witness(inside))
    if None in classes:
        return (
            search.by_trial(undecided.MODES) if region.coordinates else _left_open(undecided.MODES)
        )
    if not region.coordinates:
        return Proposal(Stability(Verdict.YES), StabilityClaim(stable=True))
    if not system.problem.single_port:
        return search.by_trial(undecided.MULTI_PORT_BOX)
    return search.by_value_sets() or search.by_trial(undecided.CONSTRAINED_BOX)


def hidden_modes(system: AffineSystem, plant: int) -> list[complex]:
    """A plant's unstable hidden modes, where they can be computed. They only explain an answer."""
    try:
        return system.hidden_modes(plant)
    except BEYOND_DOUBLES:
        return []


def _left_open(reason: str) -> Proposal:
    return Proposal(Stability(Verdict.UNDECIDED, reason=reason))


@dataclass(frozen=True, eq=False)
class _Search:
    """`inside` holds admissible gains, and `tests` is how many stability tests are affordable."""

    system: AffineSystem
    inside: ExactGains
    tests: int

    def by_value_sets(self) -> Proposal | None:
        """The verdict for one port, given that the loop `inside` is stable."""
        region = self.system.region
        sets = [self.system.value_set(plant) for plant in self.system.plants]
        # Constraints only narrow the box, and the margin belongs to the box.
        whole = Box.around(Region(region.parameters))
        if all(each.in_box(whole) is None for each in sets):
            margin = min(each.margin(whole) for each in sets)
            return Proposal(Stability(Verdict.YES, margin=margin), StabilityClaim(stable=True))
        polytope, settled = OuterPolytope(region, self.inside), True
        rounds = min(max(self.tests, _FEWEST_ROUNDS), _MOST_ROUNDS)
        for plant, each in enumerate(sets):
            if suspect := each.in_box(Box.around(region)):
                found = polytope.towards(suspect, each.on_edges) or polytope.refine(
                    each.on_edges, rounds
                )
                if isinstance(found, Witness):
                    return self.refuted(plant, found)
                settled &= found
        claim = StabilityClaim(stable=True, cuts=tuple(polytope.cuts))
        return (
            Proposal(Stability(Verdict.YES, reason=stability.CONSTRAINED), claim)
            if settled
            else None
        )

    def by_trial(self, reason: str) -> Proposal:
        count = min(max(self.tests, _FEWEST_TRIALS), _MOST_TRIALS)
        for plant in self.system.plants:
            for gains in islice(sample_gains(self.system.region, self.inside), count):
                if self._is_worse(plant, gains, ModeClass.STABLE):
                    return self.refuted(plant, Witness(gains))
        return _left_open(reason)

    def _is_worse(self, plant: int, gains: ExactGains, than: ModeClass) -> bool:
        return (self.system.mode_class(plant, gains) or ModeClass.STABLE) > than

    def refuted(self, plant: int, found: Witness) -> Proposal:
        system, problem = self.system, self.system.problem
        witness = self._presentable(plant, found) if system.region.coordinates else found
        if witness.end is not None:
            reason = stability.TOUCHES
        elif not self._is_worse(plant, witness.gains, ModeClass.STABLE):
            return _left_open(undecided.NO_WITNESS)
        elif hidden := hidden_modes(system, plant):
            reason = stability.hidden_mode(problem, plant, hidden)
        else:
            reason = stability.unstable_loop(problem, system.unstable_modes(plant, witness.gains))
            reason += stability.ISOLATED * witness.isolated
        gains = tuple(map(fraction, witness.gains))
        section = Stability(
            Verdict.NO,
            exact_witness={p.name: x for p, x in zip(problem.parameters, gains, strict=True)},
            reason=reason,
            plant=plant + 1 if len(problem.plants) > 1 else None,
        )
        end = None if witness.end is None else tuple(map(fraction, witness.end))
        return Proposal(section, StabilityClaim(False, gains, end))

    def _presentable(self, plant: int, found: Witness) -> Witness:
        """The witness in short decimals, and with a pole past the boundary if a few tries find one.

        Such a witness stays one when somebody checks it in floating point.
        """
        region = self.system.region

        def grows(gains: ExactGains) -> bool:
            return self.system.mode_class(plant, gains) is ModeClass.UNSTABLE

        others = islice(sample_gains(region, self.inside), min(self.tests, _TRIALS_FOR_GROWTH))
        clear = next(filter(grows, chain([found.gains], others)), None)
        if clear is None and found.isolated:
            return found
        step = 1 if self.tests >= _FEWEST_ROUNDS else 4
        for gains in islice(short_forms(region, self.inside, clear or found.gains), 0, None, step):
            if grows(gains) if clear else self._is_worse(plant, gains, ModeClass.STABLE):
                return Witness(gains)
        return Witness(clear or found.gains)

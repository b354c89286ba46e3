"""Differential evolution (Storn and Price) for designs and tolerances that contradict an answer.

It assumes no convexity, and only proposes: `Truth` judges what comes out.
"""

import itertools
from dataclasses import replace

import numpy as np

from tests.campaign.estimates import Estimates, Table
from tests.campaign.requirement import STABLE, Requirement
from tests.campaign.sampling import Sampler

BROOD, ELITE = 24, 12
# Any design that meets the requirements outranks any that does not.
UNMET = -1e100


def evolve(sampler, fitness, known=(), generations=14):
    """(fitness, gains) of all that were tried, best first."""
    rng, size = np.random.default_rng(0), len(sampler.names)
    # Squares crowd the low end, for ranges that span decades.
    crowded = rng.random((20 * len(sampler.case.free), size)) ** 2
    brood, tried = [*known, *sampler.samples, *sampler.admissible(crowded)], []
    for generation in range(generations if sampler.case.free else 1):
        if brood:
            tried += zip(fitness(brood), brood, strict=True)
            tried.sort(key=lambda pair: -pair[0])
        if not tried:
            break
        elite = np.array([sampler.point(gains) for _, gains in tried[:ELITE]])
        a, b, c = (elite[rng.integers(min(n, len(elite)), size=BROOD)] for n in (3, ELITE, ELITE))
        jitter = rng.normal(size=(BROOD, size)) * 0.1 * 0.5**generation
        brood = sampler.admissible(a + rng.uniform(0.3, 1.5, (BROOD, 1)) * (b - c) + jitter)
    return list({tuple(gains.values()): (score, gains) for score, gains in tried}.values())


class Evolution(Sampler):
    def __init__(self, study):
        super().__init__(study)
        self.estimates = Estimates(study)
        self.tolerances = Sampler(replace(study, box=study.uncertain, constraints=()))
        size = len(study.uncertain)
        corners = [*itertools.product((0, 1), repeat=size), (0.5,) * size]
        self.corners = self.tolerances.admissible(corners)

    def _rows(self, designs, scenarios):
        """Just inside the box, where no leading coefficient vanishes."""
        first, second = (
            sampler.low + sampler.width * np.clip([*map(sampler.point, each)], 1e-7, 1 - 1e-7)
            for sampler, each in ((self, designs), (self.tolerances, scenarios))
        )
        return np.hstack([first.repeat(len(second), axis=0), np.tile(second, (len(first), 1))])

    def judge(self, requirement, designs):
        """Each design's level and slack, at the worst of the tolerances' corners and centre."""
        found = self.estimates.judge(requirement, self._rows(designs, self.corners))
        level, slack = (each.reshape(len(designs), -1) for each in found)
        return level.max(axis=1) if requirement.kind == "gain" else level.min(axis=1), slack.min(1)

    def slack(self, requirements, designs):
        return np.min([self.judge(each, designs)[1] for each in requirements], axis=0)

    def values(self, objective, designs):
        rows = self._rows(designs, [self.corners[0]])
        return (Table(objective.num)(rows) / Table(objective.den)(rows))[:, 0]

    def best(self, requirements, objective=None, sense=1, known=()):
        """(sense · estimated objective, gains), best first. No objective counts as 0."""

        def fitness(designs):
            slack = self.slack(requirements, designs) if requirements else np.ones(len(designs))
            if isinstance(objective, Requirement):
                # The lowest level leaves only the conditions on poles and modes.
                lowest = replace(objective, level=-sense * 1e30)
                value, defined = self.judge(lowest, designs)
                slack = np.minimum(slack, defined)
            else:
                value = self.values(objective, designs) if objective else sense * slack
            return np.where(slack >= 0, sense * value, UNMET * (1 - slack))

        return evolve(self, fitness, known)

    def rivals(self, kind, known=(), requirements=()):
        index = Requirement(kind, band=self.case.band, modes=False)
        if not self.case.free:
            return [(np.inf, self.samples[0])]
        return self.best(requirements, index, known=known)

    def least_stable(self, known, count):
        ranked = evolve(self, lambda designs: -self.slack([STABLE], designs), known, 8)
        return [gains for _, gains in ranked[:count]]

    def suspects(self, requirement, gains):
        """The values of the tolerances most likely to break the requirement."""

        if abs(requirement.level) > 1e30:
            # Beside such a level, all values would look alike.
            requirement = replace(requirement, level=0)

        def harm(scenarios):
            return -self.estimates.judge(requirement, self._rows([gains], scenarios))[1]

        yield from self.corners
        yield from (values for _, values in evolve(self.tolerances, harm, generations=7)[:2])

    def disputed(self, requirements, name, claimed):
        """Values of the one free parameter at which a fine scan disagrees with a range."""
        shares = np.linspace(0.001, 0.999, 200 // len(self.corners))
        designs = self.admissible([[x] * len(self.names) for x in (*shares, *shares[::4] ** 3)])
        slacks = zip(self.slack(requirements, designs), designs, strict=True)
        found = [(-abs(s), g[name]) for s, g in slacks if (s >= 0) != claimed(g[name])]
        return [x for _, x in sorted(found)[:: 1 + len(found) // 5]]

    def may_be_unbounded(self):
        return False

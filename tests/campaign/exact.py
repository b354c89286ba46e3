"""What is true of one design, from the definitions: for every plant and every tolerance."""

from fractions import Fraction

from tests.campaign.requirement import STABLE, Requirement, every


class Truth:
    """Answers are True, False or, where floats or the contract leave it open, None.

    `suspects(requirement, gains)` proposes the uncertain values to try. Since they are a sample,
    False is then certain and True only likely.
    """

    def __init__(self, case, suspects=None):
        self.case, self.suspects = case, suspects

    def holds(self, requirements, gains):
        return every(
            answer
            for requirement in requirements
            for values in self._scenarios(requirement, gains)
            for system in self.case.systems(values, requirement.map)
            for answer in _conditions(system, requirement)
        )

    def _scenarios(self, requirement, gains):
        if gains.keys() >= self.case.uncertain.keys():
            return [gains]
        return (gains | values for values in self.suspects(requirement, gains))

    def stable(self, gains):
        return self.holds([STABLE], gains)

    def reaches(self, kind, gains, level):
        """Is the index of that kind at least `level`?"""
        return self.holds([Requirement(kind, level, self.case.band, modes=False)], gains)

    def least(self, kind, gains, frequency):
        """The least real part among the plants, less the error that a rounded frequency makes."""
        parts = [system.real(kind, frequency) for system in self.case.systems(gains)]
        return None if None in parts else min(real - size / 10**6 for real, size in parts)

    def attains(self, kind, gains, level, frequency):
        """Does some plant's real part come down to about `level` at that frequency?"""
        if frequency is None:
            return False
        least = self.least(kind, gains, frequency)
        return least is None or least <= level + abs(level) / 1000 + Fraction(1, 10**9)


def _conditions(system, requirement):
    if requirement.modes:
        yield system.settles(requirement.rate, requirement.strict)
    if requirement.on_response:
        yield system.reaches(requirement.kind, requirement.level, requirement.band)

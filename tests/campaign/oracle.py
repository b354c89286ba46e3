"""Tries to contradict each answer in a result.

Without tolerances or delays, every contradiction is an exact fact.
"""

from tests.campaign.examiner import Examiner
from tests.campaign.optimum import optimum, ranges
from tests.campaign.verdicts import Verdicts
from tests.campaign.violations import violations


def contradictions(case, result):
    """What is false in the result, as sentences that start with the section's name."""
    whole = described = Examiner(case)
    if result.optimum is not None and (design := whole.design(result.optimum.exact_parameters)):
        described = whole.over({name: (gain, gain) for name, gain in design.items()})
    verdicts = Verdicts(described, result)
    checks = {
        "optimum": lambda answer: optimum(whole, answer),
        "ranges": lambda answer: ranges(whole, answer),
        "stability": verdicts.stability,
        "passivity": verdicts.passivity,
        "ifp": lambda answer: verdicts.index("ifp", answer),
        "ofp": lambda answer: verdicts.index("ofp", answer),
        "violations": lambda answer: violations(described, answer),
    }
    return [
        f"{section}: {fault}"
        for section, check in checks.items()
        if (answer := getattr(result, section)) is not None
        for fault in check(answer)
    ]

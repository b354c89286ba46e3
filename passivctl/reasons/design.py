"""Why a design is held back, cannot be had, or was not settled."""

from __future__ import annotations

from collections.abc import Sequence

from passivctl.model import limits
from passivctl.model.problem import Problem
from passivctl.model.requirements import Requirement
from passivctl.reasons.locations import at_frequency

METHOD = "branch and bound"
_MORE = "raise --effort, or narrow the box"
_BAD_POLE = "a pole, perhaps at infinity, that no positive real function has"
BEYOND_DOUBLES = "the search works in doubles, which these numbers do not fit; choose other units"
NO_WITNESS = f"no unstable member was found, but the box could not be cleared; {_MORE}"
RANGES_TOO_LARGE = "the model is too large for exact ranges; raise --effort"
RANGES_OPEN = f"a part of the range could be shown neither to hold nor to fail; {_MORE}"


def too_many_parameters(count: int) -> str:
    return (
        f"{count} parameters, free and uncertain together, are past the limit of "
        f"{limits.NONCONVEX_PARAMETERS} for a problem that is not convex; fix some of them"
    )


def unsettled(found: bool, exhausted: bool) -> str:
    """For a search that did or did not find a design, and ended for want of budget or otherwise."""
    if not exhausted:
        what = "a better design" if found else "one that meets the requirements"
        return f"some designs are too close to a limit to tell whether they include {what}"
    if found:
        return f"the search ended with the optimum between these bounds; {_MORE}, or widen --gap"
    return f"the search ended before it found a design or ruled all out; {_MORE}"


def stage(goal: str, value: float | None, bound: float | None, cells: int) -> str:
    if value is None or bound is None:
        return f"{goal}: {cells} cells" + ("" if value is None else f", best {value:.7g}")
    gap = abs(bound - value) / (max(abs(value), abs(bound)) or 1)
    return f"{goal}: {cells} cells, best {value:.7g}, bound {bound:.7g}, gap {gap:.1e}"


def name(requirement: Requirement) -> str:
    return requirement.text or requirement.property.value


def bound_of(parameter: str, upper: bool) -> str:
    return f"the {'upper' if upper else 'lower'} bound of {parameter}"


def conflict(problem: Problem, names: Sequence[str]) -> str:
    """For requirements that nothing meets together."""
    listed = " and ".join(f"`{text}`" for text in names) or "the constraints"
    listed += " together" * (len(names) > 1)
    if problem.is_design:
        always = " for every uncertain value" * problem.is_uncertain
        return f"no admissible design meets {listed}{always}"
    return (
        f"the system does not meet {listed}" + " for some uncertain values" * problem.is_uncertain
    )


def no_value(objective: str) -> str:
    return f"the requirements can be met, but `{objective}` has no value for any design that does"


def unstable_mode(frequency: float | None) -> str:
    where = "" if frequency is None else f" {at_frequency(frequency)}"
    return f"a mode{where} is not stable"


def not_passive(least_real_part: float, frequency: float | None) -> str:
    if least_real_part >= 0:
        return f"G has {_BAD_POLE}"
    if frequency is None:
        return "the loop has no real part to judge"
    return f"the real part of G is negative {at_frequency(frequency)}"


def no_index(problem: Problem, inverse: bool, stable_only: bool) -> str:
    """With `stable_only`, some designs were ruled out by their modes."""
    whose = f"for every {'stable' if stable_only else 'admissible'} design, " * problem.is_design
    whose += "for some uncertain values, " * problem.is_uncertain
    function = "1/G" if inverse else "G"
    if problem.band is None and not problem.is_measured and not problem.delays:
        return f"{whose}{function} has {_BAD_POLE}"
    if problem.band is None and problem.delays:
        return f"{whose}no constant added to {function} makes it positive real"
    return f"{whose}the real part of {function} has no lower bound in the band"


def range_end(problem: Problem, part: Requirement, text: str, frequency: float | None) -> str:
    """What happens where a part of the requirement `text` stops holding."""
    if part.supply_rate() is not None:
        return f"`{text}` turns active"
    if part.decay_rate():
        return f"a mode becomes too slow for `{text}`"
    if frequency is None:
        return "the loop stops being stable"
    if frequency == 0:
        return f"a real pole crosses {'z = 1' if problem.sampled else 's = 0'}"
    if frequency == float("inf"):
        return "a pole passes through infinity"
    return f"a pole crosses the {'unit circle' if problem.sampled else 'imaginary axis'}"

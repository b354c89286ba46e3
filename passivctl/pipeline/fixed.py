"""Is one fixed system positive real?"""

from __future__ import annotations

from flint import fmpq

from passivctl.model.evidence import Argument, Evidence, Kind
from passivctl.pipeline.findings import Finding, Found, NoIndex
from passivctl.pipeline.indices import as_float
from passivctl.pipeline.models import Model
from passivctl.pipeline.passivation import Decision, not_passive, open_question, passive
from passivctl.pipeline.places import at_frequency, of_plant
from passivctl.symbolic.exact_problem import achieves, is_active


def decide_fixed(model: Model, ifp: Finding) -> Decision:
    """The verdict, from the IFP index: a system is positive real exactly when that is 0 or more."""
    gains, direct = model.region.gains([]), Evidence(Argument.DIRECT)
    if isinstance(ifp, NoIndex):
        return not_passive(direct, ifp.reason)
    design = ifp.optimum.design if isinstance(ifp, Found) else None
    if design and design.value >= 0:
        return passive(gains)
    reason = "the real part of G is negative at some frequency"
    if design:
        worst = design.worst
        where = at_frequency(model.axis, as_float(worst.point))
        prefix = of_plant(model.problem, worst.plant)
        reason = f"{prefix}the real part of G falls to {worst.level:.6g} {where}"
        if worst.level < -10 * worst.error or model.exact is None:
            return not_passive(direct, reason)
    if model.exact and achieves(model.exact, Kind.IFP, gains, fmpq(0)):
        return passive(gains)
    if model.exact and is_active(model.exact, gains):
        return not_passive(direct, reason)
    return open_question("the real part of G is too close to 0 to tell its sign")

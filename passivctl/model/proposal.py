"""What a search hands to the proof."""

from __future__ import annotations

from dataclasses import dataclass

from passivctl.model.evidence import Claim
from passivctl.model.result import Section


@dataclass(frozen=True, eq=False)
class Proposal:
    """A section that is not yet proved, and the claim that would prove it.

    There is no claim where the section is undecided, or can only be numerical.
    """

    section: Section
    claim: Claim | None = None
    warnings: tuple[str, ...] = ()

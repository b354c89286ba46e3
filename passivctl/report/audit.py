"""What `verify` found in a certificate."""

from __future__ import annotations

from passivctl.model.audit import Audit
from passivctl.report.problem import problem_fields
from passivctl.report.screen import Screen, TextLayout
from passivctl.report.text import counted


def audit_text(audit: Audit, file: str, screen: Screen) -> str:
    """The certificate's own problem, each claim about it, and the outcome."""
    layout = TextLayout(screen)
    layout.heading(file)
    for label, text in problem_fields(audit.problem):
        layout.field(label, text)
    layout.blank()
    for claim in audit.confirmed:
        layout.field("confirmed", claim)
    for claim in audit.failed:
        layout.field("FAILED", claim)
    outcome = f"{counted(len(audit.confirmed), 'claim')} confirmed"
    if audit.failed:
        layout.heading(f"Rejected: {outcome}, {len(audit.failed)} failed.")
    else:
        layout.heading(f"Verified: {outcome} in exact and ball arithmetic.")
    return layout.text()

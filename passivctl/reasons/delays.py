"""Why an answer about a system with delays falls short."""

MORE_VIOLATIONS = (
    "the delay brings more violations, which are not listed; a `band` narrows the list"
)
SWEPT_VIOLATIONS = (
    "the sign of the real part could not be enclosed within the budget, so these bands come from a"
    " sweep, which may miss a narrow one"
)
BORDERLINE_NEUTRAL = (
    "the loop is of neutral type, and its delayed terms together are at least as large as the"
    " undelayed one at high frequency, so its modes may near the axis without end; model the"
    " roll-off of the delayed path"
)

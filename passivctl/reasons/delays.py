"""Why an answer about a system with delays falls short."""

MORE_VIOLATIONS = (
    "the delay brings more violations, which are not listed; a `band` narrows the list"
)
SWEPT_VIOLATIONS = (
    "the sign of the real part could not be enclosed within the budget, so these bands come from a"
    " sweep, which may miss a narrow one"
)

"""Systems with exact delays, in floating point."""

"""Systems with parameters anywhere, in floating point."""

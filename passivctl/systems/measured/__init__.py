"""The representation of loops that use measured data."""

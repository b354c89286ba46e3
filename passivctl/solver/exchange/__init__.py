"""Frequency exchange: the best gains for an index, and the cuts that bound it."""

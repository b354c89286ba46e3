"""Designs with parameters anywhere: a local search finds one, and a cover shows none is better."""

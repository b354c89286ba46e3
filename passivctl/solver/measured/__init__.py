"""Answers at the samples of a measured response."""

"""Proofs from storage functions, checked in ball arithmetic."""

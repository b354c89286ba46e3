"""Loops that use measured data, as polynomials in the parameters at each sample."""

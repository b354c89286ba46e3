"""Exact rational functions of s or z, parameters, delays, measured data and signals."""

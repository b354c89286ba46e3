"""Covering a box of parameters with cells that cuts exclude: what designs, ranges and robust
verdicts share.
"""

"""Checks of covers: trees that split the box of parameters, with an argument in each leaf."""

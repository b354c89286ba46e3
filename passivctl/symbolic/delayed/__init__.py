"""Systems with exact delays, decided in rationals and balls.

`family` and `violations` ask the questions of a `loop`, whose parts are quasi-polynomials. Its
`modes` are counted by the `argument_principle`, and its supply rates are `forms` along the axis.
Both come down to the `sign` of a `trigonometric` polynomial on a box, which `subdivision` reads
from a `taylor` model. Only `doubles` is not exact, and it only guesses.
"""

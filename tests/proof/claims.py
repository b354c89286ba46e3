"""Short ways to put a claim made by hand to the proof."""

from fractions import Fraction

from passivctl import spec
from passivctl.model.options import Question
from passivctl.proof import confirms
from passivctl.symbolic.exact_problem import ExactProblem


def number(value):
    return None if value is None else Fraction(str(value))


def numbers(values):
    return None if values is None else tuple(map(number, values))


def holds(problem, question, claim):
    """The problem may be given as the lines of its file, parted by semicolons."""
    if isinstance(problem, str):
        problem = spec.loads(problem.replace("; ", "\n"))
    return confirms(ExactProblem(problem), Question(question), claim)

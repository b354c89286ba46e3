"""Powers and the built-in functions: of numbers, of s in a delay, and of systems to sample."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from flint import fmpq

from passivctl.spec.algebra.rational import Rational
from passivctl.spec.algebra.sampling import tustin, zero_order_hold
from passivctl.spec.expressions.delays import delay, split_exponent
from passivctl.spec.expressions.unknown_names import DELAY
from passivctl.spec.faults import Fault, listed

if TYPE_CHECKING:
    from passivctl.spec.expressions.evaluator import Evaluator

_NOT_RATIONAL = "is not a rational function; fit one to it over the frequencies of interest"


def _plain(meaning: Evaluator, value: Rational, where: str) -> fmpq:
    """The number that an exponent or a function's argument must be."""
    if (number := value.number) is not None:
        return number
    ring = meaning.scope.ring
    if signals := ring.names_in(ring.signals, value.num, value.den):
        raise Fault(f"the signal {listed(signals)} is in {where}; equations must be linear")
    if meaning.is_complex and not value.is_static:
        raise Fault("write a complex root as a+bj")
    if not value.is_static:
        advice = f"; {DELAY}" if where == "an exponent" else ""
        raise Fault(f"with s or z in {where}, this {_NOT_RATIONAL}{advice}")
    free = [name for name in value.parameters if meaning.scope.parameters[name].free]
    if not free:
        meaning.scope.substitute(value.parameters)
    raise Fault(
        f"the parameter {listed(free)} is in {where}, but parameters must enter rationally; "
        "fix it to one number, or make the result a parameter of its own"
    )


def power(meaning: Evaluator, base: Rational, exponent: Rational) -> Rational:
    times = _plain(meaning, exponent, "an exponent")
    if times.q == 1:
        if times not in (0, 1):
            meaning.keep_affine(base)
        return base ** int(times.p)
    number = _plain(meaning, base, "a fractional power")
    if number < 0 and meaning.is_complex and times == fmpq(1, 2):
        return Rational.variable(base.ring) * meaning.scope.rounding.power(-number, times)
    return meaning.of(meaning.scope.rounding.power(number, times))


def call(meaning: Evaluator, function: str, read_argument: Callable[[], Rational]) -> Rational:
    """The function's value. The argument is read here, since `zoh` and a delay consume its s."""
    outer, meaning.variables = meaning.variables, {}
    try:
        argument, inner = read_argument(), meaning.variables
    finally:
        meaning.variables = outer
    if function in ("zoh", "tustin"):
        return _sampled(meaning, function, argument, inner)
    if function == "delay":
        return _delay(meaning, argument, inner)
    if function == "exp" and inner and not argument.is_static:
        inner.pop("s", None)
        offset, length = split_exponent(argument)
        return _delay(meaning, length, inner) * call(meaning, "exp", lambda: offset)
    meaning.variables |= inner
    if function == "sqrt":
        return power(meaning, argument, meaning.of(fmpq(1, 2)))
    return meaning.of(
        meaning.scope.rounding.function(function, _plain(meaning, argument, f"`{function}`"))
    )


def _delay(meaning: Evaluator, length: Rational, variables: dict[str, None]) -> Rational:
    if variables or not length.is_static:
        raise Fault(f"a delay's length must be a number or a function of parameters; {DELAY}")
    meaning.use_variable("delay", f"a delay cannot be part of {meaning.role.value}")
    return delay(length, meaning.scope)


def _sampled(
    meaning: Evaluator, function: str, value: Rational, variables: dict[str, None]
) -> Rational:
    scope = meaning.scope
    meaning.use_variable("z", f"`{function}` cannot be part of {meaning.role.value}")
    if "delay" in variables:
        raise Fault(f"`{function}` takes no delay; in sampled time, multiply by z^-n")
    if "z" in variables or any(slot >= scope.ring.delays.start for slot in value.slots):
        raise Fault(f"`{function}` takes a function of s alone, as in {function}(1/(s + 1))")
    if not scope.dt:
        raise Fault(f"`{function}` needs a sample time; give `dt`")
    if function == "tustin":
        return tustin(value, abs(scope.dt))
    scope.substitute(
        scope.fixed(scope.ring.names_in(scope.ring.parameters, value.den, value.hidden))
    )
    return zero_order_hold(value, abs(scope.dt), scope.rounding)

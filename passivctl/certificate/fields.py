"""A certificate's JSON: exact numbers as strings, read so that each fault names its place."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NoReturn

from flint import fmpq, fmpz

from passivctl.model import limits
from passivctl.model.diagnostics import InputError
from passivctl.report.numbers import exact
from passivctl.symbolic.polynomials import fraction

_NUMBER = re.compile(r"([-+]?)(\d+)(?:/(\d+)|(?:\.(\d*))?(?:[eE]([-+]?\d+))?)", re.ASCII)

Json = dict[str, Any]


def numbers(values: Iterable[Fraction]) -> list[str]:
    return [exact(number) for number in values]


def or_infinity(number: Fraction | None) -> str:
    return "inf" if number is None else exact(number)


class LimitError(InputError):
    """Input past a limit, which is refused whatever part of the certificate holds it."""


@dataclass(frozen=True)
class Field:
    """A JSON value and its path. Accessors raise InputError if it is not what they expect."""

    value: Any
    path: str = ""
    digits_read: list[int] = field(default_factory=lambda: [0])

    def fail(self, message: str) -> NoReturn:
        raise InputError(f"`{self.path}` {message}")

    def limit(self, amount: int, most: int, what: str) -> None:
        if amount > most:
            raise LimitError(f"`{self.path}` is past the limit of {most:,} {what}")

    @property
    def absent(self) -> bool:
        return self.value is None

    def __getitem__(self, key: str) -> Field:
        if not isinstance(self.value, dict):
            self.fail("is missing" if self.absent else "must be an object")
        return Field(self.value.get(key), f"{self.path}.{key[:60]}".lstrip("."), self.digits_read)

    def only(self, *keys: str) -> Field:
        """This object, which must have no other keys: they would go unchecked."""
        for key in self.value if isinstance(self.value, dict) else ():
            if key not in keys:
                self[key].fail("is not part of the format")
        return self

    def items(self, count: int | None = None) -> list[Field]:
        if not isinstance(self.value, list):
            self.fail("is missing" if self.absent else "must be a list")
        if count is not None and len(self.value) != count:
            self.fail(f"must have {count} entries, not {len(self.value)}")
        return [Field(x, f"{self.path}[{k}]", self.digits_read) for k, x in enumerate(self.value)]

    def shape(self) -> tuple[int, int]:
        """That of a matrix with a row for each output and a column for each input."""
        rows = self.items()
        columns = len(rows[0].items()) if rows else 0
        self.limit(max(len(rows), columns), limits.PORTS, "ports")
        if not columns:
            self.fail("must not be empty")
        return len(rows), columns

    def text(self, *choices: str) -> str:
        if not isinstance(self.value, str):
            self.fail("is missing" if self.absent else "must be a string")
        if choices and self.value not in choices:
            self.fail(f"must be one of {', '.join(choices)}")
        return self.value

    def number(self, digits: int = limits.COMPUTED_DIGITS) -> Fraction:
        """An exact decimal or fraction, with at most so many digits and so large an exponent."""
        match = _NUMBER.fullmatch(self.text())
        if match is None:
            self.fail("must be an exact decimal or fraction")
        sign, whole, below, decimals, exponent = match.groups("")
        self.limit(max(len(whole + decimals), len(below)), digits, "digits")
        power = int(exponent or 0) if len(exponent) < 10 else 10**9
        self.limit(abs(power), digits, "for the size of an exponent")
        self.digits_read[0] += len(self.value) + abs(power)
        self.limit(self.digits_read[0], limits.FILE_BYTES, "digits in one certificate")
        if below and not fmpz(below):
            self.fail("divides by zero")
        size = fmpq(fmpz(whole + decimals), fmpz(below or 1)) * fmpq(10) ** (power - len(decimals))
        return fraction(-size if sign == "-" else size)

    def number_or_infinity(self, digits: int = limits.COMPUTED_DIGITS) -> Fraction | None:
        return None if self.value == "inf" else self.number(digits)

    def whole_number(self, low: int, high: int = 10**9) -> int:
        value = self.value
        if not (isinstance(value, float) and value.is_integer() and low <= value <= high):
            self.fail(f"must be a whole number from {low} to the limit of {high:,}")
        return int(value)

    def flag(self) -> bool:
        if not isinstance(self.value, bool):
            self.fail("must be true or false")
        return self.value

    def numbers(self, count: int | None = None) -> tuple[Fraction, ...]:
        return tuple(item.number() for item in self.items(count))

"""The cells of a table: parting a line into them, and reading each as a number."""

from __future__ import annotations

import cmath
import math
import re
from collections.abc import Iterable
from functools import cache

from passivctl.spec.faults import Fault, quoted

SPACES = " "
SEPARATORS = ("\t", ";", "|", ",", SPACES)
UNITS = {
    "Hz": ("frequency", 2 * math.pi),
    "kHz": ("frequency", 2e3 * math.pi),
    "MHz": ("frequency", 2e6 * math.pi),
    "GHz": ("frequency", 2e9 * math.pi),
    "rad/s": ("frequency", 1.0),
    "deg": ("angle", math.pi / 180),
    "rad": ("angle", 1.0),
    "dB": ("dB", 1.0),
}
"""What each unit measures, and its size in rad/s or rad."""

_MARKS = str.maketrans("−–’′º˚", "--''°°")
_REAL = r"(?:\d[\d.,']*(?: \d{3}[\d.,]*)*|[.,]\d+)(?:[eEdD][-+]?\d+)?"
# A degree sign that was saved in one code page and read in another is some other character.
_DEGREE = r"[^\x00-\x7f]{1,3}|\?"
_WITH_UNIT = re.compile(rf"([-+]?{_REAL}) ?([kMG]?Hz|rad/s|rad|deg|dB|°)?")
_CARTESIAN = re.compile(
    rf"\(?(?:([-+]?{_REAL}) ?(?=[-+]))?((?:\+-|[-+])? ?{_REAL})\*?(?:im|[ijIJ])\)?"
)
_POLAR = re.compile(rf"\(? ?([-+]?{_REAL}) ?(dB)?[,∠] ?([-+]?{_REAL}) ?(?:deg|{_DEGREE}) ?\)?")
_PAIR = re.compile(r"\(? ?([-+]?[\d.]+(?:[eE][-+]?\d+)?), ?([-+]?[\d.]+(?:[eE][-+]?\d+)?) ?\)?")
_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}([{other}' ])\d{{3}}(?:\1\d{{3}})*(?:[{mark}]\d*)?")
    for mark, other in (".,", ",.")
}
_SPACED_SIGN = re.compile(r"(?<=[\d.]) ([-+]) (?=\d)")
_SPACED_UNIT = re.compile(r"(?<=\d) (?=(?:[kMG]?Hz|rad/s|rad|deg|dB|°)(?:\s|$))")
_LONGEST = 200


@cache
def _cell_pattern(separator: str) -> re.Pattern[str]:
    stop = r"\s" if separator == SPACES else re.escape(separator)
    in_quotes, character = r'(?:"[^"]{0,500}")+', rf"(?:\([^()]{{0,80}}\)|[^{stop}])"
    if separator == SPACES:
        return re.compile(rf"{in_quotes}(?!\S)|{character}+")
    return re.compile(rf"{stop}( *{in_quotes} *(?={stop}|$)|{character}*)")


def split(line: str, separator: str) -> list[str]:
    """The cells of a line. A separator within quotes or brackets does not part them."""
    if separator == SPACES:
        line = _SPACED_UNIT.sub("", _SPACED_SIGN.sub(r"\1", line))
    if '"' not in line and "(" not in line:
        return line.split(None if separator == SPACES else separator)
    return _cell_pattern(separator).findall(separator + line)


def bare(cell: str) -> str:
    """A cell without its quotes and outer spaces, and with plain signs."""
    return cell.strip().removeprefix("=").strip("\"' ").translate(_MARKS)


def is_pair(cell: str) -> bool:
    """Whether the cell can only be `real,imag`, and not a number with a decimal comma."""
    pair = _PAIR.fullmatch(bare(cell)[:_LONGEST])
    return bool(
        pair
        and ("(" in cell or not pair[1].lstrip("+-").isdigit())
        and not _GROUPED[","].fullmatch(bare(cell))
    )


def is_complex(cell: str) -> bool:
    text = bare(cell)[:_LONGEST]
    return bool(_CARTESIAN.fullmatch(text) or _POLAR.fullmatch(text) or is_pair(text))


def is_number(cell: str) -> bool:
    """Whether the cell looks like a number, real or complex, with either decimal mark."""
    return bool(_WITH_UNIT.fullmatch(bare(cell)[:_LONGEST].removesuffix(","))) or is_complex(cell)


def unit_of(cell: str) -> str | None:
    """The unit that is written in the cell itself."""
    found = _WITH_UNIT.fullmatch(bare(cell)[:_LONGEST])
    return found[2].replace("°", "deg") if found and found[2] else None


def decimal_mark(cells: Iterable[str], separator: str) -> str:
    """The decimal mark that most of the cells show. `1,234` alone shows neither."""
    votes, doubtful = {".": 0, ",": 0}, ""
    for cell in filter(is_number, cells):
        if is_pair(cell) or _POLAR.fullmatch(bare(cell)):
            continue
        for digits in re.findall(r"[\d.,]*\d", cell):
            fits = [mark for mark in votes if _plain(digits, mark) is not None]
            if len(fits) == 1:
                votes[fits[0]] += 1
            elif "," in digits:
                doubtful = cell
    if doubtful and not any(votes.values()):
        if separator == ";":
            return ","
        advice = "save the table with decimal points and no thousands separators"
        raise Fault(f"has {quoted(doubtful)}, where the comma is ambiguous; {advice}")
    return max(votes, key=votes.__getitem__)


def _plain(text: str, mark: str) -> float | None:
    if grouped := _GROUPED[mark].fullmatch(text):
        text = text.replace(grouped[1], "")
    if ("," if mark == "." else ".") in text:
        return None
    try:
        return float(text.replace(",", ".").lower().replace("d", "e"))
    except ValueError:
        return None


def _number(text: str, mark: str) -> float:
    if (value := _plain(text, mark)) is None:
        raise ValueError(f"is not a number with the table's decimal mark, `{mark}`")
    return value


def real(cell: str, mark: str, unit: str = "") -> float:
    """The cell's value in `unit`, whichever unit of that kind it names. Raises ValueError."""
    text = bare(cell).removesuffix(",")  # ngspice ends a real part with a comma.
    if len(text) > _LONGEST:
        raise ValueError("is too long for a number")
    if not (found := _WITH_UNIT.fullmatch(text)):
        # NumPy writes a frequency among complex numbers as one of them.
        if _CARTESIAN.fullmatch(text) and not (value := complex_value(text, mark)).imag:
            return value.real
        raise ValueError("is not a real number" if text else "is empty")
    if not (own := unit_of(text)):
        return _number(found[1], mark)
    if UNITS[own][0] != UNITS.get(unit, ("",))[0]:
        raise ValueError(f"is in {own}, but the column is read as {unit}")
    return _number(found[1], mark) * (UNITS[own][1] / UNITS[unit][1])


def complex_value(cell: str, mark: str, pairs: bool = False) -> complex:
    """`1+2j`, `(3dB,45°)` or a real number; with `pairs`, `1,2` too. Raises ValueError."""
    text = bare(cell)
    if len(text) > _LONGEST:
        raise ValueError("is too long for a number")
    if found := _POLAR.fullmatch(text):
        size = _number(found[1], mark)
        if found[2] and size > 6000:
            raise ValueError("is too large")
        size = 10 ** (size / 20) if found[2] else size
        return cmath.rect(size, math.radians(_number(found[3], mark)))
    if pairs and (found := _PAIR.fullmatch(text)):
        return complex(_number(found[1], "."), _number(found[2], "."))
    if found := _CARTESIAN.fullmatch(text):
        imaginary = found[2].replace(" ", "").replace("+-", "-")
        return complex(_number(found[1] or "0", mark), _number(imaginary, mark))
    if pairs or not _WITH_UNIT.fullmatch(text):
        raise ValueError("is not a complex number" if text else "is empty")
    return real(text, mark, "complex")

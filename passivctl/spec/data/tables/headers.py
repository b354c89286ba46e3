"""What a column's name says that the column holds."""

from __future__ import annotations

import re
from itertools import pairwise
from typing import NamedTuple

from passivctl.spec.data.tables.cells import UNITS

KINDS = (*UNITS, "real", "imag", "magnitude", "complex", "skip")
"""The words of `columns`."""
UNSETTLED = {"frequency": ("Hz", "rad/s"), "angle": ("deg", "rad"), "gain": ("dB", "magnitude")}
"""What a name may say without a unit, and the kinds that it may then mean."""


class Column(NamedTuple):
    """`kind` is one of KINDS or UNSETTLED. `scale` is from the name's sign and prefix."""

    kind: str = "skip"
    name: str = ""
    scale: float = 1.0

    @property
    def quantity(self) -> str:
        return UNITS[self.kind][0] if self.kind in UNITS else self.kind


def _words(words: str, signs: str = "(?!)") -> re.Pattern[str]:
    """A pattern for whole words in any letter case, or for signs anywhere."""
    return re.compile(rf"(?<![^\W\d_])(?:{words})(?![^\W\d_])|{signs}", re.IGNORECASE)


# In brackets, F and W are farads and watts.
_FREQUENCY = _words(r"(?<![(\[])[fw]|fr[eé](?:[qc]\w*)?|(?-i:ω)|omega|stimulus")
_HERTZ = _words(r"([kmgt]?)(?:hz|hertz)")
_RADIANS_A_SECOND = _words(r"(k?)rad(?:ians?)?(?: ?/ ?|[_ *·.]|[_ ]?per[_ ]?|p)s(?:ec(?:ond)?)?")
_NOT_A_RESPONSE = _words(
    r"std\w*|err(?:or)?|sigma|uncert\w*|coher\w*|temp\w*|db[muµμ]?v|dbm|log10|ln|squared"
    r"|m?v ?(?:pp|rms)|margin"
)
_PATTERNS = {
    "dB": _words(r"v?d[ _]?b(?:ohms?|Ω|s)?|decibels?"),
    "imag": _words(
        r"[zyghv]?im(?:ag(?:in\w+)?)?[zygh]?|reactance|susceptance", "[ZY] ?(?:''|[\"″])"
    ),
    "real": _words(
        r"[zyghv]?re(?:al(?:teil)?)?[zygh]?|r[eé]el+e?|resistance|conductance", "[ZY] ?['′]"
    ),
    "magnitude": _words(
        r"z?(?:mag(?:n\w*)?|abs|mod(?:ulus|ule)?)|amp(?:l\w*)?|betrag|vm|v/v", r"\|.+\|"
    ),
    "deg": _words(r"(?:deg(?:rees?)?|grad)(?![ _]?[CF]\b)", r"[°º˚](?! ?[CF]\b)"),
    "rad": _words(r"rad(?:ians?)?"),
    "angle": _words(r"z?(?:phase|phas?|phz|phs|phi?)|angle?|ang|arg|theta|[θφϕ]|vp", "∠"),
    "gain": _words(r"gain"),
}
"""The first that a name matches decides, so that `Real (deg/V)` is no angle."""
_LOG_MAGNITUDE = _words(r"log ?(?:mag\w*)?")
_SYMBOL = re.compile(
    r"([A-Za-z]+?)[_ ]?(?:\d\d|[dq]{2})?[_ ]?(?:[(\[/].*|[mkM]?(?i:ohms?)|[mu]?S)?"
)
_PAIRED_SYMBOLS = (("R", "X"), ("RS", "XS"), ("RS", "X"), ("G", "B"))
_PREFIXED = re.compile(r"(?<![^\W\d_])(?:([mkKMuµμ]) ?(?i:ohms?|Ω)|([muµμn])S)(?![^\W_])")
_PREFIXES = {"n": 1e-9, "u": 1e-6, "µ": 1e-6, "μ": 1e-6, "m": 1e-3, "k": 1e3, "K": 1e3, "M": 1e6}
_ONLY_A_UNIT = re.compile(
    r"[(\[]?(?:[kmg]?hz|rad\S*|deg\w*|°|db\S*|[mkuµ]?(?:ohms?|Ω|s)"
    r"|-|1|p\.?u\.?|\w{1,2}/\w{1,2}|[v%a])?[)\]]?",
    re.I,
)
_ENTRY = re.compile(
    r"(?<!\d)(\d)[,_ ]?(\d)(?!\d)|(?<![a-z])[zyghrxb]?([dqpnxy])[,_ ]?([dqpnxy])(?![a-z])", re.I
)
_ADMITTANCE = _words(
    r"admittance|conductance|susceptance|siemens|(?-i:Y)", r"(?:ohms?|Ω)\^?[-⁻][1¹]|1/(?:ohm|Ω)"
)
_IMPEDANCE = _words(r"impedance|resistance|reactance|(?-i:Z)")
PARALLEL = _words("parallel")
LOGARITHM = _words(r"log(?:10|2)?|lg|ln")
SCATTERING = re.compile(r"(?<![A-Za-z])S[_(]?\d,?\d|(?i:reflection|\bs\d\d)")


def _spaced(name: str) -> str:
    """The name with its camel-case words apart, but for dB and the prefixes of units."""
    return re.sub(
        r"(?<=[a-z]{2}|Re|Im)(?=[A-Z])|(?<=\bf)(?=Hz)", " ", re.sub("(dB|[kMGT]Hz)", r" \1", name)
    )


def names_frequency(text: str) -> bool:
    spaced = _spaced(text[:1000])
    return any(pattern.search(spaced) for pattern in (_FREQUENCY, _HERTZ, _RADIANS_A_SECOND))


def are_units(names: list[str]) -> bool:
    """Whether a line of the header holds only units."""
    return any(names) and all(map(_ONLY_A_UNIT.fullmatch, names))


def immittance(name: str) -> str | None:
    """Whether the name is of a part of an `impedance` or of an `admittance`, if it says."""
    spaced = _spaced(name[:200])
    if _ADMITTANCE.search(spaced):
        return "admittance"
    return "impedance" if _IMPEDANCE.search(spaced) else None


def matrix_entry(name: str) -> tuple[int, int] | None:
    """The row and column that a name such as Z21 or Ydq gives, in some order of its own."""
    if not (found := _ENTRY.search(_spaced(name[:200]))):
        return None
    row, column = ("0123456789dqpnxy".index(x.lower()) for x in found.groups() if x)
    return row, column


def _frequency(name: str, spaced: str) -> Column | None:
    if found := _RADIANS_A_SECOND.search(spaced):
        return Column("rad/s", name, 1e3 if found[1] else 1.0)
    if found := _HERTZ.search(spaced):
        if found[0] == "mHz" or found[1].lower() == "t":
            return Column("Hz", name, 1e-3 if found[1] == "m" else 1e12)
        return Column({"": "Hz", "k": "kHz", "m": "MHz", "g": "GHz"}[found[1].lower()], name)
    return Column("frequency", name) if _FREQUENCY.search(spaced) else None


def _described(name: str) -> Column:
    spaced = _spaced(name[:200])
    if _NOT_A_RESPONSE.search(spaced):
        return Column("skip", name)
    rest = _RADIANS_A_SECOND.sub("", spaced)
    kinds = [kind for kind, pattern in _PATTERNS.items() if pattern.search(rest)]
    if not kinds and (frequency := _frequency(name, spaced)):
        return frequency
    prefix = _PREFIXED.search(name)
    scale = _PREFIXES[prefix[1] or prefix[2]] if prefix else 1.0
    sign = -1 if re.search(r"^-|(?i:^minus|^neg|phase[ _]?lag)", name) else 1
    kind = kinds[0] if kinds else "skip"
    if "angle" in kinds and (units := [unit for unit in ("deg", "rad") if unit in kinds]):
        kind = units[0]
    elif "magnitude" in kinds and kind in ("real", "imag"):
        kind = "skip"
    elif kind == "magnitude" and _LOG_MAGNITUDE.search(spaced):
        kind = "gain"
    return Column(kind, name, sign * scale)


def described(names: list[str]) -> list[Column]:
    """Each column, as its name and its neighbours' describe it. Just one is the frequency."""
    columns = [_described(name) for name in names]
    symbols = [
        found[1].upper() if (found := _SYMBOL.fullmatch(name[:80])) else "" for name in names
    ]
    for k, (column, after) in enumerate(pairwise(list(columns))):
        if column.kind == after.kind == "skip" and (symbols[k], symbols[k + 1]) in _PAIRED_SYMBOLS:
            columns[k : k + 2] = column._replace(kind="real"), after._replace(kind="imag")
        elif (
            column.kind == "skip"
            and after.quantity == "angle"
            and symbols[k] in ("Z", "Y", "IMPEDANCE", "ADMITTANCE")
        ):
            columns[k] = column._replace(kind="magnitude")
    frequencies = [k for k, column in enumerate(columns) if column.quantity == "frequency"]
    # Before a bandwidth in Hz comes a column that is called the frequency, even with no unit.
    frequencies.sort(
        key=lambda k: (not _FREQUENCY.search(_spaced(names[k])), columns[k].kind not in UNITS)
    )
    for k in frequencies[1:]:
        columns[k] = Column("skip", names[k])
    return columns

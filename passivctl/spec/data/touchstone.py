"""Touchstone files, versions 1 and 2, through scikit-rf's text parser.

Its `Network` is not used, since that first tries a file as a pickle.
"""

from __future__ import annotations

import io
import re
import warnings
from typing import Any

import numpy as np

from passivctl.model import limits
from passivctl.spec.data.samples import Samples
from passivctl.spec.data.tables.layout import decoded, lines_of
from passivctl.spec.faults import Fault, over_limit, quoted

_OPTIONS = re.compile(r"^[ \t]*#([^!\n]*)", re.MULTILINE)
_CHOICES = (("ghz", "hz", "khz", "mhz"), ("s", "y", "z", "g", "h"), ("ma", "db", "ri"))
"""The words of the option line, which may come in any order. The first of each is the default."""
_PORTS = re.compile(r"^\s*\[number of ports\]\s*(\d{1,9})", re.IGNORECASE | re.MULTILINE)
_TRIANGLE = re.compile(r"^[ \t]*\[matrix format\]\s*(?:lower|upper)", re.IGNORECASE | re.MULTILINE)
_ORDER = re.compile(r"^[ \t]*\[two-port data order\].*", re.IGNORECASE | re.MULTILINE)
_INFORMATION = re.compile(r"\[begin information\].*?(?:\[end information\]|\Z)", re.I | re.DOTALL)
# Some instruments follow the locale, though the standard does not.
_DECIMAL_POINT = re.compile(r"^[^!#\[\n.]*\.", re.MULTILINE)
_DECIMAL_COMMA = re.compile(r"(?<!\S)([-+]?\d+),(\d+(?:[eE][-+]?\d+)?)(?!\S)")
_NOISE_COLUMNS = 5
_SINGULAR = 1e-10


def read_touchstone(data: bytes, suffix: str, quantity: str) -> Samples:
    """The samples as an `impedance` or an `admittance`, with their scattering matrices."""
    text, parameter = _for_the_parser(decoded(data))
    declared = [*_PORTS.findall(text), *re.findall(r"\d{1,9}", suffix)]
    if any(int(ports) > limits.PORTS for ports in declared):
        raise over_limit("has a number of ports that", limits.PORTS)
    parsed = _parsed(text, suffix)
    raw, reference = parsed.s, parsed.z0
    if not (np.isfinite(raw).all() and np.isfinite(reference).all()):
        raise Fault("holds NaN or infinity; leave those samples out")
    if (reference.real <= 0).any():
        raise Fault("needs a reference resistance above 0")
    account = (
        f"Touchstone {parameter.upper()} parameters in {parsed.frequency_unit} as an {quantity}"
    )
    account = account.replace("ghz", "GHz").replace("mhz", "MHz").replace("hz", "Hz")
    if reference.imag.any():
        from skrf.network import renormalize_s

        raw = renormalize_s(raw, reference, 50, "power", parsed.s_def or "power")
        reference = np.full(reference.shape, 50.0)
    ohms = np.sqrt(reference.real[:, :, None] * reference.real[:, None, :])
    units = {"z": ohms, "y": 1 / ohms}
    wanted = "z" if quantity == "impedance" else "y"
    if parameter != "s":
        # Version 1 gives Z and Y in units of the reference, and version 2 in ohms and siemens.
        raw = raw if parsed.version.startswith("1") else raw / units[parameter]
        if parameter == wanted:
            return Samples(2 * np.pi * parsed.f, raw * units[wanted], account)
        raw = _cayley(raw) * (1 if parameter == "y" else -1)
    values = _cayley(raw if wanted == "y" else -raw) * units[wanted]
    return Samples(2 * np.pi * parsed.f, values, account, scattering=raw)


def _cayley(matrices: Any) -> Any:
    """(I + X)⁻¹(I − X), which takes S to Y and Y to S. NaN where I + X is singular."""
    one = np.eye(matrices.shape[1])
    usable = np.isfinite(matrices).all(axis=(1, 2))
    usable[usable] = np.linalg.svd(one + matrices[usable], compute_uv=False)[:, -1] > _SINGULAR
    result = np.full(matrices.shape, complex(np.nan, np.nan))
    result[usable] = np.linalg.solve(one + matrices[usable], one - matrices[usable])
    return result


def _for_the_parser(text: str) -> tuple[str, str]:
    """The text, marked as S so that the parser converts nothing; and the parameter that it holds.

    scikit-rf takes the options by position, and scales version 1's Y as if it were Z.
    """
    if not (options := _OPTIONS.search(text)):
        raise Fault("has no option line to give its units, such as `# GHz S MA R 50`")
    words = options[1].lower().split()
    at = words.index("r") if "r" in words else len(words)
    resistance, words = " ".join(words[at + 1 : at + 2]) or "50", words[:at] + words[at + 2 :]
    chosen = [next((word for word in words if word in each), each[0]) for each in _CHOICES]
    if unknown := [word for word in words if word not in chosen]:
        raise Fault(f"has {quoted(unknown[0])} in its option line, which is not understood")
    unit, parameter, form = chosen
    if parameter in "gh":
        raise Fault("holds hybrid parameters; save it with S, Y or Z parameters")
    text = f"{text[: options.start()]}# {unit} s {form} r {resistance}{text[options.end() :]}"
    text = _INFORMATION.sub(lambda found: "\n" * found[0].count("\n"), text)
    if not _DECIMAL_POINT.search(text):
        text = _DECIMAL_COMMA.sub(r"\1.\2", text)
    if _TRIANGLE.search(text):
        # With the other order, the parser mirrors the triangle that is not there.
        order = "[Two-Port Data Order] 12_21"
        text = _TRIANGLE.sub(rf"{order}\n\g<0>", _ORDER.sub("!", text))
    return text, parameter


def _parsed(text: str, suffix: str) -> Any:
    try:
        from skrf.io.touchstone import Touchstone
    except ImportError:
        raise Fault("needs scikit-rf, the extra `rf`: pip install scikit-rf") from None
    stream = io.StringIO(text)
    stream.name = f"network{suffix}"
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            parsed = Touchstone(stream)
    except Exception:  # The parser raises many kinds of error on a damaged file.
        raise Fault(_cause(text)) from None
    # In version 1, a step down in frequency is all that marks the start of the noise data.
    if parsed.noise is not None and parsed.noise.shape[1] != _NOISE_COLUMNS:
        raise Fault("has frequencies that do not ascend, as Touchstone requires")
    if not len(parsed.f) or parsed.frequency_nb not in (None, len(parsed.f)):
        raise Fault(
            f"holds {len(parsed.f)} frequencies, where {parsed.frequency_nb or 'some'} are due"
        )
    if parsed.s_flat.shape[1] != parsed.rank**2 and not _TRIANGLE.search(text):
        raise Fault(_cause(""))
    return parsed


def _cause(text: str) -> str:
    """Why the parser failed, as far as a look at each cell tells."""
    for number, line in lines_of(text):
        cells = [] if line.lstrip().startswith(("#", "[")) else line.partition("!")[0].split()
        for column, cell in enumerate(cells, 1):
            try:
                float(cell)
            except ValueError:
                place = f"line {number}, column {column}"
                return f"has a bad cell at {place}: {quoted(cell)} is not a number"
    return (
        "is not valid Touchstone; check its keywords, and that each frequency has two numbers for "
        "each pair of the ports that the file's suffix counts"
    )

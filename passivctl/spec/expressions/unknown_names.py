"""What to tell the writer of a name that is not defined."""

from __future__ import annotations

import re

from passivctl.spec.faults import near_miss, quoted

FUNCTIONS = ("sqrt", "exp", "log", "sin", "cos", "tan", "atan", "delay", "zoh", "tustin")
DELAY = "write a delay as exp(-s*T) or delay(T), and in sampled time as z^-n"
_LONGEST_PRODUCT = 30
_OTHER_FUNCTIONS: dict[str, str | None] = {
    **dict.fromkeys(("sinh", "cosh", "tanh", "asin", "acos", "atan2", "sinc", "log2")),
    **{"ln": "log", "log10": "log(x)/log(10)", "arctan": "atan", "c2d": "zoh", "pade": "delay"},
}
_UNITS = ("ms", "us", "μs", "sec", "Hz", "kHz", "MHz", "GHz", "rad", "dB")


def _as_product(name: str, known: list[str]) -> str | None:
    """The name as two known ones run together, or as one that has lost its exponent's sign."""
    for cut in range(1, min(len(name), _LONGEST_PRODUCT)):
        head, tail = name[:cut].replace("π", "pi"), name[cut:]
        if head in known and tail in known:
            return f"{head}*{tail}"
        if head in ("s", "z") and tail.isdigit():
            return f"{head}^{tail}"
        if head in ("i", "j") and tail.isdigit():
            return f"{tail}{head}"
    return None


def explain_unknown(name: str, after: str, known: list[str], gains_allowed: bool) -> str:
    """The message for a name. `after` is the text that follows it."""
    if name.lower() in ("inf", "infinity", "nan"):
        return f"{quoted(name)} is not a finite number"
    if name == "e" and re.match(r"\s*(\^|\*\*)", after):
        return DELAY if re.search(r"s\b", after) else "write a power of e as exp(...)"
    if name in ("i", "j"):
        return f"unknown name `{name}`: a complex number can only be one of `zeros` or `poles`"
    if name in FUNCTIONS:
        return f"`{name}` needs brackets, as in {name}(2)"
    if name in ("tf", "zpk", "ss"):
        return f"`{name}` is not read; give {{num, den}}, {{zeros, poles, gain}} or {{A, B, C, D}}"
    if re.fullmatch(r".*\.(mat|npz)", after, re.IGNORECASE):
        return "give a data file as {file: model.mat}"
    if re.match(r"(\([sz]\))?\s*=(?!=)", after):
        return f"leave out {quoted(name)} and the `=`; give the right-hand side alone"
    if name in _UNITS:
        return f"{quoted(name)} looks like a unit; only a frequency or a gain takes one, at its end"
    called = after.startswith("(")
    candidates = [*known, *FUNCTIONS] if called else known
    meant = _as_product(name, known) or near_miss(name, candidates)
    if called and name in _OTHER_FUNCTIONS:
        meant = _OTHER_FUNCTIONS[name]
    if meant and (meant not in ("s", "z") or meant == name.lower()):
        return f"unknown name {quoted(name)}; did you mean `{meant}`?"
    if called and len(name) > 1:
        return (
            f"unknown function {quoted(name)}: there are only {', '.join(FUNCTIONS)}; "
            "write a system as a rational function of s or z, fitting one if need be"
        )
    where = "`parameters` or `constants`" if gains_allowed else "`constants`"
    return f"unknown name {quoted(name)}; define it under {where}"


def explain_call(signal: str) -> str:
    """The message for a signal that a bracket follows, as if it were a function."""
    miss = _OTHER_FUNCTIONS.get(signal, near_miss(signal, FUNCTIONS) if len(signal) > 1 else None)
    advice = "write a signal without `(s)`, and define a constant under `constants`"
    return f"{quoted(signal)} is neither a function nor a constant, so it is a signal; " + (
        f"did you mean `{miss}`?" if miss else advice
    )

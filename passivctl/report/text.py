"""Users' text, made harmless for a terminal, a spreadsheet or XML."""

from __future__ import annotations

import unicodedata
from collections.abc import Sequence

Field = tuple[str, str]
"""A label and its text."""

# Control characters, invisible formatting (which can reorder a line), line separators, and what
# no encoding or XML parser accepts.
_UNPRINTABLE = frozenset({"Cc", "Cf", "Cs", "Cn", "Zl", "Zp"})

_ASCII = {
    "≤": "<=", "≥": ">=", "≠": "!=", "≈": "~", "−": "-", "–": "-", "—": "-", "±": "+/-",
    "·": "*", "×": "x", "∞": "inf", "…": "...", "─": "-", "⪰": ">=", "→": "->",
    "‘": "'", "’": "'", "“": '"', "”": '"', "²": "^2", "³": "^3",
}  # fmt: skip


def _escaped(character: str) -> str:
    return character.encode("unicode_escape").decode("ascii")


def printable(text: str) -> str:
    """`text` on one line, with each unprintable character shown as its escape, such as `\\x1b`."""
    if text.isprintable():
        return text
    return "".join(_escaped(c) if unicodedata.category(c) in _UNPRINTABLE else c for c in text)


def _spelt(character: str, encoding: str) -> str:
    if character.encode(encoding, "ignore"):
        return character
    name = unicodedata.name(character, "")
    if name.startswith("GREEK SMALL LETTER "):
        return name.removeprefix("GREEK SMALL LETTER ").lower()
    return _ASCII.get(character) or _escaped(character)


def encodable(text: str, encoding: str) -> str:
    """`text` with whatever `encoding` lacks spelt out in ASCII: θ becomes `theta`."""
    return text if text.isascii() else "".join(_spelt(c, encoding) for c in text)


def listed(items: Sequence[str]) -> str:
    """Such as `a, b and c`."""
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"

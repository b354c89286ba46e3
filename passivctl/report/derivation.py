"""A derivation as text, LaTeX or JSON."""

from __future__ import annotations

import json
import re
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from passivctl.model.derivation import Derivation, Formula, LoopDerivation, TransferDerivation
from passivctl.report.numbers import COEFFICIENT_DIGITS, decimal

_WIDTH = 79
_LATEX_WIDTH = 100
_LATEX_PARTS = {"pNe": "p_N^e", "pNo": "p_N^o", "pDe": "p_D^e", "pDo": "p_D^o"}
_NUMBER = re.compile(r"(?<!\w)(\d+)(?:/(\d+))?")

_Loop = LoopDerivation | TransferDerivation


@dataclass(frozen=True)
class _Block:
    """Named formulas under a heading. Text shows the `explanation` too."""

    heading: str
    formulas: list[tuple[Formula, Formula]]
    explanation: str = ""


def render(derivation: Derivation, format: str) -> str:
    """The derivation as "text", "latex" or "json", ending in a newline.

    Text has decimals, and the others are exact. All are ASCII, apart from the user's own names.
    """
    return {"text": _text, "latex": _latex, "json": _json}[format](derivation) + "\n"


def _record(loop: _Loop) -> dict[str, object]:
    if isinstance(loop, LoopDerivation):
        return {
            "p_N": loop.p_n.python,
            "p_D": loop.p_d.python,
            "parts": {name: part.python for name, part in loop.parts.items()},
            "first_column": loop.first_column and [entry.python for entry in loop.first_column],
            "notes": loop.notes,
        }
    rows = [[entry.python for entry in row] for row in loop.p_n]
    return {
        "p_N": rows[0][0] if len(rows) == len(rows[0]) == 1 else rows,
        "p_D": loop.p_d.python,
        "characteristic": loop.characteristic.python,
        "parts": {},
        "first_column": None,
        "notes": loop.notes,
    }


def _json(derivation: Derivation) -> str:
    loops = [_record(loop) for loop in derivation.loops]
    document = {"format": 1, "variable": derivation.variable.python, **loops[0]}
    return json.dumps(document | ({"plants": loops} if len(loops) > 1 else {}), indent=2)


def _blocks(derivation: Derivation, loop: _Loop) -> Iterator[_Block]:
    shift = "z" if derivation.sampled else "s"
    p_n, p_d = (Formula(name, f"{name}({shift})") for name in ("p_N", "p_D"))
    if isinstance(loop, LoopDerivation):
        yield _Block("Closed loop G = p_N/p_D", [(p_n, loop.p_n), (p_d, loop.p_d)])
        yield from _paper_blocks(derivation, loop)
        return
    entries = [
        (Formula(f"p_N[{i},{j}]", f"p_N^{{({i},{j})}}({shift})"), entry)
        for i, row in enumerate(loop.p_n, 1)
        for j, entry in enumerate(row, 1)
    ]
    numerators = entries if entries[1:] else [(p_n, loop.p_n[0][0])]
    yield _Block("Transfer function G = p_N/p_D", [*numerators, (p_d, loop.p_d)])
    modes = p_d if loop.characteristic == loop.p_d else loop.characteristic
    chi = Formula("chi", rf"\chi({shift})")
    yield _Block("Characteristic polynomial", [(chi, modes)], ", whose roots are the modes")


def _paper_blocks(derivation: Derivation, loop: LoopDerivation) -> Iterator[_Block]:
    v, (d_n, d_d), argument = derivation.variable.python, loop.degrees, derivation.variable.latex
    parts = [
        (Formula(name, f"{_LATEX_PARTS.get(name, f'p_{name[1]}')}({argument})"), part)
        for name, part in loop.parts.items()
    ]
    if derivation.sampled:
        forms = f"p_N = (p1 + j*p2)/(1 + {v}^2)^{d_n} and p_D = (p3 + j*p4)/(1 + {v}^2)^{d_d}"
        yield _Block("Circle forms", parts, f": at z = (1 + j*{v})/(1 - j*{v}),\n{forms}")
    else:
        forms = "p_N = pNe + j*pNo and p_D = pDe + j*pDo"
        yield _Block("Even-odd forms", parts, f": at s = j*{v}, {forms}")
    if loop.first_column:
        column = [(Formula(f"f{i}", f"f_{{{i}}}"), f) for i, f in enumerate(loop.first_column, 1)]
        heading = f"First column of the modified {'Jury' if derivation.sampled else 'Routh'} table"
        yield _Block(heading, column, " (stable where all are > 0)")


def _wrap(formula: str, width: int, indent: str, hanging: str) -> list[str]:
    """Lines that break only before a + or a -, so that no term is cut; and never within braces."""
    first, *pieces = re.split(r" (?=[+-] )", formula)
    lines = [indent + first]
    for piece in pieces:
        if len(lines[-1]) + len(piece) < width or lines[-1].count("{") > lines[-1].count("}"):
            lines[-1] += " " + piece
        else:
            lines.append(hanging + piece)
    return lines


def _text(derivation: Derivation) -> str:
    rounded = False

    def as_decimal(number: re.Match[str]) -> str:
        nonlocal rounded
        # Decimal, unlike int, reads an integer of any length.
        value = Fraction(Decimal(number[1])) / Fraction(Decimal(number[2] or 1))
        shown = decimal(value)
        rounded |= Fraction(Decimal(shown)) != value
        return shown

    paragraphs = []
    for number, loop in enumerate(derivation.loops, 1):
        if len(derivation.loops) > 1:
            paragraphs.append(f"Plant {number} of {len(derivation.loops)}")
        for block in _blocks(derivation, loop):
            lines = [f"{block.heading}{block.explanation}:"]
            for name, formula in block.formulas:
                text = _NUMBER.sub(as_decimal, formula.python).replace("**", "^")
                label = f"  {name.python} = "
                lines += _wrap(text, _WIDTH, label, " " * len(label))
            paragraphs.append("\n".join(lines))
        paragraphs += [textwrap.fill(f"Note: {note}", _WIDTH) for note in loop.notes]
    if rounded:
        paragraphs.append(f"Rounded to {COEFFICIENT_DIGITS} digits; the other formats are exact.")
    return "\n\n".join(paragraphs)


def _latex(derivation: Derivation) -> str:
    lines = []
    for number, loop in enumerate(derivation.loops, 1):
        if len(derivation.loops) > 1:
            lines.append(f"% Plant {number} of {len(derivation.loops)}")
        for block in _blocks(derivation, loop):
            rows = [
                row
                for name, formula in block.formulas
                for row in _wrap(formula.latex, _LATEX_WIDTH, f"  {name.latex} &= ", r"    &\quad ")
            ]
            lines += [
                f"% {block.heading}",
                r"\begin{align*}",
                " \\\\\n".join(rows),
                r"\end{align*}",
            ]
        lines += [f"% {note}" for note in loop.notes]
    return "\n".join(lines)

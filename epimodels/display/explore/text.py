"""Names and numbers, typeset with plain HTML so that no maths renderer is needed."""

import math
import re
from html import escape

from sympy.printing.conventions import split_super_sub
from sympy.printing.pretty.pretty_symbology import greek_unicode

from ...model.expressions import FUNCTIONS, NAME

_GREEK = greek_unicode | {"lambda": "λ", "Lambda": "Λ", "eps": "ε"}
_OPERATORS = {"->": " → ", "+": " + ", "-": " − ", "*": "\u2009", "**": "^", ",": ", "}
_TOKEN = re.compile(rf"[\d.]+(?:[eE][+-]?\d+)?|{NAME.pattern}|->|\*\*|\S")
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def symbol(name: str) -> str:
    """One name: Greek letters as such, single letters in italics, and subscripts lowered."""
    base, raised, lowered = split_super_sub(name)
    if raised or (len(_GREEK.get(base, base)) > 3 and lowered):
        return escape(name)

    def letter(part: str) -> str:
        part = escape(_GREEK.get(part, part))
        return f"<i>{part}</i>" if len(part) == 1 and part.isalpha() else part

    below = ",".join(map(letter, lowered))
    return letter(base) + (f'<span class="em-sub">{below}</span>' if below else "")


def formula(text: str) -> str:
    """A name, a flow or an expression that a model has accepted, as HTML."""
    parts, last = [], ""
    for token in _TOKEN.findall(text):
        if NAME.fullmatch(token) and token not in FUNCTIONS:
            parts.append(symbol(token))
        else:
            if last == "*" and token[0] in ".0123456789":
                parts[-1] = " × "
            parts.append(_OPERATORS.get(token, escape(token)))
        last = token
    return f'<span class="em-maths">{"".join(parts).strip()}</span>'


def number(value: float, digits: int = 4) -> str:
    """A number to `digits` significant figures. `number` in numbers.js gives the same text.

    >>> [number(x) for x in (0.25, 1234.56, 12345678, 2e-8)]
    ['0.25', '1,235', '12.35 million', '2 × 10⁻⁸']
    """
    if not math.isfinite(value):
        return "infinite" if value > 0 else "not defined"
    mantissa, exponent = f"{abs(value):.{digits - 1}e}".split("e")
    size, sign = float(f"{mantissa}e{exponent}"), "−" if value < 0 else ""
    if size and not 1e-4 <= size < 1e12:
        return f"{sign}{float(mantissa):.12g} × 10{str(int(exponent)).translate(_RAISED)}"
    if size >= 1e6:
        return f"{sign}{size / 1e6:,.12g} million"
    return f"{sign}{size:,.12g}"

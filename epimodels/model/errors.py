"""The error for a mistake in a model, and the checks that every part of the library shares."""

import difflib
import math
from collections.abc import Iterable
from decimal import Decimal
from numbers import Real

MAX_DAYS = 100_000


class ModelError(ValueError):
    """A model, or a value given to it, is wrong. The message names the cause."""


def quoted(value: object) -> str:
    """The repr of a user's value, cut to a length that suits a message."""
    text = repr(value)
    return text if len(text) <= 70 else text[:67] + "..."


def unknown(name: object, known: Iterable[str], kind: str = "name") -> str:
    """The sentence for a name that is not among `known`, with the nearest match."""
    names, text = list(known), str(name)[:100]
    near = [n for n in names if n.lower() == text.lower()]
    near = near or difflib.get_close_matches(text, names, n=1, cutoff=0.5)
    hint = f" Did you mean {near[0]!r}?" if near else ""
    listed = ", ".join(names[:30]) + (", ..." if len(names) > 30 else "")
    return f"unknown {kind} {quoted(name)}.{hint} Known: {listed or 'none'}."


def finite(value: object, what: str) -> float:
    """`value` as a float, or an error that says `what` it was meant to be."""
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
        raise ModelError(f"{what} must be a number, not {quoted(value)}.")
    try:
        number = float(value)
    except OverflowError:
        number = math.inf
    if not math.isfinite(number):
        raise ModelError(f"{what} must be finite, not {number}.")
    return number


def whole_days(days: object) -> int:
    """The length of a run, checked."""
    number = finite(days, "days")
    if number != int(number) or not 0 <= number <= MAX_DAYS:
        raise ModelError(f"days must be a whole number from 0 to {MAX_DAYS:,}, not {number:g}.")
    return int(number)

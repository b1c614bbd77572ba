"""The claims ledger: what a paper prints, what we compute, and the verdict that follows."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from decimal import Decimal
from functools import cached_property
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..model.errors import unknown
from . import PAPERS

REPRODUCES = "reproduces"
CORRECTED = "reproduces after correction"
FAILS = "does not reproduce"
UNCHECKED = "cannot be checked"


class Finding(NamedTuple):
    """Whether a statement holds, and the evidence in a few words."""

    holds: bool
    evidence: str


@dataclass(frozen=True)
class Claim:
    """A number or statement that a paper reports, with the code that recomputes it.

    Parameters
    ----------
    claim, where
        What is claimed, and its place in the paper.
    printed
        The paper's words in brief, or its numbers as text, digit for digit, joined by "; ".
    compute
        Follows the paper as printed. It returns the numbers, or a Finding for a statement.
        None if the claim cannot be checked.
    corrected, correction
        The same after a repair, and the repair in words. Used only if `compute` disagrees.
    atol, rtol, basis
        The allowed difference and where it comes from. By default numbers must agree to
        the printed digits.
    digits
        Significant digits shown of numbers that have an allowed difference.
    reason
        Why the result differs, or why there is none.
    part
        The chapter that deals with the claim.
    """

    claim: str
    where: str
    printed: str
    compute: Callable[[], Any] | None = None
    _: KW_ONLY
    corrected: Callable[[], Any] | None = None
    correction: str = ""
    atol: float = 0.0
    rtol: float = 0.0
    basis: str = ""
    digits: int = 4
    reason: str = ""
    part: str = ""

    def __post_init__(self) -> None:
        if bool(self.corrected) != bool(self.correction):
            raise ValueError(f"{self.claim}: corrected and correction go together.")
        if (self.atol or self.rtol) and not self.basis:
            raise ValueError(f"{self.claim}: a tolerance needs its basis.")

    @cached_property
    def outcome(self) -> tuple[str, str, str]:
        """What was computed, the verdict, and the reason."""
        if self.compute is None:
            return "—", UNCHECKED, self.reason
        holds, computed = self._judge(self.compute())
        verdict, notes = REPRODUCES if holds else FAILS, [self.reason, self._allowance()]
        if not holds and self.corrected:
            holds, repaired = self._judge(self.corrected())
            computed = f"{repaired} (uncorrected: {computed})"
            verdict = CORRECTED if holds else FAILS
            notes.insert(0, f"Correction{'' if holds else ' tried'}: {self.correction}.")
        return computed, verdict, " ".join(note for note in notes if note)

    def _judge(self, result: Any) -> Finding:
        if isinstance(result, Finding):
            return Finding(bool(result.holds), result.evidence)
        printed = [Decimal(text.replace(",", "")) for text in self.printed.split(";")]
        agree, shown = [], []
        for number, value in zip(printed, np.ravel(np.asarray(result, float)), strict=True):
            places = -int(number.as_tuple().exponent)
            allowed = max(0.5 * 10.0**-places, self.atol, self.rtol * abs(float(number)))
            agree.append(abs(value - float(number)) <= allowed * (1 + 1e-9))
            if (self.atol or self.rtol) and value and np.isfinite(value):
                places = min(places + 1, self.digits - 1 - int(np.floor(np.log10(abs(value)))))
                places = min(places, 0) if value == round(value) else places
            shown.append(f"{round(value, places) + 0.0:,.{max(places, 0)}f}")
        return Finding(all(agree), "; ".join(shown))

    def _allowance(self) -> str:
        sizes = [f"±{self.atol:,g}"] * bool(self.atol) + [f"{self.rtol * 100:g}%"] * bool(self.rtol)
        if sizes:
            return f"Allowed difference: {' or '.join(sizes)} ({self.basis})."
        return f"Test: {self.basis}." if self.basis else ""


def claims(paper: str | None = None, *, part: str | None = None) -> pd.DataFrame:
    """Recompute what a paper reports, or what all five do: a row for each claim.

    The columns are `paper`, `claim`, `printed`, `computed`, `verdict` and `reason`. The verdict
    is "reproduces", "reproduces after correction", "does not reproduce" or "cannot be checked".

    Parameters
    ----------
    paper
        "zhao2021", "chen2022", "sun2022", "li2021" or "hanthanan2021".
    part
        Only the claims of one of the paper's chapters.

    Examples
    --------
    >>> claims("sun2022", part="model")["verdict"].iloc[0]
    'reproduces'
    """
    if paper is not None and paper not in PAPERS:
        raise ValueError(unknown(paper, PAPERS, "paper"))
    listed = [
        (name, claim)
        for name in (PAPERS if paper is None else [paper])
        for claim in import_module(f".{name}.claims", __package__).CLAIMS
    ]
    parts = dict.fromkeys(claim.part for _, claim in listed)
    if part is not None and part not in parts:
        raise ValueError(unknown(part, parts, "part"))
    return pd.DataFrame(
        [
            (name, f"{claim.claim} ({claim.where})", claim.printed, *claim.outcome)
            for name, claim in listed
            if part in (None, claim.part)
        ],
        columns=["paper", "claim", "printed", "computed", "verdict", "reason"],
    )

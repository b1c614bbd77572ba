"""Claims about the simulator and the accounting analogy."""

from collections.abc import Iterable
from functools import partial

import pandas as pd

from ...model import Model
from ...simulation.adaptive import simulate
from ..ledger import Claim, Finding
from .simulator import DAYS, READINGS, seihd, toll

SUPPLIED = "equations supplied, with b = h (1 − K1) and E as infectious as I"
_claim = partial(Claim, part="simulator")


def _within(versions: Iterable[Model], column: str, low: float, high: float) -> Finding:
    """Whether an outcome lies in a range under every one of these readings."""
    values = pd.Series([toll(simulate(version, DAYS)).loc[DAYS, column] for version in versions])
    least, most = (f"{float(f'{value:.3g}'):,g}" for value in (values.min(), values.max()))
    inside = values.between(low, high)
    spread = f"{least} to {most}, in range in {inside.sum()} of {len(values)} readings"
    return Finding(bool(inside.all()), spread if len(values) > 1 else least)


CLAIMS = [
    _claim(
        "The starting compartments add up to the population",
        "Table 3",
        "8,000,000",
        lambda: simulate(seihd, 1).loc[0].sum(),
    ),
    _claim(
        "Share infected in 180 days, %",
        "Fig. 12",
        "over 80",
        lambda: _within(READINGS.values(), "infected, %", 80, 100),
        corrected=lambda: _within([seihd], "infected, %", 80, 100),
        correction=SUPPLIED,
        reason="We chose this reading knowing the result, so the agreement is weak evidence.",
    ),
    _claim(
        "Deaths in 180 days",
        "Fig. 12",
        "hundreds of thousands",
        lambda: _within(READINGS.values(), "dead", 1e5, 1e6),
        corrected=lambda: _within([seihd], "dead", 1e5, 1e6),
        correction=SUPPLIED,
        basis="from 100,000 to a million",
    ),
    _claim(
        "An accounting practice spreads like an infection",
        "Table 6 and Fig. 13",
        "SIR, with a direct route from S to R",
        reason="The paper gives no equations, values or data for it.",
    ),
]

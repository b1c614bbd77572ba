"""The reproduction number (Section 3.3) and the long simulations (Section 4.4)."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...model import Model
from ...simulation.daily import simulate_daily
from .declaration import START, model
from .regions import US, rates

DAYS = 1000
OVER = 0.01  # an epidemic has ended once I is below this share of its peak


class Milestones(NamedTuple):
    """When I peaks, how high, and the first later day on which it is below 1% of that."""

    peak: pd.Timestamp
    height: float
    end: pd.Timestamp


def equation_31(ratio: Any) -> Any:
    """The paper's R_t, from the ratio x of beta to gamma: (x + sqrt(x (x + 4))) / 2.

    Examples
    --------
    >>> float(equation_31(0.5))
    1.0
    """
    return (ratio + np.sqrt(ratio * (ratio + 4))) / 2


def reproduction_numbers(table: pd.DataFrame) -> pd.DataFrame:
    """R_t both ways, from columns beta and gamma. Days with beta < 0 or gamma <= 0 are left out."""
    usable = table[(table["beta"] >= 0) & (table["gamma"] > 0)]
    ratio = usable["beta"] / usable["gamma"]
    return pd.DataFrame({"beta/gamma": ratio, "Eq. 31": equation_31(ratio)})


def readings() -> dict[str, float]:
    """Two values for the simulations' beta: the US mean, as stated, and the mean of March 2020."""
    return {
        "as stated": model.constants["beta"],
        "March mean": float(rates(US).table.loc["2020-03", "beta"].mean()),
    }


def run(declared: Model, **values: Any) -> pd.DataFrame:
    """A thousand daily steps from 17 March 2020, with any `values` changed."""
    return simulate_daily(declared.with_values(values), DAYS, start=START)


def milestones(table: pd.DataFrame) -> Milestones:
    """The peak and the end of a run. The end is NaT if the run stops before it.

    Examples
    --------
    >>> milestones(run(model)).peak.year
    2021
    """
    peak, height = table["I"].idxmax(), float(table["I"].max())
    after = table.loc[peak:, "I"]
    return Milestones(peak, height, after.index[after < OVER * height].min())

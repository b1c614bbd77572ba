"""The reported deaths that the model is held against, and a refit to them."""

import pandas as pd

from ...cases import load_cases
from ...inference.fitting import fit
from ...inference.result import Fit
from ...model import Model
from .declaration import START

LAST_FITTED_DAY = 270  # 26 November 2020
LAST_DAY = 409  # 14 April 2021, where the sensitivity study ends
_LEVELS = {"b1": (0.1, 0.4), "b2": (0.3, 1), "b3": (0, 0.3), "b4": (0, 1.5), "b5": (0, 0.3)}


def observed() -> pd.DataFrame:
    """Deaths in the United States by the model's day, from 1 March 2020 to 10 January 2021.

    ``D`` is the running total, ``reported`` its daily rise, and ``daily(D)`` the centred 7-day
    mean of that rise. The counts are those of Sun et al., not the authors' own from JHU CSSE.

    Examples
    --------
    >>> int(observed().loc[LAST_FITTED_DAY, "D"])
    268439
    """
    total = load_cases("us")["deaths"]
    daily = total.diff()
    table = pd.DataFrame(
        {"D": total, "reported": daily, "daily(D)": daily.rolling(7, center=True).mean()}
    )
    return table.set_axis((table.index - pd.Timestamp(START)).days.rename("day")).loc[0:]


def refit(model: Model) -> Fit:
    """Fit the five levels of the transmission rate, b1 to b5, to the paper's window.

    The fit is by least squares on the 7-day mean of daily deaths. All else stays as in `model`.
    """
    daily = observed().loc[1:LAST_FITTED_DAY, "daily(D)"]
    return fit(model, daily, _LEVELS, starts=1, progress=False)


def with_death_rate(model: Model) -> Model:
    """The model with one more definition: ``deaths``, the sum of the flows into D."""
    rate = " + ".join(flow.rate for flow in model.flows if flow.target == "D")
    return model.replace(definitions={**model.definitions, "deaths": rate})

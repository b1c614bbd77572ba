"""The test index (Eq. 12), and the regressions of the rates on age and testing (Eqs. 11-16)."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
import sympy as sp
from scipy.optimize import least_squares

from ...model.expressions import parse
from ...simulation.adaptive import simulate
from .declaration import LAST_DAY, STAGES, model, printed_stages
from .estimation import by_day

FIRST_TESTS = 38  # 13 February, from which the paper counts the tests of stage 1

# Each rate's formula, as a template for its coefficients. The factors 0.1214 and 0.1704 do the
# same job as the constant in the exponent, so they cannot be fitted beside it.
FORMULAS = {
    "delta": "{} + {}*rho",  # Eq. 11
    "beta1": "kappa*({} + 0.1214*exp({} + {}*chi**3 + {}*rho))",  # Eq. 14
    "beta2": "kappa*0.1704*exp({} + {}*chi**2 + {}*rho)",  # Eq. 15
    "gamma": "{} + {}*chi",  # Eq. 16
}
COEFFICIENTS = {
    "delta": (1.0427, -0.8118),
    "beta1": (0.1590, 0.3437, -703.7146, 0.2825),
    "beta2": (0.2372, -14.7645, 1.7771),
    "gamma": (0.0048, 0.6254),
}
_GUESSES = {"delta": (0, 0), "beta1": (0.15, 0, -500, 0), "beta2": (0, 0, 0), "gamma": (0, 0)}


def pcr_index() -> pd.DataFrame:
    """Eq. 12 in each stage: people ``tested``, over those ``to find``, over the ``days``.

    Those to find are the model's I at the stage's end, plus the rise in its R and the rise in
    reported cases. The quotient is ``chi``. Tests are differences between the bulletins at the
    stage's two ends, which is our choice: the paper does not give its windows.

    Examples
    --------
    >>> pcr_index().loc[2].round(3).tolist()  # doctest: +ELLIPSIS
    [6549.0, 3515..., 12.0, 0.155]
    """
    ends = [FIRST_TESTS, *STAGES[1:], LAST_DAY]
    run, rises = simulate(model, LAST_DAY).loc[ends], by_day("japan").loc[ends].diff()
    hidden = run["I"] + run["R"].diff() + rises["confirmed"]
    table = pd.DataFrame({"tested": rises["tested"], "to find": hidden}).iloc[1:]
    table["days"] = np.diff(ends)
    table["chi"] = table["tested"] / table["to find"] / table["days"]
    return table.set_axis(printed_stages().index)


def regress(stages: pd.DataFrame | None = None) -> dict[str, list[float]]:
    """Refit Eqs. 11 and 14-16 by least squares: each rate's coefficients, in the printed order.

    The two transmission rates are divided by kappa and fitted as they stand, with no logarithm.

    Parameters
    ----------
    stages
        A table like `printed_stages`, which is the default.

    Examples
    --------
    >>> [round(coefficient, 4) for coefficient in regress()["gamma"]]
    [0.0048, 0.6254]
    """
    stages = printed_stages() if stages is None else stages
    needed = ["rho", "chi", "kappa", *FORMULAS]
    if not set(needed) <= set(stages) or len(stages) < 4 or stages[needed].isna().any(axis=None):
        raise ValueError(f"stages needs four rows or more, each with {', '.join(needed)}.")
    return {name: _fitted(name, stages) for name in FORMULAS}


def _fitted(name: str, stages: pd.DataFrame) -> list[float]:
    curve = _curve(name)
    rho, chi = stages["rho"].to_numpy(), stages["chi"].to_numpy()
    rates = (stages[name] / (stages["kappa"] if "kappa" in FORMULAS[name] else 1)).to_numpy()
    found = least_squares(
        lambda c: curve(1, chi, rho, *c) - rates,
        _GUESSES[name],
        jac="cs",
        x_scale="jac",
        ftol=1e-15,
        xtol=1e-15,
        gtol=1e-15,
    )
    return found.x.tolist()


@cache
def _curve(name: str) -> Callable[..., Any]:
    """A formula as a function of kappa, chi, rho and its coefficients."""
    slots = [f"c{place}" for place in range(len(COEFFICIENTS[name]))]
    symbols = {each: sp.Symbol(each) for each in ["kappa", "chi", "rho", *slots]}
    return sp.lambdify(list(symbols.values()), parse(FORMULAS[name].format(*slots), symbols, name))
